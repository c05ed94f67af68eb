"""What a study says of its trials: their failures, their commands, and those that are not ours."""

import shlex
from pathlib import Path

import optuna
import pytest

from jabeja.search.study.note import users_text
from tests.search.helpers import QUICK, studies, write_ring
from tests.support import read_csv

pytestmark = pytest.mark.slow

URL = "sqlite:///results/studies.sqlite"
CRASH = '''
def bands(k, seed, x=0.2, bad=0, who="trials"):
    """The default cuts every edge, and a higher x cuts few."""
    if seed == bad and who in ("all", "defaults" if x == 0.2 else "trials"):
        raise ValueError("rare crash")
    if x > 5:
        raise ValueError("diverged")
    return [i * k // 40 if x > 0.2 else i % k for i in range(40)]
'''
OWN = "sweep search=tpe graph=ring.graph algorithm=crash.py search.name=s search.held_out=10 jobs=1"


@pytest.fixture(autouse=True)
def files(jabeja, tmp_path):
    write_ring(tmp_path / "ring.graph")
    Path("crash.py").write_text(CRASH)


def said(text):
    return " ".join(text.replace("\\", "").split())


def test_the_table_of_trials_lists_the_failed_ones_and_can_be_read_back(jabeja):
    from jabeja.search.history import read_trials_csv

    assert jabeja(OWN, "params.x=1,2,6,7", "search.seeds=1").status == 0
    rows = read_csv(path := Path("results/presets/s.trials.csv"))
    failed = {row["params.x"]: row["error"] for row in rows if row["state"] == "failed"}
    assert (len(rows), failed.keys()) == (5, {"6", "7"})
    assert all("diverged" in error for error in failed.values())
    assert len(read_trials_csv(path).numbers) == 3


@pytest.mark.parametrize(
    ("bad", "who", "sentences", "kept"),
    [
        (
            11000,
            "trials",
            [
                "failed in the final choice, on ring with seed 11000",
                "Each trial that could have won failed",
            ],
            True,
        ),
        (
            12003,
            "trials",
            [
                "failed in 1 of 10 held-out runs, first on ring with seed 12003",
                "failed in more held-out runs than the defaults",
            ],
            True,
        ),
        (12003, "defaults", ["The defaults failed in 1 of 10 held-out runs"], False),
        (12003, "all", ["The defaults failed in 1 of 10", "the 9 of seeds 12000 to 12009"], False),
    ],
)
def test_the_verdict_names_a_failure_after_the_race(jabeja, bad, who, sentences, kept):
    result = jabeja(OWN, "params.x=1,2", f"params.bad={bad}", f"params.who={who}", "search.seeds=1")
    assert jabeja("report search=s out=page").status == result.status == 0
    import optuna_dashboard

    note = optuna_dashboard.get_note(optuna.load_study(study_name="s", storage=URL))
    for text in map(said, (result.out, note, Path("page/README.md").read_text("utf-8"))):
        assert all(sentence in text for sentence in sentences), text
        assert "by more than chance" not in text
        assert ("keeps the defaults" in text) == kept
    assert ("params.x" in Path("results/presets/s.yaml").read_text()) != kept
    assert "more failed" in Path("page/README.md").read_text("utf-8")


def test_a_trial_from_optunas_own_functions_is_explained_and_counts_for_nothing(jabeja):
    words = f"{QUICK} search.name=s"
    assert jabeja(words, "search.trials=3").status == 0
    study = optuna.load_study(study_name="s", storage=URL)
    study.add_trial(optuna.create_trial(value=0))
    study.ask()
    result = jabeja(words, "search.trials=5")
    assert "trial 3 was added or finished through Optuna's own functions" in result.err
    assert "trial 4 was left running" in result.err
    assert [row["trial"] for row in read_csv("results/presets/s.trials.csv")] == list("01256")
    assert jabeja("report search=s out=page").status == 0
    assert "has 5 trials" in (page := Path("page/README.md").read_text("utf-8"))
    assert "leaves out 2 trials" in page


