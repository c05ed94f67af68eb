"""Many graphs in one value: a suite of the catalogue, a folder, a glob or a dict of graphs."""

import glob
import os
import re
from collections.abc import Mapping
from pathlib import Path

from jabeja.core.errors import JabejaError
from jabeja.graphs.catalogue import catalogue, graph_names
from jabeja.graphs.named import named_in
from jabeja.graphs.text import user_path

_COURSE = ("3elt", "add20", "twitter", "facebook")
# The files beside graphs that are no graphs: hidden ones, notes, coordinates and partitions.
_NO_GRAPH = re.compile(
    r"^[.~]|^(readme|licen[cs]e|makefile)\b|\.part(\.\d+)?$"
    r"|\.(md|rst|pdf|png|svg|jpe?g|html|py|ipynb|sh|ya?ml|log|xyz?|sqlite(-\w+)?)$",
    re.IGNORECASE,
)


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
        found = [Path(each) for each in glob.glob(str(path), recursive=True)]  # noqa: PTH207
    else:
        return [source]
    files = sorted(each for each in found if each.is_file() and not _NO_GRAPH.search(each.name))
    if not files:
        raise JabejaError(f"graph={source} holds or matches no graph file")
    # With its folder, a file that is called as one of our graphs is still read as the file.
    return [str(each) if each.parent != Path() else os.path.join(".", each) for each in files]  # noqa: PTH118
