"""Telling comments from rows whose first name starts with # or %, as in `#rain,#cloud`."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field

from jabeja.core.errors import JabejaError
from jabeja.graphs.tables.header import Head, find_head, has_numbers, numeric_columns
from jabeja.graphs.tables.table import SHORT_TABLE, Row, TextTable, is_number
from jabeja.graphs.text import Text, listed_lines

_MARKED_NAME = re.compile(r"\s*[#%]+[^\s#%,;|]")  # No blank follows the mark.
_NETWORKX_PREAMBLE = re.compile(rb"#.*\n# GMT ")  # The first line is a command, and no name.


@dataclass
class Comments:
    """What became of the lines of a table that start with a comment's mark."""

    rows: list[int] = field(default_factory=list)  # The lines that were read as rows.
    skipped: list[int] = field(default_factory=list)  # Comments that a user may take for rows.
    doubtful: tuple[int, str] | None = None  # The first skipped line that would do as a row too.

    @property
    def could_be_rows(self) -> bool:
        """Whether some marked line is shaped like a row, be it read as one or skipped."""
        return bool(self.rows or self.doubtful)

    def note(self, text: Text) -> None:
        """Note the lines that were skipped, and those that were not though they have a mark."""
        text.note_skipped(self.skipped, "the comment" if len(self.skipped) == 1 else "the comments")
        if self.rows:
            text.notes.append(f"# or % was read as part of a name on {listed_lines(self.rows)}")


def sort_comments(
    table: TextTable, wanted: list[str], any_width: bool, rows_if_in_doubt: bool
) -> tuple[TextTable, Comments]:
    """Return the table with those of its comments that are rows, and an account of all of them.

    A line that is shaped like the other rows is a row if the table shows that names have such
    marks, and else it is in doubt. `wanted` are names that the header must hold.
    """
    comments = dict(table.comments())
    if _NETWORKX_PREAMBLE.match(table.text.data):
        comments.pop(1, None)
    marked = {line: content for line, content in comments.items() if _MARKED_NAME.match(content)}
    first_line = table.sample[0][0] if table.sample else table.text.last_line
    # Comments above a table are customary, and need no word unless they could be names.
    skipped = {line for line in comments if line > first_line}
    if not marked:
        return table, Comments(skipped=sorted(skipped))
    head = find_head(table, wanted, 1)
    if numeric_columns(head.rows) >= {0, 1}:
        account = _among_numbered_nodes(table, head, marked, skipped, rows_if_in_doubt)
    else:
        account = _among_named_nodes(table, wanted, marked, skipped, any_width, rows_if_in_doubt)
    return table.keeping(account.rows) if account.rows else table, account


def _among_named_nodes(
    table: TextTable, wanted: list[str], marked: dict[int, str], skipped: set[int],
    any_width: bool, rows_if_in_doubt: bool,
) -> Comments:  # fmt: skip
    """Decide which `marked` lines are rows, in a table whose nodes have names."""
    with_all = table.keeping(marked)
    head = find_head(with_all, wanted, 1)
    skipped = skipped | (marked.keys() - {head.header_line})
    shaped = _shaped_like_rows(with_all, head, marked, any_width)
    other_widths = _of_other_widths(with_all, head, marked, shaped)
    if rows_if_in_doubt:
        shaped = sorted(shaped + other_widths)
    with_rows = table.keeping(line for line, _ in shaped)
    # A header or a title may have the shape of a row, as `#source,target` has.
    head = find_head(with_rows, wanted, 1, rows_if_in_doubt=True)
    shaped = [row for row in shaped if head.rows and row[0] >= head.rows[0][0]]
    are_rows = bool(shaped) and (rows_if_in_doubt or _names_have_marks(with_rows, head, shaped))
    rows = [line for line, _ in shaped] if are_rows else []
    in_doubt = [(line, marked[line]) for line, _ in shaped + other_widths if line not in rows]
    return Comments(rows, sorted(skipped.difference(rows)), min(in_doubt, default=None))


def _among_numbered_nodes(
    table: TextTable, head: Head, marked: dict[int, str], skipped: set[int], rows_if_in_doubt: bool
) -> Comments:
    """Decide which `marked` lines are rows, in a table whose nodes have numbers.

    A name is unlikely there, so a line such as `#rain,7` is counted as skipped, with no question.
    """
    like_rows = [
        line
        for line, cells in table.split(marked.items())
        if len(cells) == head.width and all(map(is_number, cells[1:]))
    ]
    if rows_if_in_doubt:
        return Comments(like_rows, sorted(skipped.difference(like_rows)))
    return Comments(skipped=sorted(skipped.union(like_rows)))


def _of_other_widths(
    table: TextTable, head: Head, marked: dict[int, str], shaped: list[Row]
) -> list[Row]:
    """Pick the marked lines of a short table that only their width tells from its rows.

    Comments are customary above a table. So a line there counts only if some rows have marks.
    """
    if len(head.rows) >= SHORT_TABLE:
        return []
    unmarked = (line for line, _ in table.sample if line not in marked)
    top = 0 if shaped else next(unmarked, 0)
    candidates = _shaped_like_rows(table, head, marked, any_width=True)
    return [row for row in candidates if row[0] > top and row not in shaped]


def _shaped_like_rows(
    table: TextTable, head: Head, marked: dict[int, str], any_width: bool
) -> list[Row]:
    """Pick the marked lines that have two cells or more, and numbers where the other rows have.

    Blanks split any sentence into cells. So among blanks, a line also needs the width of the other
    rows, or a name of theirs.
    """
    lines = table.split(marked.items())
    others = [row for row in head.rows if row[0] not in marked]
    numeric = numeric_columns(others)
    if len(others) == 1:  # A lone row may be a title such as "Survey 2024", and hold no ids.
        numeric -= {0, 1}
    widths = {len(cells) for _, cells in others}
    any_width = any_width or table.separator != " " or len(widths) != 1
    uses = Counter(cell for _, cells in (*others, *lines) for cell in cells[:2])

    def is_shaped(cells: list[str]) -> bool:
        if len(cells) < 2 or not has_numbers(cells, numeric):
            return False
        if _MARKED_NAME.match(cells[1]):
            return True
        has_a_name = uses[cells[0]] > 1 or uses[cells[1]] > 1
        return not table.is_header(cells) and (any_width or len(cells) in widths or has_a_name)

    return [row for row in lines if is_shaped(row[1])]


def _names_have_marks(table: TextTable, head: Head, shaped: list[Row]) -> bool:
    """Tell whether the table shows that a mark can be the start of a name.

    It does if a target has a mark, or if the marked lines stand below a header and share a node
    with another row. `#ann,bo` stays in doubt if `ann` is a node, since it may be an edge that
    was commented out.
    """
    firsts = {cells[0] for _, cells in shaped}
    pairs = set()
    with suppress(JabejaError):  # A stray quote is no fault if it stands in a comment.
        for _, cells in table.rows(1):
            # A later cell of another row may be a remark.
            targets = cells[1:] if cells[0] in firsts else cells[1:2]
            if any(map(_MARKED_NAME.match, targets)) or not firsts.isdisjoint(cells[1:]):
                return True
            pairs.add(tuple(cells[:2]))
    degrees = Counter(name for pair in pairs for name in pair)
    below_header = head.header_line is not None and head.header_line not in table.kept
    are_joined = any(degrees[name] > 1 for _, cells in shaped for name in cells[:2])
    commented_out = any(first.lstrip("#%") in degrees for first in firsts)
    return below_header and are_joined and not commented_out
