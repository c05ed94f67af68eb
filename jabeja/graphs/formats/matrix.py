"""Adjacency matrices in text, bare or with labels above the columns, before the rows, or both."""

from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.objects import from_dense
from jabeja.graphs.tables import names
from jabeja.graphs.tables.decimals import parse_number
from jabeja.graphs.tables.header import TITLE_ROWS
from jabeja.graphs.tables.ids import ENCODING_REMEDY
from jabeja.graphs.tables.table import normalized, whole_number

_WORDS = {"": 0, "-": 0, ".": 0, "false": 0, "true": 1, "x": 1, "na": np.nan, "n/a": np.nan}
_SMALL = 3  # A matrix up to this size has the shape of an edge list.
_SPARSE = 1 / 3  # No column of ids has this share of zeros.

_Matrix = tuple[NDArray[np.float64], list[str] | None]  # The entries, and the nodes' labels.


class _Row:
    """A row that may belong to a matrix. Only one of the first rows keeps all its cells as text."""

    def __init__(self, at: int, line: int, cells: list[str]) -> None:
        self.line, self.cells = line, cells if at <= TITLE_ROWS else cells[:1]
        self.values = _entries(cells[1:])  # None unless all cells after the first are entries.
        self.has_gaps = "" in cells[1:]
        self.width = len(self.cells) if self.values is None else len(cells)


def recognises(source: Source) -> bool:
    """Tell whether the rows are wide enough, and hold numbers."""
    sample = [cells for _, cells in source.table.sample]
    if source.columns or any(map(source.table.is_header, sample[:1])) or len(sample) < 2:
        return False
    return max(map(len, sample)) > 2 and any(_entries(x[1:-1]) is not None for x in sample[-2:])


def read(source: Source) -> Graph | None:
    widths = [len(cells) for _, cells in islice(source.table.rows(1), TITLE_ROWS + 2)]
    most = max(widths, default=0) + TITLE_ROWS + 2  # More rows than this make no square.
    rows = [_Row(at, *row) for at, row in enumerate(islice(source.table.rows(1), most + 1))]
    for start in range(min(TITLE_ROWS, len(rows) - 1) if len(rows) <= most else 0):
        if matrix := _square(source, rows[start:]):
            source.note_title(rows[start].line)
            values, labels = matrix
            return from_dense(values, source, _labels(source, labels))
        size = [str(len(rows) - start - 1)]
        cells = rows[start].cells
        numeric = _entries(cells[1:] if len(cells) > 2 else cells) is not None
        if numeric and cells not in (size, size * 2):  # Then this row is no title.
            break
    if source.forced or _is_oblong(source, rows) or _is_broken(rows):
        hint = "" if source.forced else " (an edge list needs graph_format=edges)"
        raise source.refusal(
            "this looks like a matrix, but not like a square of numbers whose rows and columns "
            f"are the same nodes: delete any totals, and give a bipartite graph as edges{hint}"
        )
    return None


def _entries(cells: list[str]) -> NDArray[np.float64] | None:
    try:
        return np.array(cells, dtype=np.float64)
    except ValueError:
        known = {cell: _entry(cell) for cell in set(cells)}
        return None if None in known.values() else np.array([known[cell] for cell in cells], float)


def _entry(cell: str) -> float | None:
    readings = _WORDS.get(cell.lower()), parse_number(cell, "."), parse_number(cell, ",")
    found = [value for value in readings if value is not None]
    return None if not found or ("," in cell and len(found) > 1) else found[0]


def _square(source: Source, rows: list[_Row]) -> _Matrix | None:
    """Return the matrix that fills these rows, with or without labels on either side, or None."""
    head, body = rows[0].cells, rows[1:]
    if both := _labelled(head, body):
        return both
    for above, before in ((True, False), (False, True), (False, False)):
        data = body if above else rows
        labels = head if above else [row.cells[0] for row in data] if before else None
        if labels is not None and not len(set(labels)) == len(labels) == len(data):
            continue
        values = _values(data, before)
        if values is not None and (source.forced or (len(data) > 2 and _is_adjacency(values))):
            return values, labels
    return None


