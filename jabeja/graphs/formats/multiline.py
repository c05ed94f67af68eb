"""NetworkX's multiline adjacency lists: a node and its degree, and then a line a neighbour."""

from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.networks import from_network, of_networkx
from jabeja.graphs.tables.names import is_weight

_START = rb"\A(?:#.*\n|\n)*(?:[^\s{]+([ \t,;|])0\n)*[^\s{,;|]+([ \t,;|])\d+\n[^\s{,;|]+\2\{"


def recognises(source: Source) -> bool:
    return source.find(_START) is not None


def read(source: Source) -> Graph:
    networkx = source.library("networkx", "networkx")
    start = source.find(_START)
    delimiter = start[2].decode() if start else " "
    content = source.text.legible(source.text.data.decode(errors="surrogateescape"))
    # NetworkX splits the attributes at the delimiter too, and joins them without it.
    lines = [line.replace(delimiter, " ", 1) for line in content.split("\n") if line.strip()]
    with source.parsing():
        parsed = networkx.parse_multiline_adjlist(iter(lines), create_using=networkx.MultiGraph)
    return from_network(of_networkx(parsed), source, is_weight)
