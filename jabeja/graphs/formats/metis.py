"""METIS graph files: a header, then one line of neighbours for each node, kept in file order."""

import os
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.core.errors import JabejaError
from jabeja.core.files import replacing
from jabeja.core.text import counted
from jabeja.graphs import limits
from jabeja.graphs.build import SUM_ADVICE, note_weightless
from jabeja.graphs.checks import first, list_fault, on_grid, pair_keys, weight_fault
from jabeja.graphs.formats.scan import Rows, first_lines, scan
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.text import Text, shown

_SUFFIXES = (".graph", ".mgraph", ".metis", ".chaco")
_SAMPLE_LINES = 1000
_ID = re.compile(rb"\d{1,18}")
_LEAST_MUTUAL = 10  # Fewer entries may list each other by chance.
_CHUNK = 4096  # Nodes that are formatted at a time, to bound the memory.


class _Header:
    """The line `nodes edges [fmt [ncon]]`, and what it says about the lines below."""

    def __init__(self, line: int, fields: tuple[int, ...], title: list[int]) -> None:
        self.line, self.fields = line, fields
        self.title = title  # The lines above the header that are no comments.
        self.fmt = f"{(*fields, 0)[2]:03}"  # Flags for node sizes, node weights and edge weights.
        self.constraints = max((*fields, 1, 1)[3], 1) if self.fmt[1] == "1" else 0  # Node weights.
        self.has_sizes = self.fmt[0] == "1"  # What it costs to send a node to another part.
        self.lead = self.has_sizes + self.constraints  # Numbers before a line's neighbours.
        self.stride = 2 if self.fmt[2] == "1" else 1  # Numbers for each neighbour.


def _find_header(text: Text) -> _Header | None:
    """Return the first line that starts with a number, if it has the shape of a header."""
    title: list[int] = []
    for line, words in first_lines(text, 5):
        if words[0][:1].isdigit():
            if 2 <= len(words) <= 4 and all(re.fullmatch(rb"\d{1,30}", x) for x in words):
                return _Header(line, tuple(map(int, words)), title)
            break
        title.append(line)
    return None


def read(source: Source) -> Graph | None:
    """Read the file, or return None if only its first line looks like METIS, as any edge does."""
    text, header = source.text, _find_header(source.text)
    if source.forced:
        return _parse(source)
    if header is None:
        return None
    rows = [words for line, words in first_lines(text, _SAMPLE_LINES) if line > header.line]
    alike = sum(len(words) == len(header.fields) for words in rows)
    tabular, by_name = alike == len(rows), source.has_suffix(*_SUFFIXES)
    try:
        graph = _parse(source)
    except JabejaError as error:
        explained = JabejaError(f"{error} (read as METIS; an edge list needs graph_format=edges)")
        if _lists_each_other(text, header, by_name) and not source.columns:
            raise explained from None
        if _is_broken_metis(text, header, len(rows), alike, by_name):
            source.metis_error = explained if tabular or not by_name else error
        return None
    if tabular and (rows or not by_name):
        if source.columns:
            return None
        cause = "the file is valid both as METIS and as an edge list"
        if not by_name:
            raise text.error(header.line, f"{cause}: set graph_format=metis or graph_format=edges")
        text.notes.append(f"{cause}, and was read as METIS for its name (see graph_format)")
    return graph


def _is_broken_metis(text: Text, header: _Header, rows: int, alike: int, by_name: bool) -> bool:
    """Tell whether an invalid file was meant as METIS. `alike` rows have the header's width."""
    nodes, edges, *_ = header.fields
    following = text.last_line - header.line
    if alike < rows:
        return by_name or following == nodes or 2 * alike < rows <= 2 * nodes
    # The header of a METIS file whose lines are all this long would say so.
    foretold = nodes * header.lead + 2 * edges * header.stride == nodes * len(header.fields)
    return following <= nodes and (by_name or (foretold and nodes > 2))


