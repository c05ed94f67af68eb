"""A first colouring, for annealing to start from."""

import heapq

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.level import Colors, Level
from jabeja.compiled import jit


def grow_parts(level: Level, k: int, rng: np.random.Generator) -> Colors:
    """Colour the nodes with k parts of about equal weight, none empty, grown one after another."""
    colors = np.full(level.nodes, -1, np.int32)
    degrees = np.bincount(level.sources(), level.weights, level.nodes)
    # At half the degree, a part takes the node that adds least to its cut. Less favours hubs.
    handicaps = degrees * (rng.uniform(0.2, 0.55) + rng.random(level.nodes) / 1000)
    seeds = rng.permutation(level.nodes)
    ties, tied_to = np.zeros(level.nodes), colors.copy()
    _grow(level, k, int(level.node_weights.sum()), seeds, handicaps, colors, ties, tied_to)
    return colors


@jit
def _grow(
    level: Level,
    k: int,
    weight_left: int,
    seeds: NDArray[np.int64],
    handicaps: NDArray[np.float64],
    colors: Colors,
    ties: NDArray[np.float64],
    tied_to: Colors,
) -> None:
    """`ties` holds the weight of each free node's edges into the part that `tied_to` names."""
    nodes_left, next_seed = len(colors), 0
    for color in range(k):
        parts_left = k - color
        share, load = weight_left / parts_left, 0
        frontier = [(0.0, seeds[next_seed])]
        while nodes_left >= parts_left:
            if not frontier:
                next_seed += 1
                frontier.append((0.0, seeds[next_seed]))
            p = heapq.heappop(frontier)[1]
            if colors[p] >= 0:
                continue
            colors[p] = color
            load += level.node_weights[p]
            nodes_left -= 1
            if load >= share and parts_left > 1:
                break
            for edge in range(level.offsets[p], level.offsets[p + 1]):
                q = np.int64(level.neighbors[edge])
                if colors[q] < 0:
                    ties[q] = level.weights[edge] + ties[q] * (tied_to[q] == color)
                    tied_to[q] = color
                    heapq.heappush(frontier, (handicaps[q] - ties[q], q))
        weight_left -= load
