"""Cytoscape's SIF: a node, a relation, and the nodes that it has this relation to."""

from jabeja.graphs.formats.adjlist import from_lists, title_rows, without_title
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.tables.table import is_amount, whole_number
from jabeja.graphs.text import shown


def recognises(source: Source) -> bool:
    """Tell whether the second column holds a few words that are no nodes, between two nodes."""
    sample = source.table.sample
    if source.columns or source.table.has_header(sample[:2]):
        return False
    rows = [cells for _, cells in sample[title_rows(sample) :] if len(cells) > 1]
    if not rows or min(map(len, rows)) < 3:
        return False
    sources = {cells[0] for cells in rows}
    targets = {cell for cells in rows for cell in cells[2:]}
    if any(is_amount(cell) and whole_number(cell) is None for cell in targets):
        return False
    if not any(map(is_amount, sources)) and all(len(x) == 4 and is_amount(x[3]) for x in rows):
        return False  # The fourth column holds weights.
    return source.has_suffix(".sif") or _has_relations(rows, sources, targets)


def _has_relations(rows: list[list[str]], sources: set[str], targets: set[str]) -> bool:
    relations = {cells[1] for cells in rows}
    if len({len(cells) for cells in rows}) == 1 and len(rows[0]) > 3:
        return False
    few = 3 * len(relations) <= len(rows) and not any(map(is_amount, relations))
    apart = relations.isdisjoint(sources | targets)
    plain = all(cells[0] != cells[2] for cells in rows) or len(relations) == 1
    same_kind = all(map(is_amount, sources)) == all(map(is_amount, targets))
    return few and apart and plain and same_kind and bool(sources & targets)


def read(source: Source) -> Graph:
    rows = without_title(source, list(source.table.rows(1)))
    for line, cells in rows:
        if len(cells) == 2:
            raise source.text.error(line, f"no node follows the relation {shown(cells[1])}")
    source.ends_from = "in columns 1 and 3"
    return from_lists(source, [(line, [cells[0], *cells[2:]]) for line, cells in rows])
