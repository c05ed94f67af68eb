"""Other spellings of each kind of file: read right, or asked about with a key that settles it."""

import re

import pytest
import yaml

from jabeja.core.errors import JabejaError
from jabeja.graphs import load_graph
from tests.graphs.helpers import edges_of, load, size_of

EDGES = [(1, 2, 7), (1, 3, 2), (1, 5, 7), (2, 3, 9), (2, 4, 2), (3, 4, 7), (3, 6, 9), (4, 5, 2)]
NAMES = dict(enumerate(["ann", "bo", "cy", "di", "ed", "flo"], 1))
NUMBERED = {(p, q): w for p, q, w in EDGES}
NAMED = {(NAMES[p], NAMES[q]): w for p, q, w in EDGES}


def rows(template, top=""):
    """A line for each edge: p and q are numbers, a and b names, w the weight and i the row."""
    lines = (
        template.format(p=p, q=q, a=NAMES[p], b=NAMES[q], w=w, i=i, j=i + 1)
        for i, (p, q, w) in enumerate(EDGES)
    )
    return top + "\n".join(lines) + "\n"


def expected(template, weighted):
    edges = NAMED if "{a}" in template else NUMBERED
    return edges if weighted else dict.fromkeys(edges, 1)


@pytest.mark.parametrize(
    ("top", "template"),
    [
        ("id,from_node,to_node\n", "{i},{p},{q}"),
        ("No;Gene A;Gene B\n", "{j};{a};{b}"),
        ("year,author,coauthor\n", "2019,{a},{b}"),
        ("node1,node2,start,end\n", "{p},{q},x{i},y{j}"),
        ("source_name,source_id,target_id,target_name\n", "{a},{p},{q},{b}"),
        ("person,friend\n", "{a},{b}"),
        ("0,1\n", "{a},{b}"),
        (",Unnamed: 0,0,1\n", "{i},{i},{p},{q}"),
        ("\t0\t1\n", "{i}\t{p}\t{q}"),
        (" 0 1\n", "{i} {p} {q}"),
        ('"V1" "V2"\n', '"{j}" {p} {q}'),
        ("from\tto\n", "{j}\t{a}\t{b}"),
        ("# id, u, v\n", "{i} {p} {q}"),
        ("# edges from to\n", "{p} {q}"),
        ("Roads from here to there\n", "{p} {q}"),
        ("| from | to |\n|---|---|\n", "| {a} | {b} |"),
        ("6\n8\n", "{p} {q}"),
        ("6\n", "{p} {q}"),
        ("6 8\n", "{a} {b}"),
        ("", "{p} pp {q}"),
        ("", "{a}\tknows\t{b}"),
        ("", "friend,{a},{b}"),
        ("", "{a},{b},friend"),
        ("", "{p}->{q}"),
        ("", "{a} -- {b};"),
        ("", "{p}-{q}"),
        ("", "{a} → {b}"),
        ("", "('{a}', '{b}'),"),
        ("", "[{p} {q}]"),
        ("", "(np.int64({p}), np.int64({q}))"),
        ("", '{{"from": {p}, "to": {q}}}'),
        ("p tw 6 8\n", "{p} {q}"),
        ("*Vertices 6\n*Arcs\n", "{p} {q}"),
    ],
)
def test_spellings_without_weights(saved, top, template):
    graph, _ = load(saved(rows(template, top)))
    assert (graph.nodes, edges_of(graph)) == (6, expected(template, weighted=False))


