"""Graphs from networks whose nodes and edges carry attributes, as in NetworkX and igraph."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.core.errors import JabejaError, unknown
from jabeja.core.text import counted, series
from jabeja.graphs import limits
from jabeja.graphs.build import Listing, assemble
from jabeja.graphs.graph import Graph
from jabeja.graphs.reading import GraphReading
from jabeja.graphs.tables.names import is_weight
from jabeja.graphs.tables.table import is_number, normalized
from jabeja.graphs.text import shown

Attributes = Mapping[Any, Any]

# Numbers that identify an edge, and say nothing of its strength.
_IDENTIFIERS = {"id", "key", "networkxkey", "suid", "label", "name", "index", "selected"}
_MOST_KEYS = 3  # A message spells out so many settings.
_NUMBERS = (int, float, np.number)
# Node weights keep six decimals, and more if the largest would be below so many steps.
_USUAL_SCALE, _LEAST_STEPS, _LARGEST_SCALE = 1e6, 1000, 1e300


@dataclass(frozen=True)
class NetworkData:
    """Nodes and edges with their attributes. An edge gives its ends as positions in `labels`."""

    labels: Sequence[Any]
    nodes: Sequence[Attributes]
    edges: Sequence[tuple[int, int, Attributes]]
    listing: Listing
    # The attributes whose values change over time, so that they cannot be weights.
    changing_on_nodes: Collection[str] = ()
    changing_on_edges: Collection[str] = ()


def of_networkx(network: Any) -> NetworkData:
    """Convert a NetworkX graph, filling in the defaults that GraphML and GEXF declare."""
    place = {node: at for at, node in enumerate(network)}
    node_default, edge_default = (network.graph.get(f"{x}_default") or {} for x in ("node", "edge"))
    return NetworkData(
        list(place),
        [{**node_default, **own} for _, own in network.nodes(data=True)],
        [
            (place[p], place[q], {**edge_default, **own} if edge_default else own)
            for p, q, own in network.edges(data=True)
        ],
        "twice" if network.is_directed() else "once",
    )


def of_igraph(network: Any) -> NetworkData:
    """Convert an igraph graph. Its vertices go by their names, or else by their indices."""
    nodes = [vertex.attributes() for vertex in network.vs]
    edges = [(*edge.tuple, edge.attributes()) for edge in network.es]
    listing: Listing = "twice" if network.is_directed() else "once"
    return named_by(NetworkData(range(len(nodes)), nodes, edges, listing), "name", "_nx_name")


def named_by(network: NetworkData, *attributes: str) -> NetworkData:
    """Label the nodes by the first of these attributes that tells them all apart."""
    for attribute in attributes:
        names = [node.get(attribute) for node in network.nodes]
        if None not in names and len(set(map(str, names))) == len(names):
            return replace(network, labels=names)
    return network


def from_network(network: NetworkData, reading: GraphReading, synonyms: bool = False) -> Graph:
    """Build the graph of a network. With `synonyms`, names such as cost also mean a weight."""
    sources, targets = [p for p, _, _ in network.edges], [q for _, q, _ in network.edges]
    weights = _edge_weights(network, reading, synonyms)
    labels = object_array(network.labels)
    graph = assemble(reading, len(labels), sources, targets, weights, network.listing, labels)
    keys = _named_weight({key for node in network.nodes for key in node})
    if not keys:
        return graph
    key = min(keys, key=str)
    if key in network.changing_on_nodes and reading.weights is not False:
        raise _changing_weights(reading, "node", key)
    return with_node_weights(graph, [node.get(key) for node in network.nodes], reading)


def object_array(items: Sequence[Any]) -> NDArray[Any]:
    """Make a flat array of any ids. `np.array` would take tuples for rows."""
    return np.fromiter(items, dtype=object, count=len(items))


def _changing_weights(reading: GraphReading, kind: str, key: str) -> JabejaError:
    cause = f"the {kind} weights in {shown(key)} change over time"
    return reading.refusal(f"{cause}: export one moment, or set graph_weights=false")


def _edge_weights(network: NetworkData, reading: GraphReading, synonyms: bool) -> list[Any] | None:
    edges = [attributes for _, _, attributes in network.edges]
    key = weight_attribute(edges, reading, synonyms)
    if key is None:
        return None
    if key in network.changing_on_edges:
        raise _changing_weights(reading, "edge", key)
    if blank := sum(key in each and each[key] is None for each in edges):
        reading.notes.append(f"a weight of 1 was given to {counted(blank, 'edge')} with none")
    return [1 if each.get(key) is None else each[key] for each in edges]


def weight_attribute(edges: Sequence[Attributes], reading: GraphReading, synonyms: bool) -> Any:
    """Choose the attribute that weighs the edges, or None. Note numeric ones that go unused."""
    if reading.weights is False:
        return None
    samples = {key: x for edge in edges for key, x in edge.items() if x is not None}
    numeric = [key for key, sample in samples.items() if _could_weigh(key, sample)]
    if len(reading.columns) == 3:
        if reading.columns[2] not in samples:
            raise reading.refusal(str(unknown("attribute", reading.columns[2], map(str, samples))))
        candidates = [reading.columns[2]]
    else:
        similar = [x for x in numeric if synonyms and is_weight(normalized(str(x)))]
        candidates = _named_weight(samples) or similar
        if reading.weights and _are_all_one(edges, candidates):
            # Gephi gives every edge a weight of 1, beside the attribute that matters.
            candidates = [key for key in numeric if key not in candidates] or candidates
    chosen = [shown(str(key)) for key in candidates]
    if len(chosen) > 1:
        remedy = f"set {_keys_for(candidates)}, or graph_weights=false"
        raise reading.refusal(f"the weight could be {' or '.join(chosen)}: {remedy}")
    if chosen:
        reading.weights_from = f"from {chosen[0]}"
    others = [key for key in numeric if key not in candidates]
    unused = [shown(str(key)) for key in others]
    if len(unused) == 1 and _are_all_one(edges, candidates):
        reading.note_unused(f"the edge attribute {unused[0]} was")
    elif unused and _are_all_one(edges, candidates):
        reading.note_unused(f"the edge attributes {series(unused)} were", _keys_for(others))
    return next(iter(candidates), None)


def _keys_for(attributes: list[Any]) -> str:
    choices = attributes if len(attributes) <= _MOST_KEYS else ["WEIGHT"]
    return series((f"graph_columns=[source,target,{each}]" for each in choices), "or")


def _named_weight(keys: Collection[Any]) -> list[Any]:
    """Return the key "weight", or else the keys that differ from it only in case or punctuation."""
    return ["weight"] if "weight" in keys else [x for x in keys if normalized(str(x)) == "weight"]


def _are_all_one(edges: Sequence[Attributes], keys: list[Any]) -> bool:
    return all(edge.get(key, 1) == 1 for key in keys for edge in edges)


def _could_weigh(key: Any, value: Any) -> bool:
    """Tell whether an attribute is a number, and no identifier."""
    numeric = is_number(value) if isinstance(value, str) else isinstance(value, _NUMBERS)
    return numeric and not isinstance(value, bool) and normalized(str(key)) not in _IDENTIFIERS


def with_node_weights(graph: Graph, given: Sequence[Any], reading: GraphReading) -> Graph:
    """Add a weight for each node, scaled to whole numbers if need be. None stands for 1."""
    if reading.weights is False:
        return graph
    weights = np.ones(graph.nodes)
    for at, value in enumerate(given):
        try:
            weights[at] = 1 if value is None else float(value)
        except (TypeError, ValueError, OverflowError):
            weights[at] = math.nan
        if not 0 <= weights[at] <= limits.MAX_NODE_WEIGHT:
            node = at + 1 if graph.labels is None else graph.labels[at]
            raise reading.refusal(
                f"node {shown(str(node))} has the weight {shown(str(value))}, not a number "
                f"from 0 to {limits.MAX_NODE_WEIGHT} (graph_weights=false ignores it)"
            )
    scale = _whole_scale(weights)
    whole = np.rint(weights * scale).astype(np.int64)
    if scale > _USUAL_SCALE:  # Very small weights have no unit of their own.
        divisor = max(int(np.gcd.reduce(whole)), 1)
        whole, scale = whole // divisor, scale / divisor
    if not whole.any():
        raise reading.refusal("all node weights are 0 (graph_weights=false ignores them)")
    if (whole != weights).any():
        reading.notes.append(f"node weights were multiplied by {scale:,.12g} and rounded")
    if vanished := np.count_nonzero((whole == 0) & (weights > 0)):
        reading.notes.append(
            f"that leaves {counted(vanished, 'very light node')} with a weight of 0"
        )
    return replace(graph, node_weights=None if (whole == 1).all() else whole)


def _whole_scale(weights: NDArray[np.float64]) -> float:
    """Find the power of ten that makes node weights whole, or else keeps enough of their digits."""
    scale, positive = 1.0, weights[weights > 0]
    while len(positive) and positive.max() * scale * 10 <= limits.MAX_NODE_WEIGHT:
        scaled = positive * scale
        is_fine = scale >= _USUAL_SCALE and scaled.max() >= _LEAST_STEPS and scaled.min() >= 1 / 2
        if is_fine or scale > _LARGEST_SCALE or np.allclose(scaled, np.rint(scaled), 1e-12, 0):
            break
        scale *= 10
    return scale