def rerun(jabeja, command):
    program, *words = shlex.split(command)
    result = jabeja(*words, "csv=again.csv")
    assert (program, result.status, ": 0 computed" in result.out) == ("jabeja", 0, True), result
    return result.out


def test_each_trials_command_prints_its_value(jabeja):
    assert (
        jabeja(
            QUICK, "search.trials=7", "search.batch=2", "search.objective=[edge_cut,volume]"
        ).status
        == 0
    )
    (trials,) = studies().values()
    assert {trial.state.name for trial in trials} == {"COMPLETE", "PRUNED"}
    for trial in trials:
        for name, value in zip(("command", "command for volume"), trial.values, strict=True):
            row = rerun(jabeja, trial.user_attrs[name]).splitlines()[2]
            assert float(row.split()[1]) == pytest.approx(value, abs=0.05)
        took = (trial.datetime_complete - trial.datetime_start).total_seconds()
        assert took == pytest.approx(
            sum(float(r["seconds"]) for r in read_csv("again.csv")), abs=1e-5
        )


@pytest.mark.parametrize("graphs", ["ring.graph,long.graph", "ring.graph,it's/ring.graph"])
def test_so_does_that_of_a_trial_on_a_family(jabeja, graphs):
    Path("it's").mkdir()
    write_ring(Path(graphs.split(",")[1]), 60)
    words = f"{QUICK} graph={graphs} k=2,3,4 search.combine=true search.test=[mesh] search.seeds=1"
    assert jabeja(words, "search.trials=12", "search.batch=2", "search.name=s").status == 0
    trials = studies()["s"]
    assert any("where=" in trial.user_attrs["command"] for trial in trials)
    for trial in trials:
        assert f"of these runs is {trial.value:.6g}." in rerun(jabeja, trial.user_attrs["command"])
        assert len(read_csv("again.csv")) == trial.user_attrs["runs"]
    shown = optuna.load_study(study_name="s", storage=URL).user_attrs
    assert (shown["test graphs"], shown["k"]) == (["mesh"], "2,3,4")
    assert list(shown["winner"]) == ["trial", "held-out cut relative to the defaults"]


def test_so_does_that_of_a_trial_with_a_negative_measure(jabeja):
    write_ring(Path("long.graph"), 60)
    Path("m.py").write_text(
        "def inside(graph, parts):\n"
        "    rows, columns = graph.nonzero()\n"
        "    return -1 - int((parts[rows] == parts[columns]).sum())\n"
    )
    words = f"{QUICK} graph=ring.graph,long.graph search.combine=true search.objective=m.py:inside"
    assert jabeja(words, "search.trials=4", "search.seeds=1", "search.name=s").status == 0
    for trial in studies()["s"]:
        assert "baseline=[-" in trial.user_attrs["command"]
        assert f"of these runs is {trial.value:.6g}." in rerun(jabeja, trial.user_attrs["command"])


OURS = "## Who won\n\n**Trial 3 won**, and is the preset.\n\n- A line.\n- Another line."


@pytest.mark.parametrize(
    ("present", "typed"),
    [
        (OURS, ""),
        (f"Above.\n\n{OURS}\n\nBelow.\n\n- A list.", "Above.\n\nBelow.\n\n- A list."),
        (OURS.replace("- A line.", "- A line.\n- Between."), "- Between."),
        (OURS.replace("Who won", "Who won (check this)"), "(check this)"),
        (OURS.replace("won**,", "won** by luck,"), "by luck"),
        (OURS.replace("- A line.", "- Rewritten."), "- Rewritten."),
        (OURS.replace("\n", "\r\n") + "\r\nMine.", "Mine."),
        ("All my own, and the preset is good.", "All my own, and the preset is good."),
    ],
)
def test_what_a_user_typed_is_told_from_our_note(present, typed):
    assert users_text(present, OURS) == typed