@pytest.mark.parametrize(
    ("top", "template"),
    [
        (",0,1,2\n", "{i},{p},{q},{w}"),
        ('"","V1","V2","V3"\n', '"{j}","{a}","{b}",{w}'),
        ("Source,Target,Type,Id,Label,Weight\n", "{p},{q},Undirected,{i},,{w}"),
        ("SUID,name,weight\n", "9{i},{a} (interacts with) {b},{w}"),
        ("# columns: w i j\n", "{w} {p} {q}"),
        ("# source target distance\n", "{p} {q} {w}"),
        ("Weighted edge list\n", "{p} {q} {w}"),
        ("Our survey 2024\n", "{a} {b} {w}"),
        ("6 8\nsource target weight\n", "{p} {q} {w}"),
        ("", "{i},{a},{b},{w}"),
        ("", "{a} pp {b} {w}"),
        ("", "{p} -> {q}: {w}"),
        ("", "{a} -> {b} [weight={w}]"),
        ("", "({p}, {q}, {{'weight': {w}}})"),
        ("", "({p}, {q})\t{w}"),
        ("% sym posweighted\n% 8 6 6\n", "{p} {q} {w} 1217567877"),
        ("c roads\np sp 6 16\n", "a {p} {q} {w}\na {q} {p} {w}"),
    ],
)
def test_spellings_with_weights(saved, top, template):
    graph, _ = load(saved(rows(template, top)))
    assert (graph.nodes, edges_of(graph)) == (6, expected(template, weighted=True))


def settled(path, key):
    """The graph that a key from an error's message gives."""
    name, _, value = key.removeprefix("graph_").partition("=")
    return load(path, **{name: yaml.safe_load(value)})[0]


@pytest.mark.parametrize(
    ("content", "sizes"),
    [
        (rows("{j},{p},{q}"), [(8, 7, 30), (6, 8, 8)]),
        (rows("2019 {p} {q}"), [(5, 4, 20), (6, 8, 8)]),
        (rows("{j},{p},{q}", "foo,bar,baz\n"), [(8, 7, 7), (6, 8, 8)]),
        (rows("{p},{q}", "0,1\n"), [(7, 9, 9), (6, 8, 8)]),
        (rows("{a},{b}", "who,whom\n"), [(8, 9, 9), (6, 8, 8)]),
        (rows("{p},{q},{w},{j}", "from,to,cost,strength\n"), [(6, 8, 45), (6, 8, 36), (6, 8, 8)]),
        (rows("{p} {q}", "6 8\n"), [(7, 9, 9), (6, 8, 8)]),
        (rows("{p},{q}", "8,6\n"), [(7, 9, 9), (6, 8, 8)]),
        (rows("{p} {q} {w}", "6 8 1\n"), [(7, 9, 46), (6, 8, 45)]),
        (rows("{p},{q},{w}", "6,8,\n"), [(7, 9, 46), (6, 8, 45)]),
        (rows("{p} {q} {w}", "6 8\n"), [(7, 9, 46), (6, 8, 45)]),
        ("a b\nb c mail\nc d mail urgent\nd a b\n", [(6, 8, 8), (4, 4, 4)]),
        ("who,whom\nx,y\n", [(4, 2, 2), (2, 1, 1)]),
        ("4 3\n3 2\n2 1\n1 0\n", [(5, 4, 4), (4, 3, 3)]),
    ],
)
def test_each_key_in_a_question_gives_one_of_the_readings(saved, content, sizes):
    path = saved(content)
    with pytest.raises(JabejaError, match="could be") as caught:
        load_graph(path)
    keys = re.findall(r"graph_\w+=(?:\[.*?\]|\w+)", str(caught.value))
    assert [size_of(settled(path, key)) for key in keys] == sizes


@pytest.mark.parametrize(
    ("columns", "weighted"),
    [(["Left", "right"], False), ([3, 4, 1], True), ([4, "left", "km"], True)],
)
def test_columns_by_name_or_position(saved, columns, weighted):
    path = saved(rows("{w},{i},{p},{q}", "Title\nkm,no,left,right\n"))
    assert edges_of(load(path, columns=columns)[0]) == expected("", weighted)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["left", "rigth"], "did you mean 'right'"),
        ([1, 3], "no column 3: they count from 1 to 2"),
        ([2, "right"], "one column twice"),
        (["left"], "must be .SOURCE,TARGET."),
        ("left,right", "must be .SOURCE,TARGET."),
    ],
)
def test_bad_columns(saved, columns, message):
    with pytest.raises(JabejaError, match=message):
        load_graph(saved(rows("{p},{q}", "left,right\n")), columns=columns)


