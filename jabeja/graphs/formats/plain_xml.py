"""Rewriting GraphML and GEXF into the flat and static form of which NetworkX reads everything."""

import copy
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, SubElement

GRAPHML_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
# Nodes and edges are the same in all versions, of which NetworkX knows only some.
GEXF_NAMESPACE = "http://www.gexf.net/1.2draft"
_GRAPHML, _GEXF = f"{{{GRAPHML_NAMESPACE}}}", f"{{{GEXF_NAMESPACE}}}"
_STRUCTURE = re.compile(rb"<(/?(?:graph|nodes|edges))[\s/>]")
_FLAT_GEXF = [b"graph", b"nodes", b"/nodes", b"edges", b"/edges", b"/graph"]
_TIME = re.compile(rb"""(?:start|end|timestamp)\s*=|["']dynamic["']""")
_EDGE_ID = re.compile(rb"""<edge\s(?:[^>]*\s)?id\s*=\s*["']([^"']*)""")


def is_plain_gexf(content: bytes) -> bool:
    """Tell whether a file is surely flat and static, with no two edges of the same id."""
    is_flat = _STRUCTURE.findall(content) == _FLAT_GEXF
    return is_flat and not _TIME.search(content) and _has_distinct_edge_ids(content)


def is_plain_graphml(content: bytes) -> bool:
    """Tell whether a file is surely flat, with no two edges of the same id."""
    is_flat = _STRUCTURE.findall(content) == [b"graph", b"/graph"]
    return is_flat and b"yfiles.foldertype" not in content and _has_distinct_edge_ids(content)


def _has_distinct_edge_ids(content: bytes) -> bool:
    ids = _EDGE_ID.findall(content)
    return len(set(ids)) == len(ids)


def flatten_graphml(graph: Element) -> None:
    """Move the nodes and edges of nested graphs into the outer one, in the order of the file."""
    tags = {f"{_GRAPHML}{name}" for name in ("node", "edge", "hyperedge")}
    members = [element for element in graph.iter() if element.tag in tags]
    for member in members:
        _remove_children(member, {f"{_GRAPHML}graph"})
        member.attrib.pop("yfiles.foldertype", None)  # NetworkX would look for yEd's group.
    _remove_children(graph, tags)
    graph.extend(members)
    _forget_ids(graph.iter(f"{_GRAPHML}edge"))


def flatten_gexf(graph: Element) -> None:
    """Gather the nodes and edges of all levels into one list of each."""
    nodes = [element for element in _children_first(graph) if element.tag == f"{_GEXF}node"]
    edges = list(graph.iter(f"{_GEXF}edge"))
    for owner in (graph, *nodes):
        _remove_children(owner, {f"{_GEXF}{name}" for name in ("nodes", "edges", "graph")})
    SubElement(graph, f"{_GEXF}nodes").extend(nodes)
    SubElement(graph, f"{_GEXF}edges").extend(edges)
    _forget_ids(edges)


def _children_first(root: Element) -> Iterator[Element]:
    """Yield each element after those inside it. NetworkX numbers nested nodes in this order."""
    parents_first, waiting = [], [root]
    while waiting:
        parents_first.append(element := waiting.pop())
        waiting.extend(element)
    return reversed(parents_first)


def _remove_children(parent: Element, tags: set[str]) -> None:
    parent[:] = [child for child in parent if child.tag not in tags]


def _forget_ids(edges: Iterable[Element]) -> None:
    """Drop the edges' ids. NetworkX would merge parallel edges of two levels that share one."""
    for edge in edges:
        edge.attrib.pop("id", None)


def changing_attributes(graph: Element, kind: str) -> set[str]:
    """Name the attributes that have several values on one GEXF element, a "node" or an "edge"."""
    declared = graph.iterfind(f"{_GEXF}attributes[@class='{kind}']/{_GEXF}attribute")
    titles = {each.get("id", ""): each.get("title", "") for each in declared}
    titles["weight"] = "weight"  # Gephi's own, whatever the file calls it.
    changing = set()
    for owner in graph.iter(f"{_GEXF}{kind}"):
        values = defaultdict(set)
        for each in owner.iterfind(f"{_GEXF}attvalues/{_GEXF}attvalue"):
            values[titles.get(each.get("for", ""), "")].add(each.get("value"))
        changing |= {title for title, found in values.items() if len(found) > 1}
    return changing


def drop_times(graph: Element) -> None:
    """Make a dynamic GEXF graph static: it has each node and edge that ever exists."""
    for element in list(graph.iter()):
        for attribute in ("mode", "start", "end"):
            element.attrib.pop(attribute, None)
        _remove_children(element, {f"{_GEXF}spells"})


def declare_keys(root: Element) -> bool:
    """Declare GraphML's keys as NetworkX needs them: each with a name, for nodes or for edges.

    Return whether that changed anything.
    """
    keys = {key.get("id"): key for key in root.findall(f"{_GRAPHML}key")}
    as_given = [dict(key.attrib) for key in keys.values()]
    for used in {data.get("key", "") for data in root.iter(f"{_GRAPHML}data")} - keys.keys():
        keys[used] = SubElement(root, f"{_GRAPHML}key", id=used)
    of_nodes = {data.get("key") for data in root.iterfind(f".//{_GRAPHML}node/{_GRAPHML}data")}
    for id, key in keys.items():
        if "yfiles.type" not in key.attrib:
            key.attrib.setdefault("attr.name", str(id))
        if key.get("for", "all") == "all":
            key.set("for", "edge")
            if id in of_nodes:  # A default alone would only weigh all nodes alike.
                root.append(twin := copy.deepcopy(key))
                twin.attrib.update({"id": f"{id} of nodes", "for": "node"})
    return as_given != [key.attrib for key in keys.values()]
