import logging

import networkx as nx
import numpy as np
import optuna
import pytest
import yaml

import jabeja as api
from jabeja.api.tuning import tune
from tests import support
from tests.search.helpers import QUICK, studies, write_ring

SMALL = {"annealing": "exp", "rounds": 15, "search": {"seeds": 2, "leaders": 2, "held_out": 10}}


@pytest.fixture(autouse=True)
def ring(jabeja, tmp_path):
    write_ring(tmp_path / "ring.graph")


def test_tune_and_the_command_share_a_study(jabeja):
    found = tune("ring.graph", trials=6, **SMALL)
    assert "6 of 6 trials are done" in jabeja(QUICK, "search=guided", "search.trials=6").err
    assert list(studies()) == [found.study.study_name]
    assert [trial.value for trial in found.study.trials] == found.trials["edge_cut"].tolist()


def test_importing_tune_leaves_optunas_log_level_alone():
    code = "import optuna, jabeja; jabeja.tune; print(optuna.logging.get_verbosity())"
    with support.process("-c", code, cwd=None) as process:
        assert process.communicate()[0].strip() == str(logging.INFO)


@pytest.mark.parametrize("level", [logging.DEBUG, logging.INFO, logging.ERROR])
def test_tune_keeps_optuna_quiet_and_restores_its_log_level(caplog, monkeypatch, level):
    log = logging.getLogger("optuna")
    monkeypatch.setattr(log, "handlers", [caplog.handler])
    small = SMALL | {"trials": 6, "search": SMALL["search"] | {"name": "s"}}
    with caplog.at_level(level, "optuna"):
        tune("ring.graph", **small)
        assert log.level == level
        with pytest.raises(api.JabejaError, match=r"has another search\.seed: "):
            tune("ring.graph", seed=1, **small)
        assert log.level == level
    heard = [each for each in caplog.records if each.name.startswith("optuna")]
    assert [each.message for each in heard if each.levelno == logging.INFO] == []


@pytest.mark.filterwarnings("ignore:a run ends while still hot")
def test_the_best_settings_repeat_the_held_out_runs():
    graph = nx.grid_2d_graph(16, 16)
    found = tune(
        graph, trials=8, sizes=(2, 1, 1), init=np.arange(256) % 4 % 3, **SMALL | {"rounds": 200}
    )
    winner, defaults = (runs for _, runs in found.held_out.groupby("settings", sort=False))
    assert (len(winner), set(defaults["settings"])) == (10, {"defaults"})
    again = api.sweep(graph, seed=12000, repeats=10, **found.best)
    assert again["id"].tolist() == winner["id"].tolist()
    assert api.partition(graph, seed=12000, **found.best).edge_cut == again["edge_cut"][0]


def test_lists_intervals_and_distributions_are_searched():
    found = tune(
        "ring.graph",
        sampler="random",
        trials=24,
        alpha={"range": [1, 3], "scale": "log"},
        T=optuna.distributions.FloatDistribution(2, 4),
        delta=optuna.distributions.FloatDistribution(0.5, 0.7, step=0.1),
        random_sample=range(2, 8, 2),
        policy=("hybrid", "random"),
        **SMALL,
    )
    trials = found.trials[1:]
    assert trials["alpha"].between(1, 3).all()
    assert trials["T"].between(2, 4).all()
    assert (set(trials["delta"]), set(trials["random_sample"])) == ({0.5, 0.6, 0.7}, {2, 4, 6})
    assert set(trials["policy"]) == {"hybrid", "random"}


def quick(T, rate=0.5):
    return T * rate


def slow(T):
    return T * 0.95


def test_functions_and_their_params_are_searched(tmp_path):
    settings = SMALL | {"annealing": [quick, slow], "params": {"rate": {"range": [0.2, 0.9]}}}
    found = tune("ring.graph", trials=8, sampler="random", **settings)
    assert {label.partition("@")[0] for label in found.trials["annealing"][1:]} == {"quick", "slow"}
    assert found.held_out["annealing"][0].partition("@")[0] in ("quick", "slow")

    found = tune("ring.graph", trials=1, **SMALL | {"annealing": quick, "params": {"rate": 0.7}})
    assert found.best == {"annealing": quick, "rounds": 15, "params": {"rate": 0.7}}
    preset = tmp_path / "results" / "presets" / f"{found.study.study_name}.yaml"
    assert yaml.safe_load(preset.read_text())["annealing"].startswith("quick@")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"graph": ["mesh", "planted"]}, "'combine': True"),
        ({"repeats": 3}, "search.seeds"),
        ({"search": {"trials": 3}}, "say trials="),
        ({"search": {"held_ot": 3}}, "did you mean 'search.held_out'"),
        ({"sampler": "tpa"}, "unknown"),
        ({"alpah": 2}, "did you mean 'alpha'"),
        ({"alpha": []}, "empty list"),
        ({"alpha": {"range": [3, 1]}}, "must rise"),
    ],
)
def test_a_bad_call_raises_before_anything_is_written(tmp_path, arguments, cause):
    with pytest.raises(api.JabejaError, match=cause):
        tune(**arguments)
    assert not (tmp_path / "results").exists()
