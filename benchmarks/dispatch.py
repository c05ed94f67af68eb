"""How many runs a second one client can hand out and store, with workers on the same cores."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import Measure
from jabeja.graphs.generators import small_world
from jabeja.runs.executor import BACKEND, Executor
from jabeja.runs.planner import Planner

_RUNS = 2_000


def measures() -> Iterator[Measure]:
    # A tiny graph, but the full 1000 rounds, so that each trace has its usual length.
    specs = Planner().specs([{"graph": small_world(nodes=20, reach=1), "T": 1}], _RUNS + 20)
    for backend in BACKEND.choices:
        with (
            tempfile.TemporaryDirectory() as name,
            Executor(Path(name), backend=backend) as executor,
        ):
            executor.run(specs[:20], progress=False)
            began, busy = time.perf_counter(), time.process_time()
            executor.run(specs[20:], progress=False)
            wall, busy = time.perf_counter() - began, time.process_time() - busy
        figure = f"{_RUNS / wall:.0f} runs/s, {busy / _RUNS * 1e3:.1f} ms of the client's time each"
        yield f"backend={backend}", figure