def _lists_each_other(text: Text, header: _Header, by_name: bool) -> bool:
    """Tell whether most of the first lines list the lines that list them, as no edge list does."""
    if text.last_line - header.line > 2 * header.fields[0]:
        return False
    rows = [words for line, words in first_lines(text, _SAMPLE_LINES) if line > header.line]
    lists = [words[header.lead :: header.stride] for words in rows]
    arcs = {(p, int(q)) for p, each in enumerate(lists, 1) for q in each if _ID.fullmatch(q)}
    within = [(p, q) for p, q in arcs if q <= len(rows)]
    mutual = sum(p != q and (q, p) in arcs for p, q in within)
    return mutual >= max(_LEAST_MUTUAL / (2 if by_name else 1), len(within) / 2)


def _parse(source: Source) -> Graph:
    text, header = source.text, _checked_header(source)
    nodes = header.fields[0]
    parts, listed, sizes_matter = [], 0, False
    for rows in scan(text, header.line + 1):
        if (listed := listed + len(rows.lines)) > nodes:
            line = rows.lines[nodes - listed]
            raise text.error(line, f"more lines than the header's {counted(nodes, 'node')}")
        parts.append(_split(text, header, rows, source.weights is not False))
        if header.has_sizes:
            line_starts = rows.counts.cumsum() - rows.counts
            sizes_matter |= bool((rows.values[line_starts] != 1).any())
    lines, positions, degrees, loads, neighbors, values = map(
        np.concatenate, zip(*parts, strict=True)
    )
    del parts

    if listed == nodes:  # Then no empty line can be a node.
        positions = np.arange(nodes)
    elif header.lead or (rows.seen < nodes - text.data.endswith(b"\n")):
        promise = f"the header promises {counted(nodes, 'node')}"
        raise text.truncated(promise, f"the file lists {listed:,}")
    elif (at := first(positions >= nodes)) is not None:
        cause = f"more lines than the header's {counted(nodes, 'node')} (empty ones count too)"
        raise text.error(lines[at], cause)
    offsets = np.zeros(nodes + 1, dtype=np.int64)
    offsets[positions + 1] = degrees
    graph = Graph(source.name, offsets.cumsum(), neighbors, values if len(values) else None)

    notes = []
    if fault := list_fault(graph):
        graph = _without_repeats(graph, source.duplicates == "sum")
        if fault := list_fault(graph):
            raise text.error(lines[np.searchsorted(positions, fault[0])], fault[1])
        if source.duplicates != "sum":
            repeats = counted(len(neighbors) - len(graph.neighbors), "duplicate")
            notes.append(f"{repeats} merged ({SUM_ADVICE})")
    # Writers differ on whether self-loops and duplicates count.
    loops = len(graph.neighbors) - 2 * graph.edges
    if header.fields[1] not in (graph.edges, graph.edges + loops, len(neighbors) // 2):
        cause = f"the header promises {counted(header.fields[1], 'edge')}"
        raise text.error(header.line, f"{cause}, and the lists hold {graph.edges:,}")
    if len(loads) and not loads.any():
        raise text.error(lines[0], "all node weights are 0 (graph_weights=false ignores them)")
    if header.constraints > 1 and len(loads):
        notes.append(f"of the {header.constraints} weights of each node, only the first is kept")
    if sizes_matter and source.weights is not False:
        notes.append("its vertex sizes are ignored, so the volume counts each node as 1")
    text.notes += notes
    text.note_skipped(header.title, "the title")
    if graph.weights is not None and not graph.weights.all():
        graph = _keeping(weighed := graph, graph.weights > 0)
        note_weightless(source, weighed.edges - graph.edges, weighed.edges)
    node_weights = None if (loads == 1).all() else loads
    return replace(graph, weights=on_grid(graph.weights, text.notes), node_weights=node_weights)


def _checked_header(source: Source) -> _Header:
    text, header = source.text, _find_header(source.text)
    if header is None:
        line, words = next(first_lines(text, 1), (1, []))
        found = shown(b" ".join(words))
        raise text.error(line, f"expected the METIS header 'nodes edges [fmt [ncon]]', not {found}")
    nodes, edges = header.fields[:2]
    source.check_size(nodes, edges, header.line)
    if not re.fullmatch("[01]{3}", header.fmt):
        raise text.error(header.line, f"fmt must be up to three digits of 0 or 1, not {header.fmt}")
    if header.lead > len(text.data):
        raise text.error(header.line, f"the file is too short for {header.lead} weights a node")
    if (following := text.last_line - header.line) < nodes - 1:
        promise = f"the header promises {counted(nodes, 'node')}"
        raise text.truncated(promise, f"it is followed by {counted(following, 'line')}")
    return header


def _split(text: Text, header: _Header, rows: Rows, weighted: bool) -> tuple[NDArray[Any], ...]:
    """Split rows into lines, positions, degrees, node weights, neighbours and edge weights."""
    degrees, odd = np.divmod(rows.counts - header.lead, header.stride)
    if (at := first((degrees < 0) | (odd != 0))) is not None:
        lacking = "the node's own weights" if degrees[at] < 0 else "a weight for each neighbour"
        raise text.error(rows.lines[at], f"fmt {header.fmt} calls for {lacking}")

    def check_whole(values: NDArray[Any], low: int, high: int, what: str, each: Any) -> None:
        valid = (values >= low) & (values <= high) & (values == np.rint(values))
        if (at := first(~valid)) is not None:
            cause = f"{what} {values[at]:.15g} is out of range (whole numbers from {low} to {high})"
            raise text.error(np.repeat(rows.lines, each)[at], cause)

    entries, loads = rows.values, rows.values[:0]
    if header.lead and len(degrees):
        starts = rows.counts.cumsum() - rows.counts
        if header.constraints and weighted:
            loads = entries[starts + header.lead - header.constraints]
            check_whole(loads, 0, limits.MAX_NODE_WEIGHT, "node weight", 1)
        entries = np.delete(entries, (starts[:, None] + np.arange(header.lead)).ravel())
    ids = entries[:: header.stride]
    check_whole(ids, 1, header.fields[0], "node id", degrees)
    values = entries[1::2].copy() if header.stride == 2 and weighted else np.empty(0)
    if fault := weight_fault(values):
        raise text.error(np.repeat(rows.lines, degrees)[fault[0]], fault[1])
    neighbors = ids.astype(np.int32) - 1
    return rows.lines, rows.positions, degrees, loads.astype(np.int64), neighbors, values


def _without_repeats(graph: Graph, adding: bool) -> Graph:
    """Keep the first of equal entries in each list. Unless `adding`, their weights must agree."""
    keys = pair_keys(graph.sources(), graph.neighbors)
    _, firsts, inverse = np.unique(keys, return_index=True, return_inverse=True)
    keep = firsts[inverse] == np.arange(len(keys))
    if adding:
        graph = replace(graph, weights=np.bincount(inverse, graph.weights)[inverse].astype(float))
    elif graph.weights is not None:
        keep |= graph.weights != graph.weights[firsts[inverse]]
    return _keeping(graph, keep)


def _keeping(graph: Graph, keep: NDArray[np.bool_]) -> Graph:
    """Keep some of the entries of the lists."""
    offsets = np.concatenate([[0], keep.cumsum()])[graph.offsets]
    weights = None if graph.weights is None else graph.weights[keep]
    return Graph(graph.name, offsets, graph.neighbors[keep], weights)


def write_metis(path: str | os.PathLike[str], graph: Graph) -> None:
    """Write a graph with its weights, so that reading it gives the same checksum."""
    fmt = 10 * (graph.node_weights is not None) + (graph.weights is not None)
    with (
        replacing(Path(path)) as scratch,
        scratch.open("w", encoding="ascii", newline="\n") as file,
    ):
        file.write(f"{graph.nodes} {graph.edges}" + (f" {fmt:03}\n" if fmt else "\n"))
        for start in range(0, graph.nodes, _CHUNK):
            offsets = graph.offsets[start : start + _CHUNK + 1]
            span = slice(offsets[0], offsets[-1])
            words = list(map(str, (graph.neighbors[span] + 1).tolist()))
            if graph.weights is not None:
                weighted = zip(words, graph.weights[span].tolist(), strict=True)
                words = [f"{neighbor} {weight:.17g}" for neighbor, weight in weighted]
            for node, (low, high) in enumerate(pairwise((offsets - offsets[0]).tolist()), start):
                lead = [] if graph.node_weights is None else [str(graph.node_weights[node])]
                file.write(" ".join(lead + words[low:high]) + "\n")
