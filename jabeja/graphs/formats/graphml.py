"""GraphML, read by NetworkX."""

import io
import re

from jabeja.graphs.formats.markup import document
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.networks import from_network, named_by, of_networkx
from jabeja.graphs.tables.names import is_weight

_ROOT = b'<graphml xmlns="http://graphml.graphdrawing.org/xmlns"'


def recognises(source: Source) -> bool:
    return source.find(rb"<(\w+:)?graphml[\s>]") is not None


def read(source: Source) -> Graph:
    networkx = source.library("networkx", "networkx")
    content = document(source, b"graphml")
    # NetworkX insists on the namespace, and on edges that are all directed or all undirected.
    content = re.sub(
        rb"""\A<graphml([^>]*?)(\sxmlns=["'][^"']*["']|(?=>))""", _ROOT + rb"\1", content
    )
    content = re.sub(rb"""(<edge\s[^>]*?)\bdirected=["']\w+["']""", rb"\1", content)
    with source.parsing():
        network = of_networkx(networkx.read_graphml(io.BytesIO(content)))
    return from_network(named_by(network, "name"), source, is_weight)
