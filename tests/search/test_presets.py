"""The committed presets are what `make tune` finds, as far as that can be told without it."""

import re

import pytest
import yaml

from jabeja.files import bundled
from jabeja.runs.planner import Planner
from tests.support import read_csv

PRESETS = sorted((bundled("conf") / "preset").glob("*.yaml"))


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
    assert spec.settings.doubts(spec.graph, spec.supplied) == []
