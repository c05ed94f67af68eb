"""Many graphs in one value: a suite of the catalogue, a folder, a glob or a dict of graphs."""

import os
import re
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path

from jabeja.core.errors import JabejaError
from jabeja.core.files import matching
from jabeja.graphs.catalogue import catalogue, graph_names
from jabeja.graphs.text import user_path

# Only a graph has one of these: a table, a sparse matrix, NetworkX's, igraph's, or our own.
_GRAPH_ATTRIBUTES = ("columns", "tocoo", "is_directed", "offsets")
_COURSE = ("3elt", "add20", "twitter", "facebook")
# The files beside graphs that are no graphs: hidden ones, notes, coordinates and partitions.
_NO_GRAPH = re.compile(
    r"^[.~]|^(readme|licen[cs]e|makefile)\b|\.part(\.\d+)?$"
    r"|\.(md|rst|pdf|png|svg|jpe?g|html|py|ipynb|sh|ya?ml|log|xyz?|sqlite(-\w+)?)$",
    re.IGNORECASE,
)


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


def suites() -> dict[str, list[str]]:
    """List the graphs of each named suite."""
    entries = catalogue().values()
    return {
        "course": list(_COURSE),
        "walshaw": sorted(each.name for each in entries if each.source == "walshaw"),
        "synthetic": [each.name for each in entries if each.source == "id2222"],
    }


def named_graphs() -> list[str]:
    """List the names of the catalogue's graphs and suites."""
    return [*graph_names(), *suites()]


def expand(source: object) -> list[object]:
    """List the graphs that a value of `graph=` stands for. A single graph comes back as it is."""
    if isinstance(source, Mapping):
        return [*named_in(source)] or [source]
    if not isinstance(source, str | os.PathLike) or source in graph_names():
        return [source]
    path = user_path(source)
    if isinstance(source, str) and source in suites():
        if os.path.exists(path):  # noqa: PTH110 - Unlike Path's, this never raises.
            raise JabejaError(
                f"graph={source} is both a suite and a path here: say graph=./{source} for the "
                "path, or run the suite from another folder"
            )
        return list(suites()[source])
    if str(source) and os.path.isdir(path):  # noqa: PTH112
        found = list(path.iterdir())
    elif not os.path.exists(path) and re.search(r"[*?[]", str(source)):  # noqa: PTH110
        found = matching(path)
    else:
        return [source]
    files = sorted(each for each in found if each.is_file() and not _NO_GRAPH.search(each.name))
    if not files:
        raise JabejaError(f"graph={source} holds or matches no graph file")
    # With its folder, a file that is called as one of our graphs is still read as the file.
    return [str(each) if each.parent != Path() else os.path.join(".", each) for each in files]  # noqa: PTH118
