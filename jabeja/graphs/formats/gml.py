"""GML, read by NetworkX."""

import re

from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.networks import from_network, named_by, of_networkx
from jabeja.graphs.tables.ids import ENCODING_REMEDY
from jabeja.graphs.tables.names import is_weight

_START = r"(?:^|(?<=\"))[ \t]*graph\s*\[(?=\s*(?:#.*\n\s*)*[a-z_\]])"
_KEYWORD = re.compile(
    r'("[^"]*")|\b(graph|node|edge|id|label|source|target|directed|multigraph)\b', re.IGNORECASE
)
# NetworkX would read 1e-05 as the integer 1, followed by the attribute e with the value -5.
_EXPONENT = re.compile(r'("[^"]*")|(?<![\w.])(\d+)(?=[eE][-+]?\d)')


def recognises(source: Source) -> bool:
    return source.find(_START.encode()) is not None and not source.find(rb"^[ \t]*+\w*graph\b.*\{")


def read(source: Source) -> Graph:
    networkx = source.library("networkx", "networkx")
    content = source.text.data.decode(errors="surrogateescape")
    start = re.search(_START, content, re.IGNORECASE | re.MULTILINE)
    if start is None:
        raise source.refusal("a GML file has a line that starts with 'graph ['")
    body = source.text.legible(content[start.end() :], ENCODING_REMEDY)
    body = _KEYWORD.sub(lambda found: found[1] or found[2].lower(), body)
    body = _EXPONENT.sub(lambda found: found[1] or f"{found[2]}.0", body)
    above = "\n" * content.count("\n", 0, start.end())
    with source.parsing():  # Many files repeat an edge and do not say that they are multigraphs.
        parsed = networkx.parse_gml(f"{above}graph [ multigraph 1 {body}", label=None)
        network = named_by(of_networkx(parsed), "label", "name")
    return from_network(network, source, is_weight)
