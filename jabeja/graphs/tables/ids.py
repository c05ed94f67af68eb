"""The order of nodes: by value if all ids are whole numbers, and else by name."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.core.errors import JabejaError
from jabeja.graphs.tables.table import whole_number
from jabeja.graphs.text import Text, shown

ENCODING_REMEDY = "name the code page, as in graph_encoding=cp1251"
_NO_VALUE = {"NA", "NaN", "nan", "NULL", "null", "None", "<NA>", "N/A", "#N/A"}
_TORN = re.compile(r"[(\[{][^)\]}]*|[^(\[{]*[)\]}][,;]?")
_CHUNK = 2**20


def rank_numbers(ids: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Return the distinct ids in order, and each given id's position. No id may be negative."""
    if ids.max() < 4 * ids.size:  # A table of all ids is faster than searching.
        used = np.zeros(ids.max() + 1, dtype=bool)
        used[ids] = True
        return np.flatnonzero(used), (used.cumsum(dtype=np.int32) - 1)[ids]
    labels = np.sort(ids, axis=None)
    labels = labels[np.concatenate([[True], labels[1:] != labels[:-1]])]
    ends = np.empty(ids.shape, dtype=np.int32)
    for start in range(0, len(ids), _CHUNK):  # Searching in sorted order spares the cache.
        some, places = np.unique(ids[start : start + _CHUNK], return_inverse=True)
        ends[start : start + _CHUNK] = np.searchsorted(labels, some)[places]
    return labels, ends


def rank_cells(
    text: Text, typed: list[str], error: Callable[[str, str], JabejaError], forced: bool
) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """Rank distinct cells as `rank_numbers` does. `error(cell, cause)` names the cell's line."""
    broken = next((cell for cell in typed if not cell or "\n" in cell), None)
    if broken is not None:
        cause = "a quoted id runs over the line's end" if broken else "an id is missing"
        raise error(broken, cause)
    numbers = [whole_number(cell) for cell in typed]
    names = [cell for cell, number in zip(typed, numbers, strict=True) if number is None]
    if 0 < 2 * len(names) < len(typed):
        cause = f"the id {shown(names[0])} is not a whole number from 0 up, as most others are"
        if not forced:
            raise error(names[0], f"{cause} (graph_format=edges reads all ids as names)")
        text.notes.append(f"{cause}, so all were read as names")
    torn = list(filter(_TORN.fullmatch, names))
    if 2 * len(torn) > len(typed):
        raise error(torn[0], f"the id {shown(torn[0])} has half a pair of brackets, as most do")
    if names:
        _note_odd_names(text, names)
        return _ranked([text.legible(cell, ENCODING_REMEDY) for cell in typed])

    order, places = _ranked(numbers)
    if order[-1] < 2**63 and not any(re.match(r"0\d", cell) for cell in typed):
        return order.astype(np.int64), places
    labels = np.empty(len(order), dtype=object)
    for cell, at in zip(typed, places.tolist(), strict=True):
        if labels[at] is not None:
            raise error(cell, f"{shown(labels[at])} and {shown(cell)} could be one node or two")
        labels[at] = cell
    return labels, places


def _note_odd_names(text: Text, names: list[str]) -> None:
    if len({name.casefold() for name in names}) < len(names):
        text.notes.append("names that differ only in letter case were read as different nodes")
    if blanks := _NO_VALUE.intersection(names):
        text.notes.append(f"{shown(min(blanks))} was read as a node's name, not as a missing value")


def _ranked(ids: list[Any]) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """Return the distinct ids in order, and each one's position, faster than `np.unique` does."""
    order = np.array(sorted(range(len(ids)), key=ids.__getitem__))
    ranked = np.array(ids, dtype=object)[order]
    fresh = np.concatenate([[True], ranked[1:] != ranked[:-1]])
    places = np.empty(len(ids), dtype=np.int32)
    places[order] = fresh.cumsum() - 1
    return ranked[fresh], places
