"""A coloured graph that keeps d(p, c), the weight of p's neighbours with colour c, up to date.

`layout` says how, and is a constant wherever these functions are compiled in.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.native import at, inline, wide
from jabeja.graphs.graph import Graph

PACKED = 0  # As WHOLE, for up to four colours and no weights: a node's counts fill one word.
WHOLE = 1  # A table of small whole numbers, whose powers are looked up.
REAL = 2  # A table of any numbers, for fractional or large weights.
UNTABLED = 3  # k is too large for a table of n by k, so d is counted when it is asked for.

_SMALL_TABLE = 2**25  # Entries that any graph may have.
_LARGEST_WHOLE = 2**16 - 1


class Partition(NamedTuple):
    offsets: NDArray[np.int64]
    neighbors: NDArray[np.uint32]
    weights: NDArray[Any]  # Empty where all are 1.
    loops: NDArray[np.float64]  # The weight of each node's edge to itself.
    k: int
    alpha: float
    powers: NDArray[np.float64]  # d**alpha for each whole d.
    start: NDArray[np.uint32]
    colors: NDArray[np.uint32]
    row: int  # k, rounded up to a multiple of four.
    counts: NDArray[Any]  # d(p, c) at p * row + c.
    words: NDArray[np.uint64]  # The same memory, four whole counts at a time.


def allocate(
    graph: Graph, colors: NDArray[np.int32], k: int, alpha: float
) -> tuple[Partition, int]:
    """A partition whose tables `fill` has yet to complete, and its layout."""
    weights, degrees = np.empty(0), np.diff(graph.offsets)
    if graph.weights is not None:
        weights, degrees = graph.weights, np.bincount(graph.sources(), graph.weights, 1)
    if graph.nodes * k > max(_SMALL_TABLE, 2 * len(graph.neighbors)):
        layout = UNTABLED
    else:
        layout = REAL if degrees.max() > _LARGEST_WHOLE or np.any(weights % 1) else WHOLE
    if layout == WHOLE and k <= 4 and graph.weights is None:
        layout = PACKED
    number = np.uint16 if layout <= WHOLE else np.float64
    row = -(-k // 4) * 4
    counts = np.zeros(0 if layout == UNTABLED else graph.nodes * row, number)
    part = Partition(
        offsets=graph.offsets,
        neighbors=graph.neighbors.view(np.uint32),
        weights=weights.astype(number, copy=False),
        loops=np.zeros(graph.nodes),
        k=k,
        alpha=alpha,
        powers=np.zeros(int(degrees.max()) + 1 if layout <= WHOLE else 0),
        start=colors.astype(np.uint32),
        colors=colors.astype(np.uint32),
        row=row,
        counts=counts,
        words=counts.view(np.uint64),
    )
    return part, layout


@inline
def fill(part: Partition, layout: int) -> float:
    """Complete the tables, and return the edge cut."""
    for d in range(len(part.powers)):
        part.powers[d] = float(d) ** part.alpha
    cut = 0.0
    for p in range(len(part.colors)):
        for edge in range(part.offsets[p], part.offsets[p + 1]):
            q, w = part.neighbors[edge], weight(part, edge)
            cut += w * (part.colors[q] != part.colors[p])
            part.loops[p] += w * (q == p)
            if layout != UNTABLED:
                part.counts[p * part.row + part.colors[q]] += w
    return cut / 2


@inline
def weight(part: Partition, edge: int) -> Any:
    return at(part.weights, edge) if len(part.weights) else np.uint16(1)


@inline
def power(part: Partition, layout: int, d: Any) -> float:
    if layout <= WHOLE:
        return float(at(part.powers, d))
    return float(d * d if part.alpha == 2 else d**part.alpha)


@inline
def count(part: Partition, layout: int, p: int, color: int) -> Any:
    """d(p, color)"""
    if layout != UNTABLED:
        return at(part.counts, p * (4 if layout == PACKED else part.row) + color)
    d = np.uint16(0)
    for edge in range(at(part.offsets, p), at(part.offsets, p + 1)):
        if part.colors[at(part.neighbors, edge)] == color:
            d += weight(part, edge)
    return d


@inline
def utility(part: Partition, layout: int, p: int, color: int) -> float:
    """d(p, color) ** alpha"""
    return power(part, layout, count(part, layout, p, color))


@inline
def recolor(part: Partition, layout: int, p: int, color: int) -> tuple[float, int]:
    """Give p another colour, and return the change in the cut and in the migrations."""
    before, start = at(part.colors, p), at(part.start, p)
    cut = float(count(part, layout, p, before)) - at(part.loops, p) - count(part, layout, p, color)
    part.colors[np.uint64(p)] = color
    first, stop = at(part.offsets, p), at(part.offsets, p + 1)
    if layout == PACKED:  # One addition moves a neighbour between two counts.
        move = np.uint64((1 << 16 * color) - (1 << 16 * before))
        for edge in range(first, stop):
            part.words[at(part.neighbors, edge)] += move
    elif layout != UNTABLED:
        for edge in range(first, stop):
            row, w = at(part.neighbors, edge) * part.row, weight(part, edge)
            part.counts[np.uint64(row + before)] -= w
            part.counts[np.uint64(row + color)] += w
    return cut, int(before == start) - int(color == start)


@inline
def settled(part: Partition, layout: int, best_gain: NDArray[np.float64]) -> bool:
    """Whether no two nodes anywhere would raise their utility by swapping.

    `best_gain` is k by k scratch, for the most that a node of one colour gains by taking another.
    """
    k = part.k
    for pair in range(k * k):
        best_gain[pair] = -np.inf
    for p in range(len(part.colors)):
        own = part.colors[p]
        for color in range(k):
            gain = utility(part, layout, p, color) - utility(part, layout, p, own)
            best_gain[own * k + color] = max(best_gain[own * k + color], gain)
    for a in range(k):
        for b in range(a):
            if best_gain[a * k + b] + best_gain[b * k + a] > 0:
                return False
    return True


@inline
def content(part: Partition, layout: int, best_gain: NDArray[np.float64], p: int) -> bool:
    """Whether no swap of p's would raise the utility, by the `best_gain` that `settled` left."""
    own, most = wide(at(part.colors, p)), 0.0
    for color in range(part.k):
        most = max(most, utility(part, layout, p, color) + at(best_gain, color * part.k + own))
    return most <= utility(part, layout, p, own)
