"""A colouring of a level, with the running totals that make a move cheap to judge and to make."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.level import Colors, Level
from jabeja.compiled import inline, jit

# A node gets a row of k ties if that takes at most this many entries for each of its edges. The
# others count their few edges when asked, so memory grows with the edges and never with n * k.
_ROW_ENTRIES_PER_EDGE = 4

_TOTALS = np.dtype(
    [
        ("cut", np.float64),
        ("excess", np.int64),  # The weight above the limit, over all parts.
        ("limit", np.int64),
        ("listed", np.int64),  # How much of `boundary` is in use.
        ("changed", np.int64),  # How much of `changes` is in use.
        ("saved_cut", np.float64),
        ("saved_excess", np.int64),
        ("work", np.int64),  # Done and not yet paid for, in the units of `Budget`.
    ]
)


class Coloring(NamedTuple):
    """The present colours, and the best that there have been."""

    colors: Colors
    loads: NDArray[np.int64]  # The weight of each part.
    sizes: NDArray[np.int64]  # The number of its nodes.
    degrees: NDArray[np.float64]  # The weight of each node's edges.
    outside: NDArray[np.float64]  # The weight of those that are cut.
    rows: NDArray[np.int64]  # Where a node's row starts in `ties`, or -1.
    ties: NDArray[np.float64]
    boundary: NDArray[np.int32]  # Every node on the boundary, and some others.
    is_listed: NDArray[np.bool_]
    saved: Colors  # The best colours so far.
    changes: NDArray[np.int32]  # The nodes that have moved since.
    is_changed: NDArray[np.bool_]
    totals: NDArray[Any]  # One record of `_TOTALS`.


def new_coloring(level: Level, colors: Colors, k: int, limit: int) -> Coloring:
    nodes = level.nodes
    has_row = np.diff(level.offsets) * _ROW_ENTRIES_PER_EDGE >= k
    ends = np.cumsum(has_row) * k
    coloring = Coloring(
        colors=colors.copy(),
        loads=np.zeros(k, np.int64),
        sizes=np.zeros(k, np.int64),
        degrees=np.zeros(nodes),
        outside=np.zeros(nodes),
        rows=np.where(has_row, ends - k, -1),
        ties=np.zeros(ends[-1]),
        boundary=np.empty(nodes, np.int32),
        is_listed=np.zeros(nodes, np.bool_),
        saved=colors.copy(),
        changes=np.empty(nodes, np.int32),
        is_changed=np.zeros(nodes, np.bool_),
        totals=np.zeros(1, _TOTALS),
    )
    coloring.totals["limit"] = limit
    _count(level, coloring)
    return coloring


@jit
def _count(level: Level, coloring: Coloring) -> None:
    colors, totals = coloring.colors, coloring.totals[0]
    for p in range(len(colors)):
        coloring.loads[colors[p]] += level.node_weights[p]
        coloring.sizes[colors[p]] += 1
        degree = outside = 0.0
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            color, weight = colors[level.neighbors[edge]], level.weights[edge]
            degree += weight
            outside += weight * (color != colors[p])
            if coloring.rows[p] >= 0:
                coloring.ties[coloring.rows[p] + color] += weight
        coloring.degrees[p], coloring.outside[p] = degree, outside
        totals.cut += outside / 2
        enlist(coloring, p)
    for load in coloring.loads:
        totals.excess += max(load - totals.limit, 0)
    totals.saved_cut, totals.saved_excess = totals.cut, totals.excess


@inline
def enlist(coloring: Coloring, p: int) -> None:
    if not coloring.is_listed[p]:
        coloring.is_listed[p] = True
        coloring.boundary[coloring.totals[0].listed] = p
        coloring.totals[0].listed += 1


@inline
def tie(level: Level, coloring: Coloring, p: int, color: int) -> float:
    """The weight of p's edges to nodes of a colour: Ja-Be-Ja's d(p, c)."""
    if coloring.rows[p] >= 0:
        return coloring.ties[coloring.rows[p] + color]  # type: ignore[no-any-return]
    total = 0.0
    for edge in range(level.offsets[p], level.offsets[p + 1]):
        total += level.weights[edge] * (coloring.colors[level.neighbors[edge]] == color)
    coloring.totals[0].work += level.offsets[p + 1] - level.offsets[p]
    return total


@inline
def loss(level: Level, coloring: Coloring, p: int, color: int) -> float:
    """How much the cut would grow if p took another colour."""
    return coloring.degrees[p] - coloring.outside[p] - tie(level, coloring, p, color)  # type: ignore[no-any-return]


@inline
def _add_load(coloring: Coloring, color: int, weight: int) -> None:
    totals = coloring.totals[0]
    over = coloring.loads[color] - totals.limit
    totals.excess += max(over + weight, 0) - max(over, 0)
    coloring.loads[color] += weight


@inline
def move(level: Level, coloring: Coloring, p: int, new: int) -> None:
    """Give p another colour."""
    colors, totals = coloring.colors, coloring.totals[0]
    old, colors[p] = colors[p], new
    growth = 0.0
    for edge in range(level.offsets[p], level.offsets[p + 1]):
        q, weight = level.neighbors[edge], level.weights[edge]
        change = weight * (np.int32(colors[q] == old) - np.int32(colors[q] == new))
        coloring.outside[q] += change
        growth += change
        row = coloring.rows[q]
        if row >= 0:
            coloring.ties[row + old] -= weight
            coloring.ties[row + new] += weight
        enlist(coloring, q)
    enlist(coloring, p)
    coloring.outside[p] += growth
    totals.cut += growth
    totals.work += 50 + 2 * (level.offsets[p + 1] - level.offsets[p])
    _add_load(coloring, old, -level.node_weights[p])
    _add_load(coloring, new, level.node_weights[p])
    coloring.sizes[old] -= 1
    coloring.sizes[new] += 1
    if not coloring.is_changed[p]:
        coloring.is_changed[p] = True
        coloring.changes[totals.changed] = p
        totals.changed += 1


@inline
def save_if_best(coloring: Coloring) -> None:
    """Remember the colours if they are the best yet: by balance first, and then by cut."""
    totals = coloring.totals[0]
    if totals.excess > totals.saved_excess:
        return
    if totals.excess == totals.saved_excess and totals.cut > totals.saved_cut:
        return
    for index in range(totals.changed):
        p = coloring.changes[index]
        coloring.saved[p], coloring.is_changed[p] = coloring.colors[p], False
    totals.changed, totals.saved_cut, totals.saved_excess = 0, totals.cut, totals.excess
