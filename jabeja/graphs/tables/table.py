"""Delimited text as people save it: any separator, quotes, comments, padding and empty rows."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import islice, takewhile

from jabeja.graphs.tables.decimals import parse_number, plain_exponents
from jabeja.graphs.text import Text

Row = tuple[int, list[str]]  # A line's number and its cells.

# A few rows show no pattern. So in a table with fewer rows than this, we ask about a line that
# could be an edge even if it differs from the other rows. In a longer table, we warn about it.
SHORT_TABLE = 15
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 10_000
SEPARATORS = "\t;,| "  # In order of preference: names are least likely to hold the first.
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d+|\.)?|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
# A spreadsheet's error value, such as #N/A, is a broken cell and no comment.
_COMMENT = re.compile(r"^[ \t]*+(%|#(?!N/A|[A-Z/0]+[!?])).*", re.MULTILINE)
_RULE = re.compile(r"^[ |:+]*+---[- |:+]*+$", re.MULTILINE)  # As under a Markdown header.
_REMARK = re.compile(r"^([ \t]*[\d.]+(?:[ \t,;]+[\d.]+)+)[ \t]+[#%].*", re.MULTILINE)


def is_number(cell: str) -> bool:
    return bool(
        _NUMBER.fullmatch(cell) or ("." in cell and _NUMBER.fullmatch(plain_exponents(cell)))
    )


def is_amount(cell: str) -> bool:
    """Tell whether a cell is a number, perhaps with grouped thousands."""
    if is_number(cell):
        return True
    return cell[-1:].isdigit() and any(parse_number(cell, mark) is not None for mark in ".,")


def whole_number(cell: str) -> int | None:
    """Parse a cell such as 12, 12.0 or 1.2e1. Return None unless it is whole and not negative."""
    if len(cell) > 40 or not _NUMBER.fullmatch(cell) or "," in cell:
        return None
    if cell.isdigit():
        return int(cell)
    value = Decimal(cell)
    return int(value) if 0 <= value < 2**63 and value == int(value) else None


def normalized(cell: str) -> str:
    """Strip a column's name of its case, blanks and punctuation."""
    return re.sub(r"[\W_]+", "", cell).lower()


def quoted(cell: str) -> str:
    """Quote a cell if it would otherwise not be read back whole."""
    return '"' + cell.replace('"', '""') + '"' if re.search(r'[\s,;|"#%]', cell) else cell


def usual_width(rows: list[Row]) -> tuple[int, int]:
    """Return the commonest width of a row, the larger if tied, and how many rows have it."""
    widths = Counter(len(cells) for _, cells in rows)
    return max(widths.items(), key=lambda each: each[::-1], default=(0, 0))


