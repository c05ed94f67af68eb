"""The committed presets are what `make tune` finds, as far as that can be told without it."""

import csv
import itertools
import re

import pytest
import yaml

from jabeja.files import bundled
from jabeja.runs.planner import Planner
from jabeja.search.problem import Problem
from jabeja.search.samplers import propose
from jabeja.search.settings import SearchSettings
from jabeja.search.space import load_space

SEARCHES = {"core": ({"annealing": "exp"}, 100), "wide": ({}, 300)}


def cell(value):
    return str(value).lower()


@pytest.mark.parametrize("graph", ["3elt", "add20", "twitter"])
@pytest.mark.parametrize("space", SEARCHES)
def test_a_preset_is_a_complete_trial_of_a_study_of_todays_space(graph, space):
    fixed, total = SEARCHES[space]
    path = bundled("conf") / "preset" / f"{graph}-{space}.yaml"
    text = path.read_text(encoding="utf-8")
    rows = list(csv.DictReader(path.with_suffix(".trials.csv").read_text().splitlines()))
    chosen = [{k: v for k, v in list(row.items())[4:] if v} for row in rows]
    assert [int(row["trial"]) for row in rows] == list(range(total))

    winner = int(re.match(r"# Trial (\d+)", text)[1])
    assert rows[winner]["state"] == "complete"
    values = {key: cell(value) for key, value in yaml.safe_load(text).items()}
    assert values == {"graph": graph, **fixed, **chosen[winner]}
    spec = Planner().spec({"preset": path.stem, "graph": "mesh"})
    assert spec.settings.doubts(spec.graph, spec.supplied) == []

    # The first batch depends on no result, so the bundled mesh will do.
    proposals = propose(Problem(Planner(), load_space(space), fixed), SearchSettings(), [])
    first = [{k: cell(v) for k, v in t.chosen.items()} for t in itertools.islice(proposals, 8)]
    assert first == chosen[:8]
