"""Graphs from Python as PyMetis takes them: the i-th list holds the neighbours of node i."""

from collections.abc import Collection, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs.build import assemble
from jabeja.graphs.graph import Graph
from jabeja.graphs.reading import GraphReading

Rows = Sequence[Any] | NDArray[Any]


def from_neighbor_lists(rows: Rows, reading: GraphReading) -> Graph | None:
    """Build the graph of rows that list neighbours, or return None for other rows.

    Rows that list each other are neighbours. If they could be edges as well, the user is asked.
    """
    if reading.asked_format == "edges" or reading.columns or reading.bipartite:
        return None
    base = next((each for each in (0, 1) if _list_each_other(rows, each)), None)
    if reading.asked_format == "adjlist":
        if not all(map(_is_list_of_ids, rows)):
            raise reading.refusal("each node's neighbours must be a list of whole numbers")
    elif base is None:
        return None
    elif all(len(row) in (2, 3) for row in rows) and not _is_triangle(rows):
        raise reading.refusal(
            f"these could be {len(rows):,} edges, or the neighbours of {len(rows):,} nodes: set "
            "graph_format=edges or graph_format=adjlist"
        )
    base = base or 0
    sources = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    targets = np.array([int(node) - base for row in rows for node in row], dtype=np.int64)
    labels = np.arange(len(rows)) + base
    return assemble(reading, len(rows), sources, targets, None, "twice", labels)


def _list_each_other(rows: Rows, base: int) -> bool:
    """Tell whether each row lists only other rows that list it too, counting from `base`."""
    lists: dict[int, set[int]] = {}  # Made on demand, since a list of edges fails at its start.

    def listed(at: int) -> set[int]:
        if at not in lists:
            is_row = 0 <= at < len(rows) and _is_list_of_ids(rows[at])
            lists[at] = {int(node) - base for node in rows[at]} if is_row else {at}
        return lists[at]

    mutual = all(q != p and p in listed(q) for p in range(len(rows)) for q in listed(p))
    return mutual and any(lists.values())


def _is_list_of_ids(row: object) -> bool:
    is_list = isinstance(row, Collection) and not isinstance(row, bytes | Mapping | str)
    return is_list and all(isinstance(node, Integral) for node in row)  # type: ignore[attr-defined]


def _is_triangle(rows: Rows) -> bool:
    """Tell whether the rows are those of the one graph that both readings agree on."""
    return len(rows) == 3 and all(len(row) == 2 for row in rows)
