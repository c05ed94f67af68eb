import csv
import statistics
from pathlib import Path

import pytest
import yaml

from jabeja.core.files import bundled
from jabeja.search.settings import SearchSettings
from jabeja.search.space.reading import load_space
from jabeja.search.study.parameters import settings_of
from tests.search.helpers import QUICK, errors, pasted, record, studies, write_ring


@pytest.fixture(autouse=True)
def ring(jabeja, tmp_path):
    write_ring(tmp_path / "ring.graph")


def rows(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


def test_the_answer_is_a_command_a_preset_and_the_runs_that_judged_it(jabeja):
    result = jabeja(QUICK, "search.trials=12", "rounds=60", "search.name=mine", "csv=winner.csv")
    assert "Wrote winner.csv." in result.err
    assert result.status == 0
    runs = rows("winner.csv")
    assert [int(run["seed"]) for run in runs] == list(range(12000, 12010))
    mean = statistics.fmean(int(run["edge_cut"]) for run in runs)
    table = {line.split("  ")[0]: line for line in result.out.splitlines() if "±" in line}
    winner, defaults = table
    assert (f" {mean:.1f} " in table[winner], defaults) == (True, "defaults")

    (command,) = pasted(result.out)
    for words in (command, ["sweep", "preset=mine"]):
        assert jabeja(*words, "seed=12000", "repeats=10", "csv=again.csv").status == 0
        assert rows("again.csv") == runs

    beside = (
        result.out.partition("Beside the defaults: ")[2].splitlines()[0].partition(" sweep ")[2]
    )
    assert jabeja(f"sweep {beside} seed=12000 csv=both.csv").status == 0
    assert rows("both.csv")[:10] == runs
    at_defaults = statistics.fmean(int(run["edge_cut"]) for run in rows("both.csv")[10:])
    assert f" {at_defaults:.1f} " in table["defaults"]

    (trials,) = studies().values()
    compact = rows("results/presets/mine.trials.csv")
    assert ",".join(compact[0]) == (
        "trial,state,edge_cut,seeds,alpha,T,delta,restart,T_min,"
        "relative_T,relative_T_end,coolings,first_cut,origin"
    )
    assert {row["state"] for row in compact} == {"complete", "pruned"}
    for trial, row in zip(trials, compact, strict=True):
        real = {key: float(row[key]) for key in ("alpha", "T", "delta", "T_min", "restart")}
        assert settings_of(trial.params) == real | {"delta": min(real["delta"], 0.99999)}
        assert float(row["first_cut"]) == trial.intermediate_values[1]
        assert trial.value == float(row["edge_cut"]) == trial.intermediate_values[int(row["seeds"])]
    shown = trials[int(winner.split()[1])]
    for key in ("alpha", "T", "delta", "T_min", "restart"):
        assert float(runs[0][key]) == settings_of(shown.params)[key]

    assert jabeja(*command, "seed=10000", "repeats=2", "csv=scored.csv").status == 0
    scored = rows("scored.csv")
    assert shown.value == statistics.fmean(int(run["edge_cut"]) for run in scored)
    for key in ("swaps", "migrations"):
        assert shown.user_attrs[key] == round(statistics.fmean(int(run[key]) for run in scored))


@pytest.mark.parametrize("sampler", ["tpe", "guided", "cmaes", "random"])
def test_the_study_is_the_same_whatever_the_jobs_and_however_it_is_resumed(jabeja, sampler):
    words = f"{QUICK} search={sampler} search.batch=4 restart=0 delta=0.8"
    assert jabeja(words, "search.trials=17", "jobs=1", "results=once").status == 0
    assert jabeja(words, "search.trials=10", "jobs=3").status == 0
    result = jabeja(words, "search.trials=17", "jobs=2")
    assert "10 of 17 trials are done" in result.err
    assert record() == record("once")


def test_the_preset_keeps_the_defaults_if_nothing_beats_them(jabeja):
    result = jabeja(QUICK, "T=interval(500,900)", "delta=1", "search.trials=4", "search.name=hot")
    assert "so the preset keeps the defaults" in " ".join(result.out.split())
    text = Path("results/presets/hot.yaml").read_text()
    assert text.startswith("# The defaults")
    assert yaml.safe_load(text) == {
        "graph": "ring.graph",
        "annealing": "exp",
        "rounds": 15,
        "delta": 1,
    }


def test_a_groups_key_holds_as_the_plain_one_does(jabeja):
    assert jabeja(QUICK, "annealing.T=7", "search.trials=3").status == 0
    assert "3 of 3 trials are done" in jabeja(QUICK, "T=7", "search.trials=3", "csv=best.csv").err
    assert {run["T"] for run in rows("best.csv")} == {"7.0"}


def test_delta_is_derived_from_a_T_that_reads_a_searched_key(jabeja):
    assert jabeja(QUICK, "T=${alpha}", "restart=0", "search.trials=4", "search.name=t").status == 0
    for row in rows("results/presets/t.trials.csv")[1:]:
        end = float(row["alpha"]) * float(row["delta"]) ** 14
        assert end == pytest.approx(float(row["T_min"]), rel=1e-4)


def test_a_folder_or_glob_gives_a_study_for_each_graph(jabeja):
    Path("graphs").mkdir()
    for name, nodes in (("a", 20), ("b", 24)):
        write_ring(Path(f"graphs/{name}.graph"), nodes)
    words = f"{QUICK} search.trials=1 search.name={{graph}}"
    assert jabeja(words, "graph=graphs").status == 0
    assert jabeja(words, "graph=graphs/*.graph", "search.combine=true").status == 0
    assert list(studies()) == ["a", "b", "a+b"]


@pytest.mark.slow
def test_a_rules_params_are_searched_like_any_setting(jabeja):
    Path("rule.py").write_text(
        "import math\n"
        "def rule(old, new, T, beta=1.0):\n    return math.exp(beta * (new - old) / T)\n"
    )
    words = "acceptance=rule.py params.beta=interval(1,4) search.trials=6 search.name=own"
    result = jabeja(f"{QUICK} {words}")
    betas = [float(row["params.beta"]) for row in rows("results/presets/own.trials.csv")]
    assert (betas[0], len(set(betas)), min(betas) >= 1, max(betas) <= 4) == (1, 6, True, True)
    assert jabeja(*pasted(result.out)[0]).status == jabeja("sweep preset=own").status == 0


def test_a_users_partitioner_is_searched_and_cannot_win_by_being_unbalanced(jabeja):
    Path("bands.py").write_text(
        "import numpy as np\n"
        "def bands(graph, k, width=1):\n    return np.arange(graph.shape[0]) // width % k\n"
    )
    words = "sweep search=random graph=ring.graph algorithm=bands.py search.seeds=1 jobs=1"
    assert "as in 'params.width=interval(LOW,HIGH)'" in jabeja(words).err
    result = jabeja(
        f"{words} params.width=2,10,40 search.trials=10 search.held_out=10 search.name=b"
    )
    assert "over its share" in result.err
    assert yaml.safe_load(Path("results/presets/b.yaml").read_text())["params.width"] == 10


def test_a_timeout_still_answers_and_the_same_command_resumes(jabeja):
    for done in (2, 4):
        result = jabeja(QUICK, "search.timeout=1e-9", "search.batch=2")
        assert f"Time is up after {done} trials" in result.err
        assert (result.status, len(record()), len(pasted(result.out))) == (0, done, 1)


def test_the_command_line_fixes_keys_and_replaces_ranges(jabeja):
    ranges = ["T=tag(log,interval(2,3))", "delta=choice(0.5,0.7)", "random_sample=interval(2,4)"]
    assert jabeja(QUICK, "search=random", "search.trials=12", "alpha=1", *ranges).status == 0
    ((_, *trials),) = studies().values()  # The first is the defaults.
    assert all(t.params.keys() == {"T", "delta", "restart", "random_sample"} for t in trials)
    assert all(2 <= t.params["T"] <= 3 and t.distributions["T"].log for t in trials)
    assert {t.params["delta"] for t in trials} == {0.5, 0.7}
    assert {t.params["random_sample"] for t in trials} == {2, 3, 4}


def test_another_graph_or_space_is_another_study(jabeja):
    words = f"{QUICK} search.trials=1"
    for change in ("k=4", "alpha=interval(1,2)", "search.seed=1", "search.name=mine"):
        assert jabeja(words, change).status == 0
    write_ring(Path("ring.graph"), nodes=44)
    assert jabeja(words).status == 0
    assert [len(trials) for trials in studies().values()] == [1] * 5
    assert "choose another search.name=" in jabeja(words, "search.name=mine").err


def test_several_graphs_give_a_study_each_or_one_of_their_mean_relative_cut(jabeja):
    write_ring(Path("big.graph"), nodes=200)
    words = (
        f"{QUICK} graph=ring.graph,big.graph T=2 delta=0.8 search.trials=2 search.name={{graph}} "
        "restart=0 rounds=1 alpha=2 random_sample=choice(20,21)"
    )
    assert jabeja(words).status == jabeja(words, "search.combine=true").status == 0
    ring, big, both = (studies()[name][1] for name in ("ring", "big", "ring+big"))
    assert {ring.state.name, big.state.name, both.state.name} == {"COMPLETE"}
    fixed = "annealing=exp rounds=1 T=2 delta=0.8"
    jabeja(f"sweep -m graph=ring.graph,big.graph {fixed} seed=10000,10001 csv=d.csv")
    cuts = [int(run["edge_cut"]) for run in rows("d.csv")]
    relative = [ring.value / statistics.fmean(cuts[:2]), big.value / statistics.fmean(cuts[2:])]
    assert both.value == pytest.approx(statistics.fmean(relative))


def test_pareto_gives_a_command_for_each_point_of_the_front(jabeja):
    result = jabeja(
        QUICK,
        "search.pareto=true",
        "search.trials=12",
        "csv=front.csv",
        "restart=0",
        "T=0.1",
        "delta=0.9",
        "alpha=2",
        "rounds=choice(1,3,15)",
    )
    (trials,) = studies().values()
    assert all(round(t.values[1]) == t.user_attrs["swaps"] for t in trials)
    assert len(rows("front.csv")) == 10 * len(pasted(result.out)) >= 20


def test_wide_leaves_blank_what_a_trial_did_not_use(jabeja):
    words = f"{QUICK} search.space=wide acceptance=metropolis search.trials=10 search.name=w"
    assert jabeja(words).status == 0
    trials = rows("results/presets/w.trials.csv")
    assert {(t["policy"] == "random", t["neighbor_sample"] == "") for t in trials} == {
        (True, True), (False, False),
    }  # fmt: skip


def test_a_users_schedule_is_searched_and_its_failures_cost_only_their_trials(jabeja):
    Path("cool.py").write_text(
        "def cool(T, T0, round):\n    return T / (0 if T0 > 9 and round > 5 else 2)\n"
    )
    result = jabeja(QUICK, "annealing=cool.py", "T=choice(3,4,10)", "search.trials=12")
    assert (result.status, "failed. The first: " in result.err) == (0, True)
    assert {(params["T"] == 10, state.name == "FAIL") for _, state, params, *_ in record()[1:]} == {
        (True, True), (False, False),
    }  # fmt: skip
    assert jabeja(*pasted(result.out)[0]).status == 0

    result = jabeja(QUICK, "annealing=cool.py", "T=10", "results=doomed")
    assert (result.status, "cool.py, line 2" in result.err, record("doomed")) == (2, True, [])


def test_multilevel_is_searched_in_a_space_of_its_own(jabeja):
    words = "sweep search=tpe graph=ring.graph effort=0.001 search.trials=2 search.seeds=1"
    assert (
        jabeja(words, "algorithm=multilevel", "search.leaders=1", "search.held_out=10").status == 0
    )
    ((name, trials),) = studies().items()
    assert name.startswith("ring-multilevel-tpe-")
    assert trials[1].params.keys() == load_space("multilevel").cases.keys()
    result = jabeja(words, "search.space=multilevel", "search.leaders=1", "dry_run=true")
    assert "0 trials to run, 2 done" in result.out


def test_a_dry_run_shows_the_space_and_writes_nothing(jabeja):
    result = jabeja(QUICK, "dry_run=true", "alpha=1")
    assert "100 trials to run, 0 done" in result.out
    table = result.out.partition("\n\n")[0].splitlines()[2:]
    assert [line.split()[0] for line in table] == ["relative_T", "relative_T_end", "coolings"]
    assert "acceptance" not in result.out
    assert not Path("results").exists()
    jabeja(QUICK, "alpha=1", "search.trials=2")
    assert "98 trials to run, 2 done" in jabeja(QUICK, "dry_run=true", "alpha=1").out


def test_the_config_group_shows_the_declared_defaults():
    config = yaml.safe_load((bundled("conf") / "search" / "tpe.yaml").read_text())
    assert config.keys() == vars(SearchSettings()).keys()
    assert repr(SearchSettings.of(config)) == repr(SearchSettings())  # The default target is NaN.


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("search.trials=0", "search.trials=0 is out of range"),
        ("search.held_out=5", "at least 10"),
        ("search.space=wdie", "did you mean 'wide'"),
        ("search.name=../up", "also names files"),
        ("graph=mesh,planted search.name=one", "put {graph} in search.name"),
        ("search=cmaes search.pareto=true", "use search=tpe"),
        ("algorithm=multilevel search.pareto=true", "needs swaps"),
        ("T=2 delta=0.9 alpha=1 restart=0", "nothing is left to search"),
        ("delta=1.5", "delta must be above 0 and at most 1"),
        ("alpha=interval(3,1)", "a range must rise"),
        ("acceptance=ratio,sigmod", "did you mean 'sigmoid'"),
        ("preset=a,b", "preset cannot be searched"),
        ("k=2,4", "k cannot be searched"),
        ("params.beta=interval(1,2)", "no function here has one"),
        ("params.beta=2", "no function here has one"),
        ("algorithm=mtkahypar", "has no search space"),
        ("sizes=[1,1,2],[1,2,2]", "sizes cannot be searched"),
        ("search.budget=0", "search.budget=0 is out of range"),
        ("search.budget=7 k=2,4 search.combine=true", "one trial take 8 runs"),
        ("search.objective=secnds", "did you mean 'seconds'"),
        ("search.objective=nodes", "unknown search.objective"),
        ("search.objective=[edge_cut,seconds,swaps]", "or two different ones"),
        ("search.objective=seconds search.pareto=true", "means [edge_cut,swaps]"),
        ("algorithm=multilevel search.objective=migrations", "needs migrations"),
        ("search.test=[mesh,./ring.graph]", "which the trials run on"),
        ("search.test=missing.graph", "missing.graph"),
        ("search.test=*.zzz", "search.test=*.zzz holds or matches no graph"),
        ("search.objective=edge_cut,swaps", "write search.objective=[edge_cut,swaps]"),
        ("search.test=mesh csv=ring.graph", "would overwrite"),
        ("k=2,400 search.combine=true", "k=400 is out of range"),
        ("seed=3", "search.seed"),
        ("repeats=3", "search.seeds"),
        ("partition=p.txt", "one run"),
        ("csv=results/studies.sqlite", "would overwrite"),
    ],
)
def test_a_bad_search_gets_one_line_before_anything_is_written(jabeja, words, cause):
    by_key = {word.partition("=")[0]: word for word in QUICK.split()}
    usual = (word for key, word in by_key.items() if f" {key}=" not in f" {words}")
    result = jabeja(f"{' '.join(usual)} {words}")
    assert (result.status, len(errors(result))) == (2, 1)
    assert cause in result.err
    assert not Path("results").exists()
