"""A graph with whole weights, as outside partitioners take it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs import Graph
from jabeja.graphs.formats.metis import write_metis

# The libraries add weights up in 32-bit integers, and double some of the sums.
_LARGEST_SUM = 2**29
_LARGEST_EXACT = 2**53  # A float holds every whole number up to this.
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

    def write_metis(self, folder: Path) -> Path:
        """Write a METIS file, with weights only where they are not all 1, and return its path."""
        weights = self.weights.astype(np.float64) if (self.weights != 1).any() else None
        node_weights = self.node_weights if (self.node_weights != 1).any() else None
        path, neighbors = folder / "graph.metis", self.neighbors.astype(np.int32)
        write_metis(path, Graph("", self.offsets, neighbors, weights, node_weights))
        return path


def _whole(weights: NDArray[np.float64], largest_sum: int, shrink: bool) -> NDArray[np.int64]:
    """Return weights as they are if they are whole and fit, or else scaled and rounded up."""
    if weights.sum() > (largest_sum if shrink else _LARGEST_EXACT) or (weights % 1).any():
        weights = np.ceil(weights / weights.sum() * largest_sum)
    return weights.astype(np.int64)
