"""The sizes that the parts of a partition have and should have, and the test for balance."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs.graph import Graph


def part_sizes(
    graph: Graph, colors: NDArray[np.integer], k: int, *, weighted: bool = False
) -> NDArray[np.int64]:
    """Count the nodes in each of `k` parts or, if `weighted`, add up their node weights."""
    if not weighted or graph.node_weights is None:
        return np.bincount(colors, minlength=k).astype(np.int64, copy=False)
    sizes = np.zeros(k, dtype=np.int64)
    np.add.at(sizes, colors, graph.node_weights)
    return sizes


def fair_weights(total: int, shares: Sequence[float]) -> list[int]:
    """Give each part its share of the total, rounded up: `ceil(total / k)` for equal shares."""
    if min(shares) == max(shares):
        return [-(-total // len(shares))] * len(shares)
    exact = [Fraction(str(share)) for share in shares]  # In decimal, as the user wrote them.
    whole = sum(exact)
    return [math.ceil(total * share / whole) for share in exact]


def balance(sizes: NDArray[np.int64], shares: Sequence[float] | None = None) -> float:
    """Return the highest ratio of a part's weight to its `fair_weights`. Perfect balance is 1."""
    fair = fair_weights(int(sizes.sum()), shares or [1] * len(sizes))
    return max(int(size) / weight for size, weight in zip(sizes, fair, strict=True))


def is_balanced(balance: float, imbalance: float = 0.0) -> bool:
    """Tell whether a partition's `balance` is within the limit that `imbalance` sets."""
    return balance <= _highest_balance(imbalance)


@cache
def _highest_balance(imbalance: float) -> float:
    # Rounded once, as a balance is: in binary, 1 + 0.36 falls short of 136 / 100.
    return float(1 + Fraction(str(imbalance)))
