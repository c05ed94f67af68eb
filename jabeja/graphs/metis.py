"""Writes a graph as a METIS file."""

import os
from itertools import pairwise
from pathlib import Path

from jabeja.core.files import replacing
from jabeja.graphs.graph import Graph


def write_metis(path: str | os.PathLike[str], graph: Graph) -> None:
    """Write a graph with its weights, so that reading it gives the same checksum."""
    fmt = 10 * (graph.node_weights is not None) + (graph.weights is not None)
    with (
        replacing(Path(path)) as scratch,
        scratch.open("w", encoding="ascii", newline="\n") as file,
    ):
        file.write(f"{graph.nodes} {graph.edges}" + (f" {fmt:03}\n" if fmt else "\n"))
        for start in range(0, graph.nodes, 4096):
            offsets = graph.offsets[start : start + 4097]
            span = slice(offsets[0], offsets[-1])
            words = list(map(str, (graph.neighbors[span] + 1).tolist()))
            if graph.weights is not None:
                words = [
                    f"{q} {w:.17g}"
                    for q, w in zip(words, graph.weights[span].tolist(), strict=True)
                ]
            for node, (low, high) in enumerate(pairwise((offsets - offsets[0]).tolist()), start):
                lead = [] if graph.node_weights is None else [str(graph.node_weights[node])]
                file.write(" ".join(lead + words[low:high]) + "\n")
