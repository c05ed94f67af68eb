"""The time and memory of Ja-Be-Ja runs on large generated graphs."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import Measure, sweep
from jabeja.graphs.formats.metis import write_metis
from jabeja.graphs.generators import skewed, small_world

SIZES = {"social": (64_000, 820_000), "tenth": (100_000, 10**6), "million": (10**6, 10**7)}
_GROWTH = ("tenth", "million")
_ROUNDS = 20


def measures() -> Iterator[Measure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for graph, (nodes, edges) in SIZES.items():
            write_metis(folder / f"{graph}.graph", skewed(nodes, edges, 0))
        for graph in _GROWTH:
            write_metis(folder / f"{graph}-even.graph", small_world(SIZES[graph][0], reach=10))
        for compiling in ("rounds=1", "graph=social.graph k=20000 rounds=1"):
            sweep(compiling, folder)
        idle = sweep("rounds=1", folder)

        seconds = sweep("graph=social.graph", folder).seconds
        yield "64,000 nodes, 820,000 edges: a default run", f"{seconds:.1f} s"
        reading = sweep("graph=million.graph dry_run=true", folder)
        yield "10^6 nodes, 10^7 edges: reading", f"{reading.seconds:.1f} s"
        for kind, suffix in (("skewed", ""), ("even", "-even")):
            small, large = (
                sweep(f"graph={size}{suffix}.graph rounds={_ROUNDS}", folder) for size in _GROWTH
            )
            figure = f"{large.seconds:.1f} s, {large.megabytes:.0f} MB"
            yield f"  and {_ROUNDS} rounds, {kind} degrees", figure
            times = (large.seconds - idle.seconds) / (small.seconds - idle.seconds)
            memory = (large.megabytes - idle.megabytes) / (small.megabytes - idle.megabytes)
            figure = f"time {times:.1f}x, memory {memory:.1f}x"
            yield "    over a tenth of it, less start-up", figure
        wide = sweep("graph=million.graph k=100000 rounds=1", folder)
        yield ("  one round at k=100,000", f"{wide.seconds:.1f} s, {wide.megabytes:.0f} MB")
        if os.name == "posix":
            yield "  from Ctrl-C to exit", f"{_stopping(folder):.2f} s"


def _stopping(folder: Path) -> float:
    """Measure the seconds from Ctrl-C to the exit of a sweep on the largest graph."""
    command = [sys.executable, "-m", "jabeja", "sweep", "graph=million.graph"]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE) as running:
        assert running.stderr is not None
        running.stderr.readline()  # The first line of progress.
        began = time.perf_counter()
        running.send_signal(signal.SIGINT)
        running.communicate()
    return time.perf_counter() - began
