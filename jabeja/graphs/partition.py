"""Reading and writing partition files."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.core.errors import JabejaError
from jabeja.core.files import write_text
from jabeja.core.text import as_text, counted
from jabeja.graphs.graph import FREE, Graph
from jabeja.graphs.tables.table import TextTable, is_number, normalized, whole_number
from jabeja.graphs.text import Text, announce, open_text, shown, tidy

# A line's number, a node's id (None if the nodes come in order), and the node's part.
_Entry = tuple[int, str | None, str]

_UNSEEN = FREE - 1  # In place of a part, for a node that the file has not yet named.
_NODE_NAMES = {"node", "nodeid", "id", "vertex", "name", "label"}
_PART_NAMES = {
    *("part", "partition", "color", "colour", "block", "cluster", "community", "group"),
    *("parts", "colors", "membership", "assignment", "modularityclass"),
}


def write_partition(
    path: str | os.PathLike[str], graph: Graph, colors: NDArray[np.integer], *, ids: bool = False
) -> None:
    """Write one part a line, as METIS does, or with `ids`, `node,part` rows by the user's ids.

    Raises `JabejaError` if `colors` does not have a part for each node.
    """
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


def read_partition(
    path: str | os.PathLike[str], graph: Graph, *, partial: bool = False
) -> NDArray[np.int32]:
    """Read each node's part, counted from 0, in the order of the graph's nodes.

    The file has one part a line, one line of parts, `node,part` rows, or JSON: a list of parts, an
    object from node to part, or a list of nodes for each part. Parts that count from 1 are
    renumbered, with a warning. A `partial` file may leave nodes `FREE`, by giving them -1 or, with
    ids, by leaving them out. Its parts are never renumbered, since it need not have a part 0.

    Raises `JabejaError` unless the file gives each node exactly one part.
    """
    with open_text(path) as text:
        is_json = re.match(rb"\s*[\[{]", text.data)
        entries = (
            _json_entries(text, graph) if is_json else _rows(text, partial and graph.nodes > 2)
        )
        colors = _colors(text, graph, entries, partial)
        if colors.min() == 1 and not partial:
            text.notes.append(f"its parts count from 1, and were read as 0 to {colors.max() - 1}")
            colors -= 1
    announce(text.path, text.notes)
    return colors


def _colors(
    text: Text, graph: Graph, entries: Iterable[_Entry], partial: bool
) -> NDArray[np.int32]:
    def no_part(line: int, cell: str) -> JabejaError:
        cause = f"is not a part: expected a whole number from {FREE * partial} to {graph.nodes - 1}"
        return text.error(line, f"{shown(cell)} {cause}")

    places: dict[str, int] = {}
    colors, highest = np.full(graph.nodes, _UNSEEN, dtype=np.int32), None
    for place, (line, node, part) in enumerate(entries):
        if node is not None:
            places = places or _places(graph)
            place = _place_of(text, line, node, places, graph)
            if colors[place] != _UNSEEN:
                raise text.error(line, f"node {shown(node)} is listed twice")
        elif place == graph.nodes:
            raise text.error(line, f"more parts than the {place:,} nodes of {graph.name}")
        color = FREE if partial and re.fullmatch(r"-1(\.0*)?", part) else whole_number(part)
        if color is None or color > graph.nodes:
            raise no_part(line, part)
        if color == graph.nodes:  # Part n is in range only if the parts count from 1.
            highest = no_part(line, part)
        colors[place] = color
    if partial and places:
        colors[colors == _UNSEEN] = FREE
    if missing := np.count_nonzero(colors == _UNSEEN):
        cause = f"the file ends after {graph.nodes - missing:,} of the {graph.nodes:,} nodes"
        lacking = shown(_ids(graph)[colors.argmin()])
        raise text.error(text.last_line, f"{cause} of {graph.name}: {lacking} has no part")
    if highest and colors.min() != 1:
        raise highest
    return colors


def _rows(text: Text, lone_pair: bool) -> Iterator[_Entry]:
    """Yield a table's entries. With `lone_pair`, one row of two cells is a node and its part."""
    table = TextTable(text, lambda cells: _named_columns(cells) is not None)
    numeric = [row for row in table.sample if is_number(row[1][0])]
    if len(numeric) == 1 and numeric == table.sample[-1:] and len(numeric[0][1]) > 1 + lone_pair:
        for line, cells in table.rows(numeric[0][0]):
            yield from ((line, None, cell) for cell in cells)
        return
    first_line, width, node, part = _find_columns(table)
    for line, cells in table.rows(first_line):
        if not max(part, node or 0) < len(cells) <= width:
            raise text.error(line, f"expected {counted(width, 'value')}, and found {len(cells)}")
        yield line, None if node is None else cells[node], cells[part]


