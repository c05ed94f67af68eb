"""KONECT's edge lists, whose first comment says what the columns mean."""

import re

from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.tables.edges import EdgeReader
from jabeja.graphs.tables.sides import two_sided

SIGNATURE = (  # The comment that names the kind of network.
    rb'^[ \t"]*+[%#]+[ \t,;|"]*(bip(?:artite)?|a?sym)[ \t,;|"]*'
    rb"(?:$|\b(?:\w*weighted|positive|\w*signed|dynamic)\b.*)"
)
_SIZES = re.compile(rb"\s*[%#]\W*(\d{1,18})[^\w\n]+(\d{1,18})[^\w\n]+(\d{1,18})[^\w\n]*(\n|$)")


def read(source: Source) -> Graph:
    kind = source.find(SIGNATURE)
    sizes = _SIZES.match(source.prefix, kind.end()) if kind else None
    first_line = source.text.line_at((sizes or kind).end() - 1) + 1 if kind else 1
    source.note_title(first_line)
    rows = [cells for line, cells in source.table.sample if line >= first_line]
    if rows and not source.columns:  # A third column holds weights, and a fourth times.
        source.columns = (1, 2, 3)[: max(2, len(rows[0]))]
    if source.bipartite is None:
        source.bipartite = kind is not None and kind[1].lower().startswith(b"bip")
    edges = EdgeReader(source.table, source, source.forced, first_line).read()
    if sizes and len(edges.ends) < int(sizes[1]):
        source.notes.append(
            f"its header counts {int(sizes[1]):,} edges, and the file has {len(edges.ends):,}"
        )
    if not source.bipartite:
        return edges.graph(source)
    source.format, counts = "bipartite KONECT", [int(sizes[2]), int(sizes[3])] if sizes else [0, 0]
    source.check_size(max(sum(counts), 1), 0)
    return two_sided(source, edges.labels, edges.ends, edges.weights, counts)
