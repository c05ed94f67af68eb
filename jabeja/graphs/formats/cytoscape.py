"""Cytoscape's exported edge tables, which have both ends in one name: `a (interacts with) b`."""

import re

from jabeja.graphs.formats.source import Source
from jabeja.graphs.tables.table import normalized
from jabeja.graphs.text import shown

_NAME = re.compile(r"(.+?) \([^()]*\) (.+)")


def name_columns(source: Source) -> list[int]:
    """Find the columns that hold such names. Any other file has none."""
    if not source.find(rb"\bname\b"):
        return []
    if len(source.table.sample) < 2 or source.table.is_header(source.table.sample[0][1]):
        return []
    (_, header), (_, cells) = source.table.sample[:2]
    named = (at for at, name in enumerate(header) if normalized(name) in ("name", "sharedname"))
    return [at for at in named if at < len(cells) and _NAME.fullmatch(cells[at])]


def read(source: Source) -> None:
    column = name_columns(source)[0]
    rows: list[list[str]] = []
    for line, cells in source.table.rows(1):
        name = cells[column] if column < len(cells) else ""
        if not rows:
            rows.append(["source", "target", *cells])
        elif ends := _NAME.fullmatch(name):
            rows.append([*ends.groups(), *cells])
        else:
            raise source.text.error(line, f"expected a name such as 'a (pp) b', not {shown(name)}")
    source.rewrite_rows(rows)
