"""Finding a table's header, and telling a title from the first row of data."""

import re
from collections.abc import Sequence
from itertools import compress, pairwise, takewhile
from typing import NamedTuple

from jabeja.graphs.tables import names
from jabeja.graphs.tables.table import Row, TextTable, is_amount, is_number, normalized, usual_width

TITLE_ROWS = 10  # The most that may stand above a header.
_LEAST_FOR_A_PATTERN = 3  # Rows that must agree before a row that differs is taken for no data.
_NUMERIC = re.compile(r"[-+.]?\d")  # The start of a number, in any spelling.
_LEAD_IN = re.compile(r"^[\s#%]+(\w+( \w+)?:\s)?")  # As in "# columns: u v".


class Head(NamedTuple):
    """The start of a table: what stands above its data, and the first rows of that."""

    title: list[Row]  # The rows that are neither the header nor data.
    header: list[str] | None
    header_line: int | None  # None if there is no header, or if it stands in a comment.
    rows: list[Row]
    width: int


def find_head(
    table: TextTable,
    wanted: list[str],
    first_line: int,
    ends: Sequence[int] = (),
    rows_if_in_doubt: bool = False,
) -> Head:
    """Find the title, the header and the data from a line on.

    `wanted` are names that the header must hold, and `ends` are the columns of the ends, if the
    user gave their positions. `rows_if_in_doubt` takes the `doubtful_row` for data.
    """
    rows = [row for row in table.sample if row[0] >= first_line]
    width = usual_width([row for row in rows if len(row[1]) > 1] or rows)[0]
    at = _named_header(table, rows, width, wanted)
    start = _first_data(table, _ends_first(rows, ends), width) if at is None else at + 1
    if at is None and start and _fits(table, rows[start - 1], rows[start:], width):
        at = start - 1
    title, data = rows[: start if at is None else at], rows[start:]
    if at is None:
        comment = _header_in_comment(table, data, width, wanted) if data and width > 1 else None
        head = Head(title, comment, None, data, max(width, 2))
    else:
        header = ["", *rows[at][1]] if _lacks_row_names(table, rows[at], data) else rows[at][1]
        head = Head(title, header, rows[at][0], data, len(header))
    if rows_if_in_doubt and (doubtful := doubtful_row(table, head, wanted, ends)):
        start = rows.index(doubtful)
        return Head(rows[:start], None, None, rows[start:], head.width)
    return head


def doubtful_row(
    table: TextTable, head: Head, wanted: list[str], ends: Sequence[int] = ()
) -> Row | None:
    """Return the first row of the title or header that would do as an edge too, if there is one.

    This concerns only tables of names, where any two words could be an edge. A title is in doubt
    unless an empty line follows it, or it is worded as a title and does not start with a node.
    If there is a header, a row down to it is in doubt only if it starts with a node and is shaped
    like the data.
    """
    data = _ends_first([row for row in head.rows if row[1] != head.header], ends)
    ids = [cell for _, cells in data for cell in cells[:2] if cell]
    if wanted or all(map(is_number, ids)):
        return None
    numeric = numeric_columns(data)

    def could_be_an_edge(line: int, cells: list[str]) -> bool:
        if len(cells) < 2:
            return False
        names_a_node = not set(cells[:2]).isdisjoint(ids)
        if head.header_line is not None:
            return names_a_node and len(cells) == head.width and has_numbers(cells, numeric)
        reads_as_a_title = _is_worded_as_a_title(cells, ids) and not names_a_node
        return not (reads_as_a_title or _is_set_apart(line, head))

    above = [row for row in table.sample if row in head.title or row[0] == head.header_line]
    in_doubt = (could_be_an_edge(line, cells) for line, cells in _ends_first(above, ends))
    return next(compress(above, in_doubt), None)


def with_title_as_rows(head: Head) -> Head:
    """Move the last rows of a table's title into its data, as far as they have its shape."""
    if head.header_line is not None:
        return head
    numeric = numeric_columns(head.rows)

    def is_shaped_like_the_data(row: Row) -> bool:
        return len(row[1]) == head.width and has_numbers(row[1], numeric)

    kept = len(head.title) - len(list(takewhile(is_shaped_like_the_data, reversed(head.title))))
    return head._replace(title=head.title[:kept], rows=head.title[kept:] + head.rows)


