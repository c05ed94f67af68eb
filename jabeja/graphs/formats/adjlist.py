"""Adjacency lists: a node and its neighbours on each line, as in `1 2 5` or `a: b, c`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from jabeja.core.errors import JabejaError
from jabeja.graphs.build import is_symmetric
from jabeja.graphs.checks import pair_keys
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.tables import names
from jabeja.graphs.tables.edges import Edges
from jabeja.graphs.tables.header import TITLE_ROWS, resembles, stands_out
from jabeja.graphs.tables.ids import rank_cells
from jabeja.graphs.tables.table import SHORT_TABLE, Row, is_amount, is_number, whole_number
from jabeja.graphs.text import shown

# A node that is set off from its neighbours by a colon or a bracket.
_MARKED = re.compile(
    r"""\s*+("[^"]*"|[^\t,;|:\[]++)(?::(?=[\s,;|\[]|$|(?<=\d:)[\d\s,]+$)|(?:(?<= )|\t)(?=\[))(.*)"""
)
_NETWORKX_COMMENTS = rb"\A#.*\n# GMT "
_SAMPLE_ROWS = 200
_LEAST_ROWS = 4  # With fewer rows, their widths prove nothing.


def recognises(source: Source) -> bool:
    """Tell whether the first rows each start with a different node, and are no plain pairs."""
    if source.columns:
        return False
    if source.has_suffix(".adjlist"):
        return True
    sample = source.table.sample
    rows = list(islice(_marked(source), _SAMPLE_ROWS)) if _is_marked(source) else sample
    rows = rows[title_rows(rows) :]
    heads = [cells[0] for _, cells in rows[1:]]  # The first row may hold counts.
    if not len(set(heads)) == len(heads) > 0:
        return False
    pairs = all(len(cells) == 2 and len(_pieces(cells[1])) < 2 for _, cells in rows)
    return not pairs or _is_marked(source)


def read(source: Source) -> Graph | None:
    marked = _is_marked(source)
    sure = source.forced or source.has_suffix(".adjlist") or source.find(_NETWORKX_COMMENTS)
    rows, heads = [], set()
    for row in _marked(source) if marked else source.table.rows(1):
        rows.append(row)
        heads.add(row[1][0])
        if not sure and len(rows) > len(heads) + TITLE_ROWS:
            return None
    body = rows[title_rows(rows) :]
    counts = body.pop(0) if _starts_with_counts(source, body) else None
    if counts or len(body) > _LEAST_ROWS:
        body = _without_degrees(body)
    packed = None if marked else _unpacked(body)
    lists = packed or body
    if not sure:
        headed = source.table.has_header(rows[:TITLE_ROWS])
        if (headed and not packed) or not _are_lists(lists, marked or packed is not None):
            pairs = all(len(cells) == 2 for _, cells in source.table.sample)
            if marked and not (pairs and source.table.separator != " "):
                cause = "these could be lists of neighbours, or hold other values"
                raise source.refusal(f"{cause}: set graph_format=adjlist if all are neighbours")
            return None
        if not (marked or packed or counts) and _could_be_edges(lists):
            cause = "these could be lists of neighbours, or edges with further cells"
            raise source.refusal(f"{cause}: set graph_format=adjlist or graph_columns=[1,2]")
    without_title(source, rows)
    if counts:
        _skip_counts(source, counts, lists)
    return from_lists(source, lists)


