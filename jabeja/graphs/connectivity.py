"""How a graph and its parts hang together: connected components and communication volume."""

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs.checks import pair_keys
from jabeja.graphs.graph import Graph


def components(graph: Graph, colors: NDArray[np.integer] | None = None) -> NDArray[np.intp]:
    """Count the nodes of each connected component. With `colors`, cut edges join nothing.

    Every run needs this, and to import SciPy's would take longer than most runs do. The method
    is Shiloach and Vishkin's: hook each tree on a lower neighbour, and flatten the trees.
    """
    p, q = graph.sources(), graph.neighbors
    joining = p < q if colors is None else (p < q) & (colors[p] == colors[q])
    p, q, roots = p[joining], q[joining], np.arange(graph.nodes, dtype=np.int32)
    while len(p):
        np.minimum.at(roots, np.maximum(p, q), np.minimum(p, q))
        while ((higher := roots[roots]) != roots).any():
            roots = higher
        p, q = roots[p], roots[q]
        p, q = p[p != q], q[p != q]
    sizes = np.bincount(roots)
    return sizes[sizes > 0]


def communication_volume(graph: Graph, colors: NDArray[np.integer]) -> int:
    """Add up, over all nodes, the number of other parts that hold a neighbour."""
    sources, others = graph.sources(), colors[graph.neighbors]
    cut = colors[sources] != others
    links = np.sort(pair_keys(sources[cut], others[cut].astype(np.int32)))
    return int(np.count_nonzero(np.diff(links, prepend=-1)))
