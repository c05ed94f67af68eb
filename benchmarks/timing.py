"""Timing whole commands."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

Measure = tuple[str, str]  # What was measured, and the figure.


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # The peak, sampled every 10 ms.
    said: str  # Standard error.


def python(*arguments: object, cwd: Path, env: dict[str, str] | None = None) -> Cost:
    began, peak, log = time.perf_counter(), 0, cwd / "stderr.txt"
    command = [sys.executable, *map(str, arguments)]
    with log.open("w") as errors:
        process = psutil.Popen(command, cwd=cwd, env=env, stdout=subprocess.DEVNULL, stderr=errors)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
    if process.returncode:
        raise RuntimeError(f"{command} failed: {log.read_text()}")
    return Cost(time.perf_counter() - began, peak / 1e6, log.read_text())


def sweep(arguments: str, cwd: Path, env: dict[str, str] | None = None) -> Cost:
    """`jabeja sweep`, on an empty store unless the arguments name one."""
    words = ["sweep", "-m", f"results={time.time_ns()}", *arguments.split()]
    return python("-m", "jabeja", *words, cwd=cwd, env=env)


def tiny_runs(folder: Path) -> str:
    """Write a ring of 20 nodes, and return the arguments of runs that cost next to nothing."""
    (folder / "ring.txt").write_text("".join(f"n{p} n{(p + 1) % 20}\n" for p in range(20)))
    return "graph=ring.txt rounds=10"
