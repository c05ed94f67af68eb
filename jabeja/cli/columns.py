"""Lays a table out in a given width: whole, or else with one line for each row."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

_GAP = "  "
_NUMBER = re.compile(r"[-+±\s\d.,e%]*")
_LEAST_WRAPPED = 16  # Text is not wrapped narrower than this.
_ELLIPSIS = "..."


class _Column(NamedTuple):
    name: str
    cells: Sequence[str]
    width: int

    @property
    def is_numeric(self) -> bool:
        return all(map(_NUMBER.fullmatch, self.cells))

    @property
    def least_width(self) -> int:
        """The width that breaks no word and no number."""
        if self.is_numeric:
            return self.width
        words = (word for cell in self.cells for word in cell.split())
        return min(self.width, max(_LEAST_WRAPPED, len(self.name), *map(len, words)))


def lay_out(
    header: Sequence[str], rows: Sequence[Sequence[str]], width: int, optional: Sequence[str] = ()
) -> tuple[Iterator[str], Sequence[str]]:
    """Return the lines of a table with aligned columns, and the names of the columns left out.

    A table that is too wide loses its `optional` columns, in their order, if that is enough.
    Otherwise its text is wrapped, and at last it continues below in blocks of numbered rows.
    """
    columns = _columns(header, rows)
    optional = [name for name in optional if name in header]
    for dropped in (optional[:number] for number in range(len(optional) + 1)):
        kept = [each for each in columns if each.name not in dropped]
        if _width(kept) <= width:
            return _lines(kept), dropped
    if _width(wrapped := _wrapped(columns, width)) <= width:
        return _lines(wrapped), []
    return _blocks(columns, len(rows), width), []


def lay_out_in_lines(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    width: int,
    optional: Sequence[str] = (),
    clipped: str = "",
) -> tuple[Iterator[str], list[str]]:
    """Return a table's lines, one for each row, and words for what was left out to that end.

    A table that is too wide loses its `optional` columns, in their order, and then the ends of the
    cells in the column `clipped`. If even that is not enough, its lines are too long.
    """
    columns, omissions = _columns(header, rows), []
    for name in optional:
        if _width(columns) > width:
            columns = [each for each in columns if each.name != name]
            omissions.append(name)
    excess = _width(columns) - width
    for index, column in enumerate(columns):
        if column.name == clipped and excess > 0 and column.width > _LEAST_WRAPPED:
            columns[index] = _clipped(column, max(column.width - excess, _LEAST_WRAPPED))
            omissions.append(f"the whole {clipped}")
    return _lines(columns), omissions


def least_width(header: Sequence[str], rows: Sequence[Sequence[str]], clipped: str = "") -> int:
    """Return the width that a table needs for one line a row, if one column may be cut short."""
    columns = _columns(header, rows)
    spare = sum(max(each.width - _LEAST_WRAPPED, 0) for each in columns if each.name == clipped)
    return _width(columns) - spare


def _columns(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[_Column]:
    return [
        _Column(name, cells, max(map(len, [name, *cells])))
        for name, *cells in zip(header, *rows, strict=True)
    ]


def _clipped(column: _Column, width: int) -> _Column:
    """Cut cells short between words or values, so that no number passes for another."""
    room, cells = width - len(_ELLIPSIS), []
    for cell in column.cells:
        last_break = max(cell.rfind(sign, 0, room + 1) for sign in " ,")
        start = cell[:last_break] if last_break > 0 else cell[:room]
        cells.append(cell if len(cell) <= width else start + _ELLIPSIS)
    return _Column(column.name, cells, width)


def _width(columns: Sequence[_Column]) -> int:
    return sum(each.width + len(_GAP) for each in columns) - len(_GAP)


def _wrapped(columns: Sequence[_Column], width: int) -> list[_Column]:
    """Narrow the widest columns of text until the table fits, as far as their words allow."""
    widths, least = [each.width for each in columns], [each.least_width for each in columns]
    for _ in range(_width(columns) - width):
        if narrowable := [index for index, each in enumerate(widths) if each > least[index]]:
            widths[max(narrowable, key=widths.__getitem__)] -= 1
    return [column._replace(width=each) for column, each in zip(columns, widths, strict=True)]


def _blocks(columns: Sequence[_Column], rows: int, width: int) -> Iterator[str]:
    numbers = _Column("#", [str(row + 1) for row in range(rows)], len(str(rows)))
    room = max(width - numbers.width - len(_GAP), _LEAST_WRAPPED)
    block = [numbers]
    for column in (each._replace(width=min(each.width, room)) for each in columns):
        if len(block) > 1 and _width([*block, column]) > width:
            yield from _lines(block)
            yield ""
            block = [numbers]
        block.append(column)
    yield from _lines(block)


def _lines(columns: Sequence[_Column]) -> Iterator[str]:
    aligns = [str.rjust if each.is_numeric else str.ljust for each in columns]
    stacked = [[each.name, "-" * each.width, *each.cells] for each in columns]
    for row in zip(*stacked, strict=True):
        pieces = [
            textwrap.wrap(cell, each.width, break_on_hyphens=False)
            if len(cell) > each.width
            else [cell]
            for cell, each in zip(row, columns, strict=True)
        ]
        for line in zip_longest(*pieces, fillvalue=""):
            cells = zip(aligns, line, columns, strict=True)
            yield _GAP.join(align(cell, each.width) for align, cell, each in cells).rstrip()
