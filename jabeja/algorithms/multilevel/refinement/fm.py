"""Localised k-way Fiduccia-Mattheyses (Sanders and Schulz's multi-try FM).

A search starts at one boundary node and spreads to the neighbours of the nodes that it moves,
always taking the highest gain, even a negative one. It then goes back to the best state it saw.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.heap import Heap, clear, new_heap, pop, push, size, top_key
from jabeja.algorithms.multilevel.kernels import WORK_PER_CALL, kernel
from jabeja.algorithms.multilevel.refinement.detours import may_move
from jabeja.algorithms.multilevel.refinement.partitioned import (
    PartitionedGraph,
    best_move,
    move,
)
from jabeja.algorithms.multilevel.task import Task
from jabeja.core.jit.decorators import inner

_PATIENCE = 40  # A search ends after this many moves without a lower cut,
_MOST_LOSS = 0.6  # or before it loses this share of its seed's degree.
_LEAST_GAIN = 0.001  # A round that gains less than this share of the cut is the last.
_MOST_ROUNDS = 3
_WORK_SHARE = 0.1  # FM adds at most this share to a cycle's work: dense graphs make it dear.
_PUSH_WORK = 20
_UNTOUCHED, _TOUCHED, _LOCKED = 0, 1, 2  # A node's state in a round. Seeds must be untouched.


class _Search(NamedTuple):
    heap: Heap
    states: NDArray[np.int8]
    moved: NDArray[np.int32]
    origins: NDArray[np.int32]  # The block that each moved node came from.
    sums: NDArray[np.float64]


def refine(graph: PartitionedGraph, task: Task) -> None:
    """Search from every boundary node, in rounds. The cut never rises, and the limits hold."""
    nodes = graph.level.nodes
    moved, origins = np.empty((2, nodes), np.int32)
    heap, sums = new_heap(nodes), np.zeros(len(graph.loads))
    most_work = task.counter.work * (1 + _WORK_SHARE)
    for _ in range(_MOST_ROUNDS):
        search = _Search(heap, np.zeros(nodes, np.int8), moved, origins, sums)
        seeds, before, done = task.rng.permutation(_promising(graph)), graph.cut, 0
        while done < len(seeds) and task.counter.work < most_work:
            work = min(most_work - task.counter.work, WORK_PER_CALL)
            done = _search_from_each(graph, search, seeds, done, int(work))
            graph.report_work(task.counter)
        if before - graph.cut <= _LEAST_GAIN * before:
            break


def _promising(graph: PartitionedGraph) -> NDArray[np.int32]:
    """Return the boundary nodes whose move may lose little enough to start a search."""
    boundary = graph.boundary_nodes()
    degrees, external = graph.nodes["degree"][boundary], graph.nodes["external"][boundary]
    return boundary[degrees - 2 * external <= _MOST_LOSS / 2 * degrees]  # type: ignore[no-any-return]


@kernel
def _search_from_each(
    graph: PartitionedGraph, search: _Search, seeds: NDArray[np.int32], first: int, work: int
) -> int:
    """Search from `seeds[first]` on for about so much work. Return where to resume."""
    for index in range(first, len(seeds)):
        if graph.totals[0].work > work:
            return index
        if search.states[seeds[index]] == _UNTOUCHED:
            _search_from(graph, search, seeds[index])
    return len(seeds)


@inner
def _search_from(graph: PartitionedGraph, search: _Search, seed: int) -> None:
    level, heap, totals = graph.level, search.heap, graph.totals[0]
    least_cut, most_loss = totals.cut, _MOST_LOSS * graph.nodes[seed].degree
    made = kept = improved = 0
    push(heap, seed, 0.0)
    while size(heap) and made - improved < _PATIENCE:
        p = pop(heap)
        block, gain = best_move(graph, p, search.sums)
        own = graph.loads[graph.blocks[p]]
        if block < 0 or own.size == 1 or own.weight - level.node_weights[p] < own.floor:
            continue
        if gain < top_key(heap):  # Keys are upper bounds until a node reaches the top.
            push(heap, p, gain)
            continue
        if totals.cut - gain > least_cut + (most_loss if made else most_loss / 2):
            break
        if not may_move(graph, p, block):
            continue
        search.moved[made], search.origins[made], search.states[p] = p, graph.blocks[p], _LOCKED
        move(graph, p, block)
        made += 1
        if totals.cut < least_cut:
            improved = made
        if totals.cut <= least_cut:
            least_cut, kept = totals.cut, made
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            q = level.neighbors[edge]
            bound = 2 * graph.nodes[q].external - graph.nodes[q].degree
            if bound >= -most_loss and graph.blocks[q] != block and search.states[q] != _LOCKED:
                push(heap, q, bound)
                totals.work += _PUSH_WORK
    clear(heap)
    for index in range(made - 1, kept - 1, -1):
        move(graph, search.moved[index], np.int64(search.origins[index]))  # type: ignore[arg-type]
        search.states[search.moved[index]] = _TOUCHED
