"""The file formats, in the order in which they are tried.

Each is a module with two functions. `recognises(source)` looks for the format's signature, cheaply.
`read(source)` returns the graph, or None to pass the file on: because a closer look showed another
format, or because it has rewritten the rows as a plain table.
"""

from typing import NamedTuple, Protocol

from jabeja.graphs.formats import (
    adjacency_list,
    adjacency_matrix,
    arrows,
    attributes,
    cytoscape,
    dimacs,
    edge_list,
    foreign,
    gexf,
    gml,
    graphml,
    gset,
    hmetis,
    konect,
    lgl,
    matrix_market,
    metis,
    multiline,
    node_link,
    npz,
    pajek,
    parquet,
    sif,
    tuples,
    workbook,
)
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph


class Reader(Protocol):
    def recognises(self, source: Source) -> bool: ...
    def read(self, source: Source) -> Graph | None: ...


class Format(NamedTuple):
    reader: Reader
    title: str
    key: str = ""  # Its value of `graph_format`, if it has one.
    rewrites: bool = False  # It is a way of writing a table, whichever format that is in.
    is_table: bool = False


_TABLE = (
    # Binary files.
    Format(npz, "NumPy or SciPy matrix", "npz"),
    Format(parquet, "Parquet", "parquet"),
    Format(workbook, "Excel workbook", rewrites=True),
    # Text that says what it is.
    Format(matrix_market, "Matrix Market", "mtx"),
    Format(graphml, "GraphML", "graphml"),
    Format(gexf, "GEXF", "gexf"),
    Format(gml, "GML", "gml"),
    Format(pajek, "Pajek", "pajek"),
    Format(dimacs, "DIMACS", "dimacs"),
    Format(node_link, "JSON", "json"),
    Format(foreign, "a format that is not read"),
    Format(konect, "KONECT", "konect", is_table=True),
    Format(lgl, "LGL", "lgl"),
    Format(multiline, "multiline adjacency list"),
    # Rows in another spelling.
    Format(tuples, "rows in brackets", rewrites=True),
    Format(attributes, "NetworkX attributes", rewrites=True),
    Format(arrows, "arrows", rewrites=True),
    Format(cytoscape, "Cytoscape edge table", rewrites=True),
    # Bare rows, which only their shape tells apart.
    Format(metis, "METIS", "metis"),
    Format(hmetis, "hMETIS"),
    Format(adjacency_matrix, "adjacency matrix", "matrix", is_table=True),
    Format(gset, "edge list below its counts", "gset", is_table=True),
    Format(sif, "SIF", "sif", is_table=True),
    Format(adjacency_list, "adjacency list", "adjlist", is_table=True),
    Format(edge_list, "edge list", "edges", is_table=True),
)
FORMATS = ("auto", *sorted(each.key for each in _TABLE if each.key))


def read_graph(source: Source, format: str) -> Graph:
    """Read a file in one of `FORMATS`, and record in `source` how it was read."""
    asked = next((each for each in _TABLE if each.key == format), None)
    source.forced = asked is not None
    for each in _TABLE:
        possible = asked is None or (each.rewrites and asked.is_table)
        if each is asked or (possible and each.reader.recognises(source)):
            if source.text.is_binary and each.reader not in (npz, parquet, workbook):
                raise source.refusal(f"this is a binary file, and not {each.title}")
            source.format = f"{each.title} ({source.spelling})" if source.spelling else each.title
            if (graph := each.reader.read(source)) is not None:
                return graph
            if each.rewrites:
                source.spelling = source.spelling or each.title
    raise source.refusal(f"cannot be read as {source.format}")
