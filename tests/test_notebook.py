"""What a notebook gets: figures, small tables and keywords."""

import inspect
import pickle
import pydoc
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from matplotlib.figure import Figure

import jabeja
from jabeja import JabejaError
from jabeja.api.notebook import RunKeywords
from jabeja.runs.keys import KEYS
from tests.support import ROOT, ring

pytestmark = pytest.mark.filterwarnings("ignore:a run ends while still hot")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
def test_the_example_notebook_runs_and_shows_its_figures_and_tables(tmp_path):
    import nbformat
    from nbclient import execute

    notebook = execute(nbformat.read(ROOT / "examples" / "tour.ipynb", 4), cwd=str(tmp_path))
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", ())]
    kinds = [kind for each in outputs for kind in each.get("data", ())]
    assert (kinds.count("image/png"), kinds.count("text/html")) == (4, 4)
    assert (tmp_path / "reports/local/temperatures/README.md").exists()


def test_a_partition_draws_itself_and_shows_as_a_table():
    result = jabeja.partition({"<b>$x": nx.cycle_graph(12)}, k=2, rounds=9)
    result = pickle.loads(pickle.dumps(result))
    course, picture = result.plot(), result.picture()
    assert isinstance(course, Figure)
    assert list(course.axes[0].lines[0].get_ydata()) == result.trace["edge_cut"].tolist()
    assert picture.axes[0].get_title() == f"<b>$x in 2 parts: edge cut {result.edge_cut}"
    assert picture._repr_png_().startswith(b"\x89PNG")
    assert result.balance == 1
    assert "<th>graph</th><td>&lt;b&gt;$x</td>" in result._repr_html_()
    assert not list(Path().iterdir())


def test_a_stored_partition_needs_its_own_graph_for_a_picture():
    runs = jabeja.sweep([ring("a.graph", 12), "planted"], rounds=4)
    mine, bundled = map(jabeja.load_partition, runs["id"])
    assert bundled.picture().axes[0].get_title().startswith("planted")
    assert mine.picture("a.graph").axes[0].get_title().startswith("a in 4 parts")
    with pytest.raises(JabejaError, match=r"pass a to picture\(\)"):
        mine.picture()
    with pytest.raises(JabejaError, match="mesh is not the graph of this run"):
        mine.picture("mesh")


def test_a_sweeps_table_leads_with_what_varied_and_can_be_plotted():
    runs = jabeja.sweep("planted", annealing=["linear", "exp"], alpha=[1, 2], rounds=4, repeats=2)
    first = ["graph", "alpha", "annealing", "seed", "edge_cut"]
    assert list(runs.columns[:5]) == list(jabeja.load_runs().columns[:5]) == first
    figure = jabeja.plot(runs[runs["alpha"] == 1])
    assert [text.get_text() for text in figure.legends[0].texts] == [
        "annealing=linear",
        "annealing=exp",
    ]
    assert "store was not found" in jabeja.plot(runs.assign(id="")).get_suptitle()
    with pytest.raises(JabejaError, match="no run succeeded"):
        jabeja.plot(runs.assign(status="failed"))


@pytest.mark.slow
def test_a_search_is_plotted_shown_and_reported(monkeypatch):
    found = jabeja.tune("planted", annealing="exp", rounds=10, trials=10, results="mine")
    assert sum(len(line.get_ydata()) for line in found.plot().axes[0].lines[:2]) == 10
    assert "defaults: held-out" in found._repr_html_()
    Path("other").mkdir()
    monkeypatch.chdir("other")
    text = jabeja.write_report(found, "page").read_text("utf-8")
    assert text.startswith("# Search planted")
    assert "## The winner and the defaults" in text


@pytest.mark.parametrize("name", ["partition", "sweep", "tune"])
def test_help_and_completion_list_every_setting(name):
    function = getattr(jabeja, name)
    assert KEYS.keys() <= inspect.signature(function).parameters.keys()
    assert "T (2.0): starting temperature" in pydoc.render_doc(function, renderer=pydoc.plaintext)
    assert RunKeywords.__annotations__.keys() == {*KEYS, "params"} - {"graph"}


@pytest.mark.filterwarnings("error:.*does not apply")
def test_the_signatures_default_of_none_is_the_settings_own():
    for function in (jabeja.partition, jabeja.sweep):
        call = inspect.signature(function).bind("planted", rounds=4)
        call.apply_defaults()
        given, usual = function(*call.args, **call.kwargs), function("planted", rounds=4)
        assert str(given.edge_cut) == str(usual.edge_cut)


def test_a_partition_may_be_a_table_of_node_and_part():
    path = nx.path_graph("abcd")
    table = pd.DataFrame({"part": [1, 0, 1, 0], "node": list("dacb"), "note": ""})
    assert jabeja.evaluate(path, table).edge_cut == 1
    assert jabeja.evaluate(path, table.set_index("node")).edge_cut == 1
    assert len(jabeja.sweep(path, k=2, init=table, rounds=1)) == 1
    for bad, message in (
        (table.rename(columns={"node": "id"}), "needs the columns node and part, and has part, id"),
        (pd.concat([table, table[:1]]), "lists node 'd' twice"),
        (table[1:], "no part to node 'd'"),
        (table.assign(part=None), "whole numbers"),
    ):
        with pytest.raises(JabejaError, match=message):
            jabeja.evaluate(path, bad)
