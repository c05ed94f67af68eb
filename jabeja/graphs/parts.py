"""Conversion of a partition, in any form in which Python users hold one, to an array of parts."""

from collections.abc import Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.core.errors import JabejaError
from jabeja.graphs.graph import FREE, Graph


def node_ids(graph: Graph) -> Sequence[Any]:
    """Return the user's id for each node. A file without ids counts from 1."""
    return range(1, graph.nodes + 1) if graph.labels is None else graph.labels.tolist()


def as_colors(parts: Any, graph: Graph, *, partial: bool = False) -> NDArray[np.int32]:
    """Check that there is a part for each node, and return them in the graph's order.

    `parts` lists them in that order, maps node ids to them, or holds a set of ids for each part.
    It may also be a DataFrame of `node` and `part`, or the result of a run. A `partial` one may
    leave a node out, or give it the part `FREE`.
    """
    if hasattr(parts, "columns"):
        parts = _from_table(parts)
    elif hasattr(parts, "as_dict"):
        same = parts.row["graph_checksum"] == graph.checksum
        parts = parts.colors if same else parts.as_dict()
    elif hasattr(parts, "index") and hasattr(parts, "dtype"):
        parts = _from_series(parts, graph)
    elif isinstance(parts, list | tuple) and parts and all(isinstance(p, Set) for p in parts):
        by_node = {node: part for part, members in enumerate(parts) for node in members}
        if len(by_node) < sum(map(len, parts)):
            raise JabejaError("the partition has a node in two parts")
        parts = by_node
    if isinstance(parts, Mapping):
        parts = _in_order(parts, graph, partial)
    if not hasattr(parts, "__len__") or len(parts) != graph.nodes:
        found = f"{len(parts):,} entries" if hasattr(parts, "__len__") else type(parts).__name__
        raise JabejaError(
            f"a partition of {graph.name} has a part for each of {graph.nodes:,} nodes, not {found}"
        )
    try:
        colors = np.asarray(parts, dtype=np.float64)
    except (TypeError, ValueError):
        colors = np.array(np.nan)
    in_range = (colors >= (FREE if partial else 0)) & (colors <= graph.nodes)
    if colors.ndim != 1 or not np.all(in_range & (colors % 1 == 0)):
        free = f", and {FREE} for a free node" if partial else ""
        raise JabejaError(f"a partition's parts are whole numbers, counted from 0{free}")
    return colors.astype(np.int32)


def _in_order(parts: Mapping[Any, Any], graph: Graph, partial: bool) -> list[Any]:
    nodes = node_ids(graph)
    for node in () if partial else nodes:
        if node not in parts:
            raise JabejaError(f"the partition gives no part to node {node!r} of {graph.name}")
    for stranger in parts.keys() - set(nodes):
        raise JabejaError(f"the partition names node {stranger!r}, which {graph.name} lacks")
    return [parts.get(node, FREE) for node in nodes]


def _from_table(table: Any) -> dict[Any, Any]:
    """Read a DataFrame's columns `node` and `part`, of which the first may be its index."""
    table = table.reset_index() if table.index.name == "node" and "node" not in table else table
    names = list(map(str, table.columns))
    if names.count("node") != 1 or names.count("part") != 1:
        raise JabejaError(
            f"a partition's DataFrame needs the columns node and part, and has {', '.join(names)}"
        )
    for node in table["node"][table["node"].duplicated()].tolist()[:1]:
        raise JabejaError(f"the partition lists node {node!r} twice")
    return dict(zip(table["node"].tolist(), table["part"].tolist(), strict=True))


def _from_series(parts: Any, graph: Graph) -> Any:
    """Read a pandas Series as indexed by node id, unless its index only counts the rows."""
    index, nodes = parts.index.tolist(), list(node_ids(graph))
    if index != list(range(len(index))):
        return parts.to_dict()
    if index != nodes and set(index) == set(nodes):
        raise JabejaError(
            "the Series' index may count its rows or name the nodes: pass .to_numpy() for the "
            "first, or .to_dict() for the second"
        )
    return parts.to_numpy()
