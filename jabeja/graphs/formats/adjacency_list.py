"""Adjacency lists: a node and its neighbours on each line, as in `1 2 5` or `a: b, c`."""

import re
from collections.abc import Iterator
from itertools import islice

from jabeja.graphs.formats.lists import from_lists, title_rows, without_title
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.tables.layout import TITLE_ROWS
from jabeja.graphs.tables.table import Row, is_amount, whole_number

# A node that is set off from its neighbours by a colon or a bracket.
_MARKED = re.compile(
    r"""\s*("[^"]*"|[^\t,;|:\[]+?)(?:\s*:(?=[\s,;|\[]|$|(?<=\d:)[\d\s,]+$)|\s+(?=\[))(.*)"""
)
_SAMPLE_ROWS = 200
_LEAST_ROWS = 4  # For the widths of the rows to mean something.


def recognises(source: Source) -> bool:
    """Whether each of the first rows starts with another node, and they are no plain pairs."""
    if source.columns:
        return False
    if _is_declared(source):
        return True
    sample = source.table.sample
    rows = list(islice(_marked(source), _SAMPLE_ROWS)) if _is_marked(source) else sample
    rows = rows[title_rows(rows) + 1 :]  # The first may hold counts.
    return len({cells[0] for _, cells in rows}) == len(rows) > 0 and (
        _is_marked(source) or any(len(cells) != 2 or _pieces(cells[1])[1:] for _, cells in rows)
    )


def read(source: Source) -> Graph | None:
    marked, sure = _is_marked(source), source.forced or _is_declared(source)
    rows, heads = [], set()
    for row in _marked(source) if marked else source.table.rows(1):
        rows.append(row)
        heads.add(row[1][0])
        if not sure and len(rows) > len(heads) + TITLE_ROWS:
            return None
    body = _without_counts(rows[title_rows(rows) :])
    packed = None if marked else _unpacked(body)
    lists = packed or body
    if not sure:
        headed = any(source.table.is_header(cells) for _, cells in rows[:TITLE_ROWS])
        if (headed and not packed) or not _are_lists(lists, marked or packed is not None):
            if marked:
                cause = "these could be lists of neighbours, but few of those have a line"
                raise source.refusal(f"{cause}: set graph_format=adjlist if they are")
            return None
    without_title(source, rows)
    return from_lists(source, lists)


def _is_declared(source: Source) -> bool:
    """Whether the file has the name or the opening comments that NetworkX gives it."""
    return source.has_suffix(".adjlist") or source.find(rb"\A#.*\n# GMT ") is not None


def _is_marked(source: Source) -> bool:
    lines = list(source.table.opening.values())[: 4 * TITLE_ROWS]
    return 2 * sum(_MARKED.fullmatch(line) is not None for line in lines) > len(lines)


def _marked(source: Source) -> Iterator[Row]:
    spaced = sum(bool(re.match(r"\s*\S+ [^:\[]+:", x)) for x in source.table.opening.values())
    for start, block in source.table.blocks(1):
        for line, content in enumerate(block.split("\n"), start):
            if found := _MARKED.fullmatch(content):
                blanks = 2 * spaced < len(source.table.opening)
                yield line, [found[1].strip("\"'"), *_pieces(found[2], blanks)]
            elif bare := content.strip(" \t,;|"):
                yield line, [bare]


def _pieces(cell: str, at_blanks: bool = True) -> list[str]:
    """The ids in a list such as `2, 5`, `['a', 'b']` or `2 5`."""
    inner = cell.strip(" \t,;|").strip("[]{}()")
    at_blanks = at_blanks and not re.search(r"[\t,;|'\"]", inner)
    pieces = (x.strip().strip("\"'") for x in re.split(r"\s" if at_blanks else r"[\t,;|]", inner))
    return [piece for piece in pieces if piece]


def _unpacked(rows: list[Row]) -> list[Row] | None:
    """The rows with their second cell taken apart, if it holds all the neighbours."""
    if any(len(cells) > 2 for _, cells in rows):
        return None
    lists = [(line, [cells[0], *_pieces("".join(cells[1:]))]) for line, cells in rows]
    heads = {cells[0] for _, cells in rows}
    pieces = [piece for _, cells in lists if len(cells) > 2 for piece in cells[1:]]
    return lists if pieces and 2 * sum(piece in heads for piece in pieces) >= len(pieces) else None


def _without_counts(rows: list[Row]) -> list[Row]:
    """The rows less a first one that counts the nodes, and less a column that counts neighbours."""
    if len(rows) <= _LEAST_ROWS:
        return rows
    first, heads = rows[0][1], {cells[0] for _, cells in rows[1:]}
    if len(first) <= 2 and first[0] == str(len(heads)) == str(len(rows) - 1):
        listed = sum(len(cells) - 1 for _, cells in rows[1:])
        if first[0] in heads or first[1:] in ([str(listed)], [str(listed // 2)]):
            rows = rows[1:]
    if all(cells[1:2] == [str(len(cells) - 2)] for _, cells in rows):
        return [(line, [cells[0], *cells[2:]]) for line, cells in rows]
    return rows


def _are_lists(rows: list[Row], set_off: bool) -> bool:
    """Whether rows are lists of neighbours, and not edges with further cells or broken ones."""
    lists = {_node(cells[0]): [_node(cell) for cell in cells[1:] if cell] for _, cells in rows}
    arcs = {(node, other) for node, others in lists.items() for other in others}
    degrees = {len(others) for others in lists.values()}
    fractions = any(isinstance(other, str) and is_amount(other) for _, other in arcs)
    if len(lists) < len(rows) or not arcs or (fractions and not set_off):
        return False
    listed = sum(other in lists for _, other in arcs) / len(arcs)
    if set_off:
        return listed >= 1 / 3
    if len(arcs) < sum(map(len, lists.values())) or max(degrees) < 2:
        return False
    if all((other, node) in arcs for node, other in arcs):
        return len(rows) >= _LEAST_ROWS or len(degrees) > 1
    could_be_weighted = all(degree % 2 == 0 for degree in degrees) or degrees <= {1, 2}
    named = not any(isinstance(other, int) for _, other in arcs)
    if named and listed == 1:
        return True
    if could_be_weighted or len(degrees) == 1:
        return False
    return listed == 1 or (listed >= 1 / 2 and len(degrees) > 2)


def _node(cell: str) -> int | str:
    number = whole_number(cell)
    return cell if number is None else number
