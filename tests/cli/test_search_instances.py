"""Searches over instances, within a budget, with test graphs and with other objectives."""

import shlex
import statistics
from pathlib import Path

import optuna
import optuna_dashboard
import pytest
import yaml

import jabeja as api
from jabeja.search.history import is_of_cuts
from tests.search.helpers import QUICK, pasted, record, studies, write_ring
from tests.support import read_csv

# The cut falls with `width` up to nodes / k, and `mix` adds noise. `label` changes nothing.
BANDS = """
import numpy as np

def bands(graph, k, seed, width=1, mix=0.5, label="plain"):
    nodes = graph.shape[0]
    order = np.argsort(np.arange(nodes) // width % k, kind="stable")
    generator = np.random.default_rng(seed)
    mixed = np.flatnonzero(generator.random(nodes) < mix)
    order[mixed] = generator.permutation(order[mixed])
    return np.argsort(order) * k // nodes
"""
FAMILY = (
    "sweep search=tpe algorithm=bands.py params.width=interval(1,12) params.mix=interval(0,0.6) "
    "graph=train k=2,4 search.combine=true search.held_out=10 search.name=s jobs=1"
)


@pytest.fixture(autouse=True)
def files(jabeja):
    Path("bands.py").write_text(BANDS)
    write_ring(Path("ring.graph"))
    for folder, sizes in {"train": (24, 32, 48), "test set": (28, 36)}.items():
        Path(folder).mkdir()
        for nodes in sizes:
            write_ring(Path(folder, f"r{nodes}.graph"), nodes)


def words_of(text):
    return " ".join(text.split())


def test_a_budget_holds_and_the_verdict_is_on_graphs_that_no_trial_saw(jabeja):
    result = jabeja(FAMILY, "search.budget=150", "search.test=[test set]", "csv=best.csv")
    assert result.status == 0, result.err
    runs = api.load_runs()
    tuned, judged = runs[runs["seed"] < 12000], runs[runs["seed"] >= 12000]
    assert 130 < len(tuned) <= 150
    assert set(tuned["graph"]) == {"r24", "r32", "r48"}
    assert (set(judged["graph"]), set(tuned["k"])) == ({"r28", "r36"}, {2, 4})
    assert "an interval over so few is wide" in result.err
    assert "4 test instances that no trial saw" in words_of(result.out)

    best = read_csv("best.csv")
    assert len(best) == 40
    means = judged.groupby([judged["id"].isin([run["id"] for run in best]), "graph", "k"])
    winner, defaults = (means["edge_cut"].mean()[each] for each in (True, False))
    for (graph, k), ratio in (winner / defaults).items():
        (line,) = (line for line in result.out.splitlines() if line.startswith(f"{graph} k={k}"))
        assert line.split()[-2:] == [f"{ratio:.3f}", "better"]
    assert f" {statistics.fmean(winner / defaults):.4g} " in result.out

    preset = yaml.safe_load(Path("results/presets/s.yaml").read_text())
    assert preset.keys() == {"algorithm", "params.width", "params.mix"}
    assert jabeja(*pasted(result.out)[0], "csv=again.csv").status == 0
    assert len(read_csv("again.csv")) == 6


@pytest.mark.slow
def test_a_higher_budget_continues_to_the_same_study(jabeja):
    first = jabeja(FAMILY, "search.budget=70")
    assert "holds only for these graphs" in words_of(first.out)
    assert "the racing is done" in jabeja(FAMILY, "search.budget=70", "dry_run=true").out
    assert " runs to spend, " in jabeja(FAMILY, "search.budget=120", "dry_run=true").out
    begun = record()
    assert jabeja(FAMILY, "search.budget=120").status == 0
    assert jabeja(FAMILY, "search.budget=120", "results=once").status == 0
    assert record()[: len(begun)] == begun != record() == record("once")


def test_a_budget_says_that_it_takes_the_place_of_trials(jabeja):
    result = jabeja(QUICK, "search.budget=20", "search.trials=2")
    assert ("takes the place of search.trials" in result.err, len(record()) > 2) == (True, True)


