"""A first partition in which the pinned nodes lie in their blocks."""

import numpy as np

from jabeja.algorithms.multilevel.level import Blocks, Level
from jabeja.algorithms.multilevel.refinement.pieces import grow
from jabeja.algorithms.multilevel.task import Task
from jabeja.graphs.graph import FREE

_GROWN_SHARE = 0.5  # The share of the first partitions that are grown from the pins.
_OWN_NUMBER = (
    1e-9  # Of all edge weight, the bonus for a block that keeps its number and so its size.
)


def around_pins(level: Level, blocks: Blocks, task: Task) -> Blocks:
    """Renumber a partition to suit the pins, or grow its blocks anew from them."""
    blocks = with_pins(level, _renumbered(level, blocks, task.problem.k))
    if task.rng.random() >= _GROWN_SHARE:
        return blocks
    seeds, shuffled = level.pins != FREE, task.rng.permutation(level.nodes)
    one_of_each = shuffled[np.unique(blocks[shuffled], return_index=True)[1]]
    seeds[one_of_each[~np.isin(blocks[one_of_each], level.pins)]] = True
    return grow(level, blocks, seeds, task.counter)


def with_pins(level: Level, blocks: Blocks) -> Blocks:
    """Copy a partition, with each pinned node put into its block."""
    if not len(level.pins):
        return np.array(blocks, np.int32)
    return np.where(level.pins == FREE, blocks, level.pins).astype(np.int32)


def _renumbered(level: Level, blocks: Blocks, k: int) -> Blocks:
    """Number the blocks so that the edges of pinned nodes are cut least."""
    from scipy.optimize import linear_sum_assignment

    wanted = np.repeat(level.pins, np.diff(level.offsets))
    pinned = wanted != FREE
    kept = np.eye(k) * _OWN_NUMBER * level.weights.sum()
    np.add.at(kept, (blocks[level.neighbors[pinned]], wanted[pinned]), level.weights[pinned])
    numbers: Blocks = linear_sum_assignment(kept, maximize=True)[1].astype(np.int32)
    return numbers[blocks]
