"""Edge lists below a row of counts: Gset, Matrix Market with no banner, and textbooks' graphs.

The counts are `nodes edges`, `edges nodes`, `nodes edges flag`, a matrix's `rows columns entries`,
or one number alone. Most of these could be the first edge too. So we check them against the rows:
counts that do not fit are an edge, and where both readings fit, we ask.
"""

import re
from dataclasses import dataclass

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

# In a short file, a first edge may pass for counts by chance. So it takes this many rows before we
# doubt an edge that only resembles counts.
_ROWS_TO_SUSPECT_WRONG_COUNTS = 5
_ROWS_TO_SUSPECT_A_RECTANGULAR_MATRIX = 10
_FLAGS = (0, 1)  # A third number may say whether the edges have weights.


@dataclass(frozen=True)
class _Counts:
    """The numbers above the edges that may give the graph's size, and the first rows below them."""

    numbers: list[int]
    first_line: int
    last_line: int  # The counts of nodes and edges may have a line each.
    sample: list[Row]  # The first rows below.
    could_be_an_edge: bool  # Two numbers or more, on one line and above no header.
    is_like_the_rows: bool  # The line could be an edge, and has the shape of the rows below.

    @property
    def highest_id(self) -> int:
        """The highest id in the sample."""
        return max(whole_number(cell) or 0 for _, cells in self.sample for cell in cells[:2])

    @property
    def text(self) -> str:
        return shown(" ".join(map(str, self.numbers)))


@dataclass(frozen=True)
class _Fit:
    """How the edges that were read fit the number of nodes that the counts promise."""

    counts: _Counts
    nodes: int
    rows: int
    edges: Edges

    @property
    def first_index(self) -> int:
        """Whether numeric ids count from 0 or from 1."""
        return min(int(self.edges.labels[0]), 1)

    @property
    def implied_nodes(self) -> int:
        """The number of nodes that the edges show: up to the highest id, or one for each name."""
        labels = self.edges.labels
        return int(labels[-1]) - self.first_index + 1 if self.edges.are_numbered else len(labels)

    @property
    def ids_are_indices(self) -> bool:
        """Whether the ids lie in 0..n-1 or 1..n. Any others, even numbers, are only names."""
        return self.edges.are_numbered and self.implied_nodes <= self.nodes

    def has_the_shape_of_metis(self) -> bool:
        """METIS has a row for each node. Read as edges, those rows seldom give that many nodes."""
        return self.rows == self.counts.numbers[0] and self.implied_nodes != self.nodes

    def lone_number_misses_the_nodes(self) -> bool:
        """One number alone says so little that it must equal the number of nodes exactly."""
        return len(self.counts.numbers) == 1 and self.implied_nodes != self.nodes

    def lone_number_counts_the_edges(self) -> bool:
        return self.lone_number_misses_the_nodes() and self.counts.numbers == [self.rows]

    def counts_miss_the_names(self) -> bool:
        """Names cannot leave out a node as indices can, so there must be as many as promised."""
        return self._is_a_row_among_names() and len(self.edges.labels) != self.nodes

    def counts_recur_as_names(self) -> bool:
        """Where numbers are only names, a row that shares one with the edges is an edge too."""
        if not (self._is_a_row_among_names() and self.edges.are_numbered):
            return False
        return bool(np.isin(self.counts.numbers[:2], self.edges.labels).any())

    def _is_a_row_among_names(self) -> bool:
        return self.counts.is_like_the_rows and not self.ids_are_indices


# Any of these shows that the first numbers are data, and leaves the file to the later formats.
_SIGNS_OF_DATA = (
    _Fit.lone_number_misses_the_nodes,
    _Fit.counts_miss_the_names,
    _Fit.counts_recur_as_names,
)


def recognises(source: Source) -> bool:
    """Tell whether the first row of numbers could count what follows."""
    counts = _find(source)
    if counts is None:
        return False
    if not counts.is_like_the_rows:
        return True
    # An edge's ends exceed all later ids only by rare chance, so few files are read to the end.
    could_count_the_rows = max(counts.numbers) >= len(counts.sample) // 2
    return could_count_the_rows and max(counts.numbers[:2]) >= counts.highest_id


