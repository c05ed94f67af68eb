"""Turns what a user has (a name, a path or a Python object) into a validated graph."""

import logging
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path, PurePath
from typing import Any, TypedDict, Unpack

from jabeja.core.errors import JabejaError, unknown
from jabeja.core.settings import Setting
from jabeja.graphs.catalogue import catalogue, graph_names, locate
from jabeja.graphs.checks import graph_fault
from jabeja.graphs.formats import FORMATS, read_graph
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.objects import from_object
from jabeja.graphs.reading import DUPLICATES, GraphReading
from jabeja.graphs.text import announce, open_text, user_path

_EXTENSIONS = re.compile(r"(?<=.)(\.[a-z]\w*)?(\.tar)?(\.(gz|bz2|xz|zip))?$", re.IGNORECASE)
# The keys that say how a graph is read. `graph_NAME` is the argument `NAME` of `as_graph`.
GRAPH_OPTIONS = {
    "graph_format": Setting("auto", "the file's format", choices=tuple(FORMATS)),
    "graph_weights": Setting(
        False,
        "use the file's values as weights (default: by format)",
        hint="graph_columns=[SOURCE,TARGET,WEIGHT] picks a table's column",
    ),
    "graph_columns": Setting(
        "", "a table's [source,target] or [source,target,weight], by name or from 1", listed=True
    ),
    "graph_encoding": Setting("", "the file's code page, where it cannot be told"),
    "graph_duplicates": Setting(
        "max", "the weight of an edge that is given several times", choices=DUPLICATES
    ),
    "graph_bipartite": Setting(
        False, "a table's two ends number different nodes (default: by its header)"
    ),
}


class ReadingOptions(TypedDict, total=False):
    """The arguments that say how a graph is read. `load_graph` explains them."""

    format: str
    weights: bool | None
    encoding: str | None
    columns: Sequence[str | int]
    duplicates: str
    bipartite: bool | None


def load_graph(source: str | os.PathLike[str], **options: Unpack[ReadingOptions]) -> Graph:
    """Read a graph by its name in `graph_names()`, or from a file.

    The logger "jabeja" says what a file was read as, and one `JabejaWarning` what was changed.

    Args:
        source: A name or a path.
        format: One of `FORMATS`. By default it is told from the content.
        weights: False ignores all weights. True also takes a matrix's values, or the only numeric
            column or attribute. None takes those that the file calls weights.
        encoding: The code page of a file that is not Unicode.
        columns: A table's source, target and optional weight, by name or by position from 1.
        duplicates: "max" keeps the largest weight of a repeated edge, and "sum" adds them up.
        bipartite: Whether a table's two ends number different nodes. None goes by its header.

    Raises:
        JabejaError: The file is broken, or has two readings.

    Example:
        >>> load_graph("mesh").nodes
        2201
    """
    graph, reading = read_file(source, **options)
    if not _is_name(source):
        logging.getLogger("jabeja").info("Read %s: %s.", source, reading.summary(graph))
    return graph


def read_file(
    source: str | os.PathLike[str], **options: Unpack[ReadingOptions]
) -> tuple[Graph, GraphReading]:
    """Read as `load_graph` does, but return the account of the reading instead of logging it."""
    checked, encoding = _checked(options), options.get("encoding")
    if _is_name(source):
        name, path, encoding = str(source), locate(str(source)), None
        checked["asked_format"] = "metis"
    else:
        path = _existing(source)
        name = name_of_file(path)
    with open_text(path, encoding, allow_binary=True) as text:
        if _is_name(source) and Path(source).is_file():
            text.notes.append(f"this is not the file in this folder, which is ./{source}")
        # While it is read the graph goes by its path, so that every error names the file.
        reading = Source(name=str(text.path), notes=text.notes, text=text, **checked)
        graph = read_graph(reading)
    _check_sides(reading)
    announce(text.path, text.notes)
    return replace(graph, name=name), reading


def as_graph(source: object, **options: Unpack[ReadingOptions]) -> Graph:
    """Turn a name, a path or a Python object into a graph.

    Args:
        source: What `load_graph` takes, or a `Graph`, a SciPy sparse matrix, a square NumPy array,
            a NetworkX or igraph graph, a DataFrame of edges, a list of pairs or of weighted
            triples, or a list or dictionary of neighbours. The nodes' own ids become `labels`.
        **options: As for `load_graph`.

    Raises:
        JabejaError: The source is no graph, or has two readings.

    Example:
        >>> as_graph([("a", "b"), ("b", "c")]).edges
        2
    """
    if isinstance(source, str | os.PathLike):
        return load_graph(source, **options)
    reading = GraphReading(name="", **_checked(options))
    if isinstance(source, Graph):
        graph = source
        if reading.weights is False:
            graph = replace(source, weights=None, node_weights=None)
        if cause := graph_fault(graph):
            raise JabejaError(f"graph {graph.name} is not valid: {cause}")
        return graph
    graph = from_object(source, reading)
    _check_sides(reading)
    announce(graph.name, reading.notes)
    return graph


def _check_sides(reading: GraphReading) -> None:
    if reading.bipartite and not reading.has_two_sides:
        raise reading.refusal("graph_bipartite=true applies only to a table of edges")


def name_of_file(path: str | PurePath) -> str:
    """Return the name that a graph gets from its file."""
    return _EXTENSIONS.sub("", PurePath(path).name)


def _is_name(source: object) -> bool:
    """Tell whether a source names a known graph. Only bundled and course names beat a file's."""
    if not isinstance(source, str) or source not in graph_names():
        return False
    entry = catalogue().get(source)
    return entry is None or entry.copy == "id2222" or not Path(source).is_file()


def _existing(source: str | os.PathLike[str]) -> Path:
    """Return the path, or raise if there is no such file and a graph's name was probably meant."""
    path = user_path(source)
    if isinstance(source, str) and not (source and os.path.exists(path)):  # noqa: PTH110
        if not re.search(r"[/\\]|\.[A-Za-z]\w*$", source):
            raise unknown("graph", source, graph_names())
        if (stem := _EXTENSIONS.sub("", source)) in graph_names():
            raise JabejaError(f"there is no file {source}: did you mean the graph '{stem}'?")
    return path


def _checked(options: ReadingOptions) -> dict[str, Any]:
    """Check the options, and return them as the fields of a `GraphReading`."""
    checked: dict[str, Any] = {}
    for name, value in options.items():
        if f"graph_{name}" not in GRAPH_OPTIONS:
            raise TypeError(f"a graph is read with no option '{name}'")
        if value is not None and name not in ("columns", "encoding"):
            value = GRAPH_OPTIONS[f"graph_{name}"].check(f"graph_{name}", value)
            checked["asked_format" if name == "format" else name] = value
    columns: object = () if options.get("columns") is None else options["columns"]
    if not isinstance(columns, list | tuple) or len(columns) not in (0, 2, 3):
        raise JabejaError(
            f"graph_columns={columns} is out of range: it must be [SOURCE,TARGET] or "
            "[SOURCE,TARGET,WEIGHT], by name or by position from 1"
        )
    chosen = tuple(int(x) if isinstance(x, Integral) else str(x) for x in columns)
    return checked | {"columns": chosen}
