"""What earlier releases stored still opens and resumes. Never regenerate these fixtures."""

import runpy
import shutil
from pathlib import Path

import pytest

from jabeja.algorithms.table import SETTINGS
from jabeja.plugins.loading import load_function
from tests.search.helpers import studies
from tests.support import ROOT, read_csv

FIXTURES = ROOT / "tests" / "fixtures"


def unpack(fixture, database):
    """Copy a fixture into the working folder, and return the commands that wrote it."""
    shutil.copytree(FIXTURES / fixture, ".", dirs_exist_ok=True)
    Path("results").mkdir()
    Path(database).rename(Path("results", database))
    return Path("commands.txt").read_text().splitlines()


def test_runs_of_a_users_functions_and_params_open_and_answer_their_commands(jabeja):
    for command in unpack("own-partitioner-1", "runs.sqlite"):
        assert ": 0 computed" in jabeja(command).out
    assert jabeja("runs csv=now.csv trace=now-traces.csv").status == 0
    for then, now in (("runs.csv", "now.csv"), ("traces.csv", "now-traces.csv")):
        for old, new in zip(read_csv(then), read_csv(now), strict=True):
            assert old.items() <= new.items()


def assert_goes_on(kind, before):
    """The study has kept its name and its trials, and new ones have the same parameters."""
    (preset,) = Path("results/presets").glob("*.yaml")
    assert preset.stem.startswith(kind)
    after = studies()
    assert after.keys() == before.keys()
    old, new = after[preset.stem][:11], after[preset.stem][11:]
    assert (old, len(new)) == (before[preset.stem], 17)
    assert all(trial.distributions == old[-1].distributions for trial in new)
    table = f"{preset.stem}.trials.csv"
    then, now = read_csv(Path("finished", table)), read_csv(preset.with_name(table))
    assert [{key: row[key] for key in then[0]} for row in now[:11]] == then[:11]


@pytest.mark.parametrize(
    ("line", "kind"),
    list(enumerate(["ring-exp-core-tpe", "ring+long", "ring-exp-core-tpe-pareto", "ring-own"])),
)
def test_a_half_finished_study_goes_on(jabeja, line, kind):
    command = unpack("half-study-2", "studies.sqlite")[line]
    before = studies()
    assert "11 of 28 trials are done" in jabeja(command, "search.trials=28").err
    assert_goes_on(kind, before)


@pytest.mark.filterwarnings("ignore::jabeja.JabejaWarning")
def test_a_half_finished_study_of_unnamed_graphs_goes_on(jabeja, monkeypatch):
    unpack("half-study-2", "studies.sqlite")
    before = studies()
    monkeypatch.setattr("sys.argv", ["unnamed.py", "28"])
    runpy.run_path("unnamed.py")
    assert_goes_on("edges+edges", before)


FORMAT_3 = [
    "ring-exp-core-tpe-0c2f50", "plain", "ring+long-exp-core-tpe-fb242e", "family",
    "ring-exp-core-tpe-pareto-616990", "front",
]  # fmt: skip


def assert_goes_on_as_it_would_have(name, before):
    """The study has the trials that its own release went on to. The model begins at the 25th."""
    after = studies()
    assert (after.keys(), after[name][:11], len(after[name])) == (before.keys(), before[name], 28)
    then, now = (read_csv(f"{each}/{name}.trials.csv") for each in ("finished", "results/presets"))
    assert now[:24] == then[:24]


@pytest.mark.parametrize("line", range(6))
def test_a_study_that_began_as_tpe_goes_on_with_guided_and_says_so(jabeja, line):
    command, name = unpack("half-study-3", "studies.sqlite")[line], FORMAT_3[line]
    before = studies()
    for sampler, trials in (("tpe", 20), ("guided", 28))[:: (-1) ** line]:
        assert (
            "goes on with search=guided"
            in jabeja(command, f"search={sampler}", f"search.trials={trials}").err
        )
    assert_goes_on_as_it_would_have(name, before)
    assert "guided search" in Path(f"results/presets/{name}.yaml").read_text()


def test_a_plain_call_of_tune_continues_the_study_that_it_began_as_tpe(jabeja, monkeypatch, caplog):
    unpack("half-study-3", "studies.sqlite")
    before = studies()
    monkeypatch.setattr("sys.argv", ["plain_call.py", "28"])
    with caplog.at_level("INFO", "jabeja"):
        runpy.run_path("plain_call.py")
    assert "goes on with search=guided" in caplog.text
    assert_goes_on_as_it_would_have(next(x for x in before if x.startswith("long-")), before)


@pytest.mark.parametrize(
    ("line", "name"), [(6, "ring-exp-core-cmaes-fcfd99"), (7, "ring-exp-core-random-1e29c7")]
)
def test_a_study_of_another_sampler_goes_on_with_optunas(jabeja, line, name):
    command = unpack("half-study-3", "studies.sqlite")[line]
    before = studies()
    result = jabeja(command, "search.trials=20")
    assert ("11 of 20 trials are done" in result.err, "guided" in result.err) == (True, False)
    assert (studies()[name][:11], len(studies()[name])) == (before[name], 20)


def test_a_new_name_gets_optunas_tpe_beside_a_study_that_began_as_tpe(jabeja):
    command = unpack("half-study-3", "studies.sqlite")[1]
    assert "guided" not in jabeja(command, "search.name=new", "search.trials=2").err
    assert "in a tpe search" in Path("results/presets/new.yaml").read_text().replace("of a", "in a")


def test_a_study_of_the_second_release_is_found_by_guided_too(jabeja):
    command = unpack("half-study-2", "studies.sqlite")[0]
    assert "guided" not in jabeja(command, "search.trials=12").err  # That release had Optuna's TPE.
    result = jabeja(command, "search=guided", "search.trials=13")
    assert "12 of 13 trials are done" in result.err
    assert "goes on with search=guided" in result.err


def test_a_partitioner_that_calls_jabeja_keeps_the_label_that_release_0_2_gave_it(jabeja):
    source = "def halves(graph, k):\n    return jabeja.partition(graph, k=k, rounds=2).colors\n"
    Path("uses.py").write_text(f"import jabeja\n\n\n{source}")
    loaded = load_function("uses.py:halves", SETTINGS["algorithm"].function)
    assert loaded.label == "uses.py:halves@bf8d397083"
