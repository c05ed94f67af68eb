import csv
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from jabeja.core.errors import JabejaError, JabejaWarning
from jabeja.core.text import as_text
from jabeja.graphs import as_graph, balance, from_edges, part_sizes, read_partition, write_partition

PATH = from_edges("path", 3, [0, 1], [1, 2])


@pytest.mark.parametrize(
    "content",
    [
        "1\n0\n2\n",
        "% from gpmetis\r\n 1 \r\n0.0\r\n\r\n2".encode("utf-16"),
        "part\n1\n0\n2\n",
        "3 2\n1 1\n2 0\n",
        "1 0 2",
        "My parts\n1,0,2\n",
        "[1, 0,\n 2]",
        "[1 0 2]\n",
        '{"3": 2, "1": 1, "2": 0}',
        '{"cut": 2, "partition": [1, 0, 2]}',
        "[[2], [1], [3]]",
        '{"1": [1], "0": [2], "2": [3]}',
        "[[3, 2], [1, 1], [2, 0]]",
        '[{"node": 3, "part": 2}, {"node": 1, "part": 1}, {"node": 2, "part": 0}]',
        'Partition\nPart;Note;Node\n2;x;"3"\n1;;1\n0;y;2\n',
    ],
)
def test_forms_of_one_partition(saved, content):
    colors = read_partition(saved(content), PATH)
    assert (colors.tolist(), colors.dtype) == ([1, 0, 2], "int32")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0\n1\n", "line 2: the file ends after 2 of the 3 nodes"),
        ("0\n1\n1\n0\n", "line 4: more parts than the 3 nodes"),
        ("0\n3\n1\n", "line 2: '3' is not a part"),
        ("0\n-1\n1\n", "line 2: '-1' is not a part"),
        ("0\n0.5\n1\n", "line 2: '0.5' is not a part"),
        ("0\n1 1\n1\n", "line 2: expected 1 value"),
        ("0,0\n1,1\n2,1\n", "line 1: path has no node '0'"),
        ("1,0\n2,1\n1,1\n", "line 3: node '1' is listed twice"),
        ("0 1 1\n1 0 0\n", "line 1: expected one part a line"),
        ("0 1\n", "line 1: the file ends after 2 of the 3 nodes"),
        ("[0, 1,\n x]", "line 2: not valid JSON"),
        ("[0, true, 1]", "line 1: 'True' is not a part"),
        ('{"1": 0, "2": 1, "4": 1}', "path has no node '4'"),
    ],
)
def test_broken_partitions_get_line_and_cause(saved, content, message):
    with pytest.raises(JabejaError, match=message):
        read_partition(saved(content), PATH)


@pytest.mark.parametrize("content", ["2\n1\n3\n", "2 1 3", "node,part\n1,2\n2,1\n3,3", "[2,1,3]"])
def test_parts_that_count_from_1_are_renumbered(saved, content):
    with pytest.warns(JabejaWarning, match="count from 1, and were read as 0 to 2"):
        assert read_partition(saved(content), PATH).tolist() == [1, 0, 2]


def test_both_written_forms(tmp_path):
    path, colors = tmp_path / "out", np.array([1, 0, 1])
    write_partition(path, PATH, colors)
    assert path.read_bytes() == b"1\n0\n1\n"
    write_partition(path, replace(PATH, labels=np.array([0, 5, 70])), colors, ids=True)
    assert path.read_bytes() == b"node,part\n0,1\n5,0\n70,1\n"


def test_awkward_ids_are_safe_in_a_spreadsheet_and_read_back(tmp_path):
    names = [
        "=1+1",
        "'=1+1",
        "@x",
        " -y",
        "#tag",
        'a;"b",c',
        "x\n#y",
        "007",
        7,
        "Zoë",
        (1, 2),
        "node",
    ]
    graph, colors = as_graph(nx.path_graph(names)), np.arange(len(names))[::-1]
    write_partition(path := tmp_path / "out.csv", graph, colors, ids=True)
    cells = [row[0] for row in csv.reader(path.read_text("utf-8").splitlines())]
    assert cells[1:5] == ["'=1+1", "''=1+1", "'@x", "'-y"]
    assert read_partition(path, graph).tolist() == colors.tolist()
    with pytest.raises(JabejaError, match="read the same"):
        write_partition(path, as_graph(nx.path_graph([1, "1"])), colors[:2], ids=True)


def test_numbers_and_plain_text_need_no_apostrophe():
    plain = ["-5", "+1e-05", "a=b", ""]
    assert list(map(as_text, [*plain, "-5+A1", "\t1"])) == [*plain, "'-5+A1", "'\t1"]


def test_sizes_and_balance():
    graph, colors = replace(PATH, node_weights=np.array([5, 1, 1])), np.array([0, 1, 1])
    assert part_sizes(graph, colors, 3).tolist() == [1, 2, 0]
    assert balance(part_sizes(graph, colors, 2)) == 1
    assert balance(part_sizes(graph, colors, 2, weighted=True)) == 5 / 4
