"""hMETIS hypergraphs, which are refused: a row joins any number of nodes."""

from typing import NoReturn

from jabeja.graphs.formats.metis import Header
from jabeja.graphs.formats.scan import opening_lines
from jabeja.graphs.formats.source import Source

_SAMPLE_LINES = 100_000


def recognises(source: Source) -> bool:
    """Whether the header `nets nodes [fmt]` is followed by so many nets of so many nodes."""
    header = Header.find(source.text)
    if header is None or source.columns:
        return False
    if source.has_suffix(".hgr", ".hmetis"):
        return True
    nets, nodes, fmt, *rest = (*header.fields, 0)
    if fmt not in (0, 1, 10, 11) or len(rest) > 1 or not 0 < nets < source.text.last_line:
        return False
    rows = []
    for line, words in opening_lines(source.text, _SAMPLE_LINES):
        if not all(word.isdigit() and len(word) < 10 for word in words) and line > header.line:
            return False
        if line > header.line:
            rows.append(words)
        if len(rows) == 200 and len({len(each) for each in rows}) == 1:
            return False  # An edge list, which is spared the rest of this test.
    pins = [[int(word) for word in words[fmt % 10 :]] for words in rows[:nets]]
    ids = {pin for net in pins for pin in net}
    complete = len(rows) == nets + (nodes if fmt >= 10 else 0)
    pairs = all(len(net) == 2 for net in pins) and (fmt == 0 or len({len(x) for x in rows}) == 1)
    return complete and not pairs and len(ids) == nodes > 2 and ids == set(range(1, nodes + 1))


def read(source: Source) -> NoReturn:
    raise source.refusal(
        "this looks like an hMETIS hypergraph, and only graphs are read: expand its nets into "
        "cliques or stars (or set graph_format if it is a graph)"
    )
