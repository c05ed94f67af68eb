import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from jabeja import JabejaError, load_runs
from jabeja.api.reporting import write_report
from jabeja.report import build
from jabeja.report.sections.runner import Runner
from jabeja.runs.executor import Executor
from jabeja.runs.planner import Planner
from jabeja.runs.request import Command, Request
from jabeja.runs.store import Store
from tests.report.helpers import HIGH, LOW, files_in, read_csv, runs, store_all

MINE = {"algorithm": "my.py:cut@0123456789"}
pytestmark = pytest.mark.usefixtures("undrawn")


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = runs(LOW, T=3) + runs(HIGH) + runs([0], algorithm="metis", error="boom")
    made += runs(LOW, **MINE, own={"params.x": 1}) + runs(HIGH, **MINE, own={"params.x": "a"})
    with Store("kept") as store:
        store_all(store, [replace(run, graph_checksum="ab12") for run in made])
    return load_runs("kept")


def written(runs, **options):
    return files_in(write_report(runs, "out", **options).parent)


def test_a_table_gives_the_report_of_its_runs_however_it_was_handled(table):
    with Executor("kept") as executor:
        draft = build.of_runs(
            Request.of(Command.of()),
            executor.store.all(),
            Runner(executor, Planner()),
            Path("command"),
        )
        draft.write(Runner(executor, Planner()))
    expected = files_in(draft.out)
    assert "figures/results-curves.pdf" in expected
    assert written(table.copy()) == expected
    assert written(pd.concat([table[:8], table[4:].assign(note="mine")])) == expected
    assert written(table[["id", "edge_cut"]].set_index("id")) == expected


def test_without_the_store_it_says_what_is_missing(table):
    table.to_csv("runs.csv", index=False)
    files = written(saved := pd.read_csv("runs.csv"))
    assert b"The store of these runs was not found" in files["README.md"]
    assert "figures/results-curves.png" not in files
    rows = read_csv(Path("out/tables/results.csv"))
    assert [row["mean_cut"] for row in rows] == ["100", "200.6", "", "100", "200.6"]
    assert rows[0]["rounds"] == "1000"
    assert "figures/results-curves.png" in written(saved[:10], results="kept")


def test_the_tables_own_labels_count(table):
    written(table[table["algorithm"] != "metis"].replace({"g": "Roads", MINE["algorithm"]: "Ours"}))
    rows = read_csv(Path("out/tables/results.csv"))
    assert {(row["graph"], row["algorithm"]) for row in rows} == {
        ("Roads", "jabeja"), ("Roads", "Ours"),
    }  # fmt: skip


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table[:0], "no runs"),
        (lambda table: table["edge_cut"], "not a Series"),
        (lambda table: table.drop(columns=["id", "T"]), "keep all the settings' columns"),
        (lambda table: table.drop(columns=["id", "balance"]), "has no balance"),
        (lambda table: table.drop(columns=["id", "imbalance"]), "has no imbalance"),
        (lambda table: table.assign(edge_cut="few"), "'few' for edge_cut"),
        (lambda table: pd.concat([table, table], axis=1), "two columns of one name"),
    ],
)
def test_a_table_that_cannot_be_reported_gets_one_line(table, change, message):
    with pytest.raises(JabejaError, match=message):
        write_report(change(table), "out")
    assert not Path("out").exists()


@pytest.mark.parametrize("fixture", ["store-1", "own-rule-1"])
def test_runs_stored_by_the_first_release(tmp_path, fixture):
    folder = shutil.copytree(Path(__file__).parents[1] / "fixtures" / fixture, tmp_path / "old")
    table = load_runs(folder)
    page = write_report(table, tmp_path / "out")
    assert f"come from {len(table)} runs" in page.read_text("utf-8")
    assert (page.parent / "figures/results-curves.svg").exists()
