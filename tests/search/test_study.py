"""What Optuna's storage holds: parameters, enqueued trials, and studies of the first release."""

import shutil
from pathlib import Path

import optuna
import pytest
import yaml
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from jabeja.search.study.parameters import StudyParameters
from tests.search.helpers import QUICK, draws, problem, studies, write_ring
from tests.support import read_csv

FIXTURES = Path(__file__).parent.parent / "fixtures"
BEGUN = FIXTURES / "half-study-1"
URL = "sqlite:///results/studies.sqlite"


@pytest.mark.parametrize(
    ("space", "expected"),
    [
        (
            FIXTURES / "study-1" / "space.yaml",
            {
                "alpha": FloatDistribution(0.5, 3, log=True),
                "T / 3^alpha": FloatDistribution(0.1, 1, log=True),
                "1 - delta": FloatDistribution(0.01, 0.5, log=True),
                "restart": IntDistribution(0, 10),
                "policy": CategoricalDistribution(["hybrid", "random"]),
            },
        ),
        (
            "restart: {range: [100, 900], scale: log, never: 0.5}",
            {
                "restart > 0": CategoricalDistribution([False, True]),
                "restart": IntDistribution(100, 900, log=True),
            },
        ),
        (
            "policy: {choice: [local, random]}\n"
            "T: [{when: {policy: local}, range: [1, 2]}, {range: [1, 900], scale: log}]",
            {
                "policy": CategoricalDistribution(["local", "random"]),
                "T (linear)": FloatDistribution(1, 2),
                "T (log)": FloatDistribution(1, 900, log=True),
            },
        ),
        (
            "alpha: {choice: [0.1, 0.2, 0.3]}\nrounds: {choice: [10, 100, 1000]}\n"
            "restart: {choice: [30, 10, 20]}",
            {
                "alpha": FloatDistribution(0.1, 0.3, step=0.1),
                "rounds": IntDistribution(10, 1000, log=True),
                "restart": IntDistribution(10, 30, step=10),
            },
        ),
    ],
)
def test_a_parameter_has_the_distribution_that_it_was_drawn_from(tmp_path, space, expected):
    if isinstance(space, str):
        (tmp_path / "space.yaml").write_text(space)
        space = tmp_path / "space.yaml"
    searched = problem(str(space), annealing="exp")
    parameters, found = StudyParameters(searched), {}
    for drawn in draws(searched, 30):
        stored = parameters.stored(drawn)
        params = {name: value for name, (value, _) in stored.items()}
        found |= (distributions := {name: each for name, (_, each) in stored.items()})
        optuna.create_trial(value=0, params=params, distributions=distributions)  # It validates.
        read = parameters.read(params)
        assert read.pop("policy", None) == drawn.pop("policy", None)
        assert read == pytest.approx(drawn, rel=1e-5)
    assert found == expected


@pytest.fixture
def begun(jabeja, tmp_path):
    write_ring(tmp_path / "ring.graph")
    assert jabeja(QUICK, "search.name=s", "search.trials=3").status == 0
    return optuna.load_study(study_name="s", storage=URL)


def test_enqueued_trials_run_even_in_a_finished_study(jabeja, begun):
    real = {"alpha": 20.0, "T": 5.0, "delta": 0.8, "restart": 0}
    for params in (real, begun.trials[2].params, {"coolings": 2}, {"k": 2}, {"delta": 7}):
        begun.enqueue_trial(params, user_attrs={"memo": "mine"})
    result = jabeja(QUICK, "search.name=s", "search.trials=3")
    *_, earlier, own, repeated, partial, foreign, invalid = trials = studies()["s"]
    assert [trial.state.name for trial in trials[3:]] == [*["COMPLETE"] * 3, "FAIL", "FAIL"]
    assert own.user_attrs.items() >= (real | {"memo": "mine", "seeds": 2}).items()
    assert (repeated.params, repeated.value) == (earlier.params, earlier.value)
    assert (partial.params.keys(), partial.user_attrs["restart"]) == (earlier.params.keys(), 8)
    assert "and not k" in foreign.user_attrs["error"] in result.err
    assert "delta=7" in invalid.user_attrs["error"] in result.err

    words = [f"{key}={value}" for key, value in real.items()]
    jabeja("sweep graph=ring.graph annealing=exp rounds=15 seed=10000 csv=own.csv", *words)
    assert own.intermediate_values[1] == int(read_csv("own.csv")[0]["edge_cut"])
    assert jabeja(QUICK, "search.name=s", "search.trials=12").status == 0
    assert len(studies()["s"]) == 12


