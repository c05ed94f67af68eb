"""Greedy balancing: move nodes out of overloaded blocks, the least loss for their weight first."""

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.heap import Heap, new_heap, pop, push, size, top_key
from jabeja.algorithms.multilevel.kernels import kernel
from jabeja.algorithms.multilevel.refinement.detours import may_move
from jabeja.algorithms.multilevel.refinement.partitioned import (
    PartitionedGraph,
    best_move,
    move,
)
from jabeja.algorithms.multilevel.task import Cost, Task
from jabeja.core.jit.decorators import inner

_QUEUE_COST = Cost(10, 0)


def refine(graph: PartitionedGraph, task: Task) -> None:
    """Meet the limits and then the floors, at a cost in cut.

    With unit node weights this cannot fail, unless pins or connected blocks are in the way.
    """
    if graph.excess:
        _unload_to(graph, 0, task)
    if graph.shortfall:  # With floors for limits, the blocks below them are those that have room.
        limits, floors = graph.loads["limit"].copy(), graph.loads["floor"].copy()
        graph.set_limits(floors, floors)
        _unload_to(graph, graph.excess - graph.shortfall, task)
        graph.set_limits(limits, floors)


def _unload_to(graph: PartitionedGraph, excess: int, task: Task) -> None:
    _unload(graph, excess, new_heap(graph.level.nodes), np.zeros(len(graph.loads)))
    task.counter.spend_on(graph.level, _QUEUE_COST)
    graph.report_work(task.counter)


@kernel
def _unload(graph: PartitionedGraph, excess: int, heap: Heap, sums: NDArray[np.float64]) -> None:
    level, loads = graph.level, graph.loads
    for node in range(len(graph.blocks)):
        _queue(graph, heap, np.int32(node))  # type: ignore[arg-type]
    spare = 0  # For a node whose adjacent blocks are all full: the last block that had room.
    while size(heap) and graph.totals[0].excess > excess:
        p = pop(heap)
        own, weight = loads[graph.blocks[p]], level.node_weights[p]
        if own.weight <= own.limit or own.size == 1:
            continue
        block, gain = best_move(graph, p, sums)
        if gain / weight < top_key(heap):  # Keys are upper bounds until a node reaches the top.
            push(heap, p, gain / weight)
            continue
        for _ in range(len(loads)):
            if block >= 0:
                break
            if loads[spare].weight + weight <= loads[spare].limit:
                block = spare
            else:
                spare = (spare + 1) % len(loads)
        if block >= 0 and may_move(graph, p, block):
            move(graph, p, block)
            for edge in range(level.offsets[p], level.offsets[p + 1]):
                _queue(graph, heap, level.neighbors[edge])


@inner
def _queue(graph: PartitionedGraph, heap: Heap, p: int) -> None:
    own, weight = graph.loads[graph.blocks[p]], graph.level.node_weights[p]
    if own.weight > own.limit and weight > 0:
        push(heap, p, (2 * graph.nodes[p].external - graph.nodes[p].degree) / weight)
