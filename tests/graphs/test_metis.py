import pytest

from jabeja.core.errors import JabejaError
from jabeja.graphs import load_graph
from jabeja.graphs.formats.metis import write_metis
from jabeja.graphs.generators import skewed
from tests.graphs.helpers import edges_of, lists_of, load


@pytest.mark.parametrize(
    "content",
    [
        "5 3\n\n4 3\n2 4\n3 2\n\n",
        "5 3\n\n4 3\n2 4\n3 2\n",
        "5 3 0\n \n\t4\t3 \n2  4\n3 2\n\n\n\n",
        "% top\n\n5 3 % counts\n% here\n\n4 3\n  % and here\n2 4 % too\n# so\n3 2\n\n% end",
        "5 3 001\n\n4 1 3 1\n2 1 4 1\n3 1.0 2 1\n\n",
    ],
)
def test_lists_keep_their_order_and_empty_lines_are_nodes(saved, content):
    graph, warning = load(saved(content), format="metis")
    assert lists_of(graph) == [[], [3, 2], [1, 3], [2, 1], []]
    assert (graph.weights, graph.node_weights, graph.labels, warning) == (None, None, None, "")


@pytest.mark.parametrize("fmt", ["0", "1", "10", "11", "100", "101", "110", "111", "011"])
def test_every_fmt(saved, fmt):
    size, own, edge = (flag == "1" for flag in fmt.zfill(3))
    lines = [
        "9 " * size + f"{node + 4} " * own + " ".join(f"{q}" + f" {w}" * edge for q, w in row)
        for node, row in enumerate([[(2, 7)], [(1, 7), (3, 8)], [(2, 8)]])
    ]
    path = saved("\n".join([f"3 2 {fmt}", *lines]), "path.graph")
    graph, _ = load(path)
    assert edges_of(graph) == {(1, 2): 7 if edge else 1, (2, 3): 8 if edge else 1}
    assert graph.node_weights.tolist() == [4, 5, 6] if own else graph.node_weights is None
    bare, _ = load(path, weights=False)
    assert (bare.weights, bare.node_weights) == (None, None)


@pytest.mark.parametrize(
    ("content", "lists", "note"),
    [
        ("2 1\n2 1\n1\n", [[1, 0], [0]], ""),
        ("2 2\n2 1\n1\n", [[1, 0], [0]], ""),
        ("2 1\n\n2\n\n1\n", [[1], [0]], ""),
        ("3 2\n3 2 3\n1\n1 1\n", [[2, 1], [0], [0]], "2 duplicates merged"),
        ("My graph\n2 1\n2\n1\n", [[1], [0]], "title on line 1"),
        ("2 1 10 2\n3 9 2\n4 9 1\n", [[1], [0]], "only the first is kept"),
    ],
)
def test_tolerated_oddities(saved, content, lists, note):
    graph, warning = load(saved(content, "odd.graph"))
    assert lists_of(graph) == lists
    assert note in warning
    assert bool(note) == bool(warning)


@pytest.mark.parametrize("name", ["broken.graph", "broken"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5 4\n2\n1 3 4\n2", "line 4: truncated"),
        ("4 2\n% a\n% b\n2\n1", "line 5: truncated"),
        ("3 2\n% c\n2\n1 4\n2\n", "line 4: node id 4 is out of range"),
        ("3 2\n1\n0 2\n1\n", "line 3: node id 0 is out of range"),
        ("3 2\n2\n1 2.5\n2\n", "line 3: node id 2.5 is out of range"),
        ("3 2\n2\n1 99999999999999999999999\n2\n", "line 3: node id 1e\\+23 is out of range"),
        ("3 2\n2\n% c\n1 x3\n2\n", "line 4: 'x3' is not a number"),
        ("3 2\n2\n1 3\n\n", "line 3: one-sided edge: node 2 lists node 3"),
        ("3 2\n2\n1\n% c\n2\n", "line 5: one-sided edge: node 3 lists node 2"),
        ("3 5\n2\n1 3\n2\n", "line 1: the header promises 5 edges, and the lists hold 2"),
        ("2 1\n2\n1\n1\n", "line 4: more lines than"),
        ("3 1\n\n\n2\n1\n", "line 5: more lines than"),
        ("2 1 1\n2 -3\n1 -3\n", "line 2: negative weight -3"),
        ("2 1 1\n2 3\n1 4\n", "line 2: .* a different weight at each end"),
        ("2 1 1\n2 3\n1\n", "line 3: fmt 001 calls for a weight for each neighbour"),
        ("2 1 10\n1 2\n-1 1\n", "line 3: node weight -1 is out of range"),
        ("2 1 2\n2\n1\n", "line 1: fmt must be"),
        ("1000000000000 1\n2\n1\n", "line 1: 1,000,000,000,000 nodes are above the limit"),
    ],
)
def test_broken_files_get_line_and_cause(saved, name, content, message):
    with pytest.raises(JabejaError, match=f"{name}, {message}"):
        load_graph(saved(content, name))


def test_a_file_of_many_blocks_keeps_its_line_numbers(tmp_path):
    graph, path = skewed(20_000, 60_000, seed=1), tmp_path / "large.graph"
    write_metis(path, graph)
    assert load_graph(path).checksum == graph.checksum
    lines = path.read_text().split("\n")
    lines[19_000] += " 20001"
    path.write_text("\n".join([*lines[:9000], "% a comment", *lines[9000:]]))
    with pytest.raises(JabejaError, match="line 19002: node id 20001"):
        load_graph(path)


@pytest.mark.parametrize(
    ("content", "is_said"),
    [
        ("2 1 100\n5 2\n1 1\n", True),
        ("2 1 111\n1 3 2 4\n7 3 1 4\n", True),
        ("2 1 110\n1 3 2\n1 5 1\n", False),
        ("2 1 10\n3 2\n5 1\n", False),
    ],
)
def test_vertex_sizes_that_would_count_are_said_to_be_ignored(saved, content, is_said):
    assert ("vertex sizes are ignored" in load(saved(content), format="metis")[1]) == is_said
