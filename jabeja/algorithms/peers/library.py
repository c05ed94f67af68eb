"""Calling a partitioning library: the graph in the form it takes, and a process of its own.

The libraries hold the GIL, share one random state among threads, print, and abort on some inputs.
In a child process they run side by side, repeatably, and can be stopped.
"""

import hashlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.balance import BalancedSettings
from jabeja.algorithms.interface import Heartbeat, Outcome
from jabeja.errors import JabejaError
from jabeja.graphs.graph import Graph
from jabeja.settings import Value

_CHILD = Path(__file__).with_name("child.py")
_SECONDS_PER_BEAT = 0.1
# The libraries add weights up in 32-bit integers, and double some of the sums.
_LARGEST_SUM = 2**29


def call_library(
    library: str,
    graph: Graph,
    settings: BalancedSettings,
    options: Mapping[str, Value],
    heartbeat: Heartbeat,
) -> Outcome:
    """Partition with the function of `child.py` that `library` names, and count the cut afresh."""
    if settings.k > graph.nodes:
        raise JabejaError(f"k={settings.k} is more than the {graph.nodes} nodes of {graph.name}")
    options = {"k": settings.k, "seed": _library_seed(settings.seed), **options}
    with tempfile.TemporaryDirectory(prefix="jabeja-") as name:
        folder = Path(name)
        np.savez(folder / "graph.npz", **_library_graph(graph))
        call = {"library": library, "options": options, "path": [str(each) for each in sys.path]}
        (folder / "call.json").write_text(json.dumps(call), encoding="utf-8")
        if status := _run_child(folder, heartbeat):
            log = (folder / "log").read_text(encoding="utf-8", errors="replace").strip()
            cause = log.splitlines()[-1] if log else f"it crashed with status {status}"
            raise JabejaError(f"{library} failed on {graph.name} at k={settings.k}: {cause}")
        with np.load(folder / "result.npz") as result:
            colors, seconds = result["colors"].astype(np.int32), float(result["seconds"])
    if len(colors) != graph.nodes or colors.min() < 0 or colors.max() >= settings.k:
        raise JabejaError(f"{library} gave no partition of {graph.name} into {settings.k} parts")
    return Outcome(colors, {"edge_cut": np.array([graph.cut(colors)])}, seconds)


def _run_child(folder: Path, heartbeat: Heartbeat) -> int:
    # -P keeps this folder off the child's path, where our kahip.py would hide the library.
    command = [sys.executable, "-P", str(_CHILD), str(folder)]
    with (
        (folder / "log").open("wb") as log,
        subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as child,
    ):
        try:
            while True:
                heartbeat(0.0)
                try:
                    return child.wait(_SECONDS_PER_BEAT)
                except subprocess.TimeoutExpired:
                    continue
        finally:
            child.kill()


def _library_seed(seed: int) -> int:
    """A positive 31-bit seed. Hashed, since C's `srand` takes 0 for 1 and METIS -1 for none."""
    digest = hashlib.sha256(str(seed).encode()).digest()
    return int.from_bytes(digest) % (2**31 - 1) + 1


def _library_graph(graph: Graph) -> dict[str, Any]:
    """The graph without self-loops, and with weights that are small whole numbers."""
    sources = graph.sources()
    kept = sources != graph.neighbors
    degrees = np.bincount(sources[kept], minlength=graph.nodes)
    weights = np.ones(degrees.sum()) if graph.weights is None else graph.weights[kept]
    node_weights = np.ones(graph.nodes) if graph.node_weights is None else graph.node_weights
    # KaHIP's queues have a bucket for each possible gain, so heavy edges cost time and memory.
    edge_sum = min(max(256 * len(weights), 2**18), _LARGEST_SUM)
    return {
        "offsets": np.concatenate([[0], np.cumsum(degrees)]),
        "neighbors": graph.neighbors[kept].astype(np.int64),
        "weights": _whole(weights, edge_sum),
        "node_weights": _whole(node_weights.astype(np.float64), _LARGEST_SUM),
    }


def _whole(weights: NDArray[np.float64], largest_sum: int) -> NDArray[np.int64]:
    """Weights as they are if they fit, or else scaled to fit and rounded up."""
    if weights.sum() > largest_sum or (weights % 1).any():
        weights = np.ceil(weights / weights.sum() * largest_sum)
    return weights.astype(np.int64)