def without_leading_misfits(table: TextTable, head: Head) -> Head | None:
    """Return the other reading of a table whose first rows of names differ in width from the rest.

    They could be edges with more or fewer cells. But among blanks they could be a title, and above
    rows that end in empty cells, a header. Return None if the table has no such reading.
    """

    def is_a_misfit(row: Row) -> bool:
        cells = row[1]
        return len(cells) not in (1, head.width) and not any(map(is_number, cells[:2]))

    misfits = list(takewhile(is_a_misfit, head.rows[:TITLE_ROWS]))
    data = head.rows[len(misfits) :]
    if head.header or not misfits or {len(cells) for _, cells in data} != {head.width}:
        return None
    line, cells = misfits[0]
    if table.separator == " ":
        return head._replace(title=head.title + misfits, rows=data)
    if len(misfits) == 1 and len(cells) > head.width and _fits(table, misfits[0], data, head.width):
        return Head(head.title, cells, line, data, len(cells))
    return None


def numeric_columns(rows: list[Row]) -> set[int]:
    """Find the columns in which each row has a number."""
    columns = zip(*(cells for _, cells in rows), strict=False)
    return {at for at, column in enumerate(columns) if all(map(_NUMERIC.match, column))}


def has_numbers(cells: list[str], columns: set[int]) -> bool:
    """Tell whether a row has a number, or nothing, in each of these columns."""
    return all(_NUMERIC.match(cell) for at, cell in enumerate(cells) if at in columns and cell)


def _is_worded_as_a_title(cells: list[str], ids: list[str]) -> bool:
    words = [cell for cell in cells if not is_amount(cell)]  # A number may be an id or a weight.
    return names.is_prose(words) or names.names_the_ends(cells) or stands_out(cells, ids)


def _is_set_apart(line: int, head: Head) -> bool:
    """Tell whether an empty line sets a line of the title apart from the data.

    Some files have an empty line after every row. So the gap must be wider than any in the data.
    """
    data_lines = [number for number, _ in head.rows]
    title_lines = [number for number, _ in head.title if number >= line]
    return _widest_gap([*title_lines, data_lines[0]]) > _widest_gap(data_lines)


def _widest_gap(lines: list[int]) -> int:
    """Return the most lines that were left out between one of these and the next."""
    return max((after - before - 1 for before, after in pairwise(lines)), default=0)


def holds(cells: list[str], wanted: list[str]) -> bool:
    """Tell whether a row has all of these names, give or take case and punctuation."""
    return {normalized(name) for name in wanted} <= {normalized(cell) for cell in cells}


def resembles(cell: str, others: list[str]) -> bool:
    """Tell whether an id is built like one of the others, as site10 is like site02."""
    pattern = re.sub(r"\d+", "0", cell)
    return "0" in pattern and any(re.sub(r"\d+", "0", other) == pattern for other in others)


def stands_out(cells: list[str], ids: list[str]) -> bool:
    """Tell whether cells that never recur are plainly a header or a title, and no such ids."""
    if len(cells) > 1 and all(map(names.is_node_word, cells[:2])):
        return True
    numbered = len(ids) >= _LEAST_FOR_A_PATTERN and all(re.search(r"\d", each) for each in ids)
    return numbered and not all(re.search(r"\d", cell) for cell in cells[:2])


def _named_header(table: TextTable, rows: list[Row], width: int, wanted: list[str]) -> int | None:
    for at, (_, cells) in enumerate(rows[:TITLE_ROWS]):
        if wanted and holds(cells, wanted):
            return at
        if all(map(is_number, cells)):
            break
        # A sentence such as "Roads from A to B" has more words than a row has cells.
        sentence = table.separator == " " and len(cells) > width and at + 1 < len(rows)
        if not wanted and names.names_the_ends(cells) and not sentence:
            return at
    return None


def _ends_first(rows: list[Row], ends: Sequence[int]) -> list[Row]:
    """Move the ends to the front of each row, where the signs of data are looked for."""
    return [
        (line, [cells[at] for at in dict.fromkeys([*ends, *range(len(cells))]) if at < len(cells)])
        for line, cells in rows
    ]


def _first_data(table: TextTable, rows: list[Row], width: int) -> int:
    candidates = range(len(rows))[:TITLE_ROWS]
    return next((at for at in candidates if _is_data(table, rows[at], rows[at + 1 :], width)), 0)


