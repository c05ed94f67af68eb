import networkx as nx
import pytest

from jabeja.core.errors import JabejaError
from jabeja.graphs import load_graph
from tests.graphs.helpers import edges_of, load

NUMBERED = {(1, 2): 1.5, (1, 3): 2, (2, 3): 1, (3, 4): 4}
NAMED = {("Ann Lee", "Bo"): 1, ("Bo", "Zoë, Jr"): 1}


@pytest.mark.parametrize(
    "content",
    [
        "1 2 1.5\n1 3 2\n2 3 1\n3 4 4\n",
        "% comment\n4 3 4\n3\t2  1 \n\n 3 1 2 # remark\n2 1 1.5",
        "1.0e+00 2.0e+00 1.5e+00\n1.0 3.0 2\n2 3 1\n3 4 4\n",
        "a,b,c_weight\n1,2,1.5\n1,3,2\n2,3,1\n3,4,4\n",
        '"1" , "2" , "1.5"\n"1","3","2"\n"2","3","1"\n"3","4","4"\n',
        ";;\nFrom;To;Weight\n1;2;1,5\n1;3;2\n2;3;1\n3;4;4\n;;\n",
        "1 2 1,5\n1 3 2\n2 3 1\n3 4 4\n",
        "weight|Type|Target|Source|\n1.5|x|1|2|\n2|x|1|3|\n1||2|3|\n4|x|3|4|\n",
        ",source,target,weight\n0,1,2,1.5\n1,1,3,2\n2,2,3,1\n3,3,4,4\n",
        "src,dst,w\n1,2,1.5\n1,3,2\nsrc,dst,w\n2,3,1\n3,4,4\n",
        "1 2 {'weight': 1.5}\n1 3 {'a': 0, 'weight': 2}\n2 3 {}\n3 4 {'weight': np.float64(4)}\n",
    ],
)
def test_layouts_of_one_weighted_graph(saved, content):
    graph, warning = load(saved(content))
    assert (edges_of(graph), graph.labels, warning) == (NUMBERED, None, "")
    assert load_graph(saved(content), weights=False).weights is None


@pytest.mark.parametrize(
    "content",
    [
        'Ann Lee,Bo\nBo,"Zoë, Jr"\n',
        'person1,person2\n"Zoë, Jr", Bo\nBo , Ann Lee\n',
        "u\tv\nAnn Lee\tBo\nBo\tZoe\u0308, Jr\n",
        "source;target\nAnn\xa0Lee;Bo\nBo;Zoë, Jr\n",
        '"Ann Lee" Bo\nBo "Zoë, Jr"\n',
        'Ann Lee,Bo\nBo,"Zoë, Jr"\n'.encode("utf-16"),
    ],
)
def test_layouts_of_one_named_graph(saved, content):
    graph, warning = load(saved(content))
    assert (edges_of(graph), warning) == (NAMED, "")


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("0 1\n1 2\n", [0, 1, 2]),
        ("2 1\n2 0\n", [0, 1, 2]),
        ("100 9\n9 20\n", [9, 20, 100]),
        (f"{2**62} 5\n5 {2**62 + 1}\n", [5, 2**62, 2**62 + 1]),
        (f"{10**20} 5\n5 7\n", ["5", "7", str(10**20)]),
        ("010,9\n9,0020\n", ["9", "010", "0020"]),
        ("n1,n2\nn2,n3\n", ["n1", "n2", "n3"]),
        (",0,1\n0,5,6\n1,6,7\n", [5, 6, 7]),
    ],
)
def test_the_users_ids_become_labels(saved, content, labels):
    graph, _ = load(saved(content))
    assert (graph.labels.tolist(), graph.edges) == (labels, 2)


def test_what_networkx_writes(tmp_path):
    network = nx.karate_club_graph()
    nx.write_edgelist(network, path := tmp_path / "karate.edgelist.gz")
    graph = load_graph(path)
    assert graph.name == "karate"
    assert edges_of(graph) == {(p, q): w for p, q, w in network.edges(data="weight")}