@pytest.mark.parametrize(
    "content",
    [
        "1 2 3 4\n5\n2 3\n3\n4\n",
        "1: 2, 3, 4\n2: 1, 3\n3: 1, 2\n4: 1\n5:\n",
        "1\t2,3,4\n2\t1,3\n3\t1,2\n4\t1\n5\n",
        "1 3 2 3 4\n2 2 1 3\n3 2 1 2\n4 1 1\n5 0\n",
        'node,neighbors\n1,"[2, 3, 4]"\n2,"[3]"\n3,[]\n4,[]\n5,[]\n',
        '{"1": [2, 3, 4], "2": [3], "5": []}',
        "{1: [2, 3, 4], 2: [3], 5: []}",
        "a pp b c d\nb pp c\ne\nc pp a\n",
        "source,target\n1,2\n5,\n1,3\n1,4\n2,3\n",
        "1\n2\n3\n4\n5\n1 2\n1 3\n1 4\n2 3\n",
        "5\n4\n1 2 1\n1 3 1\n1 4 1\n2 3 1\n",
        "p edge 5 4\ne 1 2\ne 1 3\ne 1 4\ne 2 3\n",
        "*Vertices 5\n1 a\n2 a\n*Edgeslist\n1 2 3 4\n*Arcs\n2 3\n",
        "*Vertices 5\n*Matrix\n0 1 1 1 0\n0 0 1 0 0\n" + "0 0 0 0 0\n" * 3,
        "# 1\n2\n3\n4\n# 2\n3\n# 5\n",
        ",a,b,c,d,e\na,,1,1,1,\nb,1,,1,,\nc,1,1,,,\nd,1,,,,\ne,,,,,\n",
        ",e,d,c,b,a\na,0,1,1,1,0\nb,0,0,1,0,0\nc,0,0,0,0,0\nd,0,0,0,0,0\ne,0,0,0,0,0\n",
        "X1 X2 X3 X4 X5\n1 0 1 1 1 0\n2 1 0 1 0 0\n3 1 1 0 0 0\n4 1 0 0 0 0\n5 0 0 0 0 0\n",
        "0 1 2 3 4 5\n1 0 1 1 1 0\n2 1 0 1 0 0\n3 1 1 0 0 0\n4 1 0 0 0 0\n5 0 0 0 0 0\n",
        "[[0 1 1 1 0]\n [1 0 1 0 0]\n [1 1 0 0 0]\n [1 0 0 0 0]\n [0 0 0 0 0]]",
        "%%MatrixMarket matrix coordinate pattern general\n5 5 4\n0 1\n0 2\n0 3\n1 2\n",
    ],
)
def test_a_node_with_no_edges_is_kept(saved, content):
    graph, _ = load(saved(content))
    assert (graph.offsets[1:] - graph.offsets[:-1]).tolist() == [3, 2, 2, 1, 0]


def test_the_sides_of_a_bipartite_graph_stay_apart(saved):
    graph, _ = load(saved("%bip\n% 2 3 2\n1,1,4\n3,1,5\n"))
    assert graph.nodes == 5
    assert edges_of(graph) == {("left 1", "right 1"): 4, ("left 3", "right 1"): 5}


@pytest.mark.parametrize(
    ("cells", "weights"),
    [
        (("1,250", "2.5"), [1250, 2.5]),
        (("1,250", "2,5"), [1.25, 2.5]),
        (("1.250", "2,5"), [1250, 2.5]),
        (("1.250", "2.500"), [1.25, 2.5]),
        (("1,250", "2,000,000"), [1250, 2e6]),
        (("1.250", "2.000.000"), [1250, 2e6]),
        (("1 250,5", "2'000"), [1250.5, 2000]),
    ],
)
def test_grouped_thousands_where_one_reading_fits(saved, cells, weights):
    graph, _ = load(saved("from;to;weight\na;b;{}\nb;c;{}\n".format(*cells)))
    assert list(edges_of(graph).values()) == weights


