"""The Graph class, and the reading and writing of graphs and partitions. See docs/graphs.md."""

from jabeja.graphs.build import from_edges
from jabeja.graphs.catalogue import graph_names, is_available, mesh_points
from jabeja.graphs.formats import FORMATS
from jabeja.graphs.graph import Graph, balance, is_balanced, part_sizes
from jabeja.graphs.load import as_graph, load_graph
from jabeja.graphs.partition import read_partition, write_partition

__all__ = [
    "FORMATS", "Graph", "as_graph", "balance", "from_edges", "graph_names", "is_available",
    "is_balanced", "load_graph", "mesh_points", "part_sizes", "read_partition", "write_partition",
]  # fmt: skip
