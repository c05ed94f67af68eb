"""Writing a graph as a METIS file."""

import os
from itertools import pairwise
from pathlib import Path

from jabeja.core.files import replacing
from jabeja.graphs.graph import Graph

_CHUNK = 4096  # Nodes that are formatted at a time, to bound the memory.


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