@pytest.mark.parametrize(
    ("content", "options", "edges", "note"),
    [
        ("1 2\n2 1\n2 3\n3 3\n", {}, {(1, 2): 1, (2, 3): 1}, "1 self-loop dropped; made symmetric"),
        ("1,2,3\n2,1,5\n", {}, {(1, 2): 5}, "keeps the largest"),
        ("7 9\n", {}, {(7, 9): 1}, "renumbered (files with node,part rows keep your ids)"),
        ("from,to,year\n1,2,1999\n", {}, {(1, 2): 1}, "'year' was not read as weights"),
        ("from,to,year\n1,2,1999\n", {"weights": True}, {(1, 2): 1999}, ""),
        ("ann bo 0,5\n", {}, {("ann", "bo"): 0.5}, ""),
        ("Room 1,Room 2,5\n", {}, {("Room 1", "Room 2"): 5}, ""),
        ("1,2,3,4\n", {"weights": True}, {(1, 2): 3}, ""),
        ("Roads of 2024 by type\n1,2\n1,3\n", {}, {(1, 2): 1, (1, 3): 1}, "title on line 1"),
        ("n1,n7\nn3,n4\n", {}, {("n1", "n7"): 1, ("n3", "n4"): 1}, "line 1 was read as an edge"),
        ("x,y\n#z,x\n", {"format": "edges"}, {("x", "y"): 1}, "skipped: the comment on line 2"),
        ("1 2\n% comment\n2 3\n", {}, {(1, 2): 1, (2, 3): 1}, "skipped: the comment on line 2"),
        ("Our network;;\n;;\nFrom;To;Weight\n1;2;1,5\n", {}, {(1, 2): 1.5}, "title on line 1"),
        ("Friends of mine\nsource;target\nA L;Bo\n", {}, {("A L", "Bo"): 1}, "title on line 1"),
        ("1,2\n2,x\n", {"format": "edges"}, {("1", "2"): 1, ("2", "x"): 1}, "read as names"),
        ("3 2\n1 2\n1 3\n", {"format": "edges"}, {(1, 2): 1, (1, 3): 1, (2, 3): 1}, ""),
        ("José,Zoë\n".encode("cp1252"), {}, {("José", "Zoë"): 1}, "read as cp1252"),
        ("Иван,Оля\n".encode("cp1251"), {"encoding": "cp1251"}, {("Иван", "Оля"): 1}, ""),
        ("# Иван\n1 2\n".encode("cp1251"), {}, {(1, 2): 1}, ""),
    ],
)
def test_nothing_is_assumed_silently(saved, content, options, edges, note):
    graph, warning = load(saved(content), **options)
    assert edges_of(graph) == edges
    assert note in warning
    assert bool(note) == bool(warning)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n2 3\n3 4\n4", "line 4: expected 2 values, and found 1"),
        ("1 2\n2 3 7\n3 4\n", "line 2: expected 2 values, and found 3"),
        ("5\n1 2\n2 3\n", "line 1: expected 2 values"),
        ("# weight\n1\n2\n", "line 2: expected 2 values"),
        ("0 1\n1 2 3\n2 3 4\n", "line 1: expected 3 values, and found 2"),
        ("# Nodes: 3 Edges: 3\n1 2\n2 3\n", "line 3: truncated"),
        ("1 2 1\n# c\n\n2 3 -1\n", "line 4: negative weight -1"),
        ("a,b,1\nb,c,nan\n", "line 2: weight nan"),
        ("a,b,heavy\nb,c,1\nc,a,2\n", "line 1: the weight 'heavy' is not a number"),
        ("1 2\n2 -3\n3 4\n", "line 2: the id '-3'"),
        ("1 x\n1 2\n2 3\n", "line 1: the id 'x'"),
        ("1,2\n#N/A,3\n2,3\n", "line 2: the id '#N/A'"),
        (",,2\n1,2,1\n2,3,1\n", "line 1: an id is missing"),
        ('a,b\nb,"c\nc,d\n', "line 2: a quote"),
        ("1,7\n07,2\n", "line 2: '7' and '07' could be one node or two"),
        ("1;2;1,250\n2;3;4\n", "line 1: .* decimals or thousands"),
        ("1 2 1 5\n2 3 1 6\n", "line 1: columns 3 and 4 could each be the weights"),
        ("1 2 1217567877\n2 3 1217573801\n", "line 1: .* looks like times"),
        ("3 2\n1 2\n2 3\n", "line 1: '3 2' could be an edge or the graph's size"),
        ("source,target\n", "line 1: the file holds no edges"),
        ("source,weight\na,1\nb,2\n", "line 2: an edge needs two ends"),
        ("from\n1\n2\n", "line 2: an edge needs two ends"),
        (b"a,b\n" + "Иван".encode("cp1251") + b",a\n", "line 2: .*graph_encoding="),
        ("a,b\n表コ,a\n".encode("cp932"), "line 2: .*graph_encoding="),
    ],
)
def test_broken_or_ambiguous_files_get_line_and_cause(saved, content, message):
    with pytest.raises(JabejaError, match=f"input.txt, {message}"):
        load_graph(saved(content))
