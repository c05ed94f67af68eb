"""Edge lists below a row of counts: Gset, Matrix Market with no banner, and textbooks' graphs."""

import re

import numpy as np

from jabeja.core.errors import JabejaError
from jabeja.core.text import counted
from jabeja.graphs.build import assemble, is_symmetric
from jabeja.graphs.formats import matrix_market
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.tables.edges import EdgeReader, Edges
from jabeja.graphs.tables.header import TITLE_ROWS
from jabeja.graphs.tables.names import is_prose
from jabeja.graphs.tables.table import SHORT_TABLE, Row, is_number, usual_width, whole_number
from jabeja.graphs.text import shown

_LEAST_ROWS = 5  # With fewer rows, counts may nearly fit by chance.


class _Counts:
    """The numbers above the edges that may give the graph's size, and the first rows below them."""

    def __init__(
        self, lines: list[int], numbers: list[int], rows: list[Row], is_row: bool, is_alike: bool
    ) -> None:
        self.first_line, self.line = lines[0], lines[-1]
        self.numbers, self.rows = numbers, rows
        self.could_be_an_edge = is_row  # Two numbers or more, on one line and above no header.
        self.is_like_the_rows = is_alike  # It also has their shape.
        self.highest_id = max(whole_number(cell) or 0 for _, cells in rows for cell in cells[:2])
        self.text = shown(" ".join(map(str, numbers)))


def recognises(source: Source) -> bool:
    """Tell whether the first row of numbers could count what follows."""
    counts = _find(source)
    if counts is None:
        return False
    # An edge's ends exceed all later ids only by rare chance, so few files are read to the end.
    large = max(counts.numbers) >= len(counts.rows) // 2
    return not counts.is_like_the_rows or (large and max(counts.numbers[:2]) >= counts.highest_id)


def _find(source: Source) -> _Counts | None:
    """Find the first row of numbers, or two rows of one number each, above rows of one width."""
    rows = source.table.sample
    at = next((at for at, row in enumerate(rows[:TITLE_ROWS]) if is_number(row[1][0])), None)
    if at is None or source.table.has_header(rows[:at]):
        return None
    stop = at + 2 if [len(cells) for _, cells in rows[at : at + 2]] == [1, 1] else at + 1
    cells = [cell for _, each in rows[at:stop] for cell in each]
    numbers = [number for number in map(whole_number, cells) if number is not None]
    lines = [line for line, _ in rows[at:stop]]
    if source.table.has_header(rows[stop : stop + 1]):
        stop += 1
    width = usual_width(rows[stop:])[0]
    uniform = all(len(cells) == width for _, cells in rows[stop:][: max(len(rows) - stop - 1, 1)])
    if len(numbers) < len(cells) or len(cells) > 3 or width < 2 or not uniform or numbers[0] < 2:
        return None
    is_row = stop == at + 1 and len(numbers) > 1
    is_alike = is_row and _has_the_shape(source, rows[at], rows[stop:])
    counts = _Counts(lines, numbers, rows[stop:], is_row, is_alike)
    below_names = at > 0 and len(rows[at - 1][1]) == width and is_alike
    if below_names and source.table.separator != " " and not is_prose(rows[at - 1][1]):
        return None
    return counts


def _has_the_shape(source: Source, row: Row, below: list[Row]) -> bool:
    """Tell whether a row of numbers is like the rows below it, but for empty cells or remarks."""
    line, numbers = row
    width = usual_width(below)[0]
    if len(numbers) >= width:
        return len(numbers) == width
    separator = source.table.separator
    is_padded = separator != " " and source.table.first_lines[line].count(separator) == width - 1
    if is_padded or source.columns:  # Where columns are picked, rows may differ in length.
        return True
    return not any(is_number(cell) for _, cells in below for cell in cells[len(numbers) :])


