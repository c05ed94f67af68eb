"""List the graphs known by name, or show what is read from a file."""

import argparse
from typing import Any

import numpy as np

from jabeja.cli.console import Parser, print_note, print_table
from jabeja.core.errors import JabejaError, unknown
from jabeja.graphs import FORMATS, Graph, is_available, load_graph
from jabeja.graphs.catalogue import BUNDLED, CITATIONS, cache_folder, catalogue
from jabeja.graphs.connectivity import components
from jabeja.graphs.load import GRAPH_OPTIONS, ReadingOptions, read_file
from jabeja.graphs.reading import DUPLICATES, GraphReading
from jabeja.graphs.suites import expand, suites

_IDS_SHOWN = 3


def main(argv: list[str]) -> int:
    parser = Parser(prog="jabeja graphs", description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE", help="a file, folder or graph's name")
    add_reading_options(parser)
    options = parser.parse_intermixed_args([_as_flag(word) for word in argv])
    if not options.files:
        _list_graphs()
    sources = [str(each) for file in options.files for each in expand(file)]
    for at, source in enumerate(sources):
        graph, reading = read_file(source, **reading_options(options))
        if at:
            print()
        print_table(("graph", graph.name), _description(graph, reading))
    return 0


def _list_graphs() -> None:
    rows = []
    for name in BUNDLED:
        graph = load_graph(name)
        rows.append((name, graph.nodes, graph.edges, "bundled", ""))
    for name, entry in catalogue().items():
        status = "on disk" if is_available(name) else "download"
        rows.append((name, entry.nodes, entry.edges, status, entry.source))
    print_table(("graph", "nodes", "edges", "status", "source"), rows)
    print()
    print_table(("source", "what it is"), [*BUNDLED.items(), *CITATIONS.items()])
    print()
    print_table(("suite", "graphs"), [(name, ", ".join(each)) for name, each in suites().items()])
    print()
    print_note("Use one with graph=NAME or graph=SUITE, or your own with graph=PATH.")
    print_note("'jabeja graphs FILE' shows what is read from a file.")
    print_note(f"Downloads happen on first use, into {cache_folder()}.")


def _description(graph: Graph, reading: GraphReading) -> list[tuple[str, str]]:
    sources = graph.sources()
    degrees = np.bincount(sources[sources != graph.neighbors], minlength=graph.nodes)
    pieces = components(graph)
    ids = range(1, graph.nodes + 1) if graph.labels is None else graph.labels
    first_ids = ", ".join(str(each)[:20] for each in ids[:_IDS_SHOWN])
    weights = _spread(graph.weights, times=2)
    if reading.weights_from:
        weights = f"{reading.weights_from}: {weights or 'all 1'}"
    rows = {
        "format": reading.format,
        "nodes": f"{graph.nodes:,}",
        "edges": f"{graph.edges:,}",
        "ends": reading.ends_from,
        "edge weights": weights or "none",
        "node weights": _spread(graph.node_weights),
        "ids": first_ids + (", ..." if graph.nodes > _IDS_SHOWN else ""),
        "degrees": f"{degrees.min():,} to {degrees.max():,}, mean {degrees.mean():.2f}",
        "isolated nodes": f"{np.count_nonzero(degrees == 0):,}",
        "components": f"{len(pieces):,}",
        "largest component": f"{pieces.max():,} nodes" if len(pieces) > 1 else "",
    }
    return [(name, value) for name, value in rows.items() if value]


def _spread(weights: np.ndarray | None, times: int = 1) -> str:
    """Describe the range and the sum of weights, each of which is listed so many `times`."""
    if weights is None:
        return ""
    return f"{weights.min():.6g} to {weights.max():.6g}, total {weights.sum() / times:.12g}"


def _as_flag(word: str) -> str:
    """Turn a key that messages suggest, such as graph_format=edges, into its flag."""
    key, equals, value = word.partition("=")
    if equals and key == "graph":
        return value
    if not (equals and key.startswith("graph_") and key.isidentifier()):
        return word
    if key not in GRAPH_OPTIONS:
        raise unknown("key", key, GRAPH_OPTIONS)
    # Checked here, since the parser's error would name a flag that the user never typed.
    setting = GRAPH_OPTIONS[key]
    if setting.choices or isinstance(setting.default, bool):
        setting.check(key, {"true": True, "false": False}.get(value.lower(), value))
    return f"--{key.removeprefix('graph_')}={value}"


def column_list(typed: str) -> list[str | int]:
    """Parse the value of `--columns`. A number is a position, unless it is in quotes."""
    words = [word.strip() for word in typed.strip("[]").split(",")]
    if not all(words):
        raise JabejaError(f"--columns {typed} is not SOURCE,TARGET or SOURCE,TARGET,WEIGHT")
    return [int(word) if word.isdecimal() else word.strip("'\"") for word in words]


def reading_options(flags: argparse.Namespace) -> dict[str, Any]:
    """Return the values of the flags that `add_reading_options` adds, by the option's name."""
    values = {name: getattr(flags, name) for name in ReadingOptions.__annotations__}
    return values | {x: values[x] == "true" for x in ("weights", "bipartite") if values[x]}


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each key that says how a graph is read."""
    parser.add_argument(
        "--format",
        choices=FORMATS,
        default="auto",
        metavar="NAME",
        help=f"as graph_format=: {', '.join(FORMATS)}",
    )
    for name, help in (
        ("weights", "whether the graph's weights count"),
        ("bipartite", "whether a table's two ends number different nodes"),
    ):
        parser.add_argument(
            f"--{name}",
            type=str.lower,
            choices=("true", "false"),
            nargs="?",
            const="true",
            help=f"{help}, as graph_{name}=",
        )
    parser.add_argument(
        "--duplicates",
        choices=DUPLICATES,
        help="the weight of an edge that is given several times, as graph_duplicates=",
    )
    parser.add_argument(
        "--columns",
        type=column_list,
        default=(),
        metavar="SOURCE,TARGET[,WEIGHT]",
        help="a table's columns, by name or by position from 1, as graph_columns=",
    )
    parser.add_argument("--encoding", help="the graph's code page, as graph_encoding=")
