"""A finished run, as the store keeps it and as tables show it."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Outcome
from jabeja.graphs import Graph, balance, part_sizes
from jabeja.settings import Value

RESULTS = (
    "nodes", "edges", "edge_cut", "best_cut", "best_round", "swaps", "migrations",
    "largest_part", "balance", "seconds",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class Run:
    """A run's settings and results. Its trace and colours stay in the store, under its `id`."""

    id: str
    graph: str
    graph_checksum: str
    algorithm: str
    version: str  # The algorithm's.
    settings: Mapping[str, Value]
    results: Mapping[str, float]  # Those of RESULTS that the algorithm has; few if it failed.
    error: str
    provenance: Mapping[str, str]  # The date, and the versions of what computed it.

    @property
    def ok(self) -> bool:
        return not self.error

    def configuration(self) -> dict[str, Value]:
        """All that tells runs apart, less the seed: only runs that share it may be averaged."""
        settings = {key: value for key, value in self.settings.items() if key != "seed"}
        identity = {"graph_checksum": self.graph_checksum, "version": self.version}
        return {"graph": self.graph, "algorithm": self.algorithm, **settings, **identity}

    def row(self) -> dict[str, Any]:
        """One tidy row. A result that the run does not have is None."""
        return {
            "graph": self.graph,
            "algorithm": self.algorithm,
            **self.settings,
            **{key: self.results.get(key) for key in RESULTS},
            "status": "ok" if self.ok else "failed",
            "error": self.error,
            "id": self.id,
            "graph_checksum": self.graph_checksum,
            "version": self.version,
        }


def measure(graph: Graph, k: int, outcome: Outcome) -> dict[str, float]:
    """A run's results. The cut is counted afresh, whatever the algorithm says it is."""
    colors, trace = outcome.colors, outcome.trace
    if colors.shape != (graph.nodes,) or colors.min() < 0 or colors.max() >= k:
        raise ValueError(f"the algorithm did not give each node one of {k} colours")
    best_round = int(np.argmin(trace["edge_cut"]))
    return {
        "edge_cut": tidy(graph.cut(colors)),
        "best_cut": tidy(trace["edge_cut"][best_round]),
        "best_round": best_round,
        **{key: int(trace[key][-1]) for key in ("swaps", "migrations") if key in trace},
        "largest_part": int(np.bincount(colors).max()),
        "balance": balance(part_sizes(graph, colors, k, weighted=True)),
        "seconds": round(outcome.seconds, 6),
    }


def tidy(cut: float) -> float:
    """A cut as an int where it is whole, and else without the noise of binary fractions."""
    return int(cut) if float(cut).is_integer() else float(f"{cut:.10g}")


def pack(columns: Mapping[str, NDArray[Any]]) -> bytes:
    """zlib over a JSON line of [name, dtype, length], then each column's bytes."""
    header = json.dumps([[name, each.dtype.str, len(each)] for name, each in columns.items()])
    parts = [header.encode(), b"\n", *(each.tobytes() for each in columns.values())]
    return zlib.compress(b"".join(parts), 1)


def unpack(blob: bytes) -> dict[str, NDArray[Any]]:
    header, _, data = zlib.decompress(blob).partition(b"\n")
    columns, offset = {}, 0
    for name, dtype, length in json.loads(header):
        columns[name] = np.frombuffer(data, dtype, length, offset).copy()
        offset += columns[name].nbytes
    return columns
