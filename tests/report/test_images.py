from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import PathCollection
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import pdist, squareform

from jabeja.api import outputs
from jabeja.core.errors import JabejaError, JabejaWarning
from jabeja.core.files import check_image
from jabeja.graphs import as_graph, mesh_points
from jabeja.report.drawing.embedding import layout
from jabeja.report.drawing.picture import coordinates
from jabeja.report.images import write_picture, write_plot
from jabeja.runs.record import pack
from jabeja.runs.store import Store
from tests.report.helpers import HIGH, LOW, runs, store_all
from tests.support import ring

SQUARE = [[0, 0], [0, 1], [2, 1], [2, 0]]


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Store("results") as store:
        yield store


def plotted(made, store, undrawn):
    store_all(store, made)
    write_plot(Path("plot.png"), made, store)
    return list(undrawn)[-1]


def test_only_images_are_taken():
    check_image("plot", Path("A.PDF"))
    with pytest.raises(JabejaError, match=r"plot=a\.csv must end in \.png, \.svg or \.pdf"):
        check_image("plot=a.csv", Path("a.csv"))


def test_a_plot_has_three_measures_with_bands_and_peers_as_levels(store, undrawn):
    made = runs(HIGH) + runs(LOW, algorithm="metis") + runs([0], T=3, error="boom")
    figure = plotted(made, store, undrawn)
    cut, swaps, migrations = figure.axes
    assert [swaps.get_title(), migrations.get_title()] == ["swaps so far", "migrations"]
    curve, level, _ = (list(line.get_ydata()) for line in cut.lines)
    assert (curve, level) == (pytest.approx([601.8, 200.6, 200.6]), [100, 100])
    assert set(cut.collections[0].get_paths()[0].vertices[:, 1]) == {197, 204, 591, 612}
    assert "1 of 11 runs failed" in " ".join(figure.get_suptitle().split())


def test_a_plot_of_traces_that_differ_in_length(store, undrawn):
    made = runs([5, 7], algorithm="multilevel")
    for run, cuts in zip(made, ([9, 7, 5], [7]), strict=True):
        store.add(run, pack({"edge_cut": np.array(cuts)}), None)
    [panel] = plotted(made, store, undrawn).axes
    assert list(panel.lines[0].get_ydata()) == [8, 7, 6]


def test_a_plot_of_runs_without_rounds_or_results(store, undrawn):
    [panel] = plotted(runs(LOW, algorithm="metis"), store, undrawn).axes
    assert list(panel.collections[0].get_offsets()[:, 0]) == LOW
    with pytest.warns(JabejaWarning, match="no run succeeded"):
        assert not outputs.write({("plot", Path("none.png")): [0]}, runs([0], error="boom"), store)
    assert not Path("none.png").exists()


def picture_of(graph, store, name, source=None):
    [run] = runs([2], graph.name, k=2)
    store.add(run, None, pack({"colors": np.arange(graph.nodes) * 2 // graph.nodes}))
    write_picture(Path(name), graph, run, store, source)


def test_a_picture_puts_each_node_in_its_place_and_colour(store, undrawn):
    graph = as_graph(ring("a.graph", 4))
    np.savetxt("a.xy", SQUARE)
    picture_of(graph, store, "a.png", "a.graph")
    [panel] = next(iter(undrawn)).axes
    [dots] = [each for each in panel.collections if isinstance(each, PathCollection)]
    inks = dict(zip(map(tuple, dots.get_offsets()), map(tuple, dots.get_facecolor()), strict=True))
    assert inks[0, 0] == inks[0, 1] != inks[2, 1] == inks[2, 0]
    assert panel.get_title() == "a in 2 parts: edge cut 2"
    assert {text.get_text(): tuple(text.xy) for text in panel.texts}["3"] == (2, 1)
    assert [text.get_text() for text in panel.figure.legends[0].texts] == ["part 0", "part 1"]


def test_a_name_stays_text_in_an_svg_file(store):
    picture_of(as_graph(ring("$x_--&.graph")), store, "a.svg")
    assert ElementTree.parse("a.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.xy", "# x y\r\n0,0\r\n0,1\r\n2,1\r\n2,0\r\n\r\n"),
        ("a.xy", "1 0 0\n2 0 1\n3 2 1\n4 2 0"),
        ("a.graph.xyz", "0 0 0\n0 1 0\n2 1 0\n2 0 0"),
        ("a.xyz", "0 5 0\n0 5 1\n2 5 1\n2 5 0"),
    ],
)
def test_coordinates_are_read_from_beside_the_graph(store, name, text):
    Path(name).write_bytes(text.encode())
    assert pdist(coordinates(as_graph(ring("a.graph", 4)), "a.graph")) == pytest.approx(
        pdist(SQUARE)
    )


@pytest.mark.parametrize(
    "text", ["", "0 0\n1 1", "0 0\n" * 4, "a b\n" * 4, "nan 1\n" * 4, "1\n2 3"]
)
def test_coordinates_that_do_not_fit_are_not_used(store, text):
    Path("a.xy").write_text(text)
    with pytest.warns(JabejaWarning, match=r"a\.xy.*computed layout"):
        assert coordinates(as_graph(ring("a.graph", 4)), "a.graph") is None


def test_only_the_bundled_mesh_has_its_coordinates():
    assert (coordinates(as_graph("mesh"), "mesh") == mesh_points()).all()
    assert coordinates(as_graph("planted"), "planted") is None


def test_a_layout_keeps_the_distances_of_a_grid():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 20))
    hops = squareform(shortest_path(nx.to_numpy_array(grid)))
    assert np.corrcoef(pdist(layout(as_graph(grid))), hops)[0, 1] > 0.97


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "parts",
    [
        [nx.path_graph(2)],
        [nx.path_graph(30)],
        [nx.complete_graph(6)],
        [nx.empty_graph(3), nx.star_graph(150), nx.path_graph(2), nx.cycle_graph(9)],
    ],
)
def test_a_layout_parts_all_nodes_and_components(parts):
    whole = nx.disjoint_union_all(parts)
    points = layout(as_graph(whole))
    assert pdist(points).min() > 1e-3
    boxes = [points[list(nodes)] for nodes in nx.connected_components(whole)]
    for box in boxes:
        assert ((box.min(0) <= points) & (points <= box.max(0))).all(1).sum() == len(box)
