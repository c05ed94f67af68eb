"""The picture of a partition on its graph."""

import colorsys
import math
import os
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from numpy.typing import NDArray

from jabeja.core.errors import JabejaError, warn
from jabeja.graphs import Graph
from jabeja.graphs.catalogue import graph_names, locate
from jabeja.graphs.parts import node_ids
from jabeja.graphs.text import read_text, user_path
from jabeja.report.render import style

Points = NDArray[np.float64]

MOST_EDGES = 200_000  # More are drawn as a sample.
_MOST_AS_VECTORS = 20_000  # Edges and nodes. More would make a PDF or SVG file slow to open.
_COLORS = (*style.COLORS[:6], "#882255", "#999933")  # Not black or grey, beside grey cut edges.
_MOST_NAMED = 50  # Nodes.
_NAME_WIDTH = 20  # Characters in a line.
_CUT_COLOR = "#C4C4C4"
_GOLDEN = (math.sqrt(5) - 1) / 2  # Steps of this size round the hues keep any few of them apart.


def draw_partition(
    panel: Axes, graph: Graph, points: Points, colors: NDArray[np.int32], inches: float
) -> None:
    """Draw each part in its colour and the cut edges in grey, in a panel of about this width."""
    ends = np.column_stack([graph.sources(), graph.neighbors])
    ends = ends[ends[:, 0] < ends[:, 1]]
    random = np.random.default_rng(0)
    ends = ends[random.permutation(len(ends))[:MOST_EDGES]]  # Shuffled, so no part lies on top.
    inks = _palette(int(colors.max()) + 1)[colors]
    uncut = colors[ends[:, 0]] == colors[ends[:, 1]]
    spacing = 72 * inches / math.sqrt(graph.nodes)  # Between nodes, in points.
    crowding = max(len(ends) / graph.nodes / 3, 1)  # A planar graph has at most 3 edges a node.
    rasterized = len(ends) + graph.nodes > _MOST_AS_VECTORS
    for chosen, ink in ((~uncut, _CUT_COLOR), (uncut, inks[ends[uncut, 0]])):
        lines = LineCollection(list(points[ends[chosen]]), colors=ink, rasterized=rasterized)
        lines.set(linewidth=np.clip(spacing / 7, 0.3, 1), alpha=max(1 / crowding, 0.08))
        panel.add_collection(lines)
    order, area = random.permutation(graph.nodes), np.clip(0.4 * spacing, 0.7, 9) ** 2
    x, y = points[order].T
    panel.scatter(x, y, c=inks[order], s=area, linewidths=0, zorder=3, rasterized=rasterized)
    panel.set(aspect="equal", xticks=[], yticks=[], frame_on=False)
    panel.margins(0.02)


def name_nodes(panel: Axes, graph: Graph, points: Points) -> None:
    """Write each node's id beside it, if there are few enough to read."""
    if graph.nodes > _MOST_NAMED:
        return
    for node, (x, y) in zip(node_ids(graph), points, strict=True):
        name = style.text(str(node), _NAME_WIDTH)
        panel.annotate(name, (x, y), (6, 6), textcoords="offset points", bbox=style.BACKING)
    panel.margins(0.08)


def part_legend(colors: NDArray[np.int32]) -> dict[str, dict[str, object]]:
    """Return a legend's entry for each part, or none if their colours are too many to tell."""
    parts = int(colors.max()) + 1
    return {
        f"part {part}": {"color": _COLORS[part], "marker": "o", "linestyle": ""}
        for part in range(parts if parts <= len(_COLORS) else 0)
    }


def coordinates(graph: Graph, source: object) -> Points | None:
    """Read the nodes' places from `NAME.xy` or `NAME.xyz` beside the graph's file, if it is there.

    Points in 3D are projected along their thinnest axis. A file that does not fit causes a warning.
    """
    if not isinstance(source, str | os.PathLike):
        return None
    file = locate(source) if isinstance(source, str) and source in graph_names() else None
    file = file or user_path(source)
    stems = (file.name, file.stem, Path(file.stem).stem)  # Also of NAME.graph.gz.
    beside = (file.parent / f"{stem}{suffix}" for stem in stems for suffix in (".xy", ".xyz"))
    if (path := next(filter(os.path.isfile, beside), None)) is None:
        return None
    try:
        points = _read_points(path, graph)
    except JabejaError as error:
        warn(f"{error}, so the picture has a computed layout")
        return None
    if points.shape[1] == 3 and np.ptp(points[:, 2]) > 0:
        points = points - points.mean(axis=0)
        return np.asarray(points @ np.linalg.eigh(points.T @ points)[1][:, :0:-1])
    return points[:, :2]


def _read_points(path: Path, graph: Graph) -> Points:
    if graph.labels is not None:
        raise JabejaError(f"{path} lists nodes 1 to n, and those of {graph.name} have other ids")
    shapes: list[tuple[int, ...]] = [(graph.nodes, 2), (graph.nodes, 3)]
    lines = (line.strip() for line in read_text(path).splitlines())
    rows = [line.replace(",", " ").split() for line in lines if line and line[0] not in "#%"]
    try:
        points = np.array(rows, float)
    except ValueError:
        points = np.empty(0)
    if points.shape not in shapes or not np.isfinite(points).all():
        raise JabejaError(f"{path} does not have {graph.nodes} lines of x y or x y z")
    if not np.ptp(points, axis=0).any():
        raise JabejaError(f"{path} puts all nodes in one place")
    numbered = points.shape[1] == 3 and path.suffix == ".xy" and (np.diff(points[:, 0]) == 1).all()
    return points[:, 1:] if numbered else points


def _palette(parts: int) -> NDArray[np.float64]:
    if parts <= len(_COLORS):
        return np.array([to_rgb(color) for color in _COLORS])
    lightness = (0.35, 0.5, 0.65)
    return np.array(
        [colorsys.hls_to_rgb(at * _GOLDEN % 1, lightness[at % 3], 0.7) for at in range(parts)]
    )