def _find(source: Source) -> _Counts | None:
    """Find the first row of numbers, or two rows of one number each, above rows of one width."""
    table, rows = source.table, source.table.sample
    start = next((at for at, row in enumerate(rows[:TITLE_ROWS]) if is_number(row[1][0])), None)
    if start is None or table.has_header(rows[:start]):
        return None
    on_two_lines = [len(cells) for _, cells in rows[start : start + 2]] == [1, 1]
    stop = start + (2 if on_two_lines else 1)
    above_header = table.has_header(rows[stop : stop + 1])
    below = rows[stop + 1 :] if above_header else rows[stop:]
    numbers = _as_counts(rows[start:stop])
    if not (numbers and _are_edges_of_one_width(below)):
        return None

    could_be_an_edge = len(numbers) > 1 and not (on_two_lines or above_header)
    is_like_the_rows = could_be_an_edge and _has_the_shape(source, rows[start], below)
    if is_like_the_rows and start > 0 and _could_be_a_header(source, rows[start - 1], below):
        return None  # The row below a header is the first edge.
    first_line, last_line = rows[start][0], rows[stop - 1][0]
    return _Counts(numbers, first_line, last_line, below, could_be_an_edge, is_like_the_rows)


def _as_counts(rows: list[Row]) -> list[int] | None:
    """Return the cells as numbers, if they are up to three whole ones that start with 2 or more."""
    cells = [cell for _, each in rows for cell in each]
    numbers = [number for number in map(whole_number, cells) if number is not None]
    return numbers if len(numbers) == len(cells) <= 3 and numbers[0] >= 2 else None


def _are_edges_of_one_width(rows: list[Row]) -> bool:
    width = usual_width(rows)[0]
    whole_rows = rows[:-1] or rows  # The last one may be cut off.
    return width >= 2 and all(len(cells) == width for _, cells in whole_rows)


def _could_be_a_header(source: Source, row: Row, edges: list[Row]) -> bool:
    """Tell a header from a title. Blanks split any title into cells, so there it proves nothing."""
    _, cells = row
    has_their_width = len(cells) == usual_width(edges)[0]
    return has_their_width and source.table.separator != " " and not is_prose(cells)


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
    """Read the edges below the counts, or return None if the first row is data after all."""
    counts = _find(source)
    if counts is None:
        raise source.refusal("expected the counts of nodes and edges, and then an edge a row")
    rows = _count_rows(source, counts)
    nodes = _promised_nodes(source, counts, rows)
    if nodes is None:
        return None

    if _is_a_matrix_size(counts, rows):
        if counts.numbers[0] != counts.numbers[1]:
            _refuse_rectangular_matrix(source, counts, rows)
            return None
        if all(is_number(cell) for _, cells in counts.sample for cell in cells):
            source.format = "Matrix Market with no banner"
            return matrix_market.read(source, counts.last_line - 1)

    edges = EdgeReader(source.table, source, forced=False, first_line=counts.last_line + 1).read()
    return _read_if_it_fits(source, _Fit(counts, nodes, rows, edges))


def _count_rows(source: Source, counts: _Counts) -> int:
    """Count the rows below the counts, without the cost of splitting them into cells."""
    blocks = source.table.blocks(counts.sample[0][0])
    return sum(len(re.findall(r"(?m)^.*?\w", block)) for _, block in blocks)


def _promised_nodes(source: Source, counts: _Counts, rows: int) -> int | None:
    """Return the number of nodes, or None if the counts disagree with the number of rows."""
    match counts.numbers:
        case [nodes]:
            return nodes
        case [first, second, third] if first != second and third not in (*_FLAGS, rows):
            return None  # The third is no flag and counts no matrix's entries, so it is a weight.
        case [nodes, *others] if rows in others:
            return nodes
        case [nodes, edges, *_] if rows == 2 * edges and _lists_both_directions(source, counts):
            return nodes
        case [edges, nodes] if rows == edges:
            return nodes
    _refuse_wrong_counts(source, counts, rows)
    return None


def _lists_both_directions(source: Source, counts: _Counts) -> bool:
    rows = source.table.rows(counts.sample[0][0])
    return is_symmetric({tuple(cells[:2]) for _, cells in rows})


