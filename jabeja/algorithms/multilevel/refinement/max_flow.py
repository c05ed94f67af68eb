"""Maximum flow between two sets of nodes by Dinic's algorithm, resumable when the sets grow."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.kernels import LOOKAHEAD, prefetch
from jabeja.algorithms.multilevel.level import Level
from jabeja.core.jit.decorators import inner

FREE, SOURCE, SINK = 0, 1, 2
UNREACHED = -1
_ARC_WORK = 6

_VERTEX = np.dtype(
    [
        ("first", np.int64),  # The vertex has the arcs from `first` to `last - 1`.
        ("last", np.int64),
        ("current", np.int64),  # The first arc that may still lead to a source in this phase.
        ("distance", np.int32),  # From the sources, along arcs with residual capacity.
        ("role", np.int8),
    ],
    align=True,
)
_ARC = np.dtype([("residual", np.float64), ("head", np.int32), ("reverse", np.uint32)])


class FlowNetwork(NamedTuple):
    """An undirected flow network, with room for any subgraph of a level."""

    vertices: NDArray[Any]
    arcs: NDArray[Any]
    queue: NDArray[np.int64]


def new_network(level: Level) -> FlowNetwork:
    vertices, arcs = np.empty(level.nodes, _VERTEX), np.empty(len(level.neighbors), _ARC)
    return FlowNetwork(vertices, arcs, np.empty(level.nodes, np.int64))


@inner
def augment(network: FlowNetwork, count: int) -> tuple[float, int]:
    """Add flow among the first `count` vertices. Return the amount, and the work done.

    The distances then mark what the sources still reach.
    """
    vertices, flow, work = network.vertices, 0.0, 0
    while True:
        work += _ARC_WORK * (count + _measure_distances(network, count))
        before = flow
        # Sinks at any distance are served in one phase, which saves most of the phases.
        for sink in range(count):
            if vertices[sink].role == SINK and vertices[sink].distance != UNREACHED:
                flow += _drain(network, sink)
        if flow == before:
            return flow, work


@inner
def _measure_distances(network: FlowNetwork, count: int) -> int:
    """Search breadth first from the sources, and return the number of arcs seen."""
    vertices, arcs, queue = network
    done = queued = seen = 0
    for v in range(count):
        vertices[v].current, vertices[v].distance = vertices[v].first, UNREACHED
        if vertices[v].role == SOURCE:
            vertices[v].distance, queue[queued] = 0, v
            queued += 1
    while done < queued:
        if done + 2 * LOOKAHEAD < queued:
            prefetch(vertices, queue[done + 2 * LOOKAHEAD])
            prefetch(arcs, vertices[queue[done + LOOKAHEAD]].first)
            prefetch(arcs, vertices[queue[done + LOOKAHEAD]].last - 1)
        vertex = vertices[queue[done]]
        done += 1
        seen += vertex.last - vertex.first
        for arc in range(vertex.first, vertex.last):
            head = vertices[arcs[arc].head]
            if arcs[arc].residual > 0 and head.distance == UNREACHED:
                head.distance = vertex.distance + 1
                if head.role == FREE:
                    queue[queued] = arcs[arc].head
                    queued += 1
    return seen


@inner
def _drain(network: FlowNetwork, sink: int) -> float:
    """Saturate the shortest paths to a sink, walking them backwards to meet few dead ends."""
    vertices, arcs, path = network
    flow, depth, path[0] = 0.0, 0, sink
    while depth >= 0:
        vertex = vertices[path[depth]]
        if vertex.distance == 0:
            amount = np.inf
            for step in range(depth):
                amount = min(amount, arcs[arcs[vertices[path[step]].current].reverse].residual)
            for step in range(depth):
                backward = arcs[vertices[path[step]].current]
                backward.residual += amount
                arcs[backward.reverse].residual -= amount
            flow, depth = flow + amount, 0
            continue
        while vertex.current < vertex.last:
            backward = arcs[vertex.current]
            tail = vertices[backward.head]
            nearer = tail.distance == vertex.distance - 1 and tail.role != SINK
            if nearer and arcs[backward.reverse].residual > 0:
                depth += 1
                path[depth] = backward.head
                break
            vertex.current += 1
        else:
            vertex.distance = UNREACHED
            depth -= 1
    return flow
