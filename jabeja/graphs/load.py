"""Turns what a user has (a name, a path or a Python object) into a validated graph."""

import logging
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path

from jabeja.core.errors import JabejaError, unknown
from jabeja.core.settings import Setting
from jabeja.graphs.catalogue import catalogue, graph_names, locate
from jabeja.graphs.checks import graph_fault
from jabeja.graphs.formats import FORMATS, read_graph
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.objects import from_object
from jabeja.graphs.reading import GraphReading
from jabeja.graphs.text import announce, open_text, user_path

_EXTENSIONS = re.compile(r"(?<=.)(\.[a-z]\w*)?(\.tar)?(\.(gz|bz2|xz|zip))?$", re.IGNORECASE)
# The keys that say how a graph is read. `graph_NAME` is the argument `NAME` of `as_graph`.
GRAPH_OPTIONS = {
    "graph_format": Setting("auto", "the file's format", choices=tuple(FORMATS)),
    "graph_weights": Setting(False, "use the file's values as weights (default: by format)"),
    "graph_columns": Setting(
        "", "a table's [source,target] or [source,target,weight], by name or from 1", listed=True
    ),
    "graph_encoding": Setting("", "the file's code page, where it cannot be told"),
}


def load_graph(
    source: str | os.PathLike[str],
    *,
    format: str = "auto",
    weights: bool | None = None,
    encoding: str | None = None,
    columns: Sequence[str | int] = (),
) -> Graph:
    """Read a graph by its name in `graph_names()`, or from a file.

    The logger "jabeja" says what a file was read as, and one `JabejaWarning` what was changed.

    Args:
        source: A name or a path.
        format: One of `FORMATS`. By default it is told from the content.
        weights: False ignores all weights. True also takes a matrix's values, or the only numeric
            column or attribute. None takes those that the file calls weights.
        encoding: The code page of a file that is not Unicode.
        columns: A table's source, target and optional weight, by name or by position from 1.

    Raises:
        JabejaError: The file is broken, or has two readings.

    Example:
        >>> load_graph("mesh").nodes
        2201
    """
    graph, reading = read_file(source, format, weights, encoding, columns)
    if not _is_name(source):
        logging.getLogger("jabeja").info("Read %s: %s.", source, reading.summary(graph))
    return graph


def read_file(
    source: str | os.PathLike[str],
    format: str,
    weights: bool | None,
    encoding: str | None,
    columns: Sequence[str | int],
) -> tuple[Graph, GraphReading]:
    """Read as `load_graph` does, but return the account of the reading instead of logging it."""
    if format not in FORMATS:
        raise unknown("graph_format", format, FORMATS)
    weights, columns = _checked(weights, columns)
    if _is_name(source):
        name, path, format, encoding = str(source), locate(str(source)), "metis", None
    else:
        path = _existing(source)
        name = _EXTENSIONS.sub("", path.name)
    with open_text(path, encoding, allow_binary=True) as text:
        if _is_name(source) and Path(source).is_file():
            text.notes.append(f"this is not the file {source} here, which is ./{source}")
        # While it is read the graph goes by its path, so that every error names the file.
        reading = Source(
            name=str(text.path), weights=weights, columns=columns, notes=text.notes, text=text
        )
        graph = read_graph(reading, format)
    announce(text.path, text.notes)
    return replace(graph, name=name), reading


def as_graph(
    source: object,
    *,
    format: str = "auto",
    weights: bool | None = None,
    encoding: str | None = None,
    columns: Sequence[str | int] = (),
) -> Graph:
    """Turn a name, a path or a Python object into a graph.

    Args:
        source: What `load_graph` takes, or a `Graph`, a SciPy sparse matrix, a square NumPy array,
            a NetworkX or igraph graph, a DataFrame of edges, a list of pairs or of weighted
            triples, or a dictionary of neighbours. The nodes' own ids become `labels`.
        format, weights, encoding, columns: As for `load_graph`.

    Raises:
        JabejaError: The source is no graph, or has two readings.

    Example:
        >>> as_graph([("a", "b"), ("b", "c")]).edges
        2
    """
    if isinstance(source, str | os.PathLike):
        return load_graph(
            source, format=format, weights=weights, encoding=encoding, columns=columns
        )
    weights, columns = _checked(weights, columns)
    if isinstance(source, Graph):
        graph = replace(source, weights=None, node_weights=None) if weights is False else source
        if cause := graph_fault(graph):
            raise JabejaError(f"graph {graph.name} is not valid: {cause}")
        return graph
    reading = GraphReading(name="", weights=weights, columns=columns)
    graph = from_object(source, reading)
    announce(graph.name, reading.notes)
    return graph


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


def _checked(weights: bool | None, columns: object) -> tuple[bool | None, tuple[str | int, ...]]:
    if weights not in (None, True, False):
        raise JabejaError(f"graph_weights={weights} is out of range: it must be true or false")
    columns = () if columns is None else columns
    if not isinstance(columns, list | tuple) or len(columns) not in (0, 2, 3):
        raise JabejaError(
            f"graph_columns={columns} is out of range: it must be [SOURCE,TARGET] or "
            "[SOURCE,TARGET,WEIGHT], by name or by position from 1"
        )
    chosen = tuple(int(x) if isinstance(x, Integral) else str(x) for x in columns)
    return None if weights is None else bool(weights), chosen
