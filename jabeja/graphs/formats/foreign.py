"""Formats that are not read. They are refused by name, since some would pass for edge lists."""

import re
from typing import NoReturn

from jabeja.graphs.formats.source import Source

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
    "Ligra's format": rb"\A(Weighted)?AdjacencyGraph\n",
    "a mesh (OFF, PLY, Gmsh or VTK)": rb"\A(OFF\n|ply\nformat|\$MeshFormat|# vtk DataFile)",
    "graph6 or sparse6": rb"\A>>(graph|sparse)6<<",
    "XML, but neither GraphML nor GEXF": rb"\A\s*+<(\?xml|\w+ [\w:]+=|\w+>\s*\n\s*<)",
}


def recognises(source: Source) -> bool:
    return _found(source) is not None


def _found(source: Source) -> tuple[str, re.Match[bytes]] | None:
    matches = ((name, source.find(signature)) for name, signature in _SIGNATURES.items())
    return next(((name, match) for name, match in matches if match), None)


def read(source: Source) -> NoReturn:
    name, match = _found(source) or ("another format", None)
    remedy = "save the graph as GraphML, METIS, Matrix Market or an edge list"
    line = source.text.line_at(match.start()) if match else 1
    raise source.text.error(line, f"this looks like {name}, which is not read: {remedy}")
