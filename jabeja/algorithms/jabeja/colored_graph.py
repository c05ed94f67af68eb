"""A coloured graph that keeps d(p, c), the weight of p's neighbours with colour c, up to date.

`layout` says how d is stored, and is a constant wherever these functions are compiled in.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.native import at, wide
from jabeja.core.jit.decorators import inline
from jabeja.graphs import Graph

PACKED = 0  # As WHOLE, for up to four colours and no weights: a node's counts fill one word.
WHOLE = 1  # A table of small whole numbers, whose powers are looked up.
REAL = 2  # A table of any numbers, for fractional or large weights.
UNTABLED = 3  # k is too large for a table of n by k, so d is counted when it is asked for.

_SMALL_TABLE = 2**25  # Any graph may have a table of this many entries.
_LARGEST_WHOLE = 2**16 - 1


class ColoredGraph(NamedTuple):
    """The graph, its nodes' colours, and each node's count of neighbours by colour."""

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
) -> tuple[ColoredGraph, int]:
    """Make a coloured graph whose tables `fill` has yet to complete, and choose its layout."""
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
    colored = ColoredGraph(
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
    return colored, layout


@inline
def fill(colored: ColoredGraph, layout: int) -> float:
    """Complete the tables, and return the edge cut."""
    for d in range(len(colored.powers)):
        colored.powers[d] = float(d) ** colored.alpha
    cut = 0.0
    for p in range(len(colored.colors)):
        for edge in range(colored.offsets[p], colored.offsets[p + 1]):
            q, w = colored.neighbors[edge], weight(colored, edge)
            cut += w * (colored.colors[q] != colored.colors[p])
            colored.loops[p] += w * (q == p)
            if layout != UNTABLED:
                colored.counts[p * colored.row + colored.colors[q]] += w
    return cut / 2


@inline
def weight(colored: ColoredGraph, edge: int) -> Any:
    return at(colored.weights, edge) if len(colored.weights) else np.uint16(1)


@inline
def power(colored: ColoredGraph, layout: int, d: Any) -> float:
    if layout <= WHOLE:
        return float(at(colored.powers, d))
    return float(d * d if colored.alpha == 2 else d**colored.alpha)


@inline
def count(colored: ColoredGraph, layout: int, p: int, color: int) -> Any:
    """Return the weight of p's neighbours that have this colour: the paper's d(p, color)."""
    if layout != UNTABLED:
        return at(colored.counts, p * (4 if layout == PACKED else colored.row) + color)
    d = np.uint16(0)
    for edge in range(at(colored.offsets, p), at(colored.offsets, p + 1)):
        if colored.colors[at(colored.neighbors, edge)] == color:
            d += weight(colored, edge)
    return d


@inline
def utility(colored: ColoredGraph, layout: int, p: int, color: int) -> float:
    """Return what a colour is worth to p: d(p, color) ** alpha."""
    return power(colored, layout, count(colored, layout, p, color))


@inline
def recolor(colored: ColoredGraph, layout: int, p: int, color: int) -> tuple[float, int]:
    """Give p another colour, and return the change in the cut and in the migrations."""
    before, start = at(colored.colors, p), at(colored.start, p)
    cut = (
        float(count(colored, layout, p, before))
        - at(colored.loops, p)
        - count(colored, layout, p, color)
    )
    colored.colors[np.uint64(p)] = color
    first, stop = at(colored.offsets, p), at(colored.offsets, p + 1)
    if layout == PACKED:  # One addition moves a neighbour between two counts.
        move = np.uint64((1 << 16 * color) - (1 << 16 * before))
        for edge in range(first, stop):
            colored.words[at(colored.neighbors, edge)] += move
    elif layout != UNTABLED:
        for edge in range(first, stop):
            row, w = at(colored.neighbors, edge) * colored.row, weight(colored, edge)
            colored.counts[np.uint64(row + before)] -= w
            colored.counts[np.uint64(row + color)] += w
    return cut, int(before == start) - int(color == start)


@inline
def swap_colors(colored: ColoredGraph, layout: int, state: Any, p: int, q: int) -> None:
    """Exchange two nodes' colours, and bring the cut and the migrations of a `state` up to date."""
    mine, theirs = colored.colors[p], colored.colors[q]
    if mine != theirs:
        for node, color in ((p, theirs), (q, mine)):
            cut, migrations = recolor(colored, layout, node, color)
            state.edge_cut += cut
            state.migrations += migrations


@inline
def settled(colored: ColoredGraph, layout: int, best_gain: NDArray[np.float64]) -> bool:
    """Tell whether no two nodes anywhere would raise their utility by swapping.

    `best_gain` is k by k scratch, for the most that a node of one colour gains by taking another.
    """
    k = colored.k
    for pair in range(k * k):
        best_gain[pair] = -np.inf
    for p in range(len(colored.colors)):
        own = colored.colors[p]
        for color in range(k):
            gain = utility(colored, layout, p, color) - utility(colored, layout, p, own)
            best_gain[own * k + color] = max(best_gain[own * k + color], gain)
    for a in range(k):
        for b in range(a):
            if best_gain[a * k + b] + best_gain[b * k + a] > 0:
                return False
    return True


@inline
def is_content(colored: ColoredGraph, layout: int, best_gain: NDArray[np.float64], p: int) -> bool:
    """Tell whether no swap of p's raises the utility, by the `best_gain` that `settled` left."""
    own, most = wide(at(colored.colors, p)), 0.0
    for color in range(colored.k):
        most = max(
            most, utility(colored, layout, p, color) + at(best_gain, color * colored.k + own)
        )
    return most <= utility(colored, layout, p, own)
