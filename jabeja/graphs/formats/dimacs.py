"""DIMACS files: colouring and clique problems, road networks, flows, and PACE's variant."""

import re

import numpy as np

from jabeja.core.text import counted
from jabeja.graphs.build import assemble
from jabeja.graphs.checks import first
from jabeja.graphs.formats.scan import check_weights, checked_ids, scan
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.networks import with_node_weights

SIGNATURE = (  # The problem line.
    rb'^[ \t]*+"?p"?([ \t,;|])[ \t"]*(edges?|col|clq|sp|tw|td|ds|vc|cep|max|mat|graph)'
    rb'[ \t,;|"]+(\d{1,18})[ \t,;|"]+(\d{1,18})\b.*'
)
_NODE = re.compile(rb"(?im)^[ \t]*+[nv][ \t]+(\d{1,18})[ \t]+(\S+).*")
_NO_EDGE = re.compile(rb"(?im)^[ \t]*+[cnv]\b.*")
_EDGE_MARK = re.compile(rb"(?im)^[ \t]*+[ae](?=[ \t])")


def read(source: Source) -> Graph:
    text, problem = source.text, source.find(SIGNATURE)
    if problem is None:
        raise text.error(1, "a DIMACS file has a problem line such as 'p edge 9 17'")
    line, nodes, promised = text.line_at(problem.start()), int(problem[3]), int(problem[4])
    source.check_size(nodes, promised // 2, line)
    source.blank_out(problem[1])
    is_flow = problem[2].lower() == b"max"  # A flow's node lines mark the source and the sink.
    node_lines = [] if is_flow else _NODE.findall(text.data)
    sizes = {int(node): size.decode("latin-1") for node, size in node_lines}
    source.rewrite(_EDGE_MARK.sub(b"", _NO_EDGE.sub(b"", text.data)))
    source.note_title(line)

    parts, width = [], 0
    weighted = source.weights or (source.weights is None and not is_flow)
    for rows in scan(text, line + 1):
        if not len(rows.lines):
            continue
        width = width or min(max(int(rows.counts[0]), 2), 3)
        if (at := first(rows.counts != width)) is not None:
            raise text.error(rows.lines[at], f"expected {width} numbers, not {rows.counts[at]}")
        table = rows.values.reshape(-1, width)
        ids = checked_ids(text, rows.lines, table[:, :2], nodes, "node")
        values = np.where(ids[:, 0] == ids[:, 1], 1, table[:, -1])
        if weighted and width == 3:
            check_weights(text, rows.lines, values)
        parts.append((ids, values))
    empty = (np.empty((0, 2), dtype=np.int32), np.empty(0))
    ends, values = map(np.concatenate, zip(empty, *parts, strict=True))

    if len(ends) < promised != 2 * len(ends):  # Some writers count each edge in both directions.
        promise = f"line {line} promises {counted(promised, 'edge')}"
        raise text.truncated(promise, f"the file has {len(ends):,}")
    if width == 3 and is_flow and source.weights is None and (values != 1).any():
        source.note_unused("the capacities were")
    base = int(ends.min(initial=1))
    p, q = (ends - base).T
    weights = values if weighted and width == 3 else None
    labels = None if base else np.arange(nodes)
    graph = assemble(source, nodes, p, q, weights, "either", labels)
    if not sizes:
        return graph
    return with_node_weights(graph, [sizes.get(at + base) for at in range(nodes)], source)