@pytest.mark.slow
def test_sizes_and_imbalance_make_instances_too(jabeja):
    words = "algorithm=multilevel effort=0.001 search.combine=true search.trials=2 search.seeds=1"
    result = jabeja(
        f"sweep search=tpe graph=ring.graph {words} search.held_out=10 "
        "sizes=[1,3],[1,1,2] imbalance=0.1,0.2"
    )
    assert "ring k=3 sizes=[1,1,2] imbalance=0.2" in result.out
    assert jabeja(*pasted(result.out)[0], "csv=again.csv").status == 0
    assert len(read_csv("again.csv")) == 4


@pytest.mark.slow
def test_any_result_column_is_an_objective(jabeja):
    words = f"{QUICK} T=0.1 delta=0.9 alpha=2 restart=0 rounds=choice(1,3,15) search.trials=8"
    result = jabeja(words, "search.objective=swaps", "search.name=s")
    assert ("mean_swaps" in result.out, "rounds=1" in pasted(result.out)[0]) == (True, True)
    assert "cannot be repeated" not in words_of(result.out)
    assert list(read_csv("results/presets/s.trials.csv")[0])[2] == "swaps"
    assert not is_of_cuts(Path("results/presets/s.trials.csv"))
    assert jabeja(words, "search.pareto=true").status == 0
    assert "4 of 8 trials" in jabeja(words, "search.objective=[edge_cut,swaps]").err


@pytest.mark.slow
def test_a_front_of_cut_and_time_is_raced_and_says_that_it_cannot_be_repeated(jabeja):
    found = api.tune(
        ["train/r24.graph", "train/r32.graph"], annealing="exp", rounds=[2, 20, 2000],
        search={"objective": ["edge_cut", "seconds"], "budget": 80, "combine": True,
                "test": "ring.graph", "held_out": 10},
    )  # fmt: skip
    assert found.study.metric_names == ["mean relative cut", "mean relative seconds"]
    assert set(found.trials["state"]) == {"complete", "pruned"}
    assert found.trials.loc[0, ["edge_cut", "seconds"]].tolist() == pytest.approx([1, 1])
    assert set(found.held_out["graph"]) == {"ring"}
    assert "cannot be repeated exactly" in optuna_dashboard.get_note(found.study)


@pytest.mark.slow
def test_the_note_names_the_winner_and_keeps_what_a_user_wrote(jabeja):
    jabeja(FAMILY, "search.budget=40")
    study = optuna.load_study(study_name="s", storage="sqlite:///results/studies.sqlite")
    optuna_dashboard.save_note(study, optuna_dashboard.get_note(study) + "\n\nAsk about k=8.")
    jabeja(FAMILY, "search.budget=100")
    note = optuna_dashboard.get_note(study)
    assert f"**Trial {study.user_attrs['winner']['trial']} won**" in note
    assert (note.count("## Who won"), note.endswith("Ask about k=8.")) == (1, True)
    assert len(studies()) == 1


@pytest.mark.parametrize(
    "label", ["two words", "it's", 'say "no"', "a,b", "1", "true", "null", "[x", "é", "c:\\", " "]
)
@pytest.mark.slow
def test_a_printed_command_pastes_whatever_a_param_holds(jabeja, label):
    Path("space.yaml").write_text(yaml.safe_dump({"params.label": {"choice": [label]}}))
    words = f"{FAMILY} graph=ring.graph k=2 search.space=space.yaml search.trials=2"
    result = jabeja(words, "params.width=10", "params.mix=0")
    assert jabeja(*pasted(result.out)[0], "results=pasted").status == 0, shlex.quote(result.out)
    assert api.load_runs("pasted")["params.label"].tolist() == [label]


def test_a_preset_is_compared_with_the_defaults_in_one_command(jabeja):
    Path("cold.yaml").write_text("T: 1\nalpha: 3\n")
    assert jabeja("sweep -m graph=ring.graph rounds=5 preset=cold.yaml,null csv=a.csv").status == 0
    assert [(run["T"], run["alpha"]) for run in read_csv("a.csv")] == [
        ("1.0", "3.0"), ("2.0", "2.0"),
    ]  # fmt: skip
