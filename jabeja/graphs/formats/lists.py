"""The code that adjacency lists and SIF share, for rows of a node and any number of neighbours."""

from collections import defaultdict
from itertools import count

import numpy as np

from jabeja.core.errors import JabejaError
from jabeja.graphs.checks import pair_keys
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.tables import names
from jabeja.graphs.tables.edges import Edges
from jabeja.graphs.tables.header import TITLE_ROWS, resembles, stands_out
from jabeja.graphs.tables.ids import rank_cells
from jabeja.graphs.tables.table import Row, is_number

SAMPLE_ROWS = 200


def title_rows(rows: list[Row]) -> int:
    """Count the first rows that are a title or a header."""
    sample = rows[:SAMPLE_ROWS]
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
    if skipped := title_rows(rows):
        source.notes.append(f"the title on line {rows[0][0]} was skipped")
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