@pytest.mark.parametrize(
    ("content", "note", "total"),
    [
        (rows("{p} {q} {{'capacity': {w}}}"), "attribute 'capacity' was not read", 45),
        (rows("a {p} {q} {w}", "p max 6 8\nn 1 s\nn 6 t\n"), "capacities were not read", 45),
        (rows("{p} {q} {w}", "6 6 8\n"), "values were not read", 45),
        (rows("{p} {q} {w}", "# from to year\n"), "'year' was not read", 45),
        ("0 3 0\n3 0 4\n0 4 0\n", "values were not read", 7),
    ],
)
def test_values_that_are_dropped_are_named_and_can_be_had(saved, content, note, total):
    graph, warning = load(saved(content))
    assert graph.weights is None
    assert note in warning
    assert size_of(load(saved(content), weights=True)[0])[2] == total
    assert load(saved(content), weights=False)[1] == ""


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("3 4\n1 2\n2 3 4\n1 4\n", "hMETIS"),
        ("digraph {\na -> b\n}", "Graphviz"),
        ("1 a\n2 b\n#\n1 2\n", "Trivial Graph Format"),
        ("dl n=2\ndata:\n0 1\n1 0\n", "UCINET"),
        ('<?xml version="1.0"?>\n<svg/>', "neither GraphML nor GEXF"),
        ("node,part\n1,0\n2,1\n3,1\n", "those of a partition"),
        ("1: 2 7 3 4\n2: 3 1 4 2\n3: 4 1\n4:\n", "or hold other values"),
        (
            ",a,b,c,d\na,0,1,1,0\nb,1,0,1,0\nc,1,1,0,1\nd,0,0,1,0\nAll,2,2,3,1\n",
            "delete any totals",
        ),
        (b"\x80\x04N.", "a pickle"),
        ("id,label\n1,ann\n2,bo\n3,cy\n", "no node stands in two rows"),
        (",x,y,z\nann,0,1,0\nbo,1,0,0\ncy,0,1,1\ndi,1,0,1\n", "give a bipartite graph as edges"),
        (rows("{a},{b},{w}") + "Total,8,45\n", "line 9: .* looks like sums"),
        (rows('"({p}","{q})"'), "half a pair of brackets"),
        (rows("{p} {q} {w}", "6 9\n"), "line 1: truncated"),
        (rows("e {p} {q}", "p edge 6 9\n"), "truncated"),
        (rows("e {p} {q}", "p edge 5 8\n"), "line 8: node 6 is out of range"),
        (rows("{p} {q}", "6 7 8\n"), "this is 6 by 7"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: '3' is not a vertex"),
        ("[(1, 2),\n (2, 3),\n (3,", "line 3: truncated"),
        ("[[1 2]\n ...\n [3 4]]", "line 2: .* not printed"),
        ("a -> b\nb -> c -> d\nd -> e\n", "line 2: expected one arrow"),
        ("a;b;1,5\nb;c;2.5\n", "line 2: '2.5' has another decimal mark"),
        ('{"nodes": [1], "links": [[1, 2]]}', "2, which is not a node"),
        ("graph [\n node [\n id 1\n", "cannot be read as GML"),
    ],
)
def test_what_is_no_graph_or_is_broken_is_named(saved, content, message):
    with pytest.raises(JabejaError, match=message):
        load_graph(saved(content))


@pytest.mark.parametrize(
    "content",
    [
        " " * 60_000 + "a b\nb c\n",
        "1 2 {'" * 10_000,
        "graph [ " + "#" * 5000,
        "a " * 30_000 + "-> b",
    ],
    ids=["blanks", "braces", "comment", "words"],
)
def test_no_signature_stalls_on_a_long_line(saved, content):
    try:
        assert load(saved(content))[0].nodes > 1
    except JabejaError as error:
        assert "\n" not in str(error)  # noqa: PT017
