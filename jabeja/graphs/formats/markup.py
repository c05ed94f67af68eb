"""What the XML formats share: the checks that come before the parser."""

import re

from jabeja.graphs import limits
from jabeja.graphs.formats.source import Source


def document(source: Source, root: bytes) -> bytes:
    """The root element as UTF-8, if it keeps to the size limits and holds one flat graph."""
    data = source.text.data
    if b"<!ENTITY" in data:
        raise source.refusal("XML entities are not read, as they can inflate without limit")
    nodes, edges, graphs = (
        sum(1 for _ in re.finditer(rb"<(?:\w+:)?%b[\s/>]" % tag, data))
        for tag in (b"node", b"edge", b"graph")
    )
    if excess := limits.excess(max(nodes, 1), edges):
        raise source.refusal(excess)
    if graphs > 1 and not re.search(rb"yfiles\.foldertype", data):  # NetworkX opens yEd's groups.
        raise source.refusal(f"holds {graphs} graphs: save the one that you mean on its own")
    start = re.search(rb"<(?:\w+:)?%b\b" % root, data)
    content = data[start.start() if start else 0 :].decode(errors="surrogateescape")
    return source.text.legible(content).encode()
