"""The weights that the blocks should have, once the nodes that fit in none are set apart."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.level import NO_PINS, Blocks, Weights
from jabeja.graphs.graph import FREE, lower_limits, upper_limits


class Limits(NamedTuple):
    """For each block, its share of the node weight, and the most and least that it may weigh."""

    targets: NDArray[np.float64]
    upper: Weights
    lower: Weights
    pins: Blocks  # The user's, and one for each node that is too heavy to share a block.


def limits_of(
    node_weights: Weights, pins: Blocks, shares: Sequence[float], imbalance: float, min_share: float
) -> Limits:
    """Share out the node weight among the blocks.

    A node that is over every limit gets a block of its own. Such a block, and one whose pinned
    nodes are over its limit, takes no more weight, and the other blocks share what is left.
    """
    k, relative = len(shares), np.array(shares, float)
    pins = pins.copy() if len(pins) else np.full(len(node_weights), FREE, np.int32)
    sharing = np.arange(k)
    while True:
        pinned = pinned_weights(node_weights, pins, k)
        total = int(node_weights.sum() - np.delete(pinned, sharing).sum())
        rest = [shares[block] for block in sharing.tolist()]
        upper = np.array([min(each, total) for each in upper_limits(total, rest, imbalance)])
        free_weights = np.where(pins == FREE, node_weights, 0)
        if (pinned[sharing] > upper).any():
            sharing = sharing[pinned[sharing] <= upper]
        elif free_weights.max() > upper.max():
            rooms = np.where(_may_take_a_node(pins, k)[sharing], upper - pinned[sharing], -1)
            pins[free_weights.argmax()] = sharing[rooms.argmax()]
        else:
            break
    pins = pins if (pins != FREE).any() else NO_PINS
    limits = Limits(pinned.astype(float), pinned.copy(), pinned.copy(), pins)
    limits.targets[sharing] = relative[sharing] / relative[sharing].sum() * total
    limits.upper[sharing], limits.lower[sharing] = upper, lower_limits(total, rest, min_share)
    return limits


def _may_take_a_node(pins: Blocks, k: int) -> NDArray[np.bool_]:
    """Tell, for each block, whether it can get a free node without leaving another block empty."""
    is_empty = np.isin(np.arange(k), pins, invert=True)
    has_spare_node = np.count_nonzero(pins == FREE) > np.count_nonzero(is_empty)
    return is_empty | has_spare_node


def pinned_weights(node_weights: Weights, pins: Blocks, k: int) -> Weights:
    """Add up the weight that is pinned to each block."""
    pinned, totals = np.flatnonzero(pins != FREE), np.zeros(k, np.int64)
    np.add.at(totals, pins[pinned], node_weights[pinned])
    return totals


def easy_imbalance(node_weights: Weights, shares: Sequence[float]) -> float:
    """Return a round imbalance that leaves each block room for a mean node. 0 for even weights.

    With so much room, annealing fits the weights at no cost in cut.
    """
    room = int(node_weights.mean())
    if not (room and np.ptp(node_weights)):
        return 0.0
    needed = room * sum(shares) / min(shares) / int(node_weights.sum())
    unit = 10.0 ** math.floor(math.log10(needed))
    return float(f"{math.ceil(needed / unit) * unit:.1g}")
