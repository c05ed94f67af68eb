"""A partitioner of one's own: recursive spectral bisection.

jabeja sweep -m algorithm=examples/spectral.py:spectral,multilevel k=2,8
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import eigsh


def spectral(graph: Any, k: int, seed: int, node_weights: NDArray[Any]) -> NDArray[Any]:
    """Order the nodes by the Fiedler vector, cut that order in two by weight, and recurse."""
    n = graph.shape[0]
    if k == 1 or n < 3:
        return np.arange(n) % k
    start, shift = np.random.default_rng(abs(seed)).random(n), -1e-6 * (graph.max() or 1)
    values, vectors = eigsh(laplacian(graph).tocsc(), k=2, sigma=shift, v0=start)
    order = np.argsort(vectors[:, values.argmax()])
    weights = np.cumsum(node_weights[order])
    middle = np.searchsorted(weights, weights[-1] * (k // 2) / k, side="right")
    parts = np.empty(n, int)
    for side, first, count in (order[:middle], 0, k // 2), (order[middle:], k // 2, k - k // 2):
        parts[side] = first + spectral(graph[side][:, side], count, seed, node_weights[side])
    return parts
