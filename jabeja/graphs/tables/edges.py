"""Reading the edges in the rows of a table."""

import re
import warnings
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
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
from jabeja.graphs.reading import GraphReading
from jabeja.graphs.tables.columns import ColumnChooser, wanted_names
from jabeja.graphs.tables.decimals import WeightColumn
from jabeja.graphs.tables.guess_ends import SAMPLE_ROWS
from jabeja.graphs.tables.header import find_head
from jabeja.graphs.tables.ids import rank_cells, rank_numbers
from jabeja.graphs.tables.table import Row, TextTable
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
        if self.are_numbered and (labels[0] > 1 or labels[-1] - labels[0] >= len(labels)):
            reading.notes.append(f"the ids have gaps, so its {len(labels):,} nodes were renumbered")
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
        head = find_head(table, wanted_names(reading), first_line)
        self.first_rows, self.width, self.header, commented = head
        if not self.first_rows:
            raise self._text.error(self._text.last_line, "the file holds no edges")
        self.first_line = self.first_rows[0][0]
        self.source, self.target, self.weight = ColumnChooser(
            reading,
            self.header,
            self.width,
            lambda: [cells for _, cells in islice(table.rows(self.first_line), SAMPLE_ROWS)],
            lambda cause: self._text.error(self.first_line, cause),
            commented,
            forced,
        ).choose()

    def read(self, more_nodes: Sequence[str] = (), *, two_sided: bool = False) -> Edges:
        """Read the edges. If `two_sided`, equal ids in the two columns are different nodes."""
        edges = (None if more_nodes else self._numbered()) or self._named(more_nodes)
        if edges.weights is not None:
            self._note_decimal_points()
            if not two_sided:  # Self-loops will be dropped, whatever their weight.
                edges.weights[edges.ends[:, 0] == edges.ends[:, 1]] = 1
            if fault := weight_fault(edges.weights):
                rows = (row for row in self._rows() if not self._is_lone(row[1]))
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

    def _is_lone(self, cells: list[str]) -> bool:
        """Tell whether a row holds a source and nothing after it."""
        return len(cells) == self.source + 1 <= self.target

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
        found, weights, lone = array("i"), WeightColumn(self._text), []
        source, target, weight = self.source, self.target, self.weight
        width, header = self.width, self.header
        least = 1 + max(source, target, weight or 0) if header else width
        for line, cells in self._table.rows(self.first_line):
            if cells == header:
                continue
            if not least <= len(cells) <= width:
                if not self._is_lone(cells):
                    raise self._misfit((line, cells))
                lone.append((line, cells))
                continue
            found.append(codes[cells[source]])
            found.append(codes[cells[target]])
            if weight is not None:
                weights.add(line, cells[weight])
        if not found:
            raise self._misfit(lone[0]) if lone else self._error("", "the file holds no edges")
        self._check_lone(lone, codes)
        typed = list(dict.fromkeys([*codes, *(cells[-1] for _, cells in lone), *more_nodes]))
        labels, places = rank_cells(self._text, typed, self._error, self._forced)
        ends = places[np.array(found, dtype=np.int32).reshape(-1, 2)]
        return Edges(labels, ends, None if weight is None else weights.finished())

    def _check_lone(self, lone: list[Row], linked: dict[str, int]) -> None:
        """Accept a row of one id as a node with no edges, unless it may be a cut-off edge."""
        leading = next(at for at, row in enumerate(self._rows()) if not self._is_lone(row[1]))
        for line, cells in lone[leading if leading > 1 else 0 :]:
            cut_off = line == self._text.last_line and not self._text.data.endswith(b"\n")
            count_or_node = line == self.first_line and cells[0].isdigit() and not self.header
            if cells[-1] in linked or cut_off or (count_or_node and not self._forced):
                raise self._misfit((line, cells))
        if alone := [line for line, cells in lone if cells[-1] not in linked]:
            rows = counted(len(alone), "row")
            self._text.notes.append(f"{rows} of one id, from line {alone[0]}, read as lone nodes")

    def _misfit(self, row: Row) -> JabejaError:
        line, cells = row
        cause = f"expected {self.width} values, and found {len(cells)}"
        hint = "" if self.header else " (lists of neighbours need graph_format=adjlist)"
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
