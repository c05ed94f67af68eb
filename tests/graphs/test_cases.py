"""Ordinary graphs that are easily misread: the files in cases/, and others of their kinds."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import jabeja
from jabeja.core.errors import JabejaError
from jabeja.graphs import as_graph
from tests.graphs.helpers import assert_sound, edges_of, load, size_of
from tests.support import read_csv

CASES = Path(__file__).parent / "cases"
QUESTIONS = {"readers-books.csv": "graph_bipartite=true", "nearest.graph": "one-sided.*METIS"}
RING = [[(node - 1) % 12, (node + 1) % 12] for node in range(12)]


@pytest.mark.parametrize("case", read_csv(CASES / "expected.csv"), ids=lambda row: row["file"])
def test_each_case_is_read_or_asked_about(saved, case):
    keys = (each.removeprefix("graph_").split("=") for each in case["keys"].split())
    options = {name: yaml.safe_load(value) for name, value in keys}
    expected = tuple(int(case[key]) for key in ("nodes", "edges", "total_weight"))
    if case["file"] == "zero-weight.csv":
        expected = 9, 15, 30  # Its two edges of weight 0 are dropped.
    for path in (CASES / case["file"], saved((CASES / case["file"]).read_bytes(), "anonymous")):
        if case["file"] in QUESTIONS and not options:
            with pytest.raises(JabejaError, match=QUESTIONS[case["file"]]):
                load(path)
        else:
            graph, _ = load(path, **options)
            assert_sound(graph)
            assert size_of(graph) == expected


@pytest.mark.parametrize(
    "form", [list, np.array, lambda lists: list(map(np.array, lists)), lambda x: np.array(x) + 1]
)
def test_lists_that_could_be_edges_or_neighbours_are_asked_about(form):
    with pytest.raises(JabejaError, match="graph_format=edges or graph_format=adjlist"):
        as_graph(form(RING))
    assert jabeja.evaluate(form(RING), [0] * 6 + [1] * 6, graph_format="adjlist").edge_cut == 2
    assert len(load(form(RING), format="edges")[0].labels) == 12
    [row] = jabeja.sweep(
        form(RING), graph_format="adjlist", k=2, algorithm="multilevel"
    ).itertuples()
    assert (row.edges, row.edge_cut) == (12, 2)


@given(st.integers(0, 999))
def test_neighbour_lists_and_an_edge_index_give_the_graph(seed):
    network = nx.gnm_random_graph(12, 25, seed)
    expected = {tuple(sorted(edge)): 1 for edge in network.edges}
    lists = [list(network[node]) for node in network]
    assert edges_of(load(lists)[0]) == expected
    assert load(lists)[0].nodes == 12
    index = np.array(list(network.to_directed().edges)).T
    assert edges_of(load(index)[0]) == edges_of(load(index.tolist())[0]) == expected


def test_a_list_of_edges_is_never_taken_for_neighbours():
    for network in (nx.cycle_graph(3), nx.cycle_graph(12), nx.path_graph(9), nx.petersen_graph()):
        assert load(list(network.edges))[0].edges == len(network.edges)


def rated(header):
    rows = [(user, book) for user in range(1, 7) for book in range(1, 11) if (user * book) % 3]
    return header + "\n" + "".join(f"{user},{book}\n" for user, book in rows)


@pytest.mark.parametrize(
    "header",
    [
        "userId,movieId",
        "user_id,item_id",
        "Student,Course",
        "drug,target",
        "uid,iid",
        "src_user,dst_item",
    ],
)
def test_two_kinds_of_node_with_the_same_numbers_are_asked_about(saved, header):
    path = saved(rated(header))
    for source in (path, pd.read_csv(path)):
        with pytest.raises(JabejaError, match="could be two nodes or one"):
            load(source)
        graph, _ = load(source, bipartite=True)
        assert size_of(graph) == (11, 28, 28)
        assert graph.labels[0] == f"{header.split(',')[0]} 1"
        assert load(source, bipartite=False)[0].nodes == 7


@pytest.mark.parametrize(
    "header",
    [
        "source,target",
        "user1,user2",
        "follower,followee",
        "person,friend",
        "x,y",
        "aid,bid",
        "player,opponent",
        "user,other_user",
    ],
)
def test_two_roles_of_one_kind_of_node_are_not_asked_about(saved, header):
    assert load(saved(rated(header)))[0].nodes == 7


def test_two_sides_are_refused_where_there_is_no_table():
    assert size_of(load([(1, 1), (1, 2)], bipartite=True)[0]) == (3, 2, 2)
    for source in (CASES / "grid50.graph", nx.path_graph(3)):
        with pytest.raises(JabejaError, match="applies only to a table of edges"):
            load(source, bipartite=True)


@pytest.mark.parametrize(("count", "stated"), [(2, 40), (3, 60), (3, 120), (4, 97)])
def test_metis_lists_that_are_one_sided_get_the_message_of_metis(saved, count, stated):
    points = np.random.default_rng(count).random((40, 2))
    nearest = np.argsort(np.linalg.norm(points[:, None] - points, axis=2))[:, 1 : count + 1] + 1
    text = f"40 {stated}\n" + "".join(" ".join(map(str, row)) + "\n" for row in nearest)
    with pytest.raises(JabejaError, match=r"one-sided edge.*METIS"):
        load(saved(text))


def graphml(keys, node="", edge=""):
    return (
        f'<graphml>{keys}<graph edgedefault="undirected"><node id="a">{node}</node><node id="b"/>'
        f'<node id="c"/><edge source="a" target="b">{edge}</edge><edge source="b" target="c"/>'
        "</graph></graphml>"
    )


def test_graphml_keys_hold_for_all_elements_and_need_no_name_or_declaration(saved):
    key = '<key id="w" for="all" attr.name="weight" attr.type="int"><default>5</default></key>'
    graph, _ = load(saved(graphml(key, '<data key="w">2</data>', '<data key="w">1</data>')))
    assert (size_of(graph), graph.node_weights.tolist()) == ((3, 2, 6), [2, 5, 5])
    assert load(saved(graphml(key)))[0].node_weights is None
    for keys in ("", '<key id="weight" for="edge"/>', "<!-- <graph> --><![CDATA[<graph>]]>"):
        text = graphml(keys, edge='<data key="weight">2.5</data>')
        assert size_of(load(saved(text))[0]) == (3, 2, 3.5)


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("1 2\n1 2\n2 1\n2 3\n", 4),
        ("1 2 3\n2 1 3\n2 3 1\n3 2 1\n", 4),  # Symmetric.
        ("1 2\n1 2\n2 1\n2 1\n2 3\n3 2\n", 3),  # Symmetric, with repeats.
        ("1 2 3\n2 1 2\n2 3 1\n3 2 1\n", 7),
        ("3 3\n2 2\n1 1 3\n2\n", 3),  # METIS.
    ],
)
def test_repeated_edges_can_be_added_up(saved, text, total):
    assert size_of(load(saved(text), duplicates="sum")[0]) == (3, 2, total)
    is_plain = text.startswith("1 2 3\n2 1 3")
    assert ("graph_duplicates=sum" in load(saved(text))[1]) != is_plain


@pytest.mark.parametrize(("back", "is_said"), [(3, True), (2, False)])
def test_a_sum_that_counts_only_one_direction_says_so(saved, back, is_said):
    warning = load(saved(f"1 2 3\n2 1 {back}\n2 3 1\n3 2 1\n"), duplicates="sum")[1]
    assert ("so only one was counted" in warning) == is_said


def test_the_cut_of_a_multigraph_counts_each_edge():
    network = nx.MultiGraph([(0, 1), (1, 0), (0, 1), (1, 2), (2, 3)])
    assert jabeja.evaluate(network, [0, 1, 1, 1], graph_duplicates="sum").edge_cut == 3


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1 2 1.5D+00\n2 3 2.5d0\n3 4 0.0D+00\n", {}),
        ("4 3 1\n2 1.5D+00\n1 1.5D+00 3 .25D1\n2 .25D1 4 0\n3 0\n", {}),
        ("%%MatrixMarket matrix coordinate real symmetric\n4 4 3\n"
         "2 1 1.5D+00\n3 2 2.5D0\n4 3 0\n", {"weights": True}),
        ("*Vertices 4\n*Edges\n1 2 1.5D+00\n2 3 2.5\n3 4 0\n", {}),
        ("p edge 4 3\ne 1 2 1.5\ne 2 3 2.5D+00\ne 3 4 0\n", {}),
    ],
)  # fmt: skip
def test_fortrans_numbers_and_a_weight_of_0_in_each_format(saved, text, options):
    graph, warning = load(saved(text), **options)
    assert size_of(graph) == (4, 2, 4)
    assert "1 edge of weight 0 dropped" in warning


@pytest.mark.parametrize("unit", [1e-7, 1.5e-6, 1e-30])
def test_tiny_node_weights_keep_their_ratios(unit):
    network = nx.path_graph(3)
    nx.set_node_attributes(network, {0: 2 * unit, 1: 3 * unit, 2: 7 * unit}, "weight")
    weights = load(network)[0].node_weights
    assert (weights * 2 / weights[0]).tolist() == [2, 3, 7]


@pytest.mark.parametrize(
    ("text", "options", "size"),
    [
        ("a,b,\nb,c,road\nc,a,road\nc,d,rail\n", {}, (4, 4, 4)),
        ("source,target,weight\na,b,2\nb,c,\nc,a,3\n", {}, (3, 3, 6)),
        ("id\tparent\n1\t\n2\t1\n3\t1\n4\t3\n", {}, (4, 3, 3)),
        ("source;target\na;b\nd;\nb;c\n", {}, (4, 2, 2)),
        ("1 2 red\n2 3 red blue green\n3 1\n3 4 red blue\n", {}, (4, 4, 4)),
        ("1 2 7 9\n2 3\n3 1 5\n3 4 8\n", {"columns": [1, 2]}, (4, 4, 4)),
        ("a,b,2,x,y\nb,c,3\nc,a,1,x\nc,d,1,x\n", {"columns": [1, 2, 3]}, (4, 4, 7)),
        ("a,b,2,x\nb,c,3\nc,d,4,y,z\n", {"columns": [1, 2, 3]}, (4, 3, 9)),
        ("from,to,weight\na,b\nb,c,3\n", {"columns": [1, 2, 3]}, (3, 2, 4)),
        ("from,to\na,b,x\nb,c\nc,a,x,y\n", {"columns": ["from", "to"]}, (3, 3, 3)),
    ],
)
def test_empty_and_trailing_cells(saved, text, options, size):
    assert size_of(load(saved(text), **options)[0]) == size


@pytest.mark.parametrize("corner", ["", "id,", "0,", None])
@pytest.mark.parametrize("names", ["abcde", "12345", "01234", ["10", "20", "30", "40", "50"]])
@pytest.mark.parametrize("order", [[2, 0, 1, 4, 3], [4, 3, 2, 1, 0]])
def test_a_matrix_whose_columns_are_in_another_order(saved, corner, names, order):
    matrix = nx.to_numpy_array(nx.path_graph(5), dtype=int)
    head = ("" if corner is None else corner or ",") + ",".join(names[at] for at in order)
    rows = [",".join([names[at], *map(str, matrix[at, order])]) for at in range(5)]
    graph, _ = load(saved("\n".join([head, *rows])))
    found = {frozenset(map(str, edge)) for edge in edges_of(graph)}
    assert found == {frozenset(names[at : at + 2]) for at in range(4)}


def test_the_advice_on_weights_lists_every_numeric_column():
    _, warning = load(CASES / "scores.tsv")
    assert "'fusion', 'homology' and 'combined_score' were not read as weights" in warning
    assert "graph_columns=[node1,node2,combined_score]" in warning
    assert "graph_weights=true" not in warning


def test_a_truncated_tntp_network_is_refused(saved):
    text = (CASES / "town_net.tntp").read_text()
    assert size_of(load(CASES / "town_net.tntp", columns=[1, 2, 3])[0]) == (9, 17, 17 * 800)
    with pytest.raises(JabejaError, match="truncated: the metadata promise 17 links"):
        load(saved(text[: text.rindex("\t8\t9")]))


def test_a_tntp_network_keeps_the_nodes_that_it_counts_and_asks_for_its_weights(saved):
    path = saved((CASES / "town_net.tntp").read_text().replace("NODES> 9", "NODES> 11"))
    assert size_of(load(path)[0]) == (11, 17, 17)
    with pytest.raises(JabejaError, match="could be 'capacity' or 'length'"):
        load(path, weights=True)


def test_a_weighted_matrix_with_a_0_in_its_corner_keeps_its_labels(saved):
    graph, _ = load(saved("0,c,a,b\na,0,0,2\nb,3,2,0\nc,0,0,3\n"), weights=True)
    assert edges_of(graph) == {("a", "b"): 2, ("b", "c"): 3}
