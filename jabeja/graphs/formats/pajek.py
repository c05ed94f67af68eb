"""Pajek networks.

NetworkX's reader is not used: it takes `*Edgeslist` for `*Edges`, merges vertices whose labels are
equal, and fails on those that have no line of their own, which is how igraph writes them.
"""

import re
from collections.abc import Iterator
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs.build import assemble
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.tables.decimals import plain_exponents
from jabeja.graphs.tables.ids import ENCODING_REMEDY
from jabeja.graphs.tables.table import is_number, whole_number
from jabeja.graphs.text import shown

SIGNATURE = rb"^[ \t]*+\*vertices([ \t,;|])[ \t]*(\d{1,18})(?:[ \t,;|]+(\d{1,18}))?"
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_RELATION = re.compile(r"^\s*\d+\s*:")  # As in "2: 4 7".
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read(source: Source) -> Graph:
    text, start = source.text, _network_start(source.text.data)
    if start is None:
        raise text.error(1, "a Pajek file has a line such as '*Vertices 9'")
    nodes, first_line = int(start[2]), text.line_at(start.start())
    first_mode = int(start[3] or 0)  # A two-mode matrix has a row for each first-mode vertex.
    source.check_size(nodes, 0, first_line)
    if start[1].strip():
        source.rewrite(text.data.replace(start[1], b" "))
    labels: dict[int, str] = {}
    places: dict[str, int] = {}
    edges: list[tuple[int, int, float]] = []

    def place(line: int, word: str) -> int:
        number = whole_number(word.removeprefix("-"))  # A minus only asks for a dotted line.
        if number is not None and 1 <= number <= nodes:
            return number - 1
        if word not in places:
            raise text.error(line, f"{shown(word)} is not a vertex from 1 to {nodes}")
        return places[word]

    for section, row, line, words in _rows(source, first_line):
        if section == "*vertices":
            at = place(line, words[0])
            labels[at] = text.legible(words[1], ENCODING_REMEDY) if words[1:] else words[0]
            places[labels[at]] = at
        elif section.endswith("list"):
            edges += [(place(line, words[0]), place(line, word), 1) for word in words[1:]]
        elif section == "*matrix":
            if len(words) != nodes - first_mode or not all(map(is_number, words)):
                raise text.error(line, f"expected {nodes - first_mode} numbers in the matrix's row")
            values = enumerate(map(_number, words), first_mode)
            edges += [(row, column, value) for column, value in values if value]
        elif len(words) < 2:
            raise text.error(line, f"an edge needs two ends, and this is {shown(words[0])}")
        else:
            value = _number(words[2]) if words[2:] and is_number(words[2]) else 1
            edges.append((place(line, words[0]), place(line, words[1]), value))

    p, q, weights = (list(map(itemgetter(at), edges)) for at in range(3))
    given = None if source.weights is False else weights
    return assemble(source, nodes, p, q, given, "either", _names(labels, len(places), nodes))


def _network_start(data: bytes) -> re.Match[bytes] | None:
    """Find the network's `*Vertices`. A project may have partitions before it, with their own."""
    edges = re.search(rb"(?im)^[ \t]*+\*(edges|arcs|matrix)", data)
    found = list(re.finditer(b"(?im)" + SIGNATURE, data[: edges.start() if edges else None]))
    return found[-1] if found else None


def _names(labels: dict[int, str], distinct: int, nodes: int) -> NDArray[np.object_] | None:
    """Return the vertices' labels, if they tell all apart and are not just their numbers."""
    if distinct != nodes or all(label == str(at + 1) for at, label in labels.items()):
        return None
    return np.array([labels.get(at, str(at + 1)) for at in range(nodes)], dtype=object)


def _number(word: str) -> float:
    return float(plain_exponents(word.replace(",", ".")))


def _rows(source: Source, first_line: int) -> Iterator[tuple[str, int, int, list[str]]]:
    """Yield each row's section, index within it, line and words, up to the end of the network."""
    section, row, has_edges = "*vertices", 0, False
    lines = source.text.decoded().split("\n")
    for line, content in enumerate(lines[first_line:], first_line + 1):
        content = content if section == "*vertices" else _RELATION.sub("", content)
        words = [quoted or bare for quoted, bare in _WORD.findall(content)]
        if not words or content.lstrip().startswith(("%", "#")):
            continue
        if not content.lstrip().startswith("*"):
            yield section, row, line, words
            row += 1
        elif (section := words[0].lower().partition(":")[0]) in _EDGE_SECTIONS:
            row, has_edges = 0, True
        else:
            source.notes.append(f"all from {shown(words[0])} on line {line} on was skipped")
            break
    if not has_edges:
        raise source.text.error(first_line, "no *Edges or *Arcs follow these vertices")
