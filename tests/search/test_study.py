"""What Optuna's storage holds: parameters, enqueued trials, and studies of the first release."""

import shutil
import sys
from pathlib import Path

import optuna
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from jabeja.search.study.parameters import StudyParameters, settings_of
from tests.search.helpers import QUICK, draws, problem, studies, write_ring
from tests.support import read_csv

FIXTURES = Path(__file__).parent.parent / "fixtures"
BEGUN = FIXTURES / "half-study-1"
URL = "sqlite:///results/studies.sqlite"


@pytest.mark.parametrize(
    ("space", "expected"),
    [
        (
            "restart: {range: [100, 900], scale: log, never: 0.5}\n"
            "delta: {range: [0.95, 0.999], scale: log_of_1_minus}",
            {"restart": IntDistribution(0, 900), "1 - delta": FloatDistribution(0.001, 0.1, True)},
        ),
        (
            "policy: {choice: [local, random]}\n"
            "T: [{when: {policy: local}, range: [2, 3]}, {range: [2, 900], scale: log}]",
            {
                "policy": CategoricalDistribution(["local", "random", "hybrid"]),
                "T": FloatDistribution(1, 900, log=True),
            },
        ),
        (
            "alpha: {choice: [0.1, 0.2, 0.3]}\nrounds: {choice: [10, 100, 1000]}",
            {"alpha": FloatDistribution(0.1, 2), "rounds": IntDistribution(10, 1000, log=True)},
        ),
    ],
)
def test_a_parameter_spans_its_space_and_the_default(tmp_path, space, expected):
    (tmp_path / "space.yaml").write_text(space)
    assert distributions(problem(str(tmp_path / "space.yaml"), annealing="exp")) == [expected]


@pytest.mark.parametrize(
    ("space", "annealing", "logarithmic"),
    [
        ("core", "exp", {"alpha", "T", "1 - delta", "T_min"}),
        ("core", "linear", {"alpha", "T", "delta", "T_min"}),
        (str(FIXTURES / "study-1" / "space.yaml"), "exp", {"alpha", "T", "1 - delta"}),
    ],
)
def test_derived_settings_are_parameters_with_one_distribution(space, annealing, logarithmic):
    (found,) = distributions(problem(space, annealing=annealing))
    assert {name for name, each in found.items() if getattr(each, "log", False)} == logarithmic
    assert "restart" in found


def distributions(searched):
    """The distinct sets of distributions of the defaults and some trials, which all read back."""
    parameters, found = StudyParameters(searched), []
    for chosen in [{}, *map(searched.realise, draws(searched, 60))]:
        stored = parameters.stored(chosen)
        params = {name: value for name, (value, _) in stored.items()}
        own = {name: each for name, (_, each) in stored.items()}
        optuna.create_trial(value=0, params=params, distributions=own)  # It validates.
        real = searched.real_values(chosen)
        assert settings_of(params) == (
            real | {"delta": 0.99999} if real.get("delta") == 1 else real
        )
        found += [] if own in found else [own]
    return found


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
    assert settings_of(own.params).items() >= real.items()
    assert own.user_attrs.items() >= {"memo": "mine", "seeds": 2}.items()
    assert repeated.params == earlier.params
    assert repeated.intermediate_values[1] == earlier.intermediate_values[1]
    assert (partial.params.keys(), partial.params["restart"]) == (earlier.params.keys(), 8)
    assert "and not k" in foreign.user_attrs["error"] in result.err
    assert (invalid.params, "T" in invalid.user_attrs) == ({}, False)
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
def test_a_study_of_the_first_release_keeps_its_trials_and_goes_on(jabeja, released, line, name):
    if name == "own" and sys.version_info[:2] != (3, 11):
        pytest.skip("format 1 names a rule by its bytecode, and this study is from Python 3.11")
    assert (
        "13 trials to run, 11 done"
        in jabeja(released[line], "search.trials=24", "dry_run=true").out
    )
    result = jabeja(released[line], "search.trials=24")
    assert f"Study {name}: 11 of 24 trials are done" in result.err
    assert (len(studies()), len(studies()[name])) == (3, 24)
    theirs, ours = (
        read_csv(f"{each}/{name}.trials.csv") for each in (BEGUN / "presets", "results/presets")
    )
    assert [{key: row[key] for key in theirs[0]} for row in ours[:11]] == theirs
    assert len({str(trial.distributions) for trial in studies()[name]}) == 1


def test_a_study_of_the_first_release_is_not_resumed_with_an_edited_rule(jabeja, released):
    Path("rules.py").write_text(Path("rules.py").read_text().replace("3.0", "4.0"))
    assert "choose another search.name=" in jabeja(released[1]).err


def test_another_name_gets_todays_space_beside_a_study_of_the_first_release(jabeja, released):
    assert "relative_T" in jabeja(released[0], "search.name=new", "dry_run=true").out
    assert "relative_T" not in jabeja(released[0], "dry_run=true").out


@pytest.mark.parametrize("fixture", ["study-2", "study-3"])
def test_a_study_of_a_later_format_resumes_under_its_name(jabeja, tmp_path, fixture):
    """This fails if a bundled space changes: keep the old one, as `format_1.py` does."""
    shutil.copytree(FIXTURES / fixture, tmp_path, dirs_exist_ok=True)
    Path("results").mkdir()
    Path("studies.sqlite").rename("results/studies.sqlite")
    before = studies()
    for command in Path("commands.txt").read_text().splitlines():
        assert "9 of 10 trials are done" in jabeja(command, "search.trials=10").err
    assert {name: trials[:9] for name, trials in studies().items()} == before
