"""Whether a node may leave its block: it must be free, and a block in one piece must stay so.

The node's neighbours in the block are searched from all at once, breadth first. Searches that meet
have found a detour round the node, and one that runs out has found a branch that hangs on it.
"""

import numpy as np

from jabeja.algorithms.multilevel.refinement.partitioned import PartitionedGraph
from jabeja.core.jit.decorators import inline, inner

REFUSED = -1
# The search ends after this many edges, and some more for each of the node's own.
_MOST_EDGES, _MORE_PER_EDGE = 400, 16
_SEARCH_WORK, _EDGE_WORK = 50, 6


@inline
def may_move(graph: PartitionedGraph, p: int, new: int) -> bool:
    """Tell whether p may move on its own."""
    if graph.nodes[p].pinned:
        return False
    return len(graph.visits) == 0 or branches(graph, np.int64(p), np.int64(new)) == 0  # type: ignore[arg-type]


@inner
def branches(graph: PartitionedGraph, p: int, new: int) -> int:
    """Count the nodes that must move with p to leave no more pieces, or return `REFUSED`.

    They are left in the field `queued` of the first `graph.visits`.
    """
    level, blocks, visits = graph.level, graph.blocks, graph.visits
    queued, touches = 0, False
    for edge in range(level.offsets[p], level.offsets[p + 1]):
        q = level.neighbors[edge]
        touches |= blocks[q] == new
        if blocks[q] == blocks[p]:  # Each founds a group, numbered from 1.
            visits[queued].queued, visits[queued].parent, visits[queued].pending = q, queued, 1
            queued += 1
            visits[q].group = queued
    searching, done, edges = queued, 0, 0
    most_edges = _MOST_EDGES + _MORE_PER_EDGE * (level.offsets[p + 1] - level.offsets[p])
    while touches and searching > 1 and edges < most_edges:
        node = visits[done].queued
        own = _group_of(graph, node)
        done += 1
        edges += level.offsets[node + 1] - level.offsets[node]
        for edge in range(level.offsets[node], level.offsets[node + 1]):
            q = level.neighbors[edge]
            if q == p or blocks[q] != blocks[p]:
                continue
            if visits[q].group == 0:
                visits[q].group, visits[queued].queued = own + 1, q
                visits[own].pending += 1
                queued += 1
            other = _group_of(graph, q)
            if other != own:
                visits[other].parent = own
                visits[own].pending += visits[other].pending
                searching -= 1
        visits[own].pending -= 1
        if searching > 1 and visits[own].pending == 0:
            searching -= 1
        elif searching == 1:
            visits[own].pending += 1  # The last group stays, even if all of it has been seen.
    # The last node of a piece stays: a block that is left with only an island could never grow.
    count, allowed = 0, graph.nodes[p].degree == 0 or (touches and searching == 1)
    for index in range(queued):
        q = visits[index].queued
        if visits[_group_of(graph, q)].pending == 0:
            visits[count].queued = q
            count += 1
            allowed &= not graph.nodes[q].pinned
        visits[q].group = 0
    graph.totals[0].work += _SEARCH_WORK + _EDGE_WORK * edges
    return count if allowed else REFUSED


@inline
def _group_of(graph: PartitionedGraph, node: int) -> int:
    group: int = graph.visits[node].group - 1
    while graph.visits[group].parent != group:
        group = graph.visits[group].parent
    return group
