"""NetworkX's multiline adjacency lists: a node and its degree, and then a line a neighbour."""

from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.networks import from_network, of_networkx
from jabeja.graphs.tables.names import is_weight

_START = rb"\A(?:#.*\n|\n)*(?:[^\n{]+[ \t,;|]0\n)*[^\n{]+([ \t,;|])\d+\n[^\n{]+\1\{"


def recognises(source: Source) -> bool:
    return source.find(_START) is not None


def read(source: Source) -> Graph:
    networkx = source.library("networkx", "networkx")
    start = source.find(_START)
    delimiter = start[1].decode() if start else " "
    content = source.text.legible(source.text.data.decode(errors="surrogateescape"))
    # NetworkX would split the attributes at the delimiter too.
    lines = (line.replace(delimiter, "\0", 1) for line in content.split("\n") if line.strip())
    with source.parsing():
        parsed = networkx.parse_multiline_adjlist(
            lines, delimiter="\0", create_using=networkx.MultiGraph
        )
    return from_network(of_networkx(parsed), source, is_weight)
