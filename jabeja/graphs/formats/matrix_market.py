"""Matrix Market files, with the liberties that their writers take."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from jabeja.core.text import counted
from jabeja.graphs.build import Listing
from jabeja.graphs.checks import first
from jabeja.graphs.formats.scan import check_weights, checked_ids, first_lines, scan
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.objects import from_entries
from jabeja.graphs.text import Text, shown

SIGNATURE = rb'^[ \t"]*+(?:%+ ?MatrixMarket\b|[%#]*[ \t]*Matrix ?Market(?=\W+matrix\W+[ca]))(.*)'
_KIND = re.compile(
    r"matrix (coordinate|array) (pattern|real|double|integer|unsigned-integer|complex)"
    r"(?: (general|symmetric|skew-symmetric|hermitian)|$)"
)
_LISTINGS: dict[str, Listing] = {"general": "twice", "unknown": "either"}
_VALUES = {"pattern": 0, "complex": 2}  # The numbers in an entry's value, where they are not 1.


def read(source: Source, title_lines: int = 0) -> Graph:
    """Read the matrix. With no banner, its size stands below `title_lines`."""
    text = source.text
    if separator := source.find(rb'^"?\d+"?([,;|])"?\d'):
        source.blank_out(separator[1])
    layout, field, symmetry, banner_line = _kind(source)
    dense = layout == "array"
    line, nodes, entries = _size(text, banner_line or title_lines, dense)
    source.note_title(banner_line or line)
    skipped = int(symmetry == "skew-symmetric")  # A skew-symmetric array omits its diagonal.
    if dense:
        entries = nodes**2 if symmetry == "general" else nodes * (nodes + 1) // 2 - skipped * nodes
        width, value_column = _VALUES.get(field, 1), 0
    else:
        width = _width(text, line, 2 + _VALUES.get(field, 1))
        value_column = min(2, width - 1)
    source.check_size(nodes, entries // 2, line)
    if source.weights and field == "complex":
        raise text.error(banner_line, "complex values cannot be weights: set graph_weights=false")
    valued = (dense or width > 2) and source.weights is not False

    parts, highest = [], 0
    for done, lines, table in _entries(text, line + 1, entries, width):
        values = table[:, value_column]
        if field == "complex":
            values = np.hypot(values, table[:, -1])
        if dense:
            stored = np.flatnonzero(values)
            ends = _places(done + stored, nodes, symmetry != "general", skipped) + 1
            lines, values = lines[stored], values[stored]
        else:
            ends = checked_ids(text, lines, table[:, :2], nodes, "index")
        if not highest and ends.max(initial=0) == nodes:
            highest = lines[ends.argmax() // 2]
        values = np.where(ends[:, 0] == ends[:, 1], 1, values) if valued else np.empty(0)
        if source.weights:
            check_weights(text, lines, values)
        parts.append((ends, values if source.weights else _summarised(values)))
    ends, values = map(np.concatenate, zip(*parts, strict=True))
    del parts

    from_zero = ends.min(initial=1) == 0
    if from_zero and highest:
        raise text.error(highest, f"index {nodes} is out of range, as others count from 0")
    if from_zero:
        text.notes.append("its indices count from 0, not from 1")
    else:
        ends -= 1
    listing = _LISTINGS.get(symmetry, "once")
    labels = np.arange(nodes) if from_zero else None
    p, q = ends.T
    return from_entries(source, nodes, p, q, values if valued else None, labels, listing)


def _summarised(values: NDArray[np.float64]) -> NDArray[np.int8]:
    """Reduce values that will not be weights to 0, 1 or, for any other, 2, to save memory."""
    kinds: NDArray[np.int8] = 2 * (values != 0).view(np.int8) - (values == 1)
    return kinds


def _kind(source: Source) -> tuple[str, str, str, int]:
    """Return the layout, field and symmetry that the banner declares, and the banner's line."""
    text, banner = source.text, source.find(SIGNATURE)
    if banner is None:
        return "coordinate", "real", "unknown", 0
    line = text.line_at(banner.start())
    kind = _KIND.match(" ".join(banner[1].decode(errors="replace").lower().split()))
    if kind is None or kind.group(1, 2) == ("array", "pattern"):
        raise text.error(line, f"unknown kind of Matrix Market file: {shown(banner[1].strip())}")
    return kind[1], kind[2], kind[3] or "general", line


def _width(text: Text, size_line: int, declared: int) -> int:
    """Count the numbers in an entry. Some banners say pattern above values, or real above none."""
    below = (words for line, words in first_lines(text, size_line + 2) if line > size_line)
    widths = {len(words) for words in islice(below, 2)}
    return widths.pop() if widths in ({2}, {3}) and declared < 4 else declared


def _size(text: Text, banner_line: int, dense: bool) -> tuple[int, int, int]:
    """Return the number of the size line, and the nodes and entries that it promises."""
    below = (each for each in first_lines(text, banner_line + 1) if each[0] > banner_line)
    line, words = next(below, (text.last_line, []))
    if len(words) != 3 - dense or not all(re.fullmatch(rb"\d{1,30}", word) for word in words):
        expected = "rows columns" if dense else "rows columns entries"
        raise text.error(line, f"expected the size '{expected}', not {shown(b' '.join(words))}")
    rows, columns = int(words[0]), int(words[1])
    if rows != columns:
        raise text.error(line, f"a graph's matrix is square, and this is {rows} by {columns}")
    return line, rows, int(words[-1])


def _entries(
    text: Text, first_line: int, promised: int, width: int
) -> Iterator[tuple[int, NDArray[np.int64], NDArray[np.float64]]]:
    """Yield for each block the count of earlier entries, its line numbers and its entries."""
    done = 0
    for rows in scan(text, first_line):
        if (at := first(rows.counts != width)) is not None:
            cause = f"expected {counted(width, 'number')}, and found {rows.counts[at]}"
            raise text.error(rows.lines[at], cause)
        if done + len(rows.lines) > promised:
            cause = f"more entries than the {promised:,} that the header promises"
            raise text.error(rows.lines[promised - done], cause)
        yield done, rows.lines, rows.values.reshape(-1, width)
        done += len(rows.lines)
    if done < promised:
        raise text.truncated(f"the header promises {promised:,} entries", f"the file has {done:,}")


def _places(
    entries: NDArray[np.int64], nodes: int, triangle: bool, skipped: int
) -> NDArray[np.int32]:
    """Compute the row and column of entries of an array that is stored column by column."""
    tops = np.arange(nodes) + skipped if triangle else np.zeros(nodes, dtype=np.int64)
    starts = np.concatenate([[0], (nodes - tops).cumsum()])
    columns = np.searchsorted(starts, entries, side="right") - 1
    return np.column_stack([entries - starts[columns] + tops[columns], columns]).astype(np.int32)