def title_rows(rows: list[Row]) -> int:
    """Count the first rows that are a title or a header."""
    sample = rows[:_SAMPLE_ROWS]
    body = [cell for _, cells in sample[len(sample) // 2 :] for cell in cells]
    for at, (line, cells) in enumerate(rows[:-1][:TITLE_ROWS]):
        if all(map(is_number, body)):
            is_title = not all(map(is_number, cells)) or not cells[0]
        elif resembles(cells[0], body) or any(x in row for _, row in rows[at + 1 :] for x in cells):
            is_title = False
        else:
            numbered = [cell for cell in body if any(map(str.isdigit, cell))]
            set_apart = rows[at + 1][0] > line + 1 and rows[-1][0] - rows[at + 1][0] < len(rows)
            mostly = numbered if 2 * len(numbered) > len(body) else []
            is_title = set_apart or names.is_prose(cells) or stands_out(cells, mostly)
        if not is_title:
            return at
    return min(len(rows) - 1, TITLE_ROWS) if rows else 0


def without_title(source: Source, rows: list[Row]) -> list[Row]:
    skipped = title_rows(rows)
    source.text.note_skipped([line for line, _ in rows[:skipped]], "the title")
    return rows[skipped:]


def from_lists(source: Source, rows: list[Row]) -> Graph:
    """Build the graph in which the first id of each row is joined to the others."""

    def error(cell: str, cause: str) -> JabejaError:
        return source.text.error(next(line for line, cells in rows if cell in cells), cause)

    if not rows:
        raise source.text.error(source.text.last_line, "the file holds no edges")
    codes: dict[str, int] = defaultdict(count().__next__)
    heads = np.array([codes[cells[0]] for _, cells in rows])
    neighbours = [[codes[cell] for cell in cells[1:] if cell] for _, cells in rows]
    sources = np.repeat(heads, list(map(len, neighbours)))
    targets = np.array([code for each in neighbours for code in each], dtype=np.int64)
    labels, places = rank_cells(source.text, list(codes), error, source.forced)
    forth, back = np.sort(pair_keys(sources, targets)), np.sort(pair_keys(targets, sources))
    edges = Edges(labels, places[np.column_stack([sources, targets])])
    return edges.graph(source, "twice" if np.array_equal(forth, back) else "either")


def _is_marked(source: Source) -> bool:
    """Tell whether most of the first lines set their node off by a colon or a bracket."""
    lines = list(source.table.first_lines.values())[: 4 * TITLE_ROWS]
    return 2 * sum(_MARKED.fullmatch(line) is not None for line in lines) > len(lines)


def _marked(source: Source) -> Iterator[Row]:
    sample = source.table.first_lines.values()
    spaced = sum(bool(re.match(r"\s*+\S++ [^:\[]++:", line)) for line in sample)
    blanks = 2 * spaced < len(sample)  # Whether blanks separate ids, and are no part of names.
    for start, block in source.table.blocks(1):
        for line, content in enumerate(block.split("\n"), start):
            if found := _MARKED.fullmatch(content):
                yield line, [found[1].strip(" \"'"), *_pieces(found[2], blanks)]
            elif bare := content.strip(" \t,;|"):
                yield line, [bare]


def _pieces(cell: str, at_blanks: bool = True) -> list[str]:
    """Split a list such as `2, 5`, `['a', 'b']` or `2 5` into its ids."""
    inner = cell.strip(" \t,;|").strip("[]{}()")
    at_blanks = at_blanks and not re.search(r"[\t,;|'\"]", inner)
    pieces = (x.strip().strip("\"'") for x in re.split(r"\s" if at_blanks else r"[\t,;|]", inner))
    return [piece for piece in pieces if piece]


def _unpacked(rows: list[Row]) -> list[Row] | None:
    """Split the rows' second cells, if they hold all the neighbours, or else return None."""
    if any(len(cells) > 2 for _, cells in rows):
        return None
    lists = [(line, [cells[0], *_pieces("".join(cells[1:]))]) for line, cells in rows]
    heads = {cells[0] for _, cells in rows}
    pieces = [piece for _, cells in lists if len(cells) > 2 for piece in cells[1:]]
    return lists if pieces and 2 * sum(piece in heads for piece in pieces) >= len(pieces) else None


def _starts_with_counts(source: Source, rows: list[Row]) -> bool:
    """Tell whether the first row fits as the count of the nodes, and perhaps of the edges."""
    if len(rows) <= _LEAST_ROWS or source.find(_NETWORKX_COMMENTS):
        return False
    first, heads = rows[0][1], {cells[0] for _, cells in rows[1:]}
    if len(first) > 2 or not first[0] == str(len(heads)) == str(len(rows) - 1):
        return False
    if first[0] in heads:  # No node has two lists.
        return True
    listed = [cell for _, cells in rows[1:] for cell in cells[1:]]
    return first[0] not in listed and first[1:] in ([str(len(listed))], [str(len(listed) // 2)])


def _skip_counts(source: Source, counts: Row, lists: list[Row]) -> None:
    """Note the row of counts, or ask if it could be a further node with its one neighbour."""
    line, cells = counts
    heads = {each[0] for _, each in lists}
    if cells[0] not in heads and cells[-1] in heads and not source.forced:
        cause = f"{shown(' '.join(cells))} could be a node's list or the graph's size"
        remedy = "move the row down for a list, or set graph_format=adjlist for the size"
        raise source.text.error(line, f"{cause}: {remedy}")
    source.text.note_skipped([line], "the graph's size")


def _without_degrees(rows: list[Row]) -> list[Row]:
    """Drop a column that counts the neighbours."""
    if all(cells[1:2] == [str(len(cells) - 2)] for _, cells in rows):
        return [(line, [cells[0], *cells[2:]]) for line, cells in rows]
    return rows


def _are_lists(rows: list[Row], set_off: bool) -> bool:
    """Tell whether rows list neighbours, and are not edges with further cells or broken ones."""
    lists = {_node(cells[0]): list(map(_node, filter(None, cells[1:]))) for _, cells in rows}
    arcs = {(node, other) for node, others in lists.items() for other in others}
    degrees = set(map(len, lists.values()))
    fractions = any(isinstance(other, str) and is_amount(other) for _, other in arcs)
    if len(lists) < len(rows) or not arcs or (fractions and not set_off):
        return False
    listed = sum(other in lists for _, other in arcs) / len(arcs)
    mirrored = is_symmetric(arcs)
    named = not any(isinstance(other, int) for _, other in arcs)
    in_pairs = all(degree % 2 == 0 for degree in degrees)  # As neighbours with weights would be.
    if set_off:
        return listed >= 1 / 3 and (mirrored or named or not in_pairs)
    if len(arcs) < sum(map(len, lists.values())) or max(degrees) < 2:
        return False
    if mirrored:
        return len(rows) >= _LEAST_ROWS or len(degrees) > 1
    if named and listed == 1:
        return True
    if in_pairs or degrees <= {1, 2} or len(degrees) == 1:
        return False
    return listed == 1 or (listed >= 1 / 2 and len(degrees) > 2)


def _could_be_edges(rows: list[Row]) -> bool:
    """Tell whether a few rows each have two ends, and some a further cell that starts no row."""
    heads = {_node(cells[0]) for _, cells in rows}
    have_ends = all(len(cells) > 1 for _, cells in rows[1:])  # The first may be a title.
    further = (_node(cell) for _, cells in rows for cell in cells[2:] if cell)
    return len(rows) < SHORT_TABLE and have_ends and not heads.issuperset(further)


def _node(cell: str) -> int | str:
    number = whole_number(cell)
    return cell if number is None else number
