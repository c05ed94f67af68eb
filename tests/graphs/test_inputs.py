"""One small graph in 27 kinds of file, each also saved in the ways that people save files."""

import csv
import gzip
import io
import logging
import re
from pathlib import Path

import pytest

from jabeja.core.errors import JabejaError
from jabeja.graphs import load_graph
from tests.graphs.helpers import assert_sound, load, size_of
from tests.support import read_csv

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = {row["file"]: row for row in read_csv(INPUTS / "expected.csv")}
REFUSED = {"circuit.hgr": "hMETIS hypergraph", "drawing.dot": "Graphviz", "scotch.grf": "Scotch"}
TEXTS = [name for name in EXPECTED if not name.endswith((".npz", ".xlsx"))]
MARKUP = ("network.gml", "network.graphml", "network.gexf", "network.json", "drawing.dot")


def separated_by(separator):
    def save(text):
        old = next((each for each in ";," if each in text.split("\n")[1] and "(" not in text), " ")
        content = io.StringIO()
        rows = csv.reader(text.replace(", ", " ").splitlines(), delimiter=old)
        csv.writer(content, delimiter=separator, lineterminator="\n").writerows(rows)
        return content.getvalue()

    return save


SAVERS = {
    "as it is": str,
    "utf-16": lambda text: text.encode("utf-16"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": lambda text: text.rstrip("\n"),
    "trailing blanks": lambda text: text.replace("\n", " \n"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "title": lambda text: "Links between our sites\n" + text,
    "short title": lambda text: "Network\n\n" + text,
    "two titles": lambda text: "Site survey 2024\nExported on 3 May, by Ann\n\n" + text,
    "comment": lambda text: "# Links between our sites\n" + text,
    "upper case": lambda text: text if "<" in text else re.sub("FALSE", "false", text.upper()),
    "lower case": lambda text: text if "<" in text else text.lower(),
}
SEPARATORS = {name: separated_by(each) for name, each in zip("tcsb", "\t,;|", strict=True)}


def check(path, name):
    if name in REFUSED:
        with pytest.raises(JabejaError, match=REFUSED[name]):
            load_graph(path)
        return
    graph, _ = load(path)
    assert_sound(graph)
    assert size_of(graph) == tuple(
        int(EXPECTED[name][x]) for x in ("nodes", "edges", "total_weight")
    )
    assert graph.checksum == load(INPUTS / name)[0].checksum


@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind_is_told_by_its_content(saved, name):
    check(INPUTS / name, name)
    check(saved((INPUTS / name).read_bytes(), "anonymous"), name)


@pytest.mark.parametrize("name", TEXTS)
def test_each_way_of_saving_gives_the_same(saved, name, subtests):
    text = (INPUTS / name).read_text()
    for way, save in (SAVERS if name in MARKUP else SAVERS | SEPARATORS).items():
        with subtests.test(way):
            check(saved(save(text), name), name)
            check(saved(save(text), "anonymous"), name)


def test_all_but_the_bipartite_have_the_same_degrees():
    graphs = [load(INPUTS / name)[0] for name in EXPECTED.keys() - {*REFUSED, "out.bipartite"}]
    degrees = {tuple(sorted(each.offsets[1:] - each.offsets[:-1])) for each in graphs}
    assert degrees == {(3, 3, 3, 3, 4, 4, 4, 5, 5)}


def test_one_line_says_what_a_file_was_read_as(caplog):
    with caplog.at_level(logging.INFO, "jabeja"):
        load_graph("mesh")
        load_graph(path := INPUTS / "header-in-comment.txt")
    assert caplog.messages == [
        f"Read {path}: edge list, 9 nodes, 17 edges; "
        "endpoints in 'source' and 'target', weights in 'weight'."
    ]
