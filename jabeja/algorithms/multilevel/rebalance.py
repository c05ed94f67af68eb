"""Exact balance by force, for when annealing ends a little short of it."""

import heapq

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.coloring import Coloring, loss, move, save_if_best
from jabeja.algorithms.multilevel.level import Colors, Level
from jabeja.compiled import inline, jit


def shed_excess(level: Level, coloring: Coloring) -> None:
    """Move the least attached nodes out of overfull parts. With unit weights this cannot fail."""
    overfull = coloring.loads > coloring.totals["limit"]
    nodes = np.flatnonzero(overfull[coloring.colors] & (level.node_weights > 0))
    attachment = (coloring.degrees - 2 * coloring.outside)[nodes] / level.node_weights[nodes]
    _shed(level, coloring, nodes[np.argsort(attachment, kind="stable")])


@jit
def _shed(level: Level, coloring: Coloring, nodes: NDArray[np.int64]) -> None:
    for p in nodes:
        old = coloring.colors[p]
        if coloring.loads[old] > coloring.totals[0].limit and coloring.sizes[old] > 1:
            new = _cheapest_refuge(level, coloring, p)
            if new >= 0:
                move(level, coloring, p, new)
    save_if_best(coloring)


@inline
def _cheapest_refuge(level: Level, coloring: Coloring, p: int) -> int:
    """Of the parts with room for p, the one that adds least to the cut, or -1."""
    refuge, least = -1, np.inf
    for color in range(len(coloring.loads)):
        if coloring.loads[color] + level.node_weights[p] <= coloring.totals[0].limit:
            cost = loss(level, coloring, p, color)
            if cost < least:
                refuge, least = color, cost
    coloring.totals[0].work += len(coloring.loads)
    return refuge


def pack(level: Level, k: int) -> Colors:
    """Colour by weight alone: the heaviest node first, each to the lightest part."""
    colors = np.empty(level.nodes, np.int32)
    parts = [(0, 0, color) for color in range(k)]
    for p in np.argsort(-level.node_weights, kind="stable"):
        load, size, colors[p] = parts[0]
        heapq.heapreplace(parts, (load + int(level.node_weights[p]), size + 1, parts[0][2]))
    return colors
