import subprocess
import sys
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from jabeja.core.errors import JabejaError, JabejaWarning
from jabeja.graphs import as_graph, from_edges, load_graph
from tests.graphs.helpers import edges_of, lists_of, load

TRIANGLE = "3 3\n2 3\n1 3\n1 2\n"


@pytest.mark.parametrize(
    ("file", "nodes", "edges"),
    [
        ("tiny_02.graph", 7, 11),
        ("tiny_03.graph", 7, 11),
        ("lesmis.graph", 77, 254),
        ("polblogs.graph", 1490, 16715),
        ("example_weighted.graph", 132, 328),
        ("rgg16-vwgt.metis", 16, 24),
        ("test.mgraph", 766, 1314),
        ("add20.mtx", 2395, 7462),
        ("chesapeake.mtx", 39, 170),
        ("GD01_b.mtx", 18, 26),
        ("wiki-Vote.txt", 7115, 100762),
        ("email-Enron.txt.gz", 36692, 183831),
        ("TwitterGraph.net", 2730, 164629),
    ],
)
def test_real_files_are_told_by_content(third_party, saved, file, nodes, edges):
    graph, _ = load(saved(third_party(f"formats/{file}").read_bytes(), "anonymous"))
    assert (as_graph(graph).nodes, graph.edges) == (nodes, edges)


def test_add20_is_one_graph_in_three_forms(third_party):
    path = third_party("formats/add20.mtx")
    from_file, from_matrix = load(path)[0], load(scipy.io.mmread(path).tocsr())[0]
    assert from_file.checksum == from_matrix.checksum
    assert edges_of(from_file) == edges_of(load_graph(third_party("graphs/add20.graph")))


def test_twitter_keeps_its_self_loop_silently(third_party):
    third_party("graphs/twitter.graph")
    graph, warning = load("twitter")
    assert (graph.nodes, len(graph.neighbors), warning) == (2731, 2 * 164629 + 1, "")


def test_a_file_with_two_readings_is_never_guessed_silently(saved):
    with pytest.raises(JabejaError, match="graph_format=metis or graph_format=edges"):
        load_graph(saved(TRIANGLE))
    assert "read as METIS for its name" in load(saved(TRIANGLE, "ring.graph"))[1]
    assert load(saved(TRIANGLE), format="metis")[1] == ""
    assert "self-loop dropped" in load(saved(TRIANGLE), format="edges")[1]
    with pytest.raises(JabejaError, match="truncated"):
        load_graph(saved("5 5\n2 5\n1 3\n"))
    assert load_graph(saved("1 2\n2 3\n3 4\n", "edges.graph")).edges == 3


def test_paths_as_people_type_them(saved, tmp_path, monkeypatch):
    saved("1 2\n", "my files, é/road-0.5.CSV")
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    for typed in ("~/my files, é/road-0.5.CSV", ".\\my files, é\\road-0.5.CSV"):
        assert load_graph(typed).name == "road-0.5"
    saved("1 2\n", "mesh")
    assert "./mesh" in load("mesh")[1]
    assert load_graph("./mesh").nodes == 2


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("twiter", {}, "did you mean 'twitter'"),
        ("synth-0.95-100", {}, "did you mean 'synth-0.95-1000'"),
        ("3elt.graph", {}, "did you mean the graph '3elt'"),
        ("no/such.graph", {}, "such.graph: cannot be read"),
        ("a/\0", {}, "cannot be read"),
        (".", {}, "is a folder"),
        ("mesh", {"format": "metsi"}, "graph_format 'metsi': did you mean 'metis'"),
        ("mesh", {"weights": "maybe"}, "graph_weights=maybe"),
        (__file__, {"encoding": "klingon"}, "graph_encoding=klingon"),
        (1.5j, {}, "not complex"),
        (scipy.sparse.eye_array(2, 3), {}, "square"),
        (scipy.sparse.coo_array((10**12, 10**12)), {}, "above the limit"),
        (nx.Graph(), {}, "no nodes"),
        (nx.Graph([("a", "b", {"weight": -1})]), {}, r"edge \('a', 'b'\): negative weight"),
        (nx.Graph([(1, 2, {"weight": "x"})]), {}, "weights must be numbers"),
    ],
)
def test_bad_sources(source, options, message):
    with pytest.raises(JabejaError, match=message):
        as_graph(source, **options)


def test_a_matrixs_values_are_weights_only_when_asked():
    matrix = scipy.sparse.coo_matrix(([2, 1, 7, 5], ([0, 0, 1, 2], [1, 1, 2, 2])), shape=(4, 4))
    graph, warning = load(matrix)
    assert (graph.nodes, edges_of(graph)) == (4, {(0, 1): 1, (1, 2): 1})
    assert "made symmetric" in warning
    assert edges_of(load(matrix, weights=True)[0]) == {(0, 1): 3, (1, 2): 7}
    assert matrix.nnz == 4


def test_networkx_nodes_keep_their_order_and_become_labels():
    network = nx.Graph([((1, 2), "b", {"weight": 2.5}), ("b", 7)])
    network.add_node((0, 0))
    graph, warning = load(network)
    assert (graph.labels.tolist(), warning) == (list(network), "")
    assert edges_of(graph) == {((1, 2), "b"): 2.5, ("b", 7): 1}
    assert as_graph(network, weights=False).weights is None
    assert "made symmetric" in load(nx.DiGraph([(1, 2)]))[1]
    assert "1 duplicate edge merged" in load(nx.MultiGraph([(1, 2), (2, 1)]))[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"neighbors": np.int32([1, 0, 3, 1])}, "neighbors must lie"),
        ({"neighbors": np.int32([1, 0, 2, 0])}, "one-sided"),
        ({"neighbors": np.int32([1, 0, 0, 1])}, "twice"),
        ({"neighbors": np.int64([1, 0, 2, 1])}, "int32"),
        ({"offsets": np.int64([0, 3, 1, 4])}, "offsets"),
        ({"weights": np.ones(3)}, "4 entries"),
        ({"weights": np.full(4, 0.1)}, "not exact"),
        ({"node_weights": np.int64([1, -1, 1])}, "node_weights"),
    ],
)
def test_a_hand_made_graph_is_validated(change, message):
    with pytest.raises(JabejaError, match=message):
        as_graph(replace(from_edges("path", 3, [0, 1], [1, 2]), **change))


@pytest.mark.parametrize(
    "edges", [([0], [3]), ([-1], [0]), ([0.5], [1]), ([0, 1], [1]), ([0], [1], [0]), ([0], [1], [])]
)
def test_from_edges_refuses(edges):
    with pytest.raises(JabejaError):
        from_edges("bad", 3, *edges)


def test_from_edges_takes_no_edges():
    assert lists_of(from_edges("dust", 2, [], [], [])) == [[], []]


def test_reading_loads_no_heavy_library():
    code = (
        "import sys, jabeja.graphs; jabeja.graphs.load_graph('mesh');"
        "print({'numba', 'scipy', 'pandas', 'pooch', 'networkx'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_warning_points_to_the_callers_line(saved):
    for source in (saved("1 2\n2 2\n2 3\n"), [(1, 2), (2, 2)]):
        with pytest.warns(JabejaWarning, match="self-loop") as caught:
            as_graph(source)
        assert [each.filename for each in caught] == [__file__]