def test_an_enqueued_trial_whose_result_was_half_written_is_finished(jabeja, begun, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    begun.enqueue_trial({"alpha": 1})
    with monkeypatch.context() as patch:
        patch.setattr(optuna.storages.RDBStorage, "set_trial_user_attr", interrupt)
        assert jabeja(QUICK, "search.name=s", "search.trials=3").status == 130
    assert jabeja(QUICK, "search.name=s", "search.trials=3").status == 0
    assert [trial.state.name for trial in studies()["s"]] == ["COMPLETE"] * 4


@pytest.fixture
def released(jabeja, tmp_path):
    shutil.copytree(BEGUN, tmp_path, dirs_exist_ok=True)
    Path("results").mkdir()
    for name in ("studies.sqlite", "presets"):
        Path(name).rename(f"results/{name}")
    return Path("commands.txt").read_text().splitlines()


@pytest.mark.parametrize(
    ("line", "name"), [(0, "ring-exp-core-tpe-e4b752"), (1, "own"), (2, "named")]
)
def test_a_study_of_the_first_release_ends_as_it_would_have(jabeja, released, line, name):
    assert (
        "13 trials to run, 11 done"
        in jabeja(released[line], "search.trials=24", "dry_run=true").out
    )
    result = jabeja(released[line], "search.trials=24")
    assert f"Study {name}: 11 of 24 trials are done" in result.err
    assert len(studies()) == 3
    theirs, ours = (
        read_csv(f"{each}/{name}.trials.csv") for each in ("finished", "results/presets")
    )
    assert [{key: row[key] for key in theirs[0]} for row in ours[:11]] == theirs[:11]
    assert len({str(trial.distributions) for trial in studies()[name]}) == 1
    if optuna.__version__.startswith("5.1."):  # Its sampler differs between releases.
        assert [{key: row[key] for key in theirs[0]} for row in ours] == theirs
        winner = yaml.safe_load(Path(f"finished/{name}.yaml").read_text())
        assert all(f"{key}={winner[key]:.12g}" in result.out for key in ("T", "delta", "alpha"))


def test_a_study_of_the_first_release_is_not_resumed_with_an_edited_rule(jabeja, released):
    Path("rules.py").write_text(Path("rules.py").read_text().replace("3.0", "4.0"))
    assert "choose another search.name=" in jabeja(released[1]).err


def test_another_name_gets_todays_space_beside_a_study_of_the_first_release(jabeja, released):
    assert "relative_T" in jabeja(released[0], "search.name=new", "dry_run=true").out
    assert "relative_T" not in jabeja(released[0], "dry_run=true").out


def test_a_study_of_format_2_resumes_under_its_name(jabeja, tmp_path):
    """This fails if a bundled space changes: keep the old one, as `format_1.py` does."""
    shutil.copytree(FIXTURES / "study-2", tmp_path, dirs_exist_ok=True)
    Path("results").mkdir()
    Path("studies.sqlite").rename("results/studies.sqlite")
    before = studies()
    for command in Path("commands.txt").read_text().splitlines():
        assert "9 of 10 trials are done" in jabeja(command, "search.trials=10").err
    assert {name: trials[:9] for name, trials in studies().items()} == before
