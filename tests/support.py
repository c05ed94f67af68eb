"""Helpers that several test modules share."""

import csv
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from jabeja.algorithms.settings import BalancedSettings

ROOT = Path(__file__).resolve().parent.parent
posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def read_csv(path, without=()):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return [{k: v for k, v in row.items() if k not in without} for row in csv.DictReader(file)]


def results_of(path):
    """The rows of a `csv=` file, less the columns that may differ between equal sweeps."""
    return read_csv(path, without=["seconds", "cpu_seconds", "wall_seconds", "machine"])


def part_limit(total_weight, k, imbalance=0.0):
    """The most that each of k equal parts may weigh."""
    return BalancedSettings(k=k, imbalance=imbalance).part_limits(total_weight)[0]


def ring(path, nodes=12):
    """Write a small METIS graph."""
    lines = [f"{(p - 1) % nodes + 1} {(p + 1) % nodes + 1}" for p in range(nodes)]
    Path(path).write_text("\n".join([f"{nodes} {nodes} 0", *lines, ""]))
    return path


def assert_one_line_error(result, *words):
    assert result.status == 2
    # A graph file that was read before the error has had its own line.
    lines = [line for line in result.err.splitlines() if not line.startswith("Read ")]
    assert len(lines) == 1, result.err
    assert lines[0].startswith("error: ")
    for word in words:
        assert word in lines[0], lines[0]


@contextmanager
def process(*arguments, cwd, **options):
    """A Python process in a group of its own, which is gone when the block ends."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, cwd=cwd, start_new_session=True, **pipes) as started:
        try:
            yield started
        finally:
            with suppress(ProcessLookupError, AttributeError):
                os.killpg(started.pid, signal.SIGKILL)
            started.kill()


def command(words, cwd, **options):
    return process("-m", "jabeja", *words.split(), cwd=cwd, **options)


def finished(running):
    """How a process ended, less its lines of progress."""
    out, err = running.communicate(timeout=200)
    err = "".join(line for line in err.splitlines(True) if "runs, " not in line)
    return SimpleNamespace(status=running.returncode, out=out, err=err)


def stored(results):
    """How many runs a store holds, while others may be writing it."""
    path = Path(results, "runs.sqlite")
    if not path.exists():
        return 0
    with closing(sqlite3.connect(path)) as connection:
        try:
            return connection.execute("SELECT count(*) FROM runs").fetchone()[0]
        except sqlite3.OperationalError:
            return 0


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)
