"""Graphs that a Python call names, as in `jabeja.sweep({"road": G1, "web": G2})`."""

import os
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass

from jabeja.core.errors import JabejaError

# Only a graph has one of these: a table, a sparse matrix, NetworkX's, igraph's, or our own.
_GRAPH_ATTRIBUTES = ("columns", "tocoo", "is_directed", "offsets")


@dataclass(frozen=True, eq=False)
class NamedGraph:
    """The source of one graph, with the name that its runs get."""

    name: str
    source: object


def named_in(graphs: Mapping[object, object]) -> list[NamedGraph]:
    """List the graphs in a dict of graphs. A dict of each node's neighbours holds none.

    Raises `JabejaError` if the dict can be read in both ways.
    """
    if not any(_is_graph(value, graphs) for value in graphs.values()):
        return []
    return [NamedGraph(str(name), source) for name, source in graphs.items()]


def is_unnamed(source: object) -> bool:
    """Tell whether a value of `graph` is a Python object that the call gave no name."""
    if isinstance(source, Mapping):
        return not named_in(source)
    return not isinstance(source, str | os.PathLike | NamedGraph | int | float | None)


def _is_graph(value: object, keys: Collection[object]) -> bool:
    """Tell whether a dict's value is a whole graph, and not the neighbours of its key."""
    if isinstance(value, str | os.PathLike) or any(hasattr(value, a) for a in _GRAPH_ATTRIBUTES):
        return True
    if not isinstance(value, Collection) or not len(value):
        return False
    first = next(iter(value))
    if isinstance(value, Mapping):  # A neighbour has a weight or named attributes.
        inner = value[first]
        attributes = isinstance(inner, Mapping) and all(isinstance(key, str) for key in inner)
        return isinstance(inner, Collection) and not attributes and first not in keys
    if isinstance(first, str | bytes) or not isinstance(first, Collection):
        return False
    if any(isinstance(key, tuple | frozenset) for key in keys):  # Nodes such as a grid's (0, 1).
        return False
    end = next(iter(first), None)
    if isinstance(end, Hashable) and end in keys:
        raise JabejaError(
            f"this dict could hold graphs or each node's neighbours, as {end!r} is a name and a "
            "node: rename the graphs, or give weighted neighbours as {node: {neighbour: weight}}"
        )
    return True
