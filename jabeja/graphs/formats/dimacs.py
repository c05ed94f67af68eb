"""DIMACS files: colouring and clique problems, road networks, flows, and PACE's variant."""

import re

import numpy as np

from jabeja.core.text import counted
from jabeja.graphs import limits
from jabeja.graphs.build import assemble
from jabeja.graphs.checks import first, weight_fault
from jabeja.graphs.formats.scan import scan
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.networks import with_node_weights

_PROBLEM = (
    rb'^[ \t]*+"?p"?([ \t,;|])[ \t"]*(edges?|col|clq|sp|tw|td|ds|vc|cep|max|mat|graph)'
    rb'[ \t,;|"]+(\d{1,18})[ \t,;|"]+(\d{1,18})\b.*'
)
_NODE = re.compile(rb"(?im)^[ \t]*+[nv][ \t]+(\d{1,18})[ \t]+(\S+).*")
_NO_EDGE = re.compile(rb"(?im)^[ \t]*+[cnv]\b.*")
_EDGE_MARK = re.compile(rb"(?im)^[ \t]*+[ae](?=[ \t])")


def recognises(source: Source) -> bool:
    return source.find(_PROBLEM) is not None


def read(source: Source) -> Graph:
    text, problem = source.text, source.find(_PROBLEM)
    if problem is None:
        raise text.error(1, "a DIMACS file has a problem line such as 'p edge 9 17'")
    line, nodes, promised = text.line_at(problem.start()), int(problem[3]), int(problem[4])
    if excess := limits.excess(nodes, promised // 2):
        raise text.error(line, excess)
    source.blank_out(problem[1])
    is_flow = problem[2].lower() == b"max"  # Its node lines mark the source and the sink.
    sizes = (
        {} if is_flow else {int(x): size.decode("latin-1") for x, size in _NODE.findall(text.data)}
    )
    source.rewrite(_EDGE_MARK.sub(b"", _NO_EDGE.sub(b"", text.data)))

    parts, width = [], 0
    weighted = source.weights or (source.weights is None and not is_flow)
    for rows in scan(text, line + 1):
        if not len(rows.lines):
            continue
        width = width or min(max(int(rows.counts[0]), 2), 3)
        if (at := first(rows.counts != width)) is not None:
            raise text.error(rows.lines[at], f"expected {width} numbers, not {rows.counts[at]}")
        table = rows.values.reshape(-1, width)
        ids = table[:, :2]
        if (at := first(~((ids >= 0) & (ids <= nodes) & (ids == np.rint(ids))))) is not None:
            cause = f"node {ids.flat[at]:.15g} is out of range (whole numbers from 1 to {nodes})"
            raise text.error(rows.lines[at // 2], cause)
        values = np.where(ids[:, 0] == ids[:, 1], 1, table[:, -1])
        if weighted and width == 3 and (fault := weight_fault(values)):
            raise text.error(rows.lines[fault[0]], fault[1])
        parts.append((ids.astype(np.int32), values))
    empty = (np.empty((0, 2), dtype=np.int32), np.empty(0))
    ends, values = map(np.concatenate, zip(empty, *parts, strict=True))

    if len(ends) < promised != 2 * len(ends):  # Some writers count each edge in both directions.
        cause = f"truncated: line {line} promises {counted(promised, 'edge')}"
        raise text.error(text.last_line, f"{cause}, and the file has {len(ends):,}")
    if width == 3 and is_flow and source.weights is None and (values != 1).any():
        source.notes.append("the capacities were not read as weights (graph_weights=true does)")
    base = int(ends.min(initial=1))
    p, q = (ends - base).T
    weights = values if weighted and width == 3 else None
    labels = None if base else np.arange(nodes)
    graph = assemble(source.name, nodes, p, q, weights, "either", source.notes, labels)
    if not sizes:
        return graph
    return with_node_weights(graph, [sizes.get(at + base) for at in range(nodes)], source)
