"""The graph and the limit on a part's weight, in the form that outside partitioners take."""

import hashlib
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs.graph import Graph

# The libraries add weights up in 32-bit integers, and double some of the sums.
_LARGEST_SUM = 2**29
# KaHIP's queues have a bucket for each possible gain, so heavy edges cost time and memory.
_MEAN_EDGE_WEIGHT, _LEAST_EDGE_SUM = 256, 2**18


@dataclass(frozen=True)
class IntegerGraph:
    """A graph in compressed sparse rows, with whole weights and no self-loops."""

    offsets: NDArray[np.int64]
    neighbors: NDArray[np.int64]
    weights: NDArray[np.int64]
    node_weights: NDArray[np.int64]

    @classmethod
    def of(cls, graph: Graph, *, shrink: bool = True) -> "IntegerGraph":
        """Drop a graph's self-loops, and scale its weights if they are fractional or too large.

        Without `shrink`, whole weights stay as they are, however large.
        """
        sources = graph.sources()
        kept = sources != graph.neighbors
        degrees = np.bincount(sources[kept], minlength=graph.nodes)
        weights = np.ones(degrees.sum()) if graph.weights is None else graph.weights[kept]
        node_weights = np.ones(graph.nodes) if graph.node_weights is None else graph.node_weights
        edge_sum = min(max(_MEAN_EDGE_WEIGHT * len(weights), _LEAST_EDGE_SUM), _LARGEST_SUM)
        return cls(
            np.concatenate([[0], np.cumsum(degrees)]),
            graph.neighbors[kept].astype(np.int64),
            _whole(weights, edge_sum, shrink),
            _whole(node_weights.astype(np.float64), _LARGEST_SUM, shrink),
        )

    def write_metis(self, path: Path) -> None:
        """Write a METIS file, which has weights only where they are not all 1."""
        has_weights, has_node_weights = (self.weights != 1).any(), (self.node_weights != 1).any()
        header = f"{len(self.node_weights)} {len(self.neighbors) // 2}"
        numbers, offsets = self.neighbors + 1, self.offsets
        if has_weights:
            numbers, offsets = np.column_stack([numbers, self.weights]).ravel(), 2 * offsets
        if has_node_weights:
            numbers = np.insert(numbers, offsets[:-1], self.node_weights)
            offsets = offsets + np.arange(len(offsets))
        if has_weights or has_node_weights:
            header += f" {10 * int(has_node_weights) + int(has_weights)}"
        with path.open("w", encoding="ascii", newline="\n") as file:
            file.write(f"{header}\n")
            for start, end in pairwise(offsets.tolist()):
                file.write(" ".join(map(str, numbers[start:end].tolist())) + "\n")


@dataclass(frozen=True)
class Problem:
    """What a library is asked to solve."""

    graph: IntegerGraph
    limit: int  # The most that a part may weigh, in the node weights of `graph`.
    seed: int
    threads: int
    folder: Path  # For a library that reads only files.


def library_seed(seed: int) -> int:
    """A positive 31-bit seed. Hashed, since C's `srand` takes 0 for 1 and METIS -1 for none."""
    digest = hashlib.sha256(str(seed).encode()).digest()
    return int.from_bytes(digest) % (2**31 - 1) + 1


def _whole(weights: NDArray[np.float64], largest_sum: int, shrink: bool) -> NDArray[np.int64]:
    """Weights as they are if they fit, or else scaled to fit and rounded up."""
    if weights.sum() > (largest_sum if shrink else 2**62) or (weights % 1).any():
        weights = np.ceil(weights / weights.sum() * largest_sum)
    return weights.astype(np.int64)
