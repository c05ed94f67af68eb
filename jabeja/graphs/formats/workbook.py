"""Excel workbooks, read by pandas. The sheet of edges is then read as its CSV would be."""

import io
import re
import zipfile

from jabeja.graphs import limits
from jabeja.graphs.formats.source import Source
from jabeja.graphs.tables.header import TITLE_ROWS
from jabeja.graphs.tables.names import is_node_word, names_the_ends
from jabeja.graphs.tables.table import normalized
from jabeja.graphs.text import shown, tidy

Sheet = list[list[str]]

SIGNATURE = rb"\A(?-i:PK\x03\x04)"
_CELL = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]+)(\d+)""")
_QUOTED_COMMENT = re.compile(rb'(?m)^"([#%](?: .*?|(?=")|.*?(?="\t*$)))"(.*)')
_CELL_BYTES = 32  # About what pandas takes for a cell, even an empty one.
_EDGE_SHEET = re.compile(r"edges?(list)?|links?|ties|connections|adjacency(matrix)?|matrix")
_NODE_SHEET = re.compile(r"nodes?(list)?|vertices")


def read(source: Source) -> None:
    sheets = _sheets(source)
    name = _sheet_of_edges(source, sheets)
    for other, rows in sheets.items():
        if other != name and _NODE_SHEET.fullmatch(normalized(other)):
            source.more_nodes = _nodes(source, other, rows, sheets[name])
    if len(sheets) > 1:
        source.spelling = f"sheet {shown(name)} of an Excel workbook"
    rows = sheets[name]
    if len(rows[0]) == 1:  # Lines of text that were pasted into one column.
        source.rewrite("".join(f"{cells[0]}\n" for cells in rows).encode(errors="replace"))
        return
    source.rewrite_rows(rows)
    # Quotes keep a name such as #1 from being a comment, but a row may well be one.
    source.rewrite(_QUOTED_COMMENT.sub(rb"\1\2", source.text.data))


def _sheets(source: Source) -> dict[str, Sheet]:
    """Read the cells of the sheets that are not empty."""
    with source.parsing():
        _check_size(source)
    source.library("openpyxl", "excel")
    import pandas as pd

    with source.parsing():
        content = io.BytesIO(source.text.data)
        frames = pd.read_excel(
            content, None, header=None, dtype=object, na_filter=False, engine="openpyxl"
        )
    sheets = {}
    for name, frame in frames.items():
        rows = [[tidy(" ".join(str(x).splitlines())).strip() for x in row] for row in frame.values]
        used = [at for at in range(frame.shape[1]) if any(cells[at] for cells in rows)]
        if used:
            sheets[str(name)] = [cells[used[0] :] for cells in rows]
    return sheets


def _check_size(source: Source) -> None:
    """Refuse a sheet whose rectangle of cells, which pandas fills in, would not fit the limit."""
    with zipfile.ZipFile(io.BytesIO(source.text.data)) as archive:
        if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in archive.namelist()):
            raise source.refusal(
                "this office document is no .xlsx workbook: save it as one, or CSV"
            )
        for name in archive.namelist():
            content = archive.read(name) if name.endswith((".xml", ".rels")) else b""
            if b"<!ENTITY" in content:
                raise source.refusal("XML entities are not read, as they can inflate without limit")
            rows = columns = 0
            for cell in _CELL.finditer(content):
                rows, columns = max(rows, int(cell[2])), max(columns, _column(cell[1]))
            if rows * columns * _CELL_BYTES > limits.MAX_BYTES:
                size = f"{rows:,} rows by {columns:,} columns"
                raise source.refusal(f"a sheet of {size} is above the limit: save it as CSV")


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**at for at, letter in enumerate(letters[::-1]))


def _sheet_of_edges(source: Source, sheets: dict[str, Sheet]) -> str:
    if not sheets:
        raise source.refusal("the workbook is empty")
    tables = [x for x, rows in sheets.items() if sum(sum(map(bool, row)) > 1 for row in rows) > 1]
    candidates = (
        [x for x, rows in sheets.items() if any(map(names_the_ends, rows[:TITLE_ROWS]))]
        or [x for x in sheets if _EDGE_SHEET.fullmatch(normalized(x))]
        or [x for x in tables if not _NODE_SHEET.fullmatch(normalized(x))]
        or list(sheets)
    )
    chosen = [x for x in candidates if _EDGE_SHEET.fullmatch(normalized(x))] or candidates
    if len(chosen) > 1:
        cause = f"the edges could be on the sheet {' or '.join(map(shown, chosen[:5]))}"
        raise source.refusal(f"{cause}: call only one of them Edges, or save it on its own")
    return chosen[0]


def _nodes(source: Source, name: str, rows: Sheet, edges: Sheet) -> list[str]:
    """Return the ids on a sheet of nodes: the column that has most in common with the edges."""
    cells = {cell for row in edges for cell in row if cell}
    ids = max(
        ([x for x in column if x] for column in zip(*rows, strict=True)),
        key=lambda column: len(cells.intersection(column)),
    )
    if cells.isdisjoint(ids[1:]):
        source.notes.append(f"the sheet {shown(name)} was skipped, as no edge has its ids")
        return []
    has_header = ids[0] not in cells or is_node_word(ids[0])
    return ids[1:] if has_header else ids