def _is_data(table: TextTable, row: Row, rest: list[Row], width: int) -> bool:
    """Tell whether a row is like those below it. A broken one must not pass for a header."""
    line, cells = row
    if len(cells) > width and _fits(table, row, rest, width):  # The rows below end in empty cells.
        width = len(cells)
        rest = [(number, below + [""] * (width - len(below))) for number, below in rest]
    ids = [cell for _, below in rest if len(below) == width for cell in below[:2]]
    if len(cells) != width:
        if len(cells) == 1 and resembles(cells[0], ids):  # A lone node.
            return True
        if all(map(is_number, cells)):
            return not _fits(table, row, rest, width)
        if all(map(is_number, [*cells[:2], *ids])):  # An edge with more or fewer remarks.
            return len(cells) > 1
        recurs = any(cell in below[:2] for _, below in rest for cell in cells[:2])
        is_sentence = table.separator == " " and _is_worded_as_a_title(cells, ids)
        return len(cells) > 1 and recurs and not is_sentence
    if not rest:
        return True
    columns = list(zip(*(each for _, each in rest if len(each) == width), strict=True))
    is_numeric = [2 * sum(map(is_amount, column)) > len(column) for column in columns]
    numeric = list(compress(cells, is_numeric))
    indexed = names.is_identifier(cells[0])
    if names.are_defaults(cells) and "0" in cells and (indexed or not all(is_numeric[:2])):
        return False  # pandas numbers the columns that have no name.
    words = table.separator == " " and not any(map(is_number, cells[:2]))
    if any(map(is_amount, numeric)):  # A title such as "Road survey 2024" has numbers too.
        title = all(is_numeric[:2]) or stands_out(cells, ids) or names.is_prose(cells[:2])
        return not (words and title) or table.any_recurs(cells[:2], line)
    if any(map(names.is_weight, numeric)) or _is_paired_header(cells, rest):
        return False
    if numeric:
        recurs = any(cell in column for cell in cells[:2] for column in columns[:2])
        named = sum(any(cell in row for _, row in rest if row != cells) for cell in cells)
        return (recurs and numeric[0] not in cells[:2]) or named > 1
    title = stands_out(cells, ids) or (words and names.is_prose(cells[:2]))
    return not title or table.any_recurs(cells, line)


def _is_paired_header(cells: list[str], below: list[Row]) -> bool:
    """Tell whether a row is a header like `user1,user2` or `u,v`, with no such names below it."""
    for left, right in names.paired(cells)[:1]:
        stem = re.sub(r"(\d+|[a-z])$", "", normalized(cells[left]))
        alike = re.compile(rf"{re.escape(stem)}([a-z]|\d+)")
        others = [cell for _, row in below for cell in (row[left:][:1] + row[right:][:1])]
        return not any(alike.fullmatch(normalized(cell)) or cell in cells for cell in others)
    return False


def _fits(table: TextTable, row: Row, data: list[Row], width: int) -> bool:
    """Tell whether the row above the data is their header, and no title."""
    line, cells = row
    if len(cells) > width and data and table.separator != " ":  # The last columns may be empty.
        return table.first_lines[data[0][0]].count(table.separator) == len(cells) - 1
    if len(cells) != width:
        worded = names.paired(cells) or "weight" in cells or all(map(names.is_node_word, cells))
        indented = table.first_lines[line].startswith(" ") and not any(map(is_number, cells))
        known = table.is_quoted(line) or bool(worded) or indented or names.are_defaults(cells)
        return known and len(cells) > 1 and _lacks_row_names(table, row, data)
    if table.separator != " " or names.paired(cells) or names.are_defaults(cells):
        return True
    return table.is_quoted(line) or not (names.is_prose(cells) or data[0][0] > line + 1)


def _lacks_row_names(table: TextTable, header: Row, data: list[Row]) -> bool:
    """Tell whether the header is a cell short because each row starts with a name, as in R."""
    if not data or any(len(cells) != len(header[1]) + 1 for _, cells in data):
        return False
    firsts = [cells[0] for _, cells in data]
    if len(set(firsts)) < len(firsts):
        return False
    if table.is_quoted(header[0]) and table.is_quoted(data[0][0]):
        return True
    counting = any(firsts == [str(at + base) for at in range(len(firsts))] for base in (0, 1))
    path = [cells[1] for _, cells in data[:-1]] == firsts[1:]
    return counting and not path


def _header_in_comment(
    table: TextTable, data: list[Row], width: int, wanted: list[str]
) -> list[str] | None:
    """Return the names in the last comment above the data that is a header, as in SNAP files."""
    for comment in reversed(table.comments_above(data[0][0])):
        words = _LEAD_IN.sub("", comment)
        for separator in (re.escape(table.separator), r"\s*[,;|\t]\s*", r"\s+"):
            cells = [cell.strip(" \"'<>()[]") for cell in re.split(separator, words.strip())]
            cells = cells[1:] if len(cells) > width and not cells[0] else cells
            if len(cells) != width:
                continue
            if holds(cells, wanted) if wanted else _is_header(cells):
                return cells
    return None


def _is_header(cells: list[str]) -> bool:
    named = bool(names.named_ends(cells)) or "weight" in map(normalized, cells)
    return named and not names.is_prose(cells)
