"""The arguments that a user's rule, utility and policy may all name."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs import Graph

COMMON = ("p", "T", "round", "colors", "start", "graph")

_NO_SUCH_NODE = "there is no such node: nodes count from 0 to graph.nodes - 1"
_EXAMPLE_NODES = 12


class GraphView(NamedTuple):
    """The `graph` of a user's function. numba compiles these same methods."""

    nodes: int
    offsets: NDArray[np.int64]
    ends: NDArray[np.int64]  # Signed and wide, so that they mix with any other integer.
    edge_weights: NDArray[np.float64]

    def degree(self, p: int) -> int:
        """Count a node's neighbours."""
        if not 0 <= p < self.nodes:
            raise IndexError(_NO_SUCH_NODE)
        return int(self.offsets[p + 1] - self.offsets[p])

    def neighbors(self, p: int) -> NDArray[np.int64]:
        """Return a node's neighbours, in the order of the graph's file."""
        if not 0 <= p < self.nodes:
            raise IndexError(_NO_SUCH_NODE)
        return self.ends[self.offsets[p] : self.offsets[p + 1]]

    def weights(self, p: int) -> NDArray[np.float64]:
        """Return the weights of the edges to a node's neighbours. An unweighted edge has 1."""
        if not 0 <= p < self.nodes:
            raise IndexError(_NO_SUCH_NODE)
        return self.edge_weights[self.offsets[p] : self.offsets[p + 1]]


def view_of(graph: Graph) -> GraphView:
    """Make the read-only view of a graph that users' functions get."""
    weights = np.ones(len(graph.neighbors)) if graph.weights is None else graph.weights
    return GraphView(
        graph.nodes,
        read_only(np.ascontiguousarray(graph.offsets, np.int64)),
        read_only(np.ascontiguousarray(graph.neighbors, np.int64)),
        read_only(np.ascontiguousarray(weights, np.float64)),
    )


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Return a view of an array, through which it cannot be changed."""
    view = array.view()
    view.flags.writeable = False
    return view


def _example_graph() -> GraphView:
    """Make a ring in which each node has the two nodes on either side as its neighbours."""
    nodes, steps = np.arange(_EXAMPLE_NODES), np.array([-2, -1, 1, 2])
    ends = (nodes[:, None] + steps).ravel() % _EXAMPLE_NODES
    offsets = np.arange(_EXAMPLE_NODES + 1) * len(steps)
    return GraphView(_EXAMPLE_NODES, *map(read_only, (offsets, ends, np.ones(len(ends)))))


_EXAMPLE_COLORS = read_only(np.arange(_EXAMPLE_NODES, dtype=np.int32) % 2)
# An ordinary value for each argument, with which a function can be tried before any run.
EXAMPLE: dict[str, Any] = {
    "graph": _example_graph(),
    "colors": _EXAMPLE_COLORS,
    "start": _EXAMPLE_COLORS,
    "p": 0,
    "q": 1,
    "round": 1,
    "attempt": 0,
    "best": np.float64(0),
    **dict.fromkeys(("old", "new"), np.float64(8)),
    **dict.fromkeys(("T", "alpha", "d", "d_pp", "d_pq", "d_qq", "d_qp"), np.float64(2)),
}
