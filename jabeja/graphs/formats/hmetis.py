"""hMETIS hypergraphs, which are refused: a row joins any number of nodes."""

from itertools import islice
from typing import NoReturn

from jabeja.graphs.formats.source import Source
from jabeja.graphs.tables.table import whole_number


def recognises(source: Source) -> bool:
    """Whether the header `nets nodes [fmt]` is followed by so many nets of so many nodes."""
    sample = [row for row in source.table.sample if row[1][0].isdigit()]
    if source.columns or not sample:
        return False
    if source.has_suffix(".hgr", ".hmetis"):
        return True
    line, cells = sample[0]
    nets, nodes, fmt = (*map(whole_number, cells), 0, 0)[:3]
    if not nets or not nodes or fmt not in (0, 1, 10, 11) or len(cells) > 3:
        return False
    weights = int(fmt in (1, 11))  # Of a net, before its nodes.
    if all(len(row) == len(cells) for _, row in sample) or source.text.last_line <= nets:
        return False  # Its first row is just like the others.
    expected = nets + (nodes if fmt in (10, 11) else 0)
    rows = [row for _, row in islice(source.table.rows(line + 1), expected + 1)]
    pins = {whole_number(cell) for row in rows[:nets] for cell in row[weights:]}
    if len(rows) != expected or nodes < 3 or not all(pin and pin <= nodes for pin in pins):
        return False
    if nets == nodes and len({len(row) for row in rows}) == 1:
        return False  # As many edges as nodes, below their counts.
    return len(pins) == nodes or (nodes in pins and len(pins) > nets)


def read(source: Source) -> NoReturn:
    raise source.refusal(
        "this looks like an hMETIS hypergraph, and only graphs are read: expand its nets into "
        "cliques or stars (or set graph_format if it is a graph)"
    )
