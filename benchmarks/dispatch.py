"""How many runs a second one client can hand out and store, with workers on the same cores."""

import tempfile
import time
from collections.abc import Iterator
from typing import Any
from unittest import mock

from benchmarks.timing import Measure
from jabeja.graphs.generators import small_world
from jabeja.runs.executor import BACKEND, Executor
from jabeja.runs.planner import Planner

_RUNS = 4_000
_SINGLE_RUNS = 400
_WARM_UP = 20  # Runs that start the workers.


def measures() -> Iterator[Measure]:
    graph = small_world(nodes=20, reach=1)
    # The full 1000 rounds, so that each trace has its usual length.
    for backend in BACKEND.choices:
        wall, busy = _sweep(backend, {"graph": graph, "T": 1}, _RUNS)
        yield f"backend={backend}", f"{_RUNS / wall:.0f} runs/s, {_each(busy / _RUNS)}"
    wall, busy = _sweep("threads", {"graph": graph, "algorithm": _stripes}, _RUNS)
    yield "a user's partitioner", f"{_RUNS / wall:.0f} runs/s, {_each(busy / _RUNS)}"
    with mock.patch("jabeja.runs.backends.batches._LARGEST_BATCH", 1):
        _, busy = _sweep("dask", {"graph": graph, "T": 1}, _SINGLE_RUNS)
    yield "Dask batches of one run", _each(busy / _SINGLE_RUNS)


def _sweep(backend: str, point: dict[str, Any], runs: int) -> tuple[float, float]:
    """A sweep's elapsed seconds, and the client's processor seconds."""
    specs = Planner().specs([point], _WARM_UP + runs)
    with tempfile.TemporaryDirectory() as folder, Executor(folder, backend=backend) as executor:
        executor.run(specs[:_WARM_UP], progress=False)
        began, busy = time.perf_counter(), time.process_time()
        executor.run(specs[_WARM_UP:], progress=False)
        return time.perf_counter() - began, time.process_time() - busy


def _each(seconds: float) -> str:
    return f"{seconds * 1e3:.1f} ms of the client's time each"


def _stripes(node_weights: Any, k: int) -> list[int]:
    return [node % k for node in range(len(node_weights))]
