"""How a graph and its parts hang together: connected components and communication volume.

Every run is measured so, and `take` and `compress` are about twice as fast here as indexing.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs.checks import pair_keys
from jabeja.graphs.graph import Graph

# Each chunk also costs some passes over all nodes, so there are few.
_CHUNK_ENDS, _MOST_CHUNKS = 2**21, 8


def components(graph: Graph, colors: NDArray[np.integer] | None = None) -> NDArray[np.intp]:
    """Count the nodes of each connected component. With `colors`, cut edges join nothing."""
    sizes = np.bincount(_roots(graph, colors))
    return sizes[sizes > 0]


def components_by_part(graph: Graph, colors: NDArray[np.integer], k: int) -> NDArray[np.intp]:
    """Count the connected pieces of each of `k` parts. An empty part has none."""
    is_root = _roots(graph, colors) == np.arange(graph.nodes)
    return np.bincount(colors[is_root], minlength=k)


def _roots(graph: Graph, colors: NDArray[np.integer] | None) -> NDArray[np.int32]:
    """Return, for each node, the lowest node of its component.

    Every run needs this, and to import SciPy's would take longer than most runs do. The method
    is Shiloach and Vishkin's: hook each tree on a lower neighbour, and flatten the trees.
    """
    roots = np.arange(graph.nodes, dtype=np.int32)
    for p, q in _edge_ends(graph):
        joining = p < q if colors is None else (p < q) & (colors.take(p) == colors.take(q))
        p, q = roots.take(p.compress(joining)), roots.take(q.compress(joining))
        while (apart := p != q).any():
            p, q = p.compress(apart), q.compress(apart)
            np.minimum.at(roots, np.maximum(p, q), np.minimum(p, q))
            while ((higher := roots[roots]) != roots).any():
                roots = higher
            p, q = roots.take(p), roots.take(q)
    return roots


def communication_volume(graph: Graph, colors: NDArray[np.integer]) -> int:
    """Add up, over all nodes, the number of other parts that hold a neighbour."""
    volume = 0
    for p, q in _edge_ends(graph):
        theirs = colors.take(q)
        cut = colors.take(p) != theirs
        links = np.sort(pair_keys(p.compress(cut), theirs.compress(cut).astype(np.int32)))
        volume += int(np.count_nonzero(np.diff(links, prepend=-1)))
    return volume


def _edge_ends(graph: Graph) -> Iterator[tuple[NDArray[np.int32], NDArray[np.int32]]]:
    """Yield the two ends of all edges, for some nodes at a time, so that memory stays low."""
    chunks = min(len(graph.neighbors) // _CHUNK_ENDS + 1, _MOST_CHUNKS)
    for first, last in pairwise(np.linspace(0, graph.nodes, chunks + 1).astype(int)):
        offsets = graph.offsets[first : last + 1]
        sources = np.repeat(np.arange(first, last, dtype=np.int32), np.diff(offsets))
        yield sources, graph.neighbors[offsets[0] : offsets[-1]]
