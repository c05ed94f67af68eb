"""What narrows or ends a search: ranges, conditions, patience, a target, and another study."""

import statistics
from pathlib import Path

import optuna
import pytest
import yaml

from jabeja import tune
from tests.search.helpers import QUICK, errors, record, studies, write_ring
from tests.support import read_csv, stored

pytestmark = pytest.mark.slow

NAMED = f"{QUICK} search.name=s"
OWN = f"{NAMED} search.space=space.yaml"


@pytest.fixture(autouse=True)
def ring(jabeja, tmp_path):
    write_ring(tmp_path / "ring.graph")
    Path("space.yaml").write_text("{}")


def table(name="s", results="results"):
    return read_csv(f"{results}/presets/{name}.trials.csv")


def column(key, name="s"):
    return [float(row[key]) for row in table(name) if row["origin"] != "defaults"]


def ranges(jabeja, *words):
    result = jabeja(OWN, "dry_run=true", *words)
    assert result.status == 0, result.err
    return [" ".join(line.split()) for line in result.out.partition("\n\n")[0].splitlines()[2:]]


@pytest.mark.parametrize(
    ("word", "shown"),
    [
        ("restart=tag(log,range(1,10000))", "1 to 9999, on a log scale, whole numbers"),
        ("restart=int(tag(log,range(10,101,10)))", "10 to 100, on a log scale, in steps of 10"),
        ("restart=tag(log,range(9,0,-1))", "1 to 9, on a log scale, whole numbers"),
        ("restart=range(10,1000000)", "10 to 999999, whole numbers"),
        ("restart=tag(log,range(1,1000000000))", "1 to 999999999, on a log scale, whole numbers"),
        ("T=range(1,2,0.000001)", "1 to 1.999999, in steps of 1e-06"),
        ("restart=null,3,5", "3,5,400"),
        ("restart=null,400,3", "400,3"),
        ("policy=null,local", "hybrid,local"),
    ],
)
def test_a_range_is_searched_as_it_was_typed(jabeja, word, shown):
    assert ranges(jabeja, word) == [f"{word.partition('=')[0]} {shown}"]


def test_null_is_the_default_of_each_trials_own_options(jabeja):
    assert jabeja(OWN, "annealing=linear,exp", "restart=null,3").status == 0
    assert {(row["annealing"], row["restart"]) for row in table()} == {
        ("linear", "0"), ("linear", "3"), ("exp", "400"), ("exp", "3"),
    }  # fmt: skip


def test_null_stays_none_where_that_is_a_params_default(jabeja):
    Path("cool.py").write_text("def cool(T, floor=None):\n    return max(T / 2, floor or 0.1)\n")
    assert jabeja(OWN, "annealing=cool.py", "params.floor=null,0.5,0.7").status == 0
    assert sorted(row["params.floor"] for row in table()) == ["", "0.5", "0.7"]


@pytest.mark.parametrize("sampler", ["tpe", "guided"])
def test_a_log_range_is_drawn_on_that_scale(jabeja, sampler):
    assert (
        jabeja(
            OWN, f"search={sampler}", "restart=tag(log,range(1,1000000))", "search.trials=9"
        ).status
        == 0
    )
    assert statistics.median(column("restart")) < 50_000


def test_a_long_range_from_python_is_searched_too():
    found = tune("ring.graph", space="space.yaml", rounds=2, restart=range(0, 10**9, 7), trials=4)
    assert all(value % 7 == 0 for value in found.trials["restart"])


def test_a_step_in_a_space_file_gives_just_its_values(jabeja):
    Path("space.yaml").write_text("alpha: {range: [0.1, 0.45], step: 0.1}")
    assert "no point of the space is left" in jabeja(OWN).err
    assert sorted(column("alpha")) == [0.1, 0.2, 0.3, 0.4]


def test_a_grid_warns_that_log_does_nothing_and_refuses_a_range_that_is_too_long(jabeja):
    words = "sweep -m graph=ring.graph dry_run=true"
    assert (
        "log of restart does nothing in a grid" in jabeja(words, "restart=tag(log,range(1,3))").err
    )
    assert "warning" not in jabeja(words, "restart=tag(mine,range(1,3))").err
    assert "over 200,000 runs" in jabeja(words, "restart=range(10,1000000)").err


