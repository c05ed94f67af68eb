"""LaTeX tables that fit the page of an `article`, at its own type size.

Long headers and texts are wrapped. If that is not enough, the columns are divided among several
tables, one below the other, which each repeat the columns that label a row.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from jabeja.core.markup import Row, Strong, printable, right_aligned

_ESCAPES = {
    **{mark: f"\\{mark}" for mark in "#$%&_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*"},  # A row's \\ would take these for its own.
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "±": r"$\pm$",
    "−": "$-$",
    "–": "--",
    "†": r"\dag{}",
}

# Lengths are in points. The text of an `article` is 345 wide, of which an indent may take 15.
_PAGE_WIDTH = 329
_USUAL_GAP, _NARROW_GAP = 12, 6.7  # Between two columns.
_TEXT_WIDTH = 64  # A column of text is wrapped to no less, as long as there is room.
_LONGEST_WORD = 110  # A longer one may be broken.
_MOST_LINES = 36  # More may not fit on a page with a caption.
_LINES_OF_RULES = 2  # The height of a table's rules, and of the space before it.
# Upper bounds on the widths of the characters of Computer Modern at 10 points, and of any other.
_WIDTHS = {
    character: width
    for width, characters in {
        2.8: "il.,:;'![]|",
        3.4: "fj -",
        4.0: "rst()",
        4.5: "cez",
        5.0: "0123456789ago–/*†_",
        5.6: "bdhknpquvxy",
        7.9: "w=+±−<>&ABCDEFGHIJKLNOPQRSTUVXYZ",
        8.4: "m%#",
    }.items()
    for character in characters
}
_WIDEST, _BOLD = 10.5, 1.22
_SENTENCE_SPACE = 1.2  # What TeX adds to a space after a full stop or a colon.


def latex(text: str) -> str:
    """Escape text, so that LaTeX prints it as it is."""
    return "".join(_ESCAPES.get(each, each) for each in printable(text))


def latex_table(header: Row, rows: Sequence[Row], labels: int = 1) -> str:
    """Write a table for the booktabs package, and for longtable if it is longer than a page.

    The first `labels` columns say what a row is.
    """
    numeric = right_aligned(rows) or [False] * len(header)
    columns = [
        _Column(title, [row[index] for row in rows], numeric[index])
        for index, title in enumerate(header)
    ]
    labels = min(labels, len(columns) - 1)
    parts = _divided(columns[:labels], columns[labels:])
    widths = list(map(_fitted, parts))
    is_long = sum(map(_lines, parts, widths)) > _MOST_LINES
    kind = "longtable" if is_long else "tabular*" if len(parts) > 1 else "tabular"
    tables = (_tabular(part, own, kind) for part, own in zip(parts, widths, strict=True))
    return "\n\n\\medskip\n".join(tables)


@dataclass(frozen=True)
class _Column:
    title: str
    cells: Sequence[str]
    numeric: bool

    @property
    def body(self) -> float:
        """The width at which only the header is wrapped."""
        return max(map(_width, self.cells), default=0)

    @property
    def natural(self) -> float:
        return max(self.body, _width(self.title))

    @property
    def least(self) -> float:
        """The least width at which the column still reads well."""
        words = (_width(type(c)(word)) for c in (self.title, *self.cells) for word in c.split())
        unwrapped = self.body if self.numeric else min(self.body, _TEXT_WIDTH)
        return min(max([unwrapped, *words]), _LONGEST_WORD)


def _width(text: str) -> float:
    shown = printable(text)
    width = sum(_WIDTHS.get(character, _WIDEST) for character in shown)
    width += _SENTENCE_SPACE * sum(shown.count(f"{mark} ") for mark in ".:!?")
    return width * (_BOLD if isinstance(text, Strong) else 1)


def _room(columns: Sequence[_Column], gap: float = _NARROW_GAP) -> float:
    return _PAGE_WIDTH - gap * (len(columns) - 1)


def _gap(columns: Sequence[_Column]) -> float:
    """Return the widest gap between columns, up to the usual one, at which only headers wrap."""
    spare = _PAGE_WIDTH - sum(max(column.least, column.body) for column in columns)
    return min(max(spare / max(len(columns) - 1, 1), _NARROW_GAP), _USUAL_GAP)


def _divided(labels: list[_Column], results: list[_Column]) -> list[list[_Column]]:
    """Divide the results among the fewest tables that fit, about evenly."""
    for count in range(1, len(results) + 1):
        ends = [math.ceil(part * len(results) / count) for part in range(count + 1)]
        parts = [[*labels, *results[start:end]] for start, end in itertools.pairwise(ends)]
        if all(sum(column.least for column in part) <= _room(part) for part in parts):
            break
    return parts


def _fitted(columns: Sequence[_Column]) -> list[float]:
    """Give each column its least width, and spare room first to cells and then to headers."""
    widths, room = [0.0] * len(columns), _room(columns, _gap(columns))
    for wishes in zip(*((c.least, c.body, c.natural) for c in columns), strict=True):
        lacks = sorted((wish - widths[index], index) for index, wish in enumerate(wishes))
        for served, (lack, index) in enumerate(lacks):
            widths[index] += min(max(lack, 0), (room - sum(widths)) / (len(lacks) - served))
    return [width + 1e-6 for width in widths]  # Rounding must not wrap a cell that just fits.


def _lines(columns: Sequence[_Column], widths: Sequence[float]) -> int:
    """Estimate a table's height in lines."""
    by_column = [
        [math.ceil(_width(cell) / width) for cell in (column.title, *column.cells)]
        for column, width in zip(columns, widths, strict=True)
    ]
    return _LINES_OF_RULES + sum(map(max, zip(*by_column, strict=True)))


