"""The committed presets are what `make tune` finds, as far as that can be told without it."""

import re

import pytest
import yaml

from jabeja.core.files import bundled
from jabeja.runs.planner import Planner
from jabeja.search.settings import SearchSettings
from jabeja.search.study.study import Study
from tests.search.helpers import problem
from tests.support import read_csv

# `paper` is the one preset that no search found.
PRESETS = sorted(x for x in (bundled("conf") / "preset").glob("*.yaml") if x.stem != "paper")


def cell(value):
    return str(value).lower()


@pytest.mark.parametrize("path", PRESETS, ids=lambda path: path.stem)
def test_a_preset_is_a_complete_trial_of_its_study(path):
    text, rows = path.read_text(encoding="utf-8"), read_csv(path.with_suffix(".trials.csv"))
    winner, total = map(int, re.match(r"# Trial (\d+) of (\d+)", text).groups())
    assert [int(row["trial"]) for row in rows] == list(range(total))
    assert rows[winner]["state"] == "complete"
    values = {key: cell(value) for key, value in yaml.safe_load(text).items()}
    assert values.pop("graph") == path.stem.rpartition("-")[0]
    assert values.items() <= ({"annealing": "exp"} | rows[winner]).items()
    spec = Planner().spec({"preset": path.stem, "graph": "mesh"})
    assert spec.settings.warnings(spec.graph, spec.user_inputs) == []


@pytest.mark.parametrize(
    ("name", "fixed"), [("3elt-core", {"annealing": "exp"}), ("3elt-wide", {})]
)
def test_a_presets_search_began_as_todays_would(name, fixed):
    rows = read_csv(bundled("conf") / "preset" / f"{name}.trials.csv")
    # What the first batch draws depends on no result and no graph, so the bundled mesh will do.
    study = Study(problem(name.partition("-")[2], **fixed), SearchSettings(sampler="guided"))
    for row, trial in zip(rows[:8], study.proposer().next_trials([], 0, 8), strict=True):
        assert {key: float(row[key]) for key in trial.drawn if key.startswith("relative")} == {
            key: value for key, value in trial.drawn.items() if key.startswith("relative")
        }
        assert (row["origin"], float(row["alpha"])) == (trial.origin, trial.drawn["alpha"])
