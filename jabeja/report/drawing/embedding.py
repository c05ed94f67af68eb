"""A layout in the plane for a graph that has no coordinates.

Each component starts from pivot MDS (Brandes and Pich), and is refined by stress majorization on
its edges and its distances to the pivots. Time and memory grow in proportion to the graph.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from jabeja.graphs import Graph

Points = NDArray[np.float64]

_PIVOTS = (12, 100)  # The fewest pivots, which a large graph gets, and the most.
_PAIRS = 1_000_000  # The most pairs of a node and a pivot, as far as `_PIVOTS` allows.
_STEPS = 40  # The most steps of refinement.
_TERMS = 60_000_000  # The most stress terms in all steps together, so a large graph gets fewer.
_MOST_COMPONENTS = 300  # Further ones are too small to see, and are drawn as rings.
_JITTER = 0.3  # In edge lengths. It parts nodes that have the same distance from every pivot.


def layout(graph: Graph) -> Points:
    """Return x and y for each node, with edges about 1 long. One graph always gets one layout."""
    links = np.ones(len(graph.neighbors))
    matrix = sparse.csr_matrix((links, graph.neighbors, graph.offsets), (graph.nodes, graph.nodes))
    _, labels = csgraph.connected_components(matrix, directed=False)
    sizes = np.bincount(labels)
    order = np.lexsort((labels, -sizes[labels]))  # Component by component, the largest first.
    matrix, random = matrix[order][:, order], np.random.default_rng(0)
    parts: list[Points] = []
    start = 0
    for size in sorted(sizes.tolist(), reverse=True):
        if size <= 2 or len(parts) >= _MOST_COMPONENTS:
            parts.append(_ring(size))
        else:
            parts.append(_component(matrix[start : start + size, start : start + size], random))
        start += size
    points = np.empty((graph.nodes, 2))
    points[order] = _packed(parts)
    return points


@cache
def _ring(nodes: int) -> Points:
    angles = 2 * np.pi * np.arange(nodes) / nodes
    points = math.sqrt(nodes) / 3 * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(points - points.min(axis=0))


def _component(matrix: Any, random: np.random.Generator) -> Points:
    nodes = matrix.shape[0]
    pivots, distances = _pivots(matrix, min(nodes, int(np.clip(_PAIRS // nodes, *_PIVOTS))))
    centred = distances**2
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, axes = np.linalg.eigh(centred.T @ centred)
    points = centred @ axes[:, :-3:-1] / np.maximum(values[:-3:-1], 1e-9) ** 0.25
    places = points[:, 0] + 1j * points[:, 1]
    places *= distances.sum() / np.abs(places[:, None] - places[pivots]).sum()
    places += _JITTER * (random.normal(size=nodes) + 1j * random.normal(size=nodes))
    places = _relaxed(places, matrix, pivots, distances)
    points = np.column_stack([places.real, places.imag])
    return np.asarray(points - points.min(axis=0))


def _pivots(matrix: Any, count: int) -> tuple[list[int], NDArray[np.float64]]:
    """Choose pivots by farthest-first traversal, and return them with each node's distances."""
    pivots, columns = [], []
    nearest = np.full(matrix.shape[0], np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        columns.append(csgraph.dijkstra(matrix, indices=pivots[-1]))
        nearest = np.minimum(nearest, columns[-1])
    return pivots, np.column_stack(columns)


def _relaxed(
    places: NDArray[np.complex128], matrix: Any, pivots: list[int], distances: NDArray[np.float64]
) -> NDArray[np.complex128]:
    """Move each node to the weighted mean of where its neighbours and the pivots would have it."""
    sources, targets = matrix.nonzero()
    # A pivot stands for the nodes around it, and the nearer it is, the more it counts.
    weights = len(places) / len(pivots) / np.where(distances > 0, distances, np.inf) ** 2
    totals = weights.sum(axis=1) + np.bincount(sources, minlength=len(places))
    for _ in range(min(_STEPS, _TERMS // (distances.size + len(sources)))):
        away = _directions(places[:, None] - places[pivots])
        sums = (weights * (places[pivots] + distances * away)).sum(axis=1)
        wished = places[targets] + _directions(places[sources] - places[targets])
        sums += np.bincount(sources, wished.real) + 1j * np.bincount(sources, wished.imag)
        places = (places + 3 * sums / totals) / 4  # Damped, since all nodes move at once.
    return places


def _directions(steps: NDArray[np.complex128]) -> NDArray[np.complex128]:
    return np.asarray(steps / np.maximum(np.abs(steps), 1e-9))


def _packed(parts: list[Points]) -> Points:
    """Set the components side by side in rows, so that the whole is about square."""
    spans = [points.max(axis=0) for points in parts]
    # However many small components there are, they get about as much room as the largest.
    gap = min(max(1.0, spans[0].max() / 50), spans[0].max() / math.sqrt(len(parts))) or 1.0
    width = max(spans[0][0], math.sqrt(sum((x + gap) * (y + gap) for x, y in spans)))
    placed, x, y, height = [], 0.0, 0.0, 0.0
    for points, (across, down) in zip(parts, spans, strict=True):
        if x > 0 and x + across > width:
            x, y, height = 0.0, y + height + gap, 0.0
        placed.append(np.column_stack([x + points[:, 0], -y - points[:, 1]]))
        x, height = x + across + gap, max(height, down)
    return np.concatenate(placed)
