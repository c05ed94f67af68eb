import io
import re
import statistics
from pathlib import Path

import pytest

from tests.support import assert_one_line_error, read_csv, ring, stored


def test_runs_are_listed_filtered_and_exported(jabeja):
    assert "No runs" in jabeja("runs").out
    assert not Path("results").exists()
    first = jabeja("sweep -m annealing=exp delta=0.8,0.85,0.9 rounds=3").out
    jabeja("sweep rounds=4", f"graph={ring('my ring.graph')}")

    assert "4 runs." in jabeja("runs").out
    assert "1 run." in jabeja("runs", "graph=folder/my ring.graph").out
    assert "3 runs." in jabeja("runs graph=me*").out
    assert "3 runs." in jabeja("runs", re.search(r"sweep=\w+", first)[0]).out
    assert "No runs" in jabeja("runs status=failed").out
    jabeja("runs delta=range(0.85,0.91,0.05) csv=runs.csv trace=traces.csv")
    assert sorted(row["delta"] for row in read_csv("runs.csv")) == ["0.85", "0.9"]
    assert sorted(row["delta"] for row in read_csv("traces.csv")) == ["0.85"] * 3 + ["0.9"] * 3


def test_bad_filters_get_one_line(jabeja):
    assert_one_line_error(jabeja("runs detla=1"), "'delta'")
    assert_one_line_error(jabeja("runs sweep=s123"), "s123")
    assert_one_line_error(jabeja("rnus"), "'runs'")


def test_an_export_never_replaces_the_store(jabeja):
    jabeja("sweep rounds=2")
    assert_one_line_error(jabeja("runs csv=results/runs.sqlite"), "overwrite")
    assert "1 run." in jabeja("runs").out


def listed(jabeja, words, column):
    assert jabeja(f"runs {words} csv=listed.csv").status == 0
    return [row[column] for row in read_csv("listed.csv")]


def test_runs_are_sorted(jabeja):
    jabeja("sweep -m graph=planted k=10,2,3 seed=0,1 rounds=2")
    assert listed(jabeja, "sort=k", "k") == ["2", "2", "3", "3", "10", "10"]
    assert listed(jabeja, "sort=-seed,-k", "k") == ["10", "3", "2"] * 2
    assert_one_line_error(jabeja("runs sort=edgecut"), "'edge_cut'")


def test_a_run_is_found_by_the_start_of_its_id(jabeja):
    jabeja("sweep graph=planted repeats=3 rounds=2")
    first = listed(jabeja, "", "id")[0]
    assert first[:8] in jabeja("runs").out
    assert listed(jabeja, f"id={first[:8]}", "id") == [first]


@pytest.mark.parametrize(("answer", "left"), [("y\n", 2), ("n\n", 3), ("\n", 3), ("", 3)])
def test_deleting_asks_first(jabeja, monkeypatch, answer, left):
    jabeja("sweep graph=planted repeats=3 rounds=2")
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    result = jabeja("runs seed=1 --delete")
    assert "Delete 1 run for good?" in result.err
    assert (result.status == 0, stored("results")) == (left == 2, left)
    assert f"Deleted {left} runs" in jabeja("runs --delete --yes").out
    assert "3 computed" in jabeja("sweep graph=planted repeats=3 rounds=2").out


def test_another_store_is_merged_and_left_as_it_was(jabeja):
    jabeja("sweep graph=planted repeats=2 rounds=2")
    theirs = jabeja("sweep graph=planted repeats=4 rounds=2 results=other").out
    jabeja("runs results=other sort=seed trace=theirs.csv")
    before = Path("other/runs.sqlite").read_bytes()

    assert "Copied 1 run" in jabeja("runs merge=other seed=0,3").out
    assert "Copied 1 run to results, which had 3" in jabeja("runs merge=other").out
    jabeja("runs sort=seed trace=ours.csv", re.search(r"sweep=\w+", theirs)[0])
    assert read_csv("ours.csv") == read_csv("theirs.csv")
    assert Path("other/runs.sqlite").read_bytes() == before
    assert_one_line_error(jabeja("runs merge=nowhere"), "nowhere", "no runs.sqlite")


def test_a_delete_first_says_which_runs_will_go(jabeja):
    jabeja("sweep -m graph=mesh,planted rounds=2 repeats=2")
    out = jabeja("runs graph=planted --delete --yes").out
    assert out.startswith("To delete: 2 runs of jabeja on planted.")
    assert stored("results") == 2


@pytest.mark.parametrize("columns", [60, 80])
def test_each_run_has_one_line_with_its_graph_and_its_cut(jabeja, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    jabeja("sweep -m graph=planted rounds=2 annealing=exp,linear policy=local,random alpha=1,2")
    table, _, notes = jabeja("runs").out.partition("\n\n")
    lines = table.splitlines()[2:]
    for line, cut in zip(lines, listed(jabeja, "", "edge_cut"), strict=True):
        assert ({"planted", cut} <= set(line.split()), len(line) <= columns) == (True, True)
    assert "No room for migrations" in notes


def test_in_a_long_list_each_configuration_has_one_line(jabeja):
    jabeja("sweep -m rounds=1 k=2,3 repeats=31", f"graph={ring('ring.graph')}")
    mean = statistics.fmean(map(int, listed(jabeja, "k=3", "edge_cut")))
    table, _, notes = jabeja("runs").out.partition("\n\n")
    assert (len(table.splitlines()), "Each line is a configuration" in notes) == (4, True)
    assert re.search(rf"^ring +3 +31 +{mean:.1f} ", table, re.MULTILINE)
    assert len(jabeja("runs sort=edge_cut").out.partition("\n\n")[0].splitlines()) == 2 + 62