@pytest.mark.parametrize(
    ("space", "word", "cause"),
    [
        ("{}", "alpha=tag(lgo,interval(1,2))", "the tag 'lgo'"),
        ("{}", "restart=int(tag(log,wide,range(1,9)))", "the tag 'wide'"),
        (
            "alpha: {range: [1, 3]}\nstarts: [{alpha: 8}]",
            "",
            "alpha=8, but the space gives alpha only 1 to 3",
        ),
        ("policy: {choice: [local, random]}\nstarts: [{policy: hybrid}]", "", "only local,random"),
        ("T: {range: [1, 3], step: 1}\nstarts: [{T: 1.5}]", "", "T=1.5"),
        (
            "alpha: {range: [1, 3]}\nrestart: {when: {alpha: [2, 3]}, range: [1, 5]}",
            "",
            "use where=",
        ),
        ("restart: {when: {alpha: 2}, range: [1, 5]}", "alpha=interval(1,3)", "any fraction"),
        (
            "random_sample: {range: [1, 3]}\nrestart: {when: {random_sample: 9}, range: [1, 5]}",
            "",
            "and not 9",
        ),
        ("relative_T: {range: [1, 3]}\nrestart: {when: {T: 2}, range: [1, 5]}", "", "derived"),
        ("restart: [{range: [1, 5]}, {when: {policy: local}, range: [6, 9]}]", "", "never apply"),
        ('alpha "--alpha " r (0.5, 4.0)\npolicy "--policy " c (hybrid,random)', "", "key: value"),
        ('{"hyperparameters": [{"name": "alpha"}], "conditions": []}', "", "not a YAML space"),
        ("restart: {range: [1, 9], step: 0.5}", "", "the step of restart"),
        ("alpha: {range: [1, 2], step: 3}", "", "leaves one value"),
        ("alpha: {range: [1, 2]}\nwhere: alpha > 5", "", "holds for none"),
        ("alpha: {range: [1, 2]}", "where=alfa > 1", "did you mean 'alpha'"),
        ("alpha: {range: [1, 2]}", "where=seed > 1", "unknown key 'seed'"),
        ("alpha: {range: [1, 2]}", "search.start_from=none", "has none yet"),
        ("alpha: {range: [1, 2]}", "search.patience=-1", "out of range"),
        ("alpha: {range: [1, 2]}", "search.target=low", "out of range"),
    ],
)
def test_a_flawed_space_gets_one_line_before_anything_is_written(jabeja, space, word, cause):
    Path("space.yaml").write_text(space)
    result = jabeja(OWN, *filter(None, [word]))
    assert (result.status, len(errors(result)), Path("results").exists()) == (2, 1, False)
    assert cause in result.err


def test_another_tuners_space_is_not_echoed(jabeja):
    Path("space.txt").write_text('alpha "--alpha " r (0.5, 4.0)\npolicy "--policy " c (a,b)\n')
    (line,) = errors(jabeja(NAMED, "search.space=space.txt"))
    assert "space.txt is not a YAML space" in line
    assert (
        "--alpha" in line,
        Path(line.split(": ")[-1].removesuffix(" is an example")).is_file(),
    ) == (False, True)


def test_a_start_that_only_the_commands_range_excludes_is_left_out(jabeja):
    Path("space.yaml").write_text("alpha: {range: [1, 9]}\nstarts: [{alpha: 8}, {alpha: 3}]")
    assert jabeja(OWN, "alpha=interval(1,4)", "search.trials=4").status == 0
    assert [row["alpha"] for row in table() if row["origin"] == "start"] == ["3.0"]


@pytest.mark.parametrize("sampler", ["tpe", "guided", "cmaes", "random"])
def test_no_point_comes_twice_and_the_search_ends_when_none_is_left(jabeja, sampler):
    Path("space.yaml").write_text(
        "policy: {choice: [hybrid, random]}\nreject_ties: {choice: [true, false]}"
    )
    result = jabeja(OWN, f"search={sampler}", "search.trials=20")
    assert "ends after 4 trials, since no point of the space is left" in result.err
    assert len({(row["policy"], row["reject_ties"]) for row in table()}) == len(table()) == 4


@pytest.mark.parametrize("sampler", ["tpe", "guided"])
def test_every_trial_meets_the_conditions_of_the_file_and_the_command(jabeja, sampler):
    Path("space.yaml").write_text(
        "alpha: {range: [1, 9]}\nT: {range: [1, 9]}\nwhere: T > alpha + 1"
    )
    result = jabeja(OWN, f"search={sampler}", "where=alpha < 3", "search.trials=24")
    assert len(table()) == 24
    assert all(float(row["T"]) - 1 > float(row["alpha"]) < 3 for row in table())
    # The defaults, which the condition excludes, are a yardstick but never the answer.
    assert "\ndefaults " in result.out
    assert yaml.safe_load(Path("results/presets/s.yaml").read_text())["T"] > 2
    assert "choose another search.name=" in jabeja(OWN, f"search={sampler}", "where=alpha < 4").err


