"""Contraction: make one node of each group, and add up the weights."""

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.level import Groups, Level
from jabeja.compiled import jit


def contract(level: Level, groups: Groups, count: int) -> Level:
    """The graph of the groups, which are numbered from 0 to `count - 1`."""
    size = len(level.neighbors)
    coarse = Level(
        np.zeros(count + 1, np.int64),
        np.empty(size, np.int32),
        np.empty(size),
        np.zeros(count, np.int64),
    )
    first, slots = np.full((2, count), -1, np.int64)
    size = _merge_lists(level, groups, coarse, first, np.empty(level.nodes, np.int64), slots)
    return coarse._replace(
        neighbors=coarse.neighbors[:size].copy(), weights=coarse.weights[:size].copy()
    )


@jit
def _merge_lists(
    level: Level,
    groups: Groups,
    coarse: Level,
    first: NDArray[np.int64],
    following: NDArray[np.int64],
    slots: NDArray[np.int64],
) -> int:
    """`first` and `following` chain a group's members; `slots` locates the last edge to each."""
    offsets, neighbors, weights, node_weights = level
    for p in range(len(groups)):
        following[p], first[groups[p]] = first[groups[p]], p
        coarse.node_weights[groups[p]] += node_weights[p]
    size = 0
    for group in range(len(first)):
        start, p = size, first[group]
        while p >= 0:
            for edge in range(offsets[p], offsets[p + 1]):
                other = groups[neighbors[edge]]
                if other == group:
                    continue
                if slots[other] < start:
                    slots[other], coarse.neighbors[size], coarse.weights[size] = size, other, 0.0
                    size += 1
                coarse.weights[slots[other]] += weights[edge]
            p = following[p]
        coarse.offsets[group + 1] = size
    return size