def _refuse_wrong_counts(source: Source, counts: _Counts, rows: int) -> None:
    """Stop at numbers that miss the number of rows, unless they are likelier to be an edge."""
    nodes, second = counts.numbers[:2]
    edges = counts.numbers[-1] if nodes == second else second  # A square matrix's size comes first.

    could_be_metis = source.metis_error is not None and rows <= nodes
    has_another_reading = counts.is_like_the_rows or could_be_metis
    if source.forced or (counts.highest_id <= nodes and not has_another_reading):
        state = "truncated: " if rows < edges else ""
        cause = f"{counts.text} promises {counted(edges, 'edge')}, and {rows:,} follow"
        raise source.text.error(counts.last_line, f"{state}{cause}")

    # An edge from the last node to an id far beyond it may be the size of a file that lost rows.
    looks_like_a_size = counts.highest_id in (nodes - 1, nodes) and edges > nodes + 1
    if counts.is_like_the_rows and looks_like_a_size and rows >= _ROWS_TO_SUSPECT_WRONG_COUNTS:
        raise _ambiguity_error(source, counts)


def _is_a_matrix_size(counts: _Counts, rows: int) -> bool:
    """Tell whether the counts are `rows columns entries`, with an entry on each row below."""
    return len(counts.numbers) == 3 and counts.numbers[2] == rows


def _refuse_rectangular_matrix(source: Source, counts: _Counts, rows: int) -> None:
    """Stop, unless the row is likelier an edge whose weight happens to be the number of rows."""
    if counts.is_like_the_rows and rows < _ROWS_TO_SUSPECT_A_RECTANGULAR_MATRIX:
        return
    size = " by ".join(map(str, counts.numbers[:2]))
    hint = " (if the row is an edge, set graph_format=edges)" if counts.is_like_the_rows else ""
    cause = f"a graph's matrix is square, and this is {size}{hint}"
    raise source.text.error(counts.last_line, cause)


def _read_if_it_fits(source: Source, fit: _Fit) -> Graph | None:
    """Build the graph, unless its ids show that the counts are something else."""
    counts, edges = fit.counts, fit.edges
    if source.metis_error and fit.has_the_shape_of_metis():
        raise source.metis_error
    if fit.lone_number_counts_the_edges():
        source.note_title(counts.first_line)
        return edges.graph(source)
    if not source.forced and any(sign(fit) for sign in _SIGNS_OF_DATA):
        return None

    if len(edges.labels) > fit.nodes:
        cause = f"promises {counted(fit.nodes, 'node')}, and the rows have {len(edges.labels):,}"
        raise source.text.error(counts.last_line, f"{counts.text} {cause}")
    source.note_title(counts.first_line)
    if counts.could_be_an_edge and not source.forced:
        _ask_or_warn(source, counts, edges)
    return _graph_of_indices(source, fit) if fit.ids_are_indices else _graph_of_names(source, fit)


def _graph_of_indices(source: Source, fit: _Fit) -> Graph:
    """Build a graph of all the promised nodes, with those that have no edge."""
    source.check_size(fit.nodes, fit.rows, fit.counts.last_line)
    p, q = (fit.edges.labels - fit.first_index)[fit.edges.ends].T
    labels = np.arange(fit.nodes) if fit.first_index == 0 else None  # None stands for 1..n.
    return assemble(source, fit.nodes, p, q, fit.edges.weights, "either", labels)


def _graph_of_names(source: Source, fit: _Fit) -> Graph:
    """Build a graph of the nodes that have an edge, since the file has no name for any other."""
    if unnamed := fit.nodes - len(fit.edges.labels):
        source.notes.append(f"left out {counted(unnamed, 'node')} that no row names")
    return fit.edges.graph(source)


def _ask_or_warn(source: Source, counts: _Counts, edges: Edges) -> None:
    """Ask whether counts that fit the rows are an edge. Only warn if they stand out from the rows.

    They stand out above names, and above many rows of another shape, such as Gset's weighted ones.
    Their size proves nothing, since ids may have gaps.
    """
    ids_are_numbers = edges.are_numbered or any(map(is_number, edges.labels))
    if ids_are_numbers and (counts.is_like_the_rows or len(edges.ends) < SHORT_TABLE):
        raise _ambiguity_error(source, counts)
    source.text.note_skipped([counts.last_line], "the graph's size")
    source.notes[-1] += " (graph_format=edges makes it an edge, and gset confirms the size)"


def _ambiguity_error(source: Source, counts: _Counts) -> JabejaError:
    remedy = "set graph_format=edges for an edge, or graph_format=gset for the size"
    cause = f"{counts.text} could be an edge or the graph's size"
    return source.text.error(counts.last_line, f"{cause}: {remedy}")
