"""The Large Graph Layout format, which igraph writes: `# node`, and then a line a neighbour."""

import re

from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.tables.edges import EdgeReader
from jabeja.graphs.tables.table import is_number

_SAMPLE_LINES = 1000


def recognises(source: Source) -> bool:
    """Tell whether lines that look like comments are nodes, with their neighbours below them."""
    if not source.find(rb"\A\s*+# \S+\n"):
        return False
    if source.has_suffix(".lgl"):
        return True
    lines = source.prefix.decode(errors="replace").split("\n")[:-1][:_SAMPLE_LINES]
    heads, neighbours = [], set()
    for words in filter(None, map(str.split, lines)):
        if words[0] == "#" and len(words) == 2:
            heads.append(words[1])
        elif not heads or words[0] == heads[-1] or words[2:] or not all(map(is_number, words[1:])):
            return False
        else:
            neighbours.add(words[0])
    return len(heads) > 1 and not neighbours.isdisjoint(heads)


def read(source: Source) -> Graph:
    rows, head, nodes = [], "", []
    for line, content in enumerate(source.text.decoded().split("\n"), 1):
        if found := re.fullmatch(r"\s*#\s*(\S+)\s*", content):
            nodes.append(head := found[1])
        elif content.strip() and (not head or len(content.split()) > 2):
            raise source.text.error(line, "expected '# node', or a neighbour and its weight")
        words = [] if found else content.split()
        rows.append([head, *words, "1"][:3] if words else [])
    source.rewrite_rows(rows)
    source.columns = (1, 2, 3)
    graph = EdgeReader(source.table, source, True).read(nodes).graph(source)
    source.ends_from = source.weights_from = ""
    return graph
