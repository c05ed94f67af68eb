"""Partition files."""

import csv
import io
import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from jabeja.errors import JabejaError
from jabeja.files import write_text
from jabeja.graphs.build import counted
from jabeja.graphs.graph import Graph
from jabeja.graphs.table import Table, is_number, keyword, whole_number
from jabeja.graphs.text import Text, reading, shown, tidy
from jabeja.spreadsheet import as_text

_NODE_NAMES = {"node", "nodeid", "id", "vertex", "name", "label"}
_PART_NAMES = {"part", "partition", "color", "colour", "block", "cluster", "community"}


def write_partition(
    path: str | os.PathLike[str], graph: Graph, colors: NDArray[np.integer], *, ids: bool = False
) -> None:
    """Write one colour a line as METIS does or, with `ids`, `node,part` rows by the user's ids."""
    if len(colors) != graph.nodes:
        raise JabejaError(
            f"{len(colors):,} colours do not fit the {graph.nodes:,} nodes of {graph.name}"
        )
    content = io.StringIO()
    # Quoted, a name that starts with # or holds a semicolon is read back as it was meant.
    writer = csv.writer(content, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    if ids:
        content.write("node,part\n")
        cells = (int(x) if str(whole_number(x)) == x else as_text(x) for x in _ids(graph))
        writer.writerows(zip(cells, colors.tolist(), strict=True))
    else:
        writer.writerows(zip(colors.tolist()))
    write_text(Path(path), content.getvalue())


def read_partition(path: str | os.PathLike[str], graph: Graph) -> NDArray[np.int32]:
    """Read either form that `write_partition` writes. Colours lie from 0 to `graph.nodes` - 1."""
    with reading(path) as text:
        table = Table(text, lambda cells: _named_columns(cells) is not None)
        first_line, width, node_column, part_column = _layout(table)
        places = {} if node_column is None else _places(graph)
        colors = np.full(graph.nodes, -1, dtype=np.int32)
        least = 1 + max(part_column, node_column or 0)
        for place, (line, cells) in enumerate(table.rows(first_line)):
            if not least <= len(cells) <= width:
                raise text.error(
                    line, f"expected {counted(width, 'value')}, and found {len(cells)}"
                )
            if node_column is not None:
                place = _place_of(text, line, cells[node_column], places, graph)
                if colors[place] >= 0:
                    raise text.error(line, f"node {shown(cells[node_column])} is listed twice")
            elif place == graph.nodes:
                raise text.error(line, f"more lines than the {place:,} nodes of {graph.name}")
            color = whole_number(cells[part_column])
            if color is None or color >= graph.nodes:
                cause = f"is not a part: expected a whole number from 0 to {graph.nodes - 1}"
                raise text.error(line, f"{shown(cells[part_column])} {cause}")
            colors[place] = color
        if missing := np.count_nonzero(colors < 0):
            cause = f"the file ends after {graph.nodes - missing:,} of the {graph.nodes:,} nodes"
            lacking = shown(_ids(graph)[colors.argmin()])
            raise text.error(text.last_line, f"{cause} of {graph.name}: {lacking} has no part")
    return colors


def _named_columns(cells: list[str]) -> tuple[int | None, int] | None:
    """The columns of the node, if any, and of the part, if this row is a header that names them."""
    node, part = (
        next((at for at, cell in enumerate(cells) if keyword(cell) in names), None)
        for names in (_NODE_NAMES, _PART_NAMES)
    )
    return None if part is None or (node is None and len(cells) > 1) else (node, part)


def _layout(table: Table) -> tuple[int, int, int | None, int]:
    """The first line of data, the width of a row, and the columns of the node and the part."""
    for line, cells in table.sample[:10]:
        if columns := _named_columns(cells):
            if len(cells) > 1 or all(len(row) == 1 for n, row in table.sample if n > line):
                return line + 1, len(cells), *columns
        elif is_number(cells[-1]) and len(cells) <= 2:
            return line, len(cells), 0 if len(cells) == 2 else None, len(cells) - 1
        elif all(map(is_number, cells)):
            break
    line = table.sample[0][0] if table.sample else 1
    raise table.text.error(line, "expected one part a line, or the columns node and part")


def _ids(graph: Graph) -> list[str]:
    """Each node's id as a file holds it."""
    if graph.labels is None:
        return list(map(str, range(1, graph.nodes + 1)))
    ids = [" ".join(tidy(str(label)).strip().splitlines()) for label in graph.labels.tolist()]
    if len(set(ids)) < len(ids):
        raise JabejaError(f"some nodes of {graph.name} have ids that read the same as text")
    return ids


def _places(graph: Graph) -> dict[str, int]:
    """Each node's place by its id, as typed and as made safe for spreadsheets."""
    typed = {each: at for at, each in enumerate(_ids(graph))}
    return typed | {as_text(each): at for each, at in typed.items()}


def _place_of(text: Text, line: int, cell: str, places: dict[str, int], graph: Graph) -> int:
    place = places.get(cell)
    if place is None:
        number = whole_number(cell)
        place = places.get(text.legible(cell) if number is None else str(number))
    if place is None:
        raise text.error(line, f"{graph.name} has no node {shown(cell)}")
    return place
