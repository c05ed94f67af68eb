"""Reading the edges in the rows of a table."""

import re
import warnings
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.core.errors import JabejaError
from jabeja.core.text import counted
from jabeja.graphs.build import Listing, assemble
from jabeja.graphs.checks import weight_fault
from jabeja.graphs.graph import Graph
from jabeja.graphs.reading import ROWS_FORMAT, GraphReading
from jabeja.graphs.tables.columns import ColumnChooser, wanted_names
from jabeja.graphs.tables.decimals import WeightColumn
from jabeja.graphs.tables.guess_ends import SAMPLE_ROWS
from jabeja.graphs.tables.header import (
    Head,
    doubtful_row,
    find_head,
    with_title_as_rows,
    without_leading_misfits,
)
from jabeja.graphs.tables.ids import rank_cells, rank_numbers
from jabeja.graphs.tables.sides import has_two_sides, two_sided
from jabeja.graphs.tables.table import Row, TextTable, is_number, trimmed
from jabeja.graphs.text import shown

_POINTED = re.compile(r"[1-9]\d{0,2}\.\d{3}")


@dataclass
class Edges:
    """The edges of a table, one for each row, and the ids of their nodes."""

    labels: NDArray[Any]  # The ids, in order.
    ends: NDArray[np.int32]  # For each edge, two positions in `labels`.
    weights: NDArray[np.float64] | None = None

    @property
    def are_numbered(self) -> bool:
        return self.labels.dtype != object

    def graph(self, reading: GraphReading, listing: Listing = "either") -> Graph:
        """Build the graph whose nodes are the ids that occur."""
        labels = self.labels
        if listing == "either" and has_two_sides(reading, labels, self.ends):
            return two_sided(reading, labels, self.ends, self.weights)
        if self.are_numbered and (labels[0] > 1 or labels[-1] - labels[0] >= len(labels)):
            reading.notes.append(
                f"the ids have gaps, so its {len(labels):,} nodes were renumbered "
                "(files with node,part rows keep your ids)"
            )
        from_1_to_n = self.are_numbered and labels[0] == 1 and labels[-1] == len(labels)
        kept = None if from_1_to_n else labels
        p, q = self.ends.T
        return assemble(reading, len(labels), p, q, self.weights, listing, kept)


