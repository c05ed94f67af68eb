"""TNTP road networks: some lines of metadata, and then a table of links."""

import re

from jabeja.core.text import counted
from jabeja.graphs.formats.source import Source

SIGNATURE = rb"^[ \t]*+<NUMBER OF LINKS>[ \t,;|]*(\d{1,18})"


def read(source: Source) -> None:
    """Leave the table, with its header as a comment and without the semicolons that end rows."""
    promise = source.find(SIGNATURE)
    assert promise is not None
    table = re.sub(rb"(?m)^[ \t]*+<.*|[ \t]*;[ \t]*$", b"", source.text.data)
    table = re.sub(rb"(?m)^[ \t]+", b"", table)
    if (rows := len(re.findall(rb"(?m)^\d", table))) < int(promise[1]):
        links = counted(int(promise[1]), "link")
        raise source.text.truncated(f"the metadata promise {links}", f"the file has {rows:,}")
    if nodes := source.find(rb"<NUMBER OF NODES>[ \t,;|]*(\d{1,18})"):
        source.check_size(int(nodes[1]), 0, source.text.line_at(nodes.start()))
        source.more_nodes = list(map(str, range(1, int(nodes[1]) + 1)))
    source.rewrite(re.sub(rb"(?m)^~", b"#", table))
    source.columns = source.columns or (1, 2)
