"""What earlier releases stored still opens and resumes. Never regenerate these fixtures."""

import runpy
import shutil
from pathlib import Path

import pytest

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
