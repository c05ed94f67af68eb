"""KONECT's edge lists, whose first comment says what the columns mean."""

import re

import numpy as np

from jabeja.graphs.build import assemble
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.tables.edges import EdgeReader, Edges

SIGNATURE = (  # The comment that names the kind of network.
    rb'^[ \t"]*+[%#]+[ \t,;|"]*(bip(?:artite)?|a?sym)[ \t,;|"]*'
    rb"(?:$|\b(?:\w*weighted|positive|\w*signed|dynamic)\b.*)"
)
_SIZES = re.compile(rb"\s*[%#]\W*(\d{1,18})[^\w\n]+(\d{1,18})[^\w\n]+(\d{1,18})[^\w\n]*(\n|$)")


def read(source: Source) -> Graph:
    kind = source.find(SIGNATURE)
    sizes = _SIZES.match(source.prefix, kind.end()) if kind else None
    first_line = source.text.line_at((sizes or kind).end() - 1) + 1 if kind else 1
    rows = [cells for line, cells in source.table.sample if line >= first_line]
    if rows and not source.columns:  # A third column holds weights, and a fourth times.
        source.columns = (1, 2, 3)[: max(2, len(rows[0]))]
    bipartite = kind is not None and kind[1].lower().startswith(b"bip")
    edges = EdgeReader(source.table, source, source.forced, first_line).read(two_sided=bipartite)
    if sizes and len(edges.ends) < int(sizes[1]):
        source.notes.append(
            f"its header counts {int(sizes[1]):,} edges, and the file has {len(edges.ends):,}"
        )
    if not bipartite:
        return edges.graph(source)
    source.format = "bipartite KONECT"
    return _bipartite(source, edges, [int(sizes[2]), int(sizes[3])] if sizes else [0, 0])


def _bipartite(source: Source, edges: Edges, sizes: list[int]) -> Graph:
    """Build the graph whose nodes are those of the left column, and then those of the right."""
    source.check_size(max(sum(sizes), 1), 0)
    labels: list[str] = []
    ends = []
    for side, column, size in zip(("left", "right"), edges.ends.T, sizes, strict=True):
        used, places = np.unique(column, return_inverse=True)
        ids = edges.labels[used]
        if edges.are_numbered and ids[0] >= 1 and ids[-1] <= size:
            ids, places = np.arange(1, size + 1), ids[places] - 1
        ends.append(len(labels) + places)
        labels += [f"{side} {each}" for each in ids.tolist()]
    named = np.array(labels, dtype=object)
    return assemble(source, len(labels), ends[0], ends[1], edges.weights, "once", named)
