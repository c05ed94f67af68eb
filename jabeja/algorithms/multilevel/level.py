"""One level of the hierarchy: a graph with both kinds of weight and no self-loops."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs import Graph

Blocks = NDArray[np.int32]  # For each node, its block.
Clusters = NDArray[np.int32]  # For each node, the node of the next coarser level that holds it.
Weights = NDArray[np.int64]  # One for each node, or for each block.

NO_PINS: Blocks = np.empty(0, np.int32)


class Level(NamedTuple):
    """Adjacency lists as in `Graph`, in a form that compiled code can take."""

    offsets: NDArray[np.int64]
    neighbors: NDArray[np.int32]
    weights: NDArray[np.float64]
    node_weights: Weights
    pins: Blocks = NO_PINS  # The block in which each node must end, or `FREE`.

    @property
    def nodes(self) -> int:
        return len(self.node_weights)

    @property
    def size(self) -> int:
        """The number of nodes plus edge ends: roughly the cost of a pass over the level."""
        return self.nodes + len(self.neighbors)


def finest_level(graph: Graph) -> Level:
    """Convert a graph to a level, which shares the graph's arrays where it can."""
    offsets, neighbors, weights = graph.offsets, graph.neighbors, graph.weights
    loops = np.flatnonzero(graph.sources() == neighbors)
    if len(loops):
        offsets = offsets - np.searchsorted(loops, offsets)
        neighbors = np.delete(neighbors, loops)
        weights = None if weights is None else np.delete(weights, loops)
    weights = np.ones(len(neighbors)) if weights is None else weights
    node_weights = graph.node_weights
    if node_weights is None:
        node_weights = np.ones(graph.nodes, np.int64)
    # numba would compile every kernel again for arrays that are read-only or strided.
    arrays = offsets, neighbors, weights, node_weights, NO_PINS
    return Level._make(np.require(each, requirements=["C", "W"]) for each in arrays)
