"""The graph that every algorithm takes, and the cut and balance of its partitions."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

FREE = -1  # In place of a part, for a node that may end in any.


@dataclass(frozen=True, eq=False)
class Graph:
    """An undirected graph. Node p's neighbours are `neighbors[offsets[p]:offsets[p + 1]]`.

    Compiled code trusts these without checking: ids lie in range, each edge stands once in the
    list of each end with one weight, and a self-loop stands once. Weights are positive and lie on
    a binary grid so coarse that any sum of them is exact, which keeps running totals from drifting.
    """

    name: str
    offsets: NDArray[np.int64]
    neighbors: NDArray[np.int32]
    weights: NDArray[np.float64] | None = None  # Parallel to `neighbors`; None if all are 1.
    node_weights: NDArray[np.int64] | None = None  # One for each node; None if all are 1.
    labels: NDArray[Any] | None = None  # The user's own node ids, where they are not 1 to n.

    @property
    def nodes(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def edges(self) -> int:
        """The number of edges, self-loops aside."""
        return int(np.count_nonzero(self.sources() != self.neighbors)) // 2

    @cached_property
    def checksum(self) -> str:
        """A SHA-256 digest of the edges and weights. The name and the labels do not count."""
        digest = hashlib.sha256()
        for name in ("offsets", "neighbors", "weights", "node_weights"):
            if (array := getattr(self, name)) is not None:
                digest.update(f"{name}:{len(array)}".encode())
                digest.update(array.astype(array.dtype.newbyteorder("<"), copy=False).data)
        return digest.hexdigest()

    def sources(self) -> NDArray[np.int32]:
        """Return, for each entry of `neighbors`, the node in whose list it stands."""
        return np.repeat(np.arange(self.nodes, dtype=np.int32), np.diff(self.offsets))

    def as_matrix(self) -> Any:
        """Return a new SciPy `csr_array` of the edges' weights, without loops."""
        from scipy.sparse import csr_array

        weights = np.ones(len(self.neighbors)) if self.weights is None else self.weights
        kept = (sources := self.sources()) != self.neighbors
        entries = weights[kept], (sources[kept], self.neighbors[kept])
        return csr_array(entries, shape=(self.nodes, self.nodes))

    def cut(self, colors: NDArray[np.integer]) -> float:
        """Count the edge cut: the total weight of the edges whose ends differ in colour."""
        crossing = np.repeat(colors, np.diff(self.offsets)) != colors[self.neighbors]
        if self.weights is None:
            return int(np.count_nonzero(crossing)) // 2
        return float(self.weights[crossing].sum()) / 2


def part_sizes(
    graph: Graph, colors: NDArray[np.integer], k: int, *, weighted: bool = False
) -> NDArray[np.int64]:
    """Count the nodes in each of `k` parts or, if `weighted`, add up their node weights."""
    if not weighted or graph.node_weights is None:
        return np.bincount(colors, minlength=k).astype(np.int64, copy=False)
    sizes = np.zeros(k, dtype=np.int64)
    np.add.at(sizes, colors, graph.node_weights)
    return sizes


def exact_weights(total: int, shares: Sequence[float]) -> list[Fraction]:
    """Give each part its share of the total, with the shares in decimal as the user wrote them."""
    if min(shares) == max(shares):
        return [Fraction(total, len(shares))] * len(shares)
    exact = [Fraction(str(share)) for share in shares]
    whole = sum(exact)
    return [total * share / whole for share in exact]


def fair_weights(total: int, shares: Sequence[float]) -> list[int]:
    """Give each part its share of the total, rounded up: `ceil(total / k)` for equal shares."""
    return list(map(math.ceil, exact_weights(total, shares)))


def upper_limits(total: int, shares: Sequence[float], imbalance: float) -> list[int]:
    """Compute the most that each part may weigh: floor((1 + imbalance) * ceil(its share))."""
    slack = 1 + Fraction(str(imbalance))  # In binary, 1.15 * 100 falls short of 115.
    return [math.floor(slack * fair) for fair in fair_weights(total, shares)]


def lower_limits(total: int, shares: Sequence[float], min_share: float) -> list[int]:
    """Compute the least that each part may weigh: floor(min_share * its share)."""
    least = Fraction(str(min_share))
    return [math.floor(least * exact) for exact in exact_weights(total, shares)]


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
