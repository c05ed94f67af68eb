"""Tables whose two ends number different kinds of node, as userId and bookId do."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs.build import assemble
from jabeja.graphs.checks import pair_keys
from jabeja.graphs.graph import Graph
from jabeja.graphs.reading import GraphReading
from jabeja.graphs.tables import names
from jabeja.graphs.text import shown

# Two kinds of node would by chance share a number in so many rows. If none does, they are one.
_TELLING_LOOPS = 6
_SIDES = ("left", "right")  # The names of the sides, where a header gives none.


def has_two_sides(reading: GraphReading, labels: NDArray[Any], ends: NDArray[np.integer]) -> bool:
    """Tell whether equal ids in the two columns are different nodes, or ask."""
    if reading.bipartite is not None:
        return reading.bipartite
    if labels.dtype == object or not names.are_two_kinds(reading.end_names):
        return False
    p, q = ends.T
    chance_loops = np.bincount(p, minlength=len(labels)) @ np.bincount(q, minlength=len(labels))
    if not chance_loops:  # No id stands in both columns.
        return False
    if not (p == q).any():
        is_ordered = (p < q).all() or (p > q).all()
        is_mirrored = np.array_equal(np.sort(pair_keys(p, q)), np.sort(pair_keys(q, p)))
        if is_ordered or is_mirrored or chance_loops > _TELLING_LOOPS * len(ends):
            return False
    (left, right), shared = reading.end_names, labels[np.intersect1d(p, q)[0]]
    raise reading.refusal(
        f"{shown(left)} {shared} and {shown(right)} {shared} could be two nodes or one: set "
        "graph_bipartite=true for two, or graph_bipartite=false for one"
    )


def two_sided(
    reading: GraphReading,
    labels: NDArray[Any],
    ends: NDArray[np.integer],
    weights: NDArray[np.float64] | None,
    sizes: Sequence[int] = (0, 0),
) -> Graph:
    """Build the graph whose nodes are those of the first column, and then those of the second.

    `sizes` counts the nodes of each side, where a file does. An id with no edge is of the first.
    """
    reading.has_two_sides = True
    sides = reading.end_names if len(set(filter(None, reading.end_names))) == 2 else _SIDES
    lone = np.setdiff1d(np.arange(len(labels)), ends)
    named: list[str] = []
    renumbered = []
    for side, column, more, size in zip(sides, ends.T, (lone, lone[:0]), sizes, strict=True):
        used = np.union1d(column, more)
        ids, places = labels[used], np.searchsorted(used, column)
        if labels.dtype != object and ids[0] >= 1 and ids[-1] <= size:
            ids, places = np.arange(1, size + 1), ids[places] - 1
        renumbered.append(len(named) + places)
        named += [f"{side} {each}" for each in ids.tolist()]
    p, q = renumbered
    return assemble(reading, len(named), p, q, weights, "once", np.array(named, dtype=object))
