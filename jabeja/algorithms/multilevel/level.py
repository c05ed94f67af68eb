"""One level of the hierarchy: a graph with both kinds of weight and no self-loops."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs.graph import Graph

Colors = NDArray[np.int32]
Groups = NDArray[np.int32]  # For each node, the node of the next coarser level that holds it.


class Level(NamedTuple):
    """Adjacency lists as in `Graph`, in a form that compiled code can take."""

    offsets: NDArray[np.int64]
    neighbors: NDArray[np.int32]
    weights: NDArray[np.float64]
    node_weights: NDArray[np.int64]

    @property
    def nodes(self) -> int:
        return len(self.node_weights)

    @property
    def size(self) -> int:
        """What a pass over the level costs, roughly."""
        return self.nodes + len(self.neighbors)

    def sources(self) -> NDArray[np.int64]:
        """For each entry of `neighbors`, the node in whose list it stands."""
        return np.repeat(np.arange(self.nodes), np.diff(self.offsets))


def finest_level(graph: Graph) -> Level:
    sources = graph.sources()
    kept = sources != graph.neighbors
    offsets = np.zeros(graph.nodes + 1, np.int64)
    np.cumsum(np.bincount(sources[kept], minlength=graph.nodes), out=offsets[1:])
    weights = np.ones(offsets[-1]) if graph.weights is None else graph.weights[kept]
    node_weights = np.ones(graph.nodes) if graph.node_weights is None else graph.node_weights
    return Level(offsets, graph.neighbors[kept], weights, node_weights.astype(np.int64))
