"""Formats that are not read. They are refused by name, since some would pass for edge lists."""

from itertools import islice

from jabeja.graphs.formats.source import Source
from jabeja.graphs.tables.table import whole_number

_SIGNATURES = {
    "Graphviz's DOT": rb'^[ \t]*+(strict\s+)?(di)?graph(\s+("[^"\n]*"|[\w.]+))?\s*\{',
    "Scotch's format": rb"\A(?:[^\d\n].*\n|\n)*[ \t]*[01][ \t,;|]*\n\s*\d+[ \t,;|]+\d+[ \t,;|]*\n"
    rb"\s*[01][ \t,;|]+[01]{3}[ \t,;|]*\n",
    "LEDA's format": rb"^LEDA\.GRAPH",
    "UCINET's DL": rb"\A\s*+dl[\s,]+(n[rcm]?\s*=|n\s+\d|format)",
    "Tulip's TLP": rb"\A\s*+\(tlp\b",
    "GUESS's GDF": rb"^nodedef>",
    "NetDraw's VNA": rb"^\*(node|tie) data",
    "the Trivial Graph Format": rb"\A\s*+(\d+([ \t]+[^\d\s].*)?\n)+#[ \t]*\n\d+[ \t]+\d",
    "Harwell-Boeing": rb"\A.*\n.*\n[rcpi][suhzr]a +\d+ +\d+ +\d+.*\n *\(",
    "TSPLIB": rb"^(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION",
    "a TNTP file of trips or flows": rb"^[ \t]*+<END OF METADATA>",
    "Ligra's format": rb"\A(Weighted)?AdjacencyGraph\n",
    "a mesh (OFF, PLY, Gmsh or VTK)": rb"\A(OFF\n|ply\nformat|\$MeshFormat|# vtk DataFile)",
    "graph6 or sparse6": rb"\A>>(graph|sparse)6<<",
    "XML, but neither GraphML nor GEXF": rb"\A\s*+<(\?xml|\w+ [\w:]+=|\w+>\s*\n\s*<)",
}


def refuse(source: Source) -> None:
    """Raise if the file has the signature of one of these formats."""
    remedy = "save the graph as GraphML, METIS, Matrix Market or an edge list"
    for name, signature in _SIGNATURES.items():
        if match := source.find(signature):
            line = source.text.line_at(match.start())
            raise source.text.error(line, f"this looks like {name}, which is not read: {remedy}")


def is_hypergraph(source: Source) -> bool:
    """Tell whether hMETIS's header `nets nodes [fmt]` agrees with the rows of nets below it."""
    sample = [row for row in source.table.sample if row[1][0].isdigit()]
    if source.columns or not sample:
        return False
    if source.has_suffix(".hgr", ".hmetis"):
        return True
    line, cells = sample[0]
    nets, nodes, fmt = (*map(whole_number, cells), 0, 0)[:3]
    if not nets or not nodes or fmt not in (0, 1, 10, 11) or len(cells) > 3:
        return False
    weights = int(fmt in (1, 11))  # The cells before a net's nodes.
    if all(len(row) == len(cells) for _, row in sample) or source.text.last_line <= nets:
        return False  # The first row is just like the others.
    expected = nets + (nodes if fmt in (10, 11) else 0)
    rows = [row for _, row in islice(source.table.rows(line + 1), expected + 1)]
    pins = {whole_number(cell) for row in rows[:nets] for cell in row[weights:]}
    if len(rows) != expected or nodes < 3 or not all(pin and pin <= nodes for pin in pins):
        return False
    if nets == nodes and len(set(map(len, rows))) == 1:
        return False  # As many edges as nodes, below their counts.
    return len(pins) == nodes or (nodes in pins and len(pins) > nets)


def refuse_hypergraph(source: Source) -> None:
    raise source.refusal(
        "this looks like an hMETIS hypergraph, and only graphs are read: expand its nets into "
        "cliques or stars (or set graph_format if it is a graph)"
    )
