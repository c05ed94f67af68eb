"""The graph that every algorithm takes: adjacency lists in compressed sparse rows."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray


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

    def cut(self, colors: NDArray[np.integer]) -> float:
        """Count the edge cut: the total weight of the edges whose ends differ in colour."""
        crossing = np.repeat(colors, np.diff(self.offsets)) != colors[self.neighbors]
        if self.weights is None:
            return int(np.count_nonzero(crossing)) // 2
        return float(self.weights[crossing].sum()) / 2
