"""Turns, walks and probes from the command line, and runs that were stored before `probes`."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import jabeja as api
from jabeja.runs.record import pack, unpack
from tests.search.helpers import write_ring
from tests.support import read_csv

RING = "sweep -m graph=ring.graph rounds=5 jobs=1"


@pytest.fixture(autouse=True)
def ring(jabeja, tmp_path):
    write_ring(tmp_path / "ring.graph")


def make_old(**changes):
    """Takes the newer columns from every stored run, as an earlier release left them."""
    with closing(sqlite3.connect("results/runs.sqlite")) as connection, connection:
        for id, results, trace in connection.execute(
            "SELECT id, results, trace FROM runs"
        ).fetchall():
            results, trace = (
                {key: x for key, x in each.items() if key not in ("probes", "refusals")}
                for each in (json.loads(results), unpack(trace))
            )
            row = json.dumps(results | {"seconds": 77} | changes), pack(trace), id
            connection.execute("UPDATE runs SET results = ?, trace = ? WHERE id = ?", row)


def test_probes_count_the_candidates_and_only_concurrent_turns_refuse(jabeja):
    jabeja(RING, "policy=local,random", "turns=in_order,shuffled,concurrent", "csv=runs.csv")
    for row in read_csv("runs.csv"):
        assert int(row["probes"]) == 5 * 40 * {"local": 3, "random": 6}[row["policy"]]
        assert (row["refusals"] != "0") == (row["turns"] == "concurrent")


def test_the_length_of_walks_can_be_swept_and_is_idle_under_another_policy(jabeja):
    assert jabeja(RING, "policy=walk", "walk_length=1,9", "T=1", "csv=runs.csv").status == 0
    assert [row["walk_length"] for row in read_csv("runs.csv")] == ["1", "9"]
    assert "walk_length does nothing under policy=hybrid" in jabeja(RING, "walk_length=2").err


def test_an_older_run_answers_with_an_empty_cell_until_the_column_is_named(jabeja):
    jabeja(RING, "T=1,2", "csv=new.csv")
    make_old()
    assert "0 computed" in jabeja(RING, "T=1,2", "csv=old.csv").out
    assert [row["probes"] for row in read_csv("old.csv")] == ["", ""]
    assert "2 to compute" in jabeja(RING, "T=1,2", "against=probes", "dry_run=true").out
    assert "2 computed" in jabeja(RING, "T=1,2", "against=probes", "csv=again.csv").out
    assert read_csv("again.csv") == [row | {"seconds": "77"} for row in read_csv("new.csv")]
    assert "0 computed" in jabeja(RING, "T=1,2", "measure=probes").out
    assert "probes" in api.load_traces(api.load_runs())


def test_a_report_on_older_runs_computes_the_column_that_it_names(jabeja):
    jabeja(RING, "policy=local,random")
    make_old()
    assert jabeja("report runs measure=probes out=page").status == 0
    assert [row["mean_probes"] for row in read_csv("page/tables/results.csv")] == ["600", "1200"]


def test_an_older_run_that_comes_out_otherwise_is_kept_as_it_was(jabeja):
    jabeja(RING)
    make_old(swaps=-1)
    assert "gives another swaps" in jabeja(RING, "measure=probes").err
    assert api.load_runs()["swaps"].tolist() == [-1]


def test_a_users_key_or_file_with_one_of_the_new_names_stays_the_users(jabeja):
    Path("mine/policy").mkdir(parents=True)
    Path("mine/policy/walk.yaml").write_text("name: random\nrandom_sample: 2\n")
    words = "--config-dir mine policy=walk +turns=3 rounds=${turns} +activity=7 T=${activity}"
    result = jabeja("sweep graph=ring.graph csv=runs.csv", *words.split())
    assert result.status == 0, result.err
    [row] = read_csv("runs.csv")
    found = [row[key] for key in ("policy", "random_sample", "rounds", "T", "turns", "activity")]
    assert found == ["random", "2", "3", "7.0", "in_order", "1.0"]
