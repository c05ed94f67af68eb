"""JSON: node-link data as NetworkX, D3, Cytoscape and vis.js write it, edge records, and lists."""

import ast
import json
from typing import Any

from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.networks import from_network, of_networkx
from jabeja.graphs.objects import edge_attributes, from_frame, from_mapping
from jabeja.graphs.tables.header import TITLE_ROWS
from jabeja.graphs.tables.ids import ENCODING_REMEDY
from jabeja.graphs.tables.names import named_ends

_START = rb"""^[ \t]*+(\[\s*)?\{\s*("[^"\n]*"|'[^'\n]*'|\d+)\s*:"""
SIGNATURE = rb"\A(?:.*\n){0,%d}%b" % (TITLE_ROWS - 1, _START)  # A title may stand above it.


def read(source: Source) -> Graph:
    start = source.find(_START)
    content = source.text.decoded(start.start() if start else 0)
    with source.parsing():
        data = _parsed(source.text.legible(content, ENCODING_REMEDY))
        if isinstance(data, list):
            return _from_records(source, data)
        found = _lowered(data)
        for wrapper in ("graph", "elements"):
            if "nodes" not in found and isinstance(found.get(wrapper), dict):
                found |= _lowered(found[wrapper])
        if isinstance(elements := found.get("elements"), list):  # Cytoscape.js may mix the two.
            found["edges"] = [each for each in elements if "source" in _flat(each)]
            found["nodes"] = [each for each in elements if "source" not in _flat(each)]
        if not {"links", "edges", "adjacency"}.isdisjoint(found):
            return _from_node_link(source, found)
        if "data" in found and ("columns" in found or "schema" in found):  # As pandas writes.
            return _from_records(source, found["data"], found.get("columns"))
        if records := _numbered_records(data):
            return _from_records(source, records)
        if named_ends(list(found)) and len(found) < len(next(iter(data.values()))) + 3:
            return _from_records(source, data)
        if "nodes" in found or not all(isinstance(x, list | dict) for x in data.values()):
            raise source.refusal(
                "this JSON has neither 'links' nor 'edges', nor lists of neighbours"
            )
        return from_mapping(data, source, as_text=True)


def _parsed(content: str) -> Any:
    """Parse JSON, or else JSON Lines, or else a Python literal."""
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        try:
            if error.msg == "Extra data":
                return [json.loads(line) for line in content.split("\n") if line.strip()]
            return ast.literal_eval(content.strip())
        except (ValueError, SyntaxError):
            raise error from None


def _lowered(item: dict[Any, Any]) -> dict[str, Any]:
    return {str(key).lower(): value for key, value in item.items()}


def _flat(item: dict[Any, Any]) -> dict[str, Any]:
    """Gather a node's or edge's attributes, which some writers put in a nested object."""
    found = _lowered(item)
    for wrapper in ("data", "attributes", "metadata", "properties"):
        if isinstance(found.get(wrapper), dict):
            found = _lowered(found.pop(wrapper)) | found
    return found


def _numbered_records(data: dict[Any, Any]) -> Any:
    """Return the data of a table keyed by row and column, in either order, or else None."""
    inner = list(data.values())
    if not all(isinstance(each, dict) and list(each) == list(inner[0]) for each in inner):
        return None
    if len(inner[0]) < 2 or any(isinstance(cell, dict) for cell in inner[0].values()):
        return None
    by_row = named_ends(list(map(str, inner[0]))) or len(data) > len(inner[0])
    rows = data if by_row else inner[0]
    if not all(str(key).isdigit() for key in rows):
        return None
    return inner if by_row else data


def _from_records(source: Source, records: Any, columns: list[Any] | None = None) -> Graph:
    import pandas as pd

    return from_frame(pd.DataFrame(records, columns=columns), source)


def _from_node_link(source: Source, data: dict[str, Any]) -> Graph:
    networkx = source.library("networkx", "networkx")
    nodes, key = _nodes(data)
    ids = [_hashable(node[key]) if key else at for at, node in enumerate(nodes)]
    links = _links(data, ids)
    ends = {_hashable(link[end]) for link in links for end in ("source", "target")}
    ids, known = _match_ends(ids, ends, explicit=key == "id")
    strays = [end for end in ends if str(end) not in known]
    if ids and strays:
        raise source.refusal(f"an edge ends at {min(map(repr, strays))[:40]}, which is not a node")
    for link in links:
        link.pop("key", None)
        for end in ("source", "target"):
            link[end] = known.get(str(_hashable(link[end])), link[end])
    plain = {
        "directed": bool(data.get("directed")) or "adjacency" in data,
        "multigraph": True,
        "nodes": [{**node, "id": each} for node, each in zip(nodes, ids, strict=True)],
        "edges": links,
        "links": links,  # As NetworkX called them before 3.6.
    }
    return from_network(of_networkx(networkx.node_link_graph(plain)), source, synonyms=True)


def _nodes(data: dict[str, Any]) -> tuple[list[dict[str, Any]], str | None]:
    """Return each node's attributes, and the attribute that identifies them all, if any does."""
    listed = data.get("nodes", data.get("vertices", []))
    if isinstance(listed, dict):
        listed = [{**own, "id": node} for node, own in listed.items()]
    nodes = [_flat(each) if isinstance(each, dict) else {"id": each} for each in listed]
    keys = (key for key in ("id", "key", "name", "label") if all(key in node for node in nodes))
    return nodes, next(keys, None)


def _links(data: dict[str, Any], ids: list[Any]) -> list[dict[str, Any]]:
    if "adjacency" in data:
        lists = zip(ids, data["adjacency"], strict=True)
        return [{**own, "source": p, "target": own["id"]} for p, each in lists for own in each]
    return [_link(each) for each in data.get("links") or data.get("edges", [])]


def _match_ends(ids: list[Any], ends: set[Any], explicit: bool) -> tuple[list[Any], dict[str, Any]]:
    """Return the nodes' ids, and the id that an edge's end refers to, by the end's text."""
    # D3 links nodes by their places, unless they have an `explicit` id.
    may_be_places = not explicit and ends <= set(range(len(ids)))
    if len(set(ids)) < len(ids) and may_be_places:
        ids = list(range(len(ids)))
    by_place = {str(at): each for at, each in enumerate(ids)}
    if may_be_places and not ends <= set(ids):
        return ids, by_place
    known = {str(each): each for each in ids}
    are_names = all(isinstance(each, str) and not each.isdigit() for each in ids)
    return ids, known | by_place if are_names else known


def _link(item: Any) -> dict[str, Any]:
    """Return an edge's attributes, with its ends under the names source and target."""
    if not isinstance(item, dict):
        source, target, *rest = item
        return {**edge_attributes(rest), "source": source, "target": target}
    link = _flat(item)
    keys = list(link)
    for source, target in named_ends(keys):
        ends = link.pop(keys[source]), link.pop(keys[target])
        # Once D3 has laid a graph out, a link holds its nodes themselves.
        link["source"], link["target"] = (x["id"] if isinstance(x, dict) else x for x in ends)
    return link


def _hashable(node: Any) -> Any:
    return tuple(map(_hashable, node)) if isinstance(node, list) else node