def _json_entries(text: Text, graph: Graph) -> list[_Entry]:
    content = text.legible(text.decoded())
    if re.fullmatch(r"\s*\[[\d\s,.]*\]\s*", content):  # NumPy prints no commas.
        return [(1, None, part) for part in re.findall(r"[\d.]+", content)]
    try:
        data = json.loads(content)
    except (ValueError, RecursionError) as error:
        cause = f"not valid JSON ({getattr(error, 'msg', 'too deep or too long')})"
        raise text.error(getattr(error, "lineno", 1), cause) from None
    if isinstance(data, dict):  # As in {"cut": 7, "partition": [0, 1, 1]}.
        inner = [x for key, x in data.items() if normalized(key) in _PART_NAMES]
        data = next((each for each in inner if isinstance(each, list | dict)), data)
    return [(1, node, str(part)) for node, part in _json_pairs(data, graph.nodes)]


def _json_pairs(data: Any, nodes: int) -> list[tuple[str | None, Any]]:
    """Pair each node's id with its part. The id is None where the nodes come in order."""
    items = list(data.items() if isinstance(data, dict) else enumerate(data))
    if all(isinstance(value, list) for _, value in items):
        if len(items) == nodes and all(len(value) == 2 for _, value in items):
            return [(str(node), part) for _, (node, part) in items]
        return [(str(node), part) for part, members in items for node in members]
    return list(data.items()) if isinstance(data, dict) else _listed_pairs(data)


def _listed_pairs(entries: list[Any]) -> list[tuple[str | None, Any]]:
    """Pair nodes with parts in a list of records such as {"node": 1, "part": 0}, or of parts."""
    keys = list(entries[0]) if all(isinstance(each, dict) for each in entries) else []
    columns = _named_columns(keys)
    if columns and columns[0] is not None:
        return [(str(x.get(keys[columns[0]])), x.get(keys[columns[1]])) for x in entries]
    return [(None, part) for part in entries]


def _named_columns(cells: list[str]) -> tuple[int | None, int] | None:
    """Find the node's column, if any, and the part's in a header. None for any other row."""
    node, part = (
        next((at for at, cell in enumerate(cells) if normalized(cell) in names), None)
        for names in (_NODE_NAMES, _PART_NAMES)
    )
    return None if part is None or (node is None and len(cells) > 1) else (node, part)


def _find_columns(table: TextTable) -> tuple[int, int, int | None, int]:
    """Find the first line of data, the width of a row, and the columns of the node and the part."""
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
    """Return each node's id as a file spells it."""
    if graph.labels is None:
        return list(map(str, range(1, graph.nodes + 1)))
    ids = [" ".join(tidy(str(label)).strip().splitlines()) for label in graph.labels.tolist()]
    if len(set(ids)) < len(ids):
        raise JabejaError(f"some nodes of {graph.name} have ids that read the same as text")
    return ids


def _places(graph: Graph) -> dict[str, int]:
    """Map each id, both as typed and as made safe for spreadsheets, to its node's position."""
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