def _tabular(columns: Sequence[_Column], widths: Sequence[float], kind: str) -> str:
    by_column = [
        [
            _cell(column.title, width, column.numeric, "b"),
            *(_cell(cell, width, column.numeric, "t") for cell in column.cells),
        ]
        for column, width in zip(columns, widths, strict=True)
    ]
    header, *rows = (" & ".join(row) + r" \\" for row in zip(*by_column, strict=True))
    letters = ["r" if column.numeric else "l" for column in columns]
    is_roomy = sum(widths) + _USUAL_GAP * len(widths) <= _PAGE_WIDTH
    between = rf"@{{\hspace{{{_gap(columns):.1f}pt}}}}"
    layout = "".join(letters) if is_roomy else f"@{{}}{between.join(letters)}@{{}}"
    opening = rf"\begin{{{kind}}}{{{layout}}}"
    if kind == "tabular*":  # The parts of a divided table are stretched to one width.
        layout = rf"@{{\extracolsep{{\fill}}}}{between.join(letters)}@{{}}"
        opening = rf"\begin{{{kind}}}{{{_PAGE_WIDTH}pt}}{{{layout}}}"
    head = [r"\toprule", header, r"\midrule", *([r"\endhead"] if kind == "longtable" else [])]
    lines = [opening, *head, *rows, r"\bottomrule", rf"\end{{{kind}}}"]
    return "\n".join(lines)


def _cell(text: str, width: float, numeric: bool, baseline: str) -> str:
    """Write a cell, in a box that wraps it if it is wider than its column."""
    words = [
        latex(word)
        if _width(type(text)(word)) <= width
        else r"\allowbreak{}".join(map(latex, printable(word)))
        for word in text.split(" ")
    ]
    content = rf"\textbf{{{' '.join(words)}}}" if isinstance(text, Strong) else " ".join(words)
    if _width(text) <= width:
        return content
    ragged = r"\raggedleft" if numeric else r"\raggedright"
    return rf"\parbox[{baseline}]{{{width:.1f}pt}}{{{ragged}\strut{{}}{content}\strut}}"
