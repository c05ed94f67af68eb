"""How the nodes take their turns in the general kernel, and the draws that decide it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.streams import uniform
from jabeja.core.jit.decorators import inline

IN_ORDER, SHUFFLED, CONCURRENT = range(3)  # The order of `settings.TURNS`.
_OWN_STREAM = 0x5851F42D4C957F2D  # Sets the seed of these draws apart from the rule's.


class Gossip(NamedTuple):
    """The settings that only the general kernel serves, and that kernel's scratch space."""

    rule: int
    turns: int
    activity: float
    walk_length: int  # 0 if the second sample is from the whole graph.
    order: NDArray[np.int64]  # The nodes, in the order of this round.
    requested: NDArray[np.int64]  # Under concurrent turns, the partner that each node asks.
    has_swapped: NDArray[np.bool_]
    candidates: NDArray[np.int64]  # The current sample.
    shared: NDArray[Any]  # The weight of the edge to each candidate, if that is discounted.


@inline
def shuffle(nodes: NDArray[np.int64], seed: int, state: Any) -> None:
    """Put nodes into a random order, by the Fisher-Yates shuffle."""
    for last in range(len(nodes) - 1, 0, -1):
        other = int(draw(seed, state) * (last + 1))
        nodes[last], nodes[other] = nodes[other], nodes[last]


@inline
def draw(seed: int, state: Any) -> float:
    """Return the next uniform number of the stream that serves turns and walks."""
    state.draws += 1
    return uniform(seed ^ _OWN_STREAM, state.draws)
