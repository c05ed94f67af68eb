"""A finished run, as the store keeps it and as tables show it."""

import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Outcome
from jabeja.algorithms.settings import Settings
from jabeja.algorithms.table import SETTINGS, find_algorithm
from jabeja.core.errors import JabejaError
from jabeja.core.machine import HAS_PROCESSOR_CLOCK
from jabeja.core.settings import Result, Value
from jabeja.core.text import counted
from jabeja.graphs import Graph, balance, is_balanced, part_sizes
from jabeja.graphs.connectivity import communication_volume, components
from jabeja.runs.traces import TRACE, completed

_UNKNOWN = b""  # The stored form of node ids that JSON cannot hold.


class Finished(NamedTuple):
    """A run's graph, settings and outcome, from which its results are computed."""

    graph: Graph
    settings: Settings
    outcome: Outcome


def _last(column: str, run: Finished) -> float | None:
    """Return the last value of a trace's column, if the run has it."""
    values = completed(run.outcome.trace).get(column)
    return tidy(values[-1]) if values is not None and np.isfinite(values[-1]) else None


def _cuts(run: Finished) -> NDArray[Any]:
    """Return the cut of each round. A user's trace may lack them, or have gaps."""
    cuts = run.outcome.trace.get(CUT, np.array([np.nan]))
    if not (is_known := np.isfinite(cuts)).any():
        return np.array([run.graph.cut(run.outcome.colors)])
    return np.where(is_known, cuts, np.inf)


def _balance(run: Finished) -> float:
    weights = part_sizes(run.graph, run.outcome.colors, run.settings.k, weighted=True)
    return balance(weights, run.settings.shares())


def _smallest_part(run: Finished) -> int:
    return int(part_sizes(run.graph, run.outcome.colors, run.settings.k).min())


def _empty_parts(run: Finished) -> int:
    return run.settings.k - int(np.count_nonzero(np.bincount(run.outcome.colors)))


def _time(run: Finished, seconds: float | None) -> float:
    """Round one of a run's times. Where the algorithm gives no such time, `seconds` is that too."""
    seconds = seconds if HAS_PROCESSOR_CLOCK else run.outcome.wall_seconds
    return round(run.outcome.seconds if seconds is None else seconds, 6)


TIMES = ("seconds", "cpu_seconds", "wall_seconds")
CUT = "edge_cut"  # The measure that runs are compared by, unless another one is named.
_detail = partial(Result[Finished], in_tables=False)
RESULTS: dict[str, Result[Finished]] = {
    "nodes": _detail("nodes", lambda run: run.graph.nodes, None),
    "edges": _detail("edges", lambda run: run.graph.edges, None),
    # The cut is counted afresh, whatever the trace says.
    CUT: Result("edge cut", lambda run: tidy(run.graph.cut(run.outcome.colors))),
    "best_cut": _detail("best cut", lambda run: tidy(_cuts(run).min())),
    "best_round": _detail("best round", lambda run: int(_cuts(run).argmin())),
    **{
        key: Result(column.label, partial(_last, key), in_tables=column.shown)
        for key, column in TRACE.items()
        if column.is_measure and key != CUT
    },
    "largest_part": _detail("largest part", lambda run: int(np.bincount(run.outcome.colors).max())),
    "smallest_part": _detail("smallest part", _smallest_part, lower_is_better=False),
    "empty_parts": _detail("empty parts", _empty_parts),
    "balance": _detail("balance", _balance),
    "components": _detail("components", lambda run: len(components(run.graph, run.outcome.colors))),
    "volume": _detail("volume", lambda run: communication_volume(run.graph, run.outcome.colors)),
    "seconds": Result("seconds", lambda run: _time(run, run.outcome.seconds)),
    "cpu_seconds": _detail("processor seconds", lambda run: _time(run, run.outcome.cpu_seconds)),
    "wall_seconds": _detail("elapsed seconds", lambda run: _time(run, run.outcome.wall_seconds)),
}
OWN_FACTS = ("threads", "shortfall")  # What only some of the built-in algorithms record of a run.
# The columns that say which run a row is, and all that a user's result may not be called.
IDENTITY = ("graph", "algorithm", "seed", "status", "error", "id", "graph_checksum", "version")
TAKEN_NAMES = frozenset({*IDENTITY, "machine", "preset", *SETTINGS, *RESULTS, *OWN_FACTS})
# The results by which one run can be better than another.
MERITS = [key for key, result in RESULTS.items() if result.lower_is_better is not None]


