"""Flow-based refinement (Sanders and Schulz): a minimum cut in a band between two blocks.

A flow flattens a wide cut in one step, as single moves cannot. If no minimum cut is balanced, the
band narrows on one side and the flow is resumed, as in FlowCutter (Hamann and Strasser).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.kernels import WORK_PER_CALL, kernel
from jabeja.algorithms.multilevel.refinement.max_flow import (
    FREE,
    SINK,
    SOURCE,
    UNREACHED,
    FlowNetwork,
    augment,
    new_network,
)
from jabeja.algorithms.multilevel.refinement.partitioned import PartitionedGraph, move
from jabeja.algorithms.multilevel.task import Task
from jabeja.core.jit.decorators import inner

_MOST_BOUNDARY = 0.2  # With a larger share of the nodes on the boundary, there is no band to cut.
_MOST_BAND = 0.5  # The share of a block's nodes that may lie in a band.
_NARROWING = 3  # One in this many of a side's free vertices become terminals at a time.
_EDGE_WORK = 14
_SINK_SIDE = -2  # In place of a distance: the vertex reaches a sink.


class _Pairs(NamedTuple):
    """Adjacent blocks. The pair in row i of `blocks` meets at `nodes[starts[i]:starts[i + 1]]`."""

    blocks: NDArray[np.int64]
    starts: NDArray[np.int64]
    nodes: NDArray[np.int32]


class _Band(NamedTuple):
    network: FlowNetwork
    nodes: NDArray[np.int32]  # The node of each vertex, those nearest to the cut first.
    vertices: NDArray[np.int32]  # The vertex of each node, or -1.
    depth: int
    overshoot: int  # The weight by which a block may pass its limit or its floor.


def refine(graph: PartitionedGraph, task: Task, overshoot: int = 0) -> None:
    """Cut each pair of adjacent blocks anew.

    The cut never rises, and no block gets further than `overshoot` beyond its limit or its floor.
    """
    level, boundary = graph.level, graph.boundary_nodes()
    if not 0 < len(boundary) <= _MOST_BOUNDARY * level.nodes:
        return
    nodes, vertices = np.empty(level.nodes, np.int32), np.full(level.nodes, -1, np.int32)
    depth = max(round(task.settings.band_depth * (level.nodes / len(boundary)) ** 0.5), 1)
    band = _Band(new_network(level), nodes, vertices, depth, overshoot)
    pairs, done = _adjacent_pairs(graph, boundary, task), 0
    while done < len(pairs.blocks):
        done = _cut_each(graph, band, pairs, done)
        graph.report_work(task.counter)


def _adjacent_pairs(graph: PartitionedGraph, boundary: NDArray[np.int32], task: Task) -> _Pairs:
    """List the pairs of blocks that share an edge, in random order."""
    level, k = graph.level, len(graph.loads)
    counts = level.offsets[boundary + 1] - level.offsets[boundary]
    nodes = np.repeat(boundary, counts)
    edges = np.repeat(level.offsets[boundary + 1] - np.cumsum(counts), counts)
    edges += np.arange(len(nodes))
    task.counter.spend(_EDGE_WORK * len(nodes))
    labels = task.rng.permutation(k)
    own, other = labels[graph.blocks[nodes]], labels[graph.blocks[level.neighbors[edges]]]
    keys, nodes = (own * k + other)[own < other], nodes[own < other]
    order = np.argsort(keys, kind="stable")
    keys, starts = np.unique(keys[order], return_index=True)
    blocks = np.argsort(labels)[np.column_stack(np.divmod(keys, k))]
    return _Pairs(blocks, np.append(starts, len(nodes)), nodes[order])


@kernel
def _cut_each(graph: PartitionedGraph, band: _Band, pairs: _Pairs, first: int) -> int:
    """Refine the pairs from `first` on, and return the one at which to resume."""
    vertices, totals = band.network.vertices, graph.totals[0]
    for pair in range(first, len(pairs.blocks)):
        if totals.work > WORK_PER_CALL:
            return pair
        left, right = pairs.blocks[pair, 0], pairs.blocks[pair, 1]
        seeds = pairs.nodes[pairs.starts[pair] : pairs.starts[pair + 1]]
        count = _grow_band(graph, band, seeds, left, right)
        room = _connect(graph, band, count)  # The present cut, less the flow so far.
        while room > 0:
            flow, work = augment(band.network, count)
            totals.work += work
            room -= flow
            growing = _apply_balanced_cut(graph, band, count, left, right)
            if growing == FREE:
                break
            block, free = left if growing == SOURCE else right, 0
            for v in range(count):
                free += vertices[v].role == FREE and graph.blocks[band.nodes[v]] == block
            if free == 0:
                break
            free -= free // _NARROWING + 1
            for v in range(count):
                if vertices[v].role == FREE and graph.blocks[band.nodes[v]] == block:
                    free -= 1
                    if free < 0:
                        vertices[v].role = growing
        for v in range(count):
            band.vertices[band.nodes[v]] = -1
    return len(pairs.blocks)


@inner
def _grow_band(
    graph: PartitionedGraph, band: _Band, seeds: NDArray[np.int32], left: int, right: int
) -> int:
    """Search breadth first from the cut, and count the vertices. The outermost are terminals."""
    level, vertices, count = graph.level, band.network.vertices, 0
    for p in seeds:
        if band.vertices[p] < 0 and (graph.blocks[p] == left or graph.blocks[p] == right):
            band.nodes[count], band.vertices[p], vertices[count].distance = p, count, 0
            count += 1
    left_room = int(_MOST_BAND * graph.loads[left].size)
    right_room = int(_MOST_BAND * graph.loads[right].size)
    v = 0
    while v < count:
        p, vertex = band.nodes[v], vertices[v]
        v += 1
        on_left = graph.blocks[p] == left
        no_room = (left_room if on_left else right_room) == 0
        if vertex.distance >= band.depth or no_room or graph.nodes[p].pinned:
            vertex.role = SOURCE if on_left else SINK
            continue
        vertex.role = FREE
        left_room -= on_left
        right_room -= not on_left
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            q = level.neighbors[edge]
            if band.vertices[q] < 0 and (graph.blocks[q] == left or graph.blocks[q] == right):
                band.nodes[count], band.vertices[q] = q, count
                vertices[count].distance = vertex.distance + (graph.blocks[q] == graph.blocks[p])
                count += 1
    return count


@inner
def _connect(graph: PartitionedGraph, band: _Band, count: int) -> float:
    """Add the edges that have a free end, and return the weight of those that are cut."""
    level, vertices, arcs = graph.level, band.network.vertices, band.network.arcs
    used, cut = 0, 0.0
    for v in range(count):
        vertices[v].first = vertices[v].last = used
        used += level.offsets[band.nodes[v] + 1] - level.offsets[band.nodes[v]]
    graph.totals[0].work += _EDGE_WORK * used
    for v in range(count):
        p, tail = band.nodes[v], vertices[v]
        if tail.role != FREE:
            continue
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            q, weight = level.neighbors[edge], level.weights[edge]
            u = band.vertices[q]
            if u < 0 or (u < v and vertices[u].role == FREE):
                continue
            head = vertices[u]
            forward, backward = arcs[tail.last], arcs[head.last]
            forward.residual, forward.head, forward.reverse = weight, u, head.last
            backward.residual, backward.head, backward.reverse = weight, v, tail.last
            tail.last += 1
            head.last += 1
            if graph.blocks[p] != graph.blocks[q]:
                cut += weight
    return cut


@inner
def _apply_balanced_cut(
    graph: PartitionedGraph, band: _Band, count: int, left: int, right: int
) -> int:
    """Apply the best-balanced of a chain of minimum cuts, and return `FREE`.

    If none is within the limits, return the kind of terminal of which more are needed.
    """
    vertices, weights = band.network.vertices, graph.level.node_weights
    most, least = _most_shift(graph, band, right, left), -_most_shift(graph, band, left, right)
    shift = 0
    for v in range(count):
        p = band.nodes[v]
        if vertices[v].distance != UNREACHED:
            vertices[v].distance = 0
            shift += weights[p]
        if graph.blocks[p] == left:
            shift -= weights[p]
    if shift > most:
        return SINK
    for v in range(count):
        if vertices[v].role == SINK and vertices[v].distance == UNREACHED:
            _flood(graph, band, v, np.int64(_SINK_SIDE))  # type: ignore[arg-type]
    # What is left can go either way. Each step adds a vertex and all that it reaches.
    step = best_step = 0
    best_shift = shift
    for v in range(count - 1, -1, -1):
        if vertices[v].distance == UNREACHED:
            step += 1
            shift += _flood(graph, band, v, step)
            if abs(2 * shift - most - least) < abs(2 * best_shift - most - least):
                best_step, best_shift = step, shift
    if not least <= best_shift <= most:
        return SOURCE if best_shift < least else SINK
    for v in range(count):
        block = left if 0 <= vertices[v].distance <= best_step else right
        if graph.blocks[band.nodes[v]] != block:
            move(graph, band.nodes[v], block)
    return FREE


@inner
def _most_shift(graph: PartitionedGraph, band: _Band, source: int, target: int) -> int:
    """Return the weight that one block may give to another. One that does not fit need not mend."""
    giver, taker = graph.loads[source], graph.loads[target]
    room = taker.limit - taker.weight
    if giver.floor:
        room = min(room, giver.weight - giver.floor)
    return max(room + band.overshoot, 0)


@inner
def _flood(graph: PartitionedGraph, band: _Band, start: int, mark: int) -> int:
    """Mark the unmarked vertices that `start` reaches, or for `_SINK_SIDE` those that reach it.

    Returns their weight.
    """
    vertices, arcs, stack = band.network
    vertices[start].distance, stack[0], height, weight = mark, start, 1, 0
    while height:
        height -= 1
        vertex = vertices[stack[height]]
        weight += graph.level.node_weights[band.nodes[stack[height]]]
        graph.totals[0].work += _EDGE_WORK // 2 * (vertex.last - vertex.first)
        for arc in range(vertex.first, vertex.last):
            head = arcs[arc].head
            along = np.int64(arcs[arc].reverse) if mark == _SINK_SIDE else arc
            if vertices[head].distance == UNREACHED and arcs[along].residual > 0:
                vertices[head].distance, stack[height] = mark, head
                height += 1
    return weight
