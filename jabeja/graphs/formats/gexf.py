"""Gephi's GEXF, read by NetworkX."""

import io
import re

from jabeja.graphs.formats.markup import document
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.networks import from_network, of_networkx
from jabeja.graphs.tables.names import is_weight

_ROOT = b'<gexf xmlns="http://www.gexf.net/1.2draft"'


def recognises(source: Source) -> bool:
    return source.find(rb"<gexf[\s>]") is not None


def read(source: Source) -> Graph:
    networkx = source.library("networkx", "networkx")
    content = document(source, b"gexf")
    # Nodes and edges are the same in all versions, of which NetworkX knows only some. It also
    # insists on edges that are all directed or all undirected.
    content = re.sub(rb"""\A<gexf([^>]*?)(\sxmlns=["'][^"']*["']|(?=>))""", _ROOT + rb"\1", content)
    content = re.sub(rb"""(<edge\s[^>]*?)\btype=["']\w+["']""", rb"\1", content)
    with source.parsing():
        network = of_networkx(networkx.read_gexf(io.BytesIO(content)))
    return from_network(network, source, is_weight)