def read(source: Source) -> Graph | None:
    """Read the edges below the counts, or return None if the first row is an edge after all."""
    text, counts = source.text, _find(source)
    if counts is None:
        raise source.refusal("expected the counts of nodes and edges, and then an edge a row")
    blocks = source.table.blocks(counts.rows[0][0])
    rows = sum(len(re.findall(r"(?m)^.*?\w", block)) for _, block in blocks)
    nodes = _nodes(source, counts, rows)
    if nodes is None:
        return None
    is_matrix = len(counts.numbers) == 3 and counts.numbers[::2] == [nodes, rows]
    if is_matrix and counts.numbers[1] != nodes:
        if counts.is_like_the_rows and rows < 2 * _LEAST_ROWS:
            return None
        size = " by ".join(map(str, counts.numbers[:2]))
        hint = " (if the row is an edge, set graph_format=edges)" if counts.is_like_the_rows else ""
        raise text.error(counts.line, f"a graph's matrix is square, and this is {size}{hint}")
    if is_matrix and all(is_number(cell) for _, cells in counts.rows for cell in cells):
        source.format = "Matrix Market with no banner"
        return matrix_market.read(source, counts.line - 1)

    edges = EdgeReader(source.table, source, False, counts.line + 1).read()
    if source.pending_error and rows == counts.numbers[0] and not _is_tight(edges, nodes):
        raise source.pending_error  # A row for each node is the shape of METIS.
    if len(counts.numbers) == 1 and not _is_tight(edges, nodes):
        if nodes == rows:  # The one number counts the edges.
            source.note_title(counts.first_line)
            return edges.graph(source)
        if not source.forced:
            return None
    are_indices = edges.are_numbered and edges.labels[-1] - min(edges.labels[0], 1) < nodes
    if not are_indices:
        are_ids = edges.are_numbered and np.isin(counts.numbers[:2], edges.labels).any()
        misfit = are_ids or len(edges.labels) != nodes
        if misfit and counts.is_like_the_rows and not source.forced:
            return None
        if len(edges.labels) > nodes:
            cause = f"promises {counted(nodes, 'node')}, and the rows have {len(edges.labels):,}"
            raise text.error(counts.line, f"{counts.text} {cause}")
    source.note_title(counts.first_line)
    if counts.could_be_an_edge and not source.forced:
        _ask_or_warn(source, counts, edges)
    if not are_indices:
        if unnamed := nodes - len(edges.labels):
            source.notes.append(f"left out {counted(unnamed, 'node')} that no row names")
        return edges.graph(source)
    source.check_size(nodes, rows, counts.line)
    base = min(int(edges.labels[0]), 1)
    p, q = (edges.labels - base)[edges.ends].T
    labels = None if base else np.arange(nodes)
    return assemble(source, nodes, p, q, edges.weights, "either", labels)


def _nodes(source: Source, counts: _Counts, rows: int) -> int | None:
    """Return the number of nodes, or None if the counts disagree with the number of rows."""
    first, *rest = counts.numbers
    if len(rest) == 2 and rest[1] not in (0, 1, rows) and first != rest[0]:
        return None  # A third number is a flag, or counts a matrix's entries.
    # Where each edge is listed in both directions, it may be counted once.
    if not rest or rows in rest or (rows == 2 * rest[0] and _is_mirrored(source, counts)):
        return first
    if len(rest) == 1 and first == rows:
        return rest[0]
    promised, highest = rest[-1] if first == rest[0] else rest[0], counts.highest_id
    maybe_metis = source.pending_error and rows <= first
    if source.forced or (highest <= first and not counts.is_like_the_rows and not maybe_metis):
        state = "truncated: " if rows < promised else ""
        cause = f"{counts.text} promises {counted(promised, 'edge')}, and {rows:,} follow"
        raise source.text.error(counts.line, f"{state}{cause}")
    looks_like_a_size = first - 1 <= highest <= first < promised - 1
    if counts.is_like_the_rows and looks_like_a_size and rows >= _LEAST_ROWS:
        raise _ambiguity_error(source, counts)
    return None


def _is_mirrored(source: Source, counts: _Counts) -> bool:
    return is_symmetric({tuple(cells[:2]) for _, cells in source.table.rows(counts.rows[0][0])})


def _is_tight(edges: Edges, nodes: int) -> bool:
    """Tell whether the ids reach the number of nodes, counting from 0 or 1."""
    if not edges.are_numbered:
        return len(edges.labels) == nodes
    return bool(edges.labels[-1] - min(edges.labels[0], 1) + 1 == nodes)


def _ask_or_warn(source: Source, counts: _Counts, edges: Edges) -> None:
    """Ask whether counts that fit the rows are an edge. Only warn if they stand out from the rows.

    They stand out above names, and above many rows of another shape, such as Gset's weighted ones.
    Their size proves nothing, since ids may have gaps.
    """
    ids_are_numbers = edges.are_numbered or any(map(is_number, edges.labels))
    if ids_are_numbers and (counts.is_like_the_rows or len(edges.ends) < SHORT_TABLE):
        raise _ambiguity_error(source, counts)
    source.text.note_skipped([counts.line], "the graph's size")
    source.notes[-1] += " (graph_format=edges makes it an edge, and gset confirms the size)"


def _ambiguity_error(source: Source, counts: _Counts) -> JabejaError:
    remedy = "set graph_format=edges for an edge, or graph_format=gset for the size"
    cause = f"{counts.text} could be an edge or the graph's size"
    return source.text.error(counts.line, f"{cause}: {remedy}")