class EdgeReader:
    """A reader that finds a table's header and columns, from `first_line` on, and its edges."""

    def __init__(
        self, table: TextTable, reading: GraphReading, forced: bool, first_line: int = 1
    ) -> None:
        self._table, self._text, self._forced = table, table.text, forced
        self._reading = reading
        head = self._settled_head(first_line)
        self.first_rows, self.width, self.header = head.rows, head.width, head.header
        self._note_title(head)
        self.first_line = self.first_rows[0][0]
        self.source, self.target, self.weight = ColumnChooser(
            reading,
            self.header,
            self.width,
            lambda: [cells for _, cells in islice(table.rows(self.first_line), SAMPLE_ROWS)],
            lambda cause: self._text.error(self.first_line, cause),
            head.header is not None and head.header_line is None,
            forced,
        ).choose()

    def _settled_head(self, first_line: int) -> Head:
        """Find where the edges start, and ask about a row above them that could be one too."""
        table, reading = self._table, self._reading
        wanted = wanted_names(reading)
        ends = [] if wanted else [int(at) - 1 for at in reading.columns[:2] if int(at) > 0]
        head = find_head(table, wanted, first_line, ends, reading.rows_if_in_doubt)
        if not head.rows:
            raise self._text.error(self._text.last_line, "the file holds no edges")
        if reading.rows_if_in_doubt:
            head = with_title_as_rows(head)
        doubtful = None if self._forced else doubtful_row(table, head, wanted, ends)

        # Where columns are picked, rows may differ in width, so a misfit is simply an edge.
        misfits_are_edges = reading.columns or reading.rows_if_in_doubt
        if not misfits_are_edges and (other_head := without_leading_misfits(table, head)):
            doubtful, head = doubtful or head.rows[0], other_head

        if doubtful and not self._forced:
            line = doubtful[0]
            other_reading = "the header" if line == head.header_line else "a title"
            raise reading.line_in_doubt(line, table.first_lines[line], other_reading)
        return head

    def _note_title(self, head: Head) -> None:
        self._text.note_skipped([line for line, _ in head.title], "the title")
        could_be_an_edge = len(with_title_as_rows(head).rows) > len(head.rows)
        if head.title and head.header_line is None and self._could_be_a_lone_node(head.title[0]):
            self._text.notes[-1] += " (if it is a node, add the header source,target)"
        elif could_be_an_edge:
            self._text.notes[-1] += f" (graph_format={ROWS_FORMAT} reads it as an edge)"

    def _could_be_a_lone_node(self, row: Row) -> bool:
        """Tell whether a row is like `ann,`: a spreadsheet saves a title and a lone node alike."""
        line, cells = row
        return len(cells) == 1 and self._table.first_lines[line].rstrip().endswith(",")

    def read(self, more_nodes: Sequence[str] = ()) -> Edges:
        """Read the edges, and add `more_nodes` to their ids."""
        edges = (None if more_nodes else self._numbered()) or self._named(more_nodes)
        if edges.weights is not None:
            self._note_decimal_points()
            if not self._reading.bipartite:  # Self-loops will be dropped, whatever their weight.
                edges.weights[edges.ends[:, 0] == edges.ends[:, 1]] = 1
            if fault := weight_fault(edges.weights):
                rows = (row for row in self._rows() if self._has_both_ends(row[1]))
                raise self._text.error(next(islice(rows, fault[0], None))[0], fault[1])
        return edges

    def _note_decimal_points(self) -> None:
        """Say how 2.000 was read among semicolons, where a point often groups thousands."""
        cells = [x for _, row in self.first_rows for x in row[self.weight :][:1]]
        pointed = [cell for cell in cells if not cell.isdigit()]
        if self._table.separator == ";" and pointed and all(map(_POINTED.fullmatch, pointed)):
            self._text.notes.append(f"the point in {shown(pointed[0])} was read as a decimal point")

    def _rows(self) -> Iterator[Row]:
        """Yield the rows, less the headers that recur in files that were joined."""
        return (row for row in self._table.rows(self.first_line) if row[1] != self.header)

    def _has_both_ends(self, cells: list[str]) -> bool:
        return all(at < len(cells) and cells[at] for at in (self.source, self.target))

    def _numbered(self) -> Edges | None:
        """Read a clean table of integer ids at C speed, or give up and leave it to `_named`."""
        source, target, weight = self.source, self.target, self.weight
        types = {source: "i8", target: "i8", weight: "f8"}
        dtype = np.dtype([(str(at), types.get(at, "U1")) for at in range(self.width)])
        delimiter = None if self._table.separator == " " else self._table.separator
        pairs, values = [], []
        for _, block in self._table.blocks(self.first_line):
            if not block.strip():
                continue
            try:
                # Before 2.3, NumPy only warns as it reads 1.5 as the integer 1.
                with warnings.catch_warnings(action="error", category=DeprecationWarning):
                    lines = block.split("\n")
                    rows = np.loadtxt(lines, dtype, None, delimiter, quotechar='"', ndmin=1)
            except ValueError:
                return None
            pairs.append(np.column_stack([rows[str(source)], rows[str(target)]]))
            if pairs[-1].min() < 0 or block.count('"') % 2 or _has_padded_numbers(block):
                return None
            if weight is not None:
                values.append(rows[str(weight)].copy())
        ids = np.concatenate(pairs)
        del pairs
        return Edges(*rank_numbers(ids), np.concatenate(values) if values else None)

    def _named(self, more_nodes: Sequence[str]) -> Edges:
        """Read any table, row by row."""
        codes: dict[str, int] = defaultdict(count().__next__)
        found, weights = array("i"), WeightColumn(self._text)
        lone: list[Row] = []
        ragged: list[Row] = []  # The rows of another width than usual.
        source, target, weight = self.source, self.target, self.weight
        last_end, header, unweighed = max(source, target), self.header, 0
        for row in self._table.rows(self.first_line, trim=False):
            line, cells = row
            if header and cells[0] == header[0] and trimmed(cells) == header:
                continue
            if len(cells) <= last_end or not (cells[source] and cells[target]):
                lone.append(row)
                continue
            if len(cells) != self.width and not self._is_whole(cells):
                ragged.append(row)
            found.append(codes[cells[source]])
            found.append(codes[cells[target]])
            if weight is not None:
                cell = cells[weight] if weight < len(cells) else ""
                weights.add(line, cell or "1")
                unweighed += not cell
        if not found and lone and len(lone[0][1]) <= last_end:
            raise self._misfit(lone[0])
        if not found:
            raise self._text.error(self.first_line, "the file holds no edges: no row has both ends")
        self._check_ragged(ragged, codes)
        if unweighed:
            self._text.notes.append(
                f"a weight of 1 was given to {counted(unweighed, 'edge')} with none"
            )
        typed = list(dict.fromkeys([*codes, *self._lone_ids(lone, codes), *more_nodes]))
        labels, places = rank_cells(self._text, typed, self._error, self._forced)
        ends = places[np.array(found, dtype=np.int32).reshape(-1, 2)]
        return Edges(labels, ends, None if weight is None else weights.finished())

    def _is_whole(self, cells: list[str]) -> bool:
        """Tell whether a row has only empty cells too many, or lacks only unread named ones."""
        least = 1 + max(self.source, self.target, self.weight or 0) if self.header else self.width
        return len(cells) >= least and not any(cells[self.width :])

    def _check_ragged(self, ragged: list[Row], ids: Collection[str]) -> None:
        """Accept rows of other widths if what varies can only be remarks, or is not asked for."""
        if not ragged:
            return
        line, cells = ragged[0]
        # A first row of numbers with another width could be the graph's size. If the user has
        # named the format, it is an edge, and its width is no fault.
        is_a_known_edge = self._forced and line == self.first_line and all(map(is_number, cells))
        if suspects := ragged[1:] if is_a_known_edge else ragged:
            self._refuse_misfits(suspects, ids)
        self._text.notes.append(f"rows differ in length, from line {line}")

    def _refuse_misfits(self, ragged: list[Row], ids: Collection[str]) -> None:
        last_read = max(self.source, self.target, self.weight or 0)
        for line, cells in ragged:
            if len(cells) <= last_read and (not self._reading.columns or self._is_cut_off(line)):
                raise self._misfit((line, cells))
        if not self._reading.columns:
            rest = (x for _, cells in (*self.first_rows, *ragged) for x in cells[last_read + 1 :])
            # A name with a blank or a comma in it would also make a row longer.
            if not all(map(is_number, ids)) or any(map(is_number, rest)):
                raise self._misfit(ragged[0])

    def _is_cut_off(self, line: int) -> bool:
        return line == self._text.last_line and not self._text.data.endswith(b"\n")

    def _lone_ids(self, lone: list[Row], linked: Collection[str]) -> list[str]:
        """Read each row that has one end as a node, unless it may be an edge that was cut off."""
        leading = next(at for at, row in enumerate(self._rows()) if self._has_both_ends(row[1]))
        ids, lines = [], []
        for at, (line, cells) in enumerate(lone):
            source, target = ("".join(cells[end : end + 1]) for end in (self.source, self.target))
            if not (source or target) or (not source and self._reading.bipartite):
                raise self._text.error(line, "an id is missing")
            is_blank = len(cells) > max(self.source, self.target)  # And not cut short.
            if not (is_blank or at < leading > 1):
                count_or_node = line == self.first_line and source.isdigit() and not self.header
                doubtful = self._is_cut_off(line) or (count_or_node and not self._forced)
                if doubtful or source in linked or len(cells) != self.source + 1:
                    raise self._misfit((line, cells))
            if is_blank or source not in linked:
                ids.append(source or target)
                lines.append(line)
        if lines:
            rows = counted(len(lines), "row")
            self._text.notes.append(f"{rows} of one id, from line {lines[0]}, read as lone nodes")
        return ids

    def _misfit(self, row: Row) -> JabejaError:
        line, cells = row
        cause = f"expected {self.width} values, and found {len(cells)}"
        hint = "" if self.header else " (lists of neighbours need graph_format=adjlist)"
        if len(cells) > 1 and not self._reading.columns:
            hint += ": graph_columns picks the cells that count"
        return self._text.error(
            line, f"{cause} in {shown(self._table.separator.join(cells))}{hint}"
        )

    def _error(self, cell: str, cause: str) -> JabejaError:
        ends = (self.source, self.target)
        lines = (n for n, cells in self._rows() if any(cells[at:][:1] == [cell] for at in ends))
        return self._text.error(next(lines, self._text.last_line), cause)


def _has_padded_numbers(block: str) -> bool:
    """Tell whether a number starts like 007, which as an id must be kept as it was typed."""
    codes = np.frombuffer(f"\n{block}".encode(errors="replace"), dtype=np.uint8)
    digit = (codes >= ord("0")) & (codes <= ord("9"))
    within = digit | (codes == ord(".")) | (codes == ord("+")) | (codes == ord("-"))
    return bool((~within[:-2] & (codes[1:-1] == ord("0")) & digit[2:]).any())