def test_a_condition_reads_derived_settings(jabeja):
    assert jabeja(NAMED, "where=T > 50 * T_min and restart == 0", "search.trials=6").status == 0
    assert all(float(r["T"]) > 50 * float(r["T_min"]) and r["restart"] == "0" for r in table())


def leaders(rows):
    cuts = [
        (float(row["edge_cut"]), int(row["trial"])) for row in rows if row["state"] == "complete"
    ]
    return [number for cut, number in cuts if all(cut < c for c, n in cuts if n < number)]


def test_patience_ends_the_race_at_the_same_trial_however_it_is_resumed(jabeja):
    result = jabeja(NAMED, "search.patience=5", "results=once")
    assert "no trial has taken the lead for 5 trials" in result.err
    assert "Preset: " in result.out
    rows = table(results="once")
    assert len(rows) == leaders(rows)[-1] + 6
    for trials in (3, 100, 100):
        assert jabeja(NAMED, "search.patience=5", f"search.trials={trials}").status == 0
    assert record() == record("once")
    assert jabeja(NAMED, "search.patience=6").status == 0
    assert len(table()) > len(rows)


def test_a_target_ends_the_race_with_the_first_complete_trial_that_reaches_it(jabeja):
    words = f"{NAMED} rounds=60"
    assert jabeja(words, "search.trials=16", "results=all").status == 0
    last = leaders(rows := table(results="all"))[-1]
    result = jabeja(words, f"search.target={rows[last]['edge_cut']}")
    assert "the leader has reached search.target=" in result.err
    assert table() == rows[: last + 1] != rows[:1]


def test_start_from_brings_the_trials_that_fit_and_computes_none_of_their_runs_again(jabeja):
    assert jabeja(OWN, "search.name=old", "alpha=interval(1,5)", "search.trials=20").status == 0
    fitting = [alpha for alpha in column("alpha", "old") if alpha >= 1.5]
    words = f"{OWN} alpha=interval(1.5,9) random_sample=interval(2,9) search.start_from=old"
    before = {run["id"] for run in runs_of_the_race(jabeja)}
    result = jabeja(words, f"search.trials={len(fitting) + 1}")
    assert f"{len(fitting)} fit here. They use up search.trials" in result.err
    assert sorted(column("alpha")) == sorted(fitting)
    assert {(row["origin"], row["random_sample"]) for row in table()[1:]} == {("carried", "6")}
    # A trial may now go further in the race, but each first run is in the store.
    first_cuts = {row["alpha"]: row["first_cut"] for row in table("old")}
    assert all(row["first_cut"] == first_cuts[row["alpha"]] for row in table())
    assert len(runs_of_the_race(jabeja)) - len(before) < len(fitting) / 2

    optuna.delete_study(study_name="old", storage="sqlite:///results/studies.sqlite")
    assert jabeja(words, "search.trials=24").status == 0
    assert (table()[-1]["origin"], len(studies()["s"])) == ("sampler", 24)


def runs_of_the_race(jabeja):
    jabeja("runs csv=all.csv", "where=seed < 11000")
    return read_csv("all.csv")


def test_start_from_leaves_out_a_trial_whose_value_is_now_fixed_at_another(jabeja):
    assert (
        jabeja(OWN, "search.name=old", "policy=local,random", "restart=3,4", "alpha=3").status == 0
    )
    result = jabeja(
        OWN,
        "policy=local",
        "restart=3,4,5",
        "alpha=1,3",
        "search.start_from=old",
        "search.trials=5",
    )
    assert "2 fit here" in result.err
    carried = {(row["restart"], row["alpha"]) for row in table() if row["origin"] == "carried"}
    assert carried == {("3", "3.0"), ("4", "3.0")}
    assert (
        "did you mean 'old'"
        in jabeja(OWN, "alpha=1,3", "search.name=t", "search.start_from=olt").err
    )
    assert stored("results") > 0


def test_carried_trials_take_the_place_of_a_spaces_starts(jabeja):
    assert jabeja(QUICK, "search.name=old", "search.trials=6").status == 0
    assert "start" in {row["origin"] for row in table("old")}
    assert jabeja(NAMED, "search.start_from=old", "search.trials=3").status == 0
    assert [row["origin"] for row in table()] == ["defaults", "carried", "carried"]


def test_a_target_that_is_missed_or_too_easy_gets_a_word(jabeja):
    missed = jabeja(NAMED, "search.target=0", "search.trials=2")
    assert "No trial has reached search.target=0." in missed.err
    easy = jabeja(QUICK, "search.target=9999", "search.seed=1")
    assert "No trial" not in easy.err
    assert "A harder search.target" in " ".join(easy.out.split())


def test_a_condition_on_a_result_is_refused_as_such(jabeja):
    assert "edge_cut is a result" in jabeja(NAMED, "where=edge_cut<9").err
