"""Edge lists: SNAP, CSV, TSV and their kin. Nodes are ordered by id, whatever the rows' order.

Almost any text has two cells a row, so this format comes last, and checks what it has read.
"""

import re

import numpy as np

from jabeja.core.text import counted
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.tables import names
from jabeja.graphs.tables.edges import EdgeReader, Edges
from jabeja.graphs.tables.header import resembles
from jabeja.graphs.tables.table import SHORT_TABLE, is_number, normalized
from jabeja.graphs.text import shown

_LEAST_ROWS = 3  # With fewer rows, it proves nothing that they share no node.
_SCATTERED, _MANY_ROWS = 1.5, 20  # More nodes per row, in more rows, earn a warning.
_PARTITION_HEADERS = (["node", "part"], ["node", "partition"])
_LAST_ROW_BYTES = 10_000
_TOTAL = re.compile(rb'(?i)[ \t,;|"]*((grand )?totals?|sum|summe|gesamt)[:"]*[ \t,;|]')
_COMMON = 0.1  # If this share of the edges touch no other, a first row like that is no surprise.


def read(source: Source) -> Graph:
    """Read an edge list, and check it for signs that the file is something else."""
    if source.metis_error and not source.columns:
        raise source.metis_error
    source.ask_about_comments()
    reader = EdgeReader(source.table, source, source.forced)
    edges = reader.read(source.more_nodes)
    _check_length(source, len(edges.ends))
    if not (source.forced or source.columns or names.named_ends(reader.header or [])):
        _refuse_unconnected(source, reader, edges)
    if not source.forced:
        _refuse_row_of_sums(source)
    # The user may have set graph_format only to answer our question about a line with a `#`.
    is_first_row_settled = source.forced and not source.comments.could_be_rows
    if reader.header is None and not is_first_row_settled:
        _check_first_row(source, reader, edges)
    source.rewrite(b"")  # Frees the text, since sorting the edges needs the memory.
    return edges.graph(source)


def _check_length(source: Source, rows: int) -> None:
    """Refuse a SNAP file that has fewer edges than its first comments promise."""
    text = source.text
    promise = re.search(rb"(?m)^# Nodes: \d+ Edges: (\d{1,18})\b", text.data[:2000])
    if promise and rows < int(promise[1]):
        line, edges = text.line_at(promise.start()), counted(int(promise[1]), "edge")
        raise text.truncated(f"line {line} promises {edges}", f"the file has {rows:,}")


def _refuse_unconnected(source: Source, reader: EdgeReader, edges: Edges) -> None:
    """Stop at a table that is no graph, such as one of nodes, of coordinates or of flags."""
    rows, is_wide = len(edges.ends), reader.width > 2
    below_title = not reader.header and reader.first_line > source.table.sample[0][0]
    if is_wide and len(edges.labels) <= 2 and (rows > 4 or edges.weights is None):
        cause = f"only two nodes stand {source.ends_from}"
    elif (
        not edges.are_numbered
        and len(edges.labels) >= 2 * rows
        and (rows >= _LEAST_ROWS or below_title)
    ):
        cause = "no node stands in two rows"
    elif reader.header and list(map(normalized, reader.header)) in _PARTITION_HEADERS:
        cause = "its columns are those of a partition"
    else:
        if len(edges.labels) > _SCATTERED * rows > _SCATTERED * _MANY_ROWS:
            source.notes.append("few nodes stand in two rows: check that this is an edge list")
        return
    remedy = "set graph_format=edges if it is one"
    raise source.text.error(reader.first_line, f"{cause}, so this looks like no graph: {remedy}")


def _refuse_row_of_sums(source: Source) -> None:
    """Stop at a spreadsheet's last row of sums."""
    text, ending = source.text, source.text.data[-_LAST_ROW_BYTES:].rstrip(b"\n\t ,;|")
    total = _TOTAL.match(ending.rpartition(b"\n")[2])
    if total and text.data.count(total[1]) == 1:
        cause = f"the last row, {shown(total[1])}, looks like sums and no edge"
        raise text.error(text.last_line, f"{cause}: delete it, or set graph_format=edges")


def _check_first_row(source: Source, reader: EdgeReader, edges: Edges) -> None:
    """Ask about a first row that could be a header or a title as well as an edge."""
    line, cells = reader.first_rows[0]
    ends, rows = edges.ends, len(edges.ends)
    numbered = cells == [str(at) for at in range(len(cells))]
    if rows == 1 or len(cells) == 1 or (is_number(cells[reader.source]) and not numbered):
        return
    degrees = np.bincount(ends.ravel())
    row = shown(source.table.separator.join(cells))
    if numbered:
        cause, key = f"{row} could be an edge or pandas' column numbers", ",".join(cells[:3])
        plain_pair = len(cells) == 2 and source.table.separator in " \t"
        only_here = edges.labels[0] == 0 and degrees[0] == 1
        if line > 1 or not (only_here or (len(cells) > 2 and source.table.separator == ",")):
            return
        in_a_tree = rows < len(edges.labels)  # Where a node with one edge is no surprise.
        if in_a_tree and (plain_pair or rows <= _LEAST_ROWS):
            return
        likely_an_edge = plain_pair or in_a_tree or not only_here
    elif degrees[ends[0]].max() == 1:
        ids = cells[reader.source], cells[reader.target]
        others = [cell for _, below in reader.first_rows[1:] for cell in below]
        is_alike = all(resembles(name, others) for name in ids)
        if any(map(is_number, cells)):  # No header has a number, but a title may.
            could_be_a_title = source.table.separator == " " or is_number(ids[1])
            if could_be_a_title and rows < SHORT_TABLE and not (is_alike or source.forced):
                cause = f"{row} could be an edge or a title, as its names do not recur"
                remedy = "set graph_format=edges for an edge, or put '# ' before a title"
                raise source.text.error(line, f"{cause}: {remedy}")
            source.notes.append(f"line {line} was read as an edge, though its names do not recur")
            return
        cause = f"{row} could be an edge or a header, as its names do not recur"
        key = ",".join(x if re.fullmatch(r"\w+", x) else shown(x) for x in ids)
        apart = int(np.count_nonzero(degrees[ends[1:]].max(axis=1) == 1))
        is_usual = apart >= _COMMON * rows or all(re.search(r"\d", x) for x in ids)
        likely_an_edge = is_alike or (is_usual and rows >= SHORT_TABLE)
    else:
        return
    if not (likely_an_edge or source.forced):
        remedy = f"set graph_format=edges for an edge, or graph_columns=[{key}] for a header"
        raise source.text.error(line, f"{cause}: {remedy}")
    source.notes.append(
        f"line {line} was read as an edge (graph_columns=[{key}] makes it a header)"
    )
