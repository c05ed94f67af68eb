"""The file formats, in the order in which they are tried.

A format is recognised cheaply, by a pattern near the start of the file or by a function. Its reader
returns the graph, or None to pass the file on: because a closer look showed another format, or
because it has rewritten the rows as a plain table.
"""

from collections.abc import Callable
from typing import NamedTuple

from jabeja.graphs.formats import (  # isort: skip
    adjlist, arrows, attributes, by_networkx, cytoscape, dimacs, edge_list, gset, konect, lgl, npz,
    matrix, matrix_market, metis, node_link, pajek, parquet, sif, tntp, tuples, unsupported,
    workbook,
)  # fmt: skip
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.reading import ROWS_FORMAT
from jabeja.graphs.tables.comments import Comments


class Format(NamedTuple):
    """A file format: its names, how it is recognised and how it is read."""

    title: str
    key: str  # The value of `graph_format` that asks for it. Empty if there is none.
    signature: bytes | Callable[[Source], object]  # A pattern for `Source.find`, or a test.
    read: Callable[[Source], Graph | None]
    rewrites: bool = False  # Another spelling of a table, which `read` turns into a plain one.
    is_table: bool = False

    def recognises(self, source: Source) -> bool:
        test = self.signature
        return bool(source.find(test) if isinstance(test, bytes) else test(source))


_ANY_FILE = b""
_BINARY = (
    Format("NumPy or SciPy matrix", "npz", npz.SIGNATURE, npz.read),
    Format("Parquet", "parquet", parquet.SIGNATURE, parquet.read),
    Format("Excel workbook", "", workbook.SIGNATURE, workbook.read, rewrites=True),
)
_TABLE = (
    *_BINARY,
    # Text that says what it is.
    Format("Matrix Market", "mtx", matrix_market.SIGNATURE, matrix_market.read),
    Format("GraphML", "graphml", by_networkx.GRAPHML, by_networkx.read_graphml),
    Format("GEXF", "gexf", by_networkx.GEXF, by_networkx.read_gexf),
    Format("GML", "gml", by_networkx.is_gml, by_networkx.read_gml),
    Format("Pajek", "pajek", pajek.SIGNATURE, pajek.read),
    Format("DIMACS", "dimacs", dimacs.SIGNATURE, dimacs.read),
    Format("JSON", "json", node_link.SIGNATURE, node_link.read),
    Format("TNTP", "", tntp.SIGNATURE, tntp.read, rewrites=True),
    Format("a format that is not read", "", _ANY_FILE, unsupported.refuse),
    Format("KONECT", "konect", konect.SIGNATURE, konect.read, is_table=True),
    Format("LGL", "lgl", lgl.recognises, lgl.read),
    Format("multiline adjacency list", "", by_networkx.MULTILINE, by_networkx.read_multiline),
    # Rows in another spelling.
    Format("rows in brackets", "", tuples.recognises, tuples.read, rewrites=True),
    Format("NetworkX attributes", "", attributes.recognises, attributes.read, rewrites=True),
    Format("arrows", "", arrows.find_shape, arrows.read, rewrites=True),
    Format("Cytoscape edge table", "", cytoscape.name_columns, cytoscape.read, rewrites=True),
    # Bare rows, which only their shape tells apart.
    Format("METIS", "metis", _ANY_FILE, metis.read),
    Format("hMETIS", "", unsupported.is_hypergraph, unsupported.refuse_hypergraph),
    Format("adjacency matrix", "matrix", matrix.recognises, matrix.read, is_table=True),
    Format("edge list below its counts", "gset", gset.recognises, gset.read, is_table=True),
    Format("SIF", "sif", sif.recognises, sif.read, is_table=True),
    Format("adjacency list", "adjlist", adjlist.recognises, adjlist.read, is_table=True),
    Format("edge list", "edges", _ANY_FILE, edge_list.read, is_table=True),
    Format("edge list", ROWS_FORMAT, _ANY_FILE, edge_list.read, is_table=True),
)
FORMATS = ("auto", *sorted(each.key for each in _TABLE if each.key))


def read_graph(source: Source) -> Graph:
    """Read a file in one of `FORMATS`, and record in `source` how it was read."""
    asked = next((each for each in _TABLE if each.key == source.asked_format), None)
    source.forced = asked is not None
    for each in _TABLE:
        possible = asked is None or (each.rewrites and asked.is_table)
        if each is asked or (possible and each.recognises(source)):
            if source.text.is_binary and each not in _BINARY:
                raise source.refusal(f"this is a binary file, and not {each.title}")
            source.format = f"{each.title} ({source.spelling})" if source.spelling else each.title
            comments = source.comments if each.is_table else Comments()
            if (graph := each.read(source)) is not None:
                comments.note(source.text)
                return graph
            if each.rewrites:
                source.spelling = source.spelling or each.title
    raise source.refusal(f"cannot be read as {source.format}")
