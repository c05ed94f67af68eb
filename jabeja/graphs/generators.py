"""Seeded graphs: the bundled ones, and large ones for benchmarks.

`python -m jabeja.graphs.generators FOLDER` writes the bundled files again.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from jabeja.core.files import write_text
from jabeja.graphs.build import from_edges
from jabeja.graphs.formats.metis import write_metis
from jabeja.graphs.graph import Graph

_PLATE = (16_000, 10_000)
_HOLES = ((4_500, 5_800, 1_500), (10_800, 3_600, 1_000), (12_300, 7_400, 550))  # x, y, radius


class _Random:
    """A generator on PCG64's raw bits, which NumPy, unlike its distributions, keeps stable."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.PCG64(seed)

    def uniform(self, size: int) -> NDArray[np.float64]:
        return (np.asarray(self._bits.random_raw(size)) >> np.uint64(11)) * 2.0**-53

    def below(self, bound: int, size: int) -> NDArray[np.int64]:
        return (self.uniform(size) * bound).astype(np.int64)

    def permutation(self, size: int) -> NDArray[np.intp]:
        return np.argsort(self.uniform(size), kind="stable")


def mesh(seed: int = 0) -> tuple[Graph, NDArray[np.int64]]:
    """Triangulate a plate, finest round its three holes. Return it, and its nodes' x and y."""
    from scipy.spatial import Delaunay

    random = _Random(seed)
    darts = np.column_stack([random.below(side, 30_000) for side in _PLATE])
    darts = darts[_clearance(darts) > 0]
    spacing = np.minimum(80 + _clearance(darts) / 11, 260)
    free = np.ones(len(darts), dtype=bool)
    x, y = darts.T.copy()
    for dart in range(len(darts)):  # Poisson-disk sampling by dart throwing.
        if free[dart]:
            later = slice(dart + 1, None)
            squared_distances = (x[later] - x[dart]) ** 2 + (y[later] - y[dart]) ** 2
            free[later] &= squared_distances > spacing[dart] ** 2
    order = np.lexsort((y[free], x[free]))
    points, spacing = darts[free][order], spacing[free][order]

    corners = Delaunay(points).simplices
    following = np.roll(corners, 1, axis=1)
    squared_sides = ((points[corners] - points[following]) ** 2).sum(axis=2)
    # Long sides belong to triangles that span a hole, or to slivers along the rim.
    inside = (squared_sides < (3.2 * spacing[corners].max(axis=1, keepdims=True)) ** 2).all(axis=1)
    graph = from_edges("mesh", len(points), corners[inside].ravel(), following[inside].ravel())
    return graph, points


def _clearance(points: NDArray[np.int64]) -> NDArray[np.float64]:
    """Return the distance to the nearest hole, negative inside it."""
    to_each = [np.sqrt(((points - (x, y)) ** 2).sum(axis=1)) - radius for x, y, radius in _HOLES]
    return np.asarray(np.min(to_each, axis=0))


def small_world(nodes: int = 2000, reach: int = 4, rewired: float = 0.05, seed: int = 0) -> Graph:
    """Make a Watts-Strogatz ring: each node joins the next `reach`, and a share is `rewired`."""
    random = _Random(seed)
    sources = np.repeat(np.arange(nodes), reach)
    targets = (sources + np.tile(np.arange(1, reach + 1), nodes)) % nodes
    moved = random.uniform(len(sources)) < rewired
    targets = np.where(moved, random.below(nodes, len(sources)), targets)
    return from_edges("small-world", nodes, sources, targets)


def planted(
    groups: int = 4, size: int = 500, degree: int = 10, inside: float = 0.9, seed: int = 0
) -> Graph:
    """Plant equal groups that hold the share `inside` of the edges, and shuffle the ids."""
    random = _Random(seed)
    nodes = groups * size
    sources = np.repeat(np.arange(nodes), degree // 2)
    leaves = random.uniform(len(sources)) >= inside
    group = (sources // size + leaves * (1 + random.below(groups - 1, len(sources)))) % groups
    targets = group * size + random.below(size, len(sources))
    ids = random.permutation(nodes)
    return from_edges("planted", nodes, ids[sources], ids[targets])


def skewed(nodes: int, edges: int, seed: int = 0) -> Graph:
    """Draw exactly `edges` edges, with degrees on a power law of exponent 3 (Chung-Lu model)."""
    if not 0 <= edges <= nodes * (nodes - 1) // 4:
        raise ValueError("a skewed graph can join at most half of all pairs of nodes")
    random = _Random(seed)
    ids = random.permutation(nodes)
    pairs = np.empty(0, dtype=np.int64)
    while missing := edges - len(pairs):
        p, q = (ids[(random.uniform(missing) ** 2 * nodes).astype(np.int64)] for _ in range(2))
        drawn = np.sort((np.minimum(p, q) * nodes + np.maximum(p, q))[p != q])
        pairs = np.sort(np.concatenate([pairs, drawn]), kind="stable")  # Merges the two runs.
        pairs = pairs[np.diff(pairs, prepend=-1) != 0]
    return from_edges("skewed", nodes, pairs // nodes, pairs % nodes)


def write_bundled(folder: Path) -> None:
    """Write the graphs that ship with the package, and the mesh's points."""
    plate, points = mesh()
    for graph in (plate, small_world(), planted()):
        write_metis(folder / f"{graph.name}.graph", graph)
    write_text(folder / "mesh.xy", "".join(f"{x} {y}\n" for x, y in points))


if __name__ == "__main__":
    write_bundled(Path(sys.argv[1]))