def _labelled(head: list[str], body: list[_Row]) -> _Matrix | None:
    """Return the matrix that has labels both above its columns and before its rows, or None."""
    row_names, size = [row.cells[0] for row in body], len(body)
    corner, above = head[:-size], head[-size:]
    if len(corner) > 1 or not len(set(above)) == len(set(row_names)) == size:
        return None
    plain = corner == [""] or (corner and _entry(corner[0]) is None)
    values = _values(body, before=True, padded=bool(plain))
    if values is None:
        return None
    # R makes the names above syntactic: 1 becomes X1, and a blank a dot.
    for spelled in (str, lambda name: normalized(name).removeprefix("x")):
        places = {spelled(name): at for at, name in enumerate(above)}
        if len(places) == size and set(places) == set(map(spelled, row_names)):
            values = values[:, [places[spelled(name)] for name in row_names]]
            if corner and not plain:  # Then the labels could be the first row of a bare matrix.
                in_order = sorted(above, key=lambda name: (len(name), name))
                sparse = int(np.count_nonzero(values == 0)) > size and names.are_defaults(in_order)
                named = _entries(row_names) is None
                sure = size > 2 and (named or sparse or set(values.flat) == {0, 1})
            else:
                sure = size > _SMALL or _entries(row_names) is None or _is_adjacency(values)
            return (values, row_names) if sure else None
    if (plain or not corner) and size > 2 and _is_adjacency(values):
        if names.are_defaults(above):
            return values, row_names
        if names.are_defaults(row_names) and (values == values.T).all():
            return values, above
    return None


def _values(rows: list[_Row], before: bool, padded: bool = False) -> NDArray[np.float64] | None:
    """Return the entries if they make a square. Where zeros are left blank, rows may end early."""
    width = len(rows) + before
    padded = padded or any(row.has_gaps for row in rows)
    if any(row.width > width or (row.width < width and not padded) for row in rows):
        return None
    values = np.zeros((len(rows), width))
    for at, row in enumerate(rows):
        first = 0 if before else _entry(row.cells[0])
        if row.values is None or first is None:
            return None
        values[at, : row.width] = [first, *row.values]
    return values[:, 1:] if before else values


def _is_adjacency(values: NDArray[np.float64]) -> bool:
    """Tell whether a square of numbers is an adjacency matrix, and not a few edges."""
    known = np.nan_to_num(values, posinf=0)
    if not known.diagonal().any():
        return True
    if len(values) <= _SMALL:
        return bool(np.isin(known, (0, 1)).all() and not known[:, -1].all())
    pairs = {(p, q) for p, q in known[:, :2].tolist() if p != q}
    sparse = (known == 0).mean() >= _SPARSE and len(pairs) < len(values)
    return bool(sparse or np.isin(known, (0, 1)).all() or np.allclose(known, known.T))


def _is_oblong(source: Source, rows: list[_Row]) -> bool:
    """Tell whether the rows have too many zeros, in the columns where ids would be, to be edges."""
    body = [row for row in rows[1:] if row.values is not None and row.width == rows[-1].width]
    if len(body) < max(_SMALL, len(rows) - _SMALL) or rows[-1].width <= _SMALL:
        return False
    if any(source.table.is_header(row.cells) for row in rows[:TITLE_ROWS]):
        return False
    firsts = [row.cells[0] for row in body]
    zeros = np.array([row.values for row in body]) == 0
    ids = len(set(firsts)) == len(firsts) or sum(_entry(x) == 0 for x in firsts) > len(body) / 3
    return ids and bool(zeros.mean() >= _SPARSE and zeros[:, 0].mean() >= _SPARSE / 2)


def _is_broken(rows: list[_Row]) -> bool:
    """Tell whether most rows start with a name from above the columns, as in a labelled matrix."""
    row_names = {row.cells[0] for row in rows[1:] if _entry(row.cells[0]) is None}
    cells = [cell for row in rows[1:TITLE_ROWS] for cell in row.cells[1:TITLE_ROWS]]
    numeric = 2 * sum(_entry(cell) is not None for cell in cells if cell) > len(cells)
    named = max(len(row_names.intersection(row.cells[1:])) for row in rows[:TITLE_ROWS])
    return numeric and named > _SMALL and 2 * named > len(row_names)


def _labels(source: Source, cells: list[str] | None) -> NDArray[Any] | None:
    if cells is None or cells == [str(at + 1) for at in range(len(cells))]:
        return None
    if all(str(whole_number(cell)) == cell and len(cell) < 19 for cell in cells):
        return np.array(list(map(int, cells)))
    return np.array([source.text.legible(cell, ENCODING_REMEDY) for cell in cells], dtype=object)
