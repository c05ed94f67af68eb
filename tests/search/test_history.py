"""The history of a search, from a preset's table of trials and from its study."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from jabeja.core.errors import JabejaError
from jabeja.search.history import read_trials_csv
from jabeja.search.study.reading import read_history
from jabeja.search.study.storage import Storage
from tests.search.helpers import QUICK, write_ring


def test_a_study_and_its_table_of_trials_give_one_history(jabeja):
    write_ring(Path("ring.graph"))
    assert jabeja(QUICK, "search.trials=12", "search.name=s").status == 0
    table = read_trials_csv(Path("results/presets/s.trials.csv"))
    with Storage("results", create=False) as storage:
        study = read_history(storage, "s")
    for field in ("name", "objectives", "maximised", "numbers", "complete", "origins", "values"):
        assert np.array_equal(getattr(table, field), getattr(study, field)), field
    assert np.array_equal(table.first, study.first)
    assert table.parameters["alpha"].values[1:] == study.parameters["alpha"].values[1:]


def test_importance_finds_the_parameter_that_matters(tmp_path):
    random = np.random.default_rng(0)
    lines = ["trial,state,edge_cut,seeds,alpha,T,policy,delta"]
    for trial in range(100):
        T, policy = 10 ** random.uniform(-4, 2), random.choice(["local", "random"])
        sometimes = random.random() if trial % 2 else ""
        cut = 100 + abs(math.log10(T) + 3)
        lines.append(f"{trial},complete,{cut},3,{random.random()},{T},{policy},{sometimes}")
    (tmp_path / "a.csv").write_text("\n".join(lines))
    trials = read_trials_csv(tmp_path / "a.csv")
    shares = trials.importance().shares
    assert shares["T"] > 0.6
    assert sum(shares.values()) == pytest.approx(1)
    assert replace(trials, parameters={}).importance().shares == {}


def test_a_table_of_trials_may_have_been_through_a_spreadsheet(tmp_path):
    text = "State;Trial;edge_cut;t;remarks;\r\ncomplete;0;5.5;2;good;\r\n  \r\npruned;1;9;;;"
    (tmp_path / "a.csv").write_bytes(text.encode("utf-8-sig"))
    trials = read_trials_csv(tmp_path / "a.csv")
    assert (trials.values.tolist(), trials.complete.tolist()) == ([5.5, 9], [True, False])
    assert {name: each.values for name, each in trials.parameters.items()} == {"T": [2, None]}


@pytest.mark.parametrize(
    "text",
    [
        "",
        "trial,state,edge_cut,seeds\n",
        "a,b\n1,2\n",
        "trial,state,edge_cut,seeds\n0,complete,x,1",
    ],
)
def test_a_broken_table_of_trials_gets_one_line(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(JabejaError, match=r"a\.csv"):
        read_trials_csv(tmp_path / "a.csv")