class TextTable:
    """The rows of a text. The separator is the one that makes most sense of the first lines."""

    def __init__(
        self,
        text: Text,
        is_header: Callable[[list[str]], bool],
        separators: str = SEPARATORS,
        kept: Iterable[int] = (),
    ) -> None:
        self.text, self.is_header, self._separators = text, is_header, separators
        self.kept = frozenset(kept)  # Lines that are rows, though they start as comments do.
        lines = list(islice(self._shortened_lines(), _SAMPLE_LINES))
        self.first_lines = dict(lines)  # The first lines that hold more than a comment.
        samples = {separator: _sample(lines, separator) for separator in separators}
        self.separator = max(
            samples, key=lambda each: self._plausibility(samples[each], _has_gaps(lines, each))
        )
        self.sample = samples[self.separator]

    def _shortened_lines(self) -> Iterator[tuple[int, str]]:
        for start, block in self.blocks(1):
            lines = block.split("\n") if block.strip() else []
            for number, line in enumerate(lines, start):
                if line.strip():
                    is_long = len(line) >= _SAMPLE_CHARACTERS
                    yield number, line.lstrip(" ")[:_SAMPLE_CHARACTERS] if is_long else line

    def blocks(self, first_line: int) -> Iterator[tuple[int, str]]:
        """Yield the text's blocks, decoded and with comments blanked."""
        for line, raw in self.text.blocks(first_line):
            block = raw.decode(errors="surrogateescape")
            if "#" in block or "%" in block:
                block = _REMARK.sub(r"\1", self._without_comments(line, block))
            if "-" in block and "---" in block:
                block = _RULE.sub("", block)
            yield line, block

    def _without_comments(self, first_line: int, block: str) -> str:
        if not self.kept:
            return _COMMENT.sub("", block)
        lines = enumerate(block.split("\n"), first_line)
        return "\n".join(x if line in self.kept else _COMMENT.sub("", x) for line, x in lines)

    def keeping(self, lines: Iterable[int]) -> "TextTable":
        """Return this table with some of its comments as rows."""
        return TextTable(self.text, self.is_header, self._separators, lines)

    def comments(self) -> Iterator[tuple[int, str]]:
        """Yield the number and the content of each line that starts with a comment's mark."""
        for start, block in self.text.blocks():
            if b"#" in block or b"%" in block:
                lines = enumerate(block.decode(errors="surrogateescape").split("\n"), start)
                yield from ((n, x[:_SAMPLE_CHARACTERS]) for n, x in lines if _COMMENT.match(x))

    def split(self, lines: Iterable[tuple[int, str]]) -> list[Row]:
        """Split numbered lines into cells, as the first rows were."""
        return _sample(list(lines), self.separator)

    def rows(self, first_line: int, trim: bool = True) -> Iterator[Row]:
        """Yield the rows from a line on that are not empty, less padding and empty last cells.

        Without `trim`, the empty cells that a visible separator or a tab marks are kept.
        """
        trim = trim or self.separator == " "
        lines = (
            line
            for _, block in self.blocks(first_line)
            for line in _unpadded(block, self.separator).split("\n")
        )
        ended = (line + "\n" for line in lines)
        reader = csv.reader(ended, delimiter=self.separator, skipinitialspace=True, strict=True)
        line = first_line
        try:
            for row in reader:
                cells = trimmed(row) if trim else list(map(str.strip, row))
                if any(cells):
                    yield line, cells
                line = first_line + reader.line_num
        except csv.Error as error:
            cause = f"a quote is misplaced or not closed, or a cell is too long ({error})"
            raise self.text.error(line, cause) from error

    def is_quoted(self, line: int) -> bool:
        """Tell whether a line of the sample starts with a quote."""
        return self.first_lines[line].lstrip().startswith('"')

    def comments_above(self, line: int) -> list[str]:
        """Return the comment lines above one of the first rows."""
        return [x for _, x in takewhile(lambda comment: comment[0] < line, self.comments())]

    def has_header(self, rows: list[Row]) -> bool:
        return any(self.is_header(cells) for _, cells in rows)

    def any_recurs(self, cells: list[str], line: int) -> bool:
        """Tell whether one of the cells stands as a whole word anywhere below a line."""
        words = (re.escape(cell.encode(errors="surrogateescape")) for cell in cells)
        patterns = (re.compile(rb"%b(?!\w)(?<!\w%b)" % (word, word)) for word in words)
        return any(x.search(block) for x in patterns for _, block in self.text.blocks(line + 1))

    def _plausibility(self, rows: list[Row], gaps: bool) -> tuple[int, ...]:
        """Score how well a separator has split these rows, with the weightiest sign first."""
        split = [row for row in rows if len(row[1]) > 1]
        regular = gaps or 2 * usual_width(split)[1] >= len(rows)
        headed = self.has_header(rows[:10])
        numeric = sum(_is_numeric_row(cells, gaps) for _, cells in rows)
        torn_quotes = sum(cell.count('"') % 2 for _, cells in rows for cell in cells)
        mostly_numeric = numeric if 2 * numeric >= len(rows) else 0
        mostly_split = 3 * len(split) >= len(rows)
        return headed and regular, mostly_numeric, regular, headed, -torn_quotes, mostly_split


def _has_gaps(lines: list[tuple[int, str]], separator: str) -> bool:
    """Tell whether the lines are a grid with scattered empty cells, and not merely aligned."""
    grid = [line.split(separator) for _, line in lines if separator in line]
    if separator == " " or 2 * len(grid) <= len(lines) or len(set(map(len, grid))) > 1:
        return False
    return len({tuple(map(bool, cells)) for cells in grid}) > 1


def _is_numeric_row(cells: list[str], gaps: bool) -> bool:
    decimal_comma = len(cells) == 3 and "," in cells[2] and "," not in cells[0] + cells[1]
    filled = filter(None, cells) if gaps else cells
    return is_amount(cells[2]) if decimal_comma else all(map(is_number, filled))


def _sample(lines: list[tuple[int, str]], separator: str) -> list[Row]:
    rows = []
    for number, line in lines:
        reader = csv.reader(
            [_unpadded(line, separator)], delimiter=separator, skipinitialspace=True
        )
        if cells := trimmed(next(reader, [])):
            rows.append((number, cells))
    return rows


def _unpadded(block: str, separator: str) -> str:
    """Remove the blanks that the csv module would stumble over."""
    if separator == " ":
        return block.replace("\t", " ")
    blanks = " " if separator == "\t" else " \t"
    return re.sub(f'"[{blanks}]+(?=[{separator}\n]|$)', '"', block) if '"' in block else block


def trimmed(row: list[str]) -> list[str]:
    """Strip each cell, and drop the empty last ones."""
    cells = list(map(str.strip, row))
    while cells and not cells[-1]:
        cells.pop()
    return cells