@dataclass(frozen=True, slots=True)
class Run:
    """A run's settings and results. Its trace and colours stay in the store, under its `id`."""

    id: str
    graph: str
    graph_checksum: str
    algorithm: str
    version: str  # The algorithm's version.
    settings: Mapping[str, Value]
    results: Mapping[str, float]  # The `RESULTS` that apply, and the algorithm's own.
    error: str
    provenance: Mapping[str, str]  # The date, the machine, and the versions of the libraries.

    @property
    def ok(self) -> bool:
        return not self.error

    def configuration(self) -> dict[str, Value]:
        """Return all that tells runs apart but the seed. Only runs that share it are averaged."""
        settings = {key: value for key, value in self.settings.items() if key != "seed"}
        identity = {"graph_checksum": self.graph_checksum, "version": self.version}
        if "threads" in self.results:
            settings["threads"] = self.results["threads"]
        return {"graph": self.graph, "algorithm": self.algorithm, **settings, **identity}

    def identity(self) -> tuple[tuple[str, Value], ...]:
        """Return the configuration and the seed, which tell a run from all others in a table."""
        return *self.configuration().items(), ("seed", self.settings["seed"])

    def row(self) -> dict[str, Any]:
        """Return the run as a row of a table. A result that the run does not have is None."""
        return {
            "graph": self.graph,
            "algorithm": self.algorithm,
            **self.settings,
            **dict.fromkeys(RESULTS),
            **self.results,
            "status": "ok" if self.ok else "failed",
            "error": self.error,
            "id": self.id,
            "graph_checksum": self.graph_checksum,
            "version": self.version,
            "machine": self.provenance.get("machine"),
        }

    def is_older_than(self, columns: Iterable[str]) -> bool:
        """Tell whether the run lacks one of some results that it would have if it ran today."""
        algorithm = find_algorithm(self.algorithm)
        has_rounds = bool(algorithm and algorithm.counts_swaps)
        expected = (key for key in columns if key in RESULTS and (has_rounds or key not in TRACE))
        return any(key not in self.results for key in expected)

    def held_to(self, timeout: float | None) -> "Run":
        """Return the run as a failure if it took longer than a timeout that would stop it now."""
        took = self.results.get("wall_seconds", self.results.get("seconds", 0))
        algorithm = find_algorithm(self.algorithm)
        if not (timeout and took > timeout and algorithm and algorithm.isolated):
            return self
        error = f"it took {took:.3g} s when it was stored, which is over timeout={timeout:g}"
        return replace(self, results={k: self.results[k] for k in ("nodes", "edges")}, error=error)


def broken_constraint(row: Mapping[str, Any], imbalance: float) -> str:
    """Say how a finished run's partition fails the problem that it was set, if it does."""
    if not is_balanced(row["balance"], imbalance):
        return f"a part is {row['balance'] - 1:.2%} over its share, and imbalance={imbalance:g}"
    return broken_besides_balance(row)


def broken_besides_balance(row: Mapping[str, Any]) -> str:
    """Say how a finished run's partition fails `min_share` or `connected`, if it does."""
    if row.get("shortfall"):
        return f"a part is lighter than min_share={row['min_share']:g} allows"
    if row.get("connected") and (pieces := row.get("components") or 0) > (parts := _filled(row)):
        return f"there are {pieces} pieces in {counted(parts, 'part')}, and connected=true"
    return ""


def _filled(row: Mapping[str, Any]) -> int:
    """Count the parts that have nodes. Each is connected only if there are no more pieces."""
    if (empty := row.get("empty_parts")) is None:  # An older run tells only whether there are any.
        empty = row.get("smallest_part") == 0
    return int(row["k"] - empty)


def machines(runs: Iterable[Run]) -> list[str]:
    """List the machines of some runs. An earlier release recorded none."""
    return list(dict.fromkeys(filter(None, (run.provenance.get("machine") for run in runs))))


def different_machines(runs: Iterable[Run]) -> str:
    """Warn that the runs' times do not compare, if they are from several machines."""
    if len(found := machines(run for run in runs if run.ok)) < 2:
        return ""
    return f"These times are from different machines, so they do not compare: {'; '.join(found)}."


def measure(graph: Graph, settings: Settings, outcome: Outcome) -> dict[str, float]:
    """Check an outcome, and measure every result that it has."""
    colors, finished = outcome.colors, Finished(graph, settings, outcome)
    if colors.shape != (graph.nodes,) or colors.min() < 0 or colors.max() >= settings.k:
        raise ValueError(f"the algorithm did not give each node one of {settings.k} colours")
    results = {key: result.compute(finished) for key, result in RESULTS.items()}
    return {key: x for key, x in results.items() if x is not None} | dict(outcome.results)


def check_own_names(outcome: Outcome) -> None:
    """Raise if a user's partitioner gives a result or a trace column the name of one of ours."""
    taken = (outcome.results.keys() & TAKEN_NAMES) | (outcome.trace.keys() & IDENTITY)
    for name in sorted(taken):
        raise JabejaError(f"the partitioner returned {name}, which is a column of ours: rename it")


def tidy(cut: float) -> float:
    """Return a cut as an int where it is whole, and else without the noise of binary fractions."""
    return int(cut) if float(cut).is_integer() else float(f"{cut:.10g}")


def pack(columns: Mapping[str, NDArray[Any]]) -> bytes:
    """Compress columns: a JSON line of [name, dtype, length], and then each column's bytes."""
    header = json.dumps([[name, each.dtype.str, len(each)] for name, each in columns.items()])
    parts = [header.encode(), b"\n", *(each.tobytes() for each in columns.values())]
    return zlib.compress(b"".join(parts), 1)


def unpack(blob: bytes) -> dict[str, NDArray[Any]]:
    """Undo `pack`."""
    header, _, data = zlib.decompress(blob).partition(b"\n")
    columns, offset = {}, 0
    for name, dtype, length in json.loads(header):
        columns[name] = np.frombuffer(data, dtype, length, offset).copy()
        offset += columns[name].nbytes
    return columns


def encode_ids(graph: Graph) -> bytes:
    """Write a graph's ids as compressed JSON: a list, or null where they count from 1."""
    ids = None if graph.labels is None else graph.labels.tolist()
    try:
        return zlib.compress(json.dumps(ids, default=np.generic.item).encode(), 1)
    except (TypeError, ValueError):  # A NetworkX node can be any object.
        return _UNKNOWN


def decode_ids(blob: bytes, nodes: int) -> Sequence[Any] | None:
    """Return the ids that `encode_ids` was given, or None if they could not be kept."""
    if blob == _UNKNOWN:
        return None
    ids = json.loads(zlib.decompress(blob))
    return range(1, nodes + 1) if ids is None else [_hashable(each) for each in ids]


def _hashable(node: Any) -> Any:
    return tuple(map(_hashable, node)) if isinstance(node, list) else node
