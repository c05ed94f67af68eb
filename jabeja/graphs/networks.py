"""Graphs from networks whose nodes and edges carry attributes, as in NetworkX and igraph."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jabeja.core.errors import unknown
from jabeja.core.text import counted
from jabeja.graphs import limits
from jabeja.graphs.build import Listing, assemble
from jabeja.graphs.graph import Graph
from jabeja.graphs.request import Request
from jabeja.graphs.tables.table import is_number, keyword
from jabeja.graphs.text import shown

Attributes = Mapping[Any, Any]

# Numbers that identify an edge, and say nothing of its strength.
_IDENTIFIERS = {"id", "key", "networkxkey", "suid", "label", "name", "index", "selected"}
_NODE_WEIGHT_DECIMALS = 6  # That are kept of fractional node weights.


@dataclass(frozen=True)
class Network:
    """Nodes in their order, and edges between their positions."""

    labels: Sequence[Any]
    nodes: Sequence[Attributes]
    edges: Sequence[tuple[int, int, Attributes]]
    listing: Listing


def of_networkx(network: Any) -> Network:
    """The content of a NetworkX graph, with the defaults that GraphML and GEXF declare."""
    place = {node: at for at, node in enumerate(network)}
    node_default, edge_default = (network.graph.get(f"{x}_default") or {} for x in ("node", "edge"))
    return Network(
        list(place),
        [{**node_default, **own} for _, own in network.nodes(data=True)],
        [
            (place[p], place[q], {**edge_default, **own} if edge_default else own)
            for p, q, own in network.edges(data=True)
        ],
        "twice" if network.is_directed() else "once",
    )


def of_igraph(network: Any) -> Network:
    """The content of an igraph graph. Its vertices go by their names, or else their indices."""
    nodes = [vertex.attributes() for vertex in network.vs]
    edges = [(*edge.tuple, edge.attributes()) for edge in network.es]
    listing: Listing = "twice" if network.is_directed() else "once"
    return named_by(Network(range(len(nodes)), nodes, edges, listing), "name", "_nx_name")


def named_by(network: Network, *attributes: str) -> Network:
    """Label the nodes by the first of these attributes that tells them all apart."""
    for attribute in attributes:
        names = [node.get(attribute) for node in network.nodes]
        if None not in names and len(set(map(str, names))) == len(names):
            return replace(network, labels=names)
    return network


def from_network(
    network: Network, request: Request, is_weight: Callable[[str], object] = "weight".__eq__
) -> Graph:
    """The graph of a network. `is_weight` knows the names of weights, as `keyword` gives them."""
    sources, targets = [p for p, _, _ in network.edges], [q for _, q, _ in network.edges]
    attributes = [edge[2] for edge in network.edges]
    values = None
    if (key := weight_attribute(attributes, request, is_weight)) is not None:
        if blank := sum(key in each and each[key] is None for each in attributes):
            request.notes.append(f"a weight of 1 was given to {counted(blank, 'edge')} with none")
        values = [1 if each.get(key) is None else each[key] for each in attributes]
    labels = np.fromiter(network.labels, dtype=object, count=len(network.labels))
    graph = assemble(
        request.name, len(labels), sources, targets, values, network.listing, request.notes, labels
    )
    keys = {key for node in network.nodes for key in node if keyword(str(key)) == "weight"}
    if not keys:
        return graph
    key = "weight" if "weight" in keys else min(keys, key=str)
    return with_node_weights(graph, [node.get(key) for node in network.nodes], request)


def weight_attribute(
    edges: Sequence[Attributes], request: Request, is_weight: Callable[[str], object]
) -> Any:
    """The attribute that weighs the edges, or None. Numeric ones that go unused are noted."""
    if request.weights is False:
        return None
    samples = {key: x for edge in edges for key, x in edge.items() if x is not None}
    names = {key: keyword(str(key)) for key in samples}
    numeric = [key for key in samples if _is_numeric(samples[key])]
    numeric = [key for key in numeric if names[key] not in _IDENTIFIERS]
    if len(request.columns) == 3:
        if request.columns[2] not in samples:
            raise request.refusal(str(unknown("attribute", request.columns[2], map(str, samples))))
        candidates = [request.columns[2]]
    else:
        candidates = (
            [key for key in samples if key == "weight"]
            or [key for key in samples if names[key] == "weight"]
            or [key for key in numeric if is_weight(names[key])]
        )
        if request.weights and all(edge.get(key, 1) == 1 for key in candidates for edge in edges):
            # Gephi gives every edge a weight of 1, beside the attribute that matters.
            candidates = [key for key in numeric if key not in candidates] or candidates
    if len(candidates) > 1:
        choices = " or ".join(shown(str(key)) for key in candidates)
        remedy = f"set graph_columns=[source,target,{candidates[0]}], or graph_weights=false"
        raise request.refusal(f"the weight could be {choices}: {remedy}")
    if candidates:
        request.weights_from = f"from {shown(str(candidates[0]))}"
    unused = [key for key in numeric if key not in candidates]
    if unused and all(edge.get(key, 1) == 1 for key in candidates for edge in edges):
        listed = ", ".join(shown(str(key)) for key in unused)
        request.notes.append(
            f"the edge attribute {listed} was not read as weights (graph_weights=true does)"
        )
    return candidates[0] if candidates else None


def _is_numeric(value: Any) -> bool:
    if isinstance(value, str):
        return is_number(value)
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def with_node_weights(graph: Graph, given: Sequence[Any], request: Request) -> Graph:
    """Add a weight for each node, scaled to whole numbers if need be. None stands for 1."""
    if request.weights is False:
        return graph
    weights = np.ones(graph.nodes)
    for at, value in enumerate(given):
        try:
            weights[at] = 1 if value is None else float(value)
        except (TypeError, ValueError, OverflowError):
            weights[at] = math.nan
        if not 0 <= weights[at] <= limits.MAX_NODE_WEIGHT:
            node = at + 1 if graph.labels is None else graph.labels[at]
            raise request.refusal(
                f"node {shown(str(node))} has the weight {shown(str(value))}, not a number "
                f"from 0 to {limits.MAX_NODE_WEIGHT} (graph_weights=false ignores it)"
            )
    scale = 1
    while (
        scale < 10**_NODE_WEIGHT_DECIMALS
        and weights.max() * scale * 10 <= limits.MAX_NODE_WEIGHT
        and not np.allclose(weights * scale, np.rint(weights * scale), rtol=1e-12, atol=0)
    ):
        scale *= 10
    whole = np.rint(weights * scale).astype(np.int64)
    if not whole.any():
        raise request.refusal("all node weights are 0 (graph_weights=false ignores them)")
    if (whole != weights).any():
        request.notes.append(f"node weights were multiplied by {scale:,} and rounded")
    return replace(graph, node_weights=None if (whole == 1).all() else whole)
