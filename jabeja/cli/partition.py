"""Split a graph into K parts with a low cut, and write them to FILE.part.K."""

import argparse
import os
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Context
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.algorithms.table import SETTINGS
from jabeja.cli.console import Parser, print_note, print_table, say
from jabeja.config import outputs
from jabeja.config.overrides import parse
from jabeja.core.errors import JabejaError, unknown
from jabeja.core.settings import declared
from jabeja.graphs import Graph, balance, part_sizes, read_partition, write_partition
from jabeja.graphs.options import GRAPH_OPTIONS
from jabeja.runs.executor import worker_count
from jabeja.runs.planner import Planner
from jabeja.runs.progress import Progress
from jabeja.runs.spec import RunSpec

_MIN_GAIN = 0.005  # Unless the user sets a budget.
_BUDGETS = ("effort", "time_limit", "cycles")
_OUTPUTS = ("partition", "partition_ids")
_INTERRUPTED = 130

_KEYS = """\
keys:
  imbalance=0.03      let a part exceed its share by 3%, as gpmetis does
                      (default: 0, perfect balance)
  time_limit=SECONDS  use this much time (default: stop once more work
                      stops paying)
  effort=1            use a fixed amount of work; 1 is a few seconds
  cycles=N            run N cycles, which repeats an earlier run exactly
  init=FILE           improve this partition
  sizes=[2,1,1]       make parts of unequal size
  seed=0              another seed gives another partition
  jobs=-1             threads, -1 for all cores; the result is the same
  partition=FILE      write one part a line here, as gpmetis does
  partition_ids=FILE  write node,part rows here

A graph with its own node ids gets node,part rows by default. Ctrl-C writes
the best partition so far. 'jabeja sweep --help' has the graph_* keys and the
other settings of algorithm=multilevel."""


@dataclass
class _Best:
    """The best partition so far, which Ctrl-C must not lose."""

    colors: NDArray[np.int32] | None = None
    cycles: int = 0
    seconds: float = 0.0


def main(argv: list[str]) -> int:
    """Run the command, and return its exit status."""
    source, keys = _read_arguments(argv)
    threads = worker_count(keys.pop("jobs", -1))
    named = {key: Path(str(keys.pop(key))).expanduser() for key in _OUTPUTS if key in keys}
    best, interrupted = _Best(), False
    try:
        spec = _plan(source, keys)
        files = named or _default_output(source, spec)
        outputs.check_paths(files.items(), "results", [source])
        for path in files.values():
            _check_replaceable(path, spec.graph)
        _run(spec, threads, best)
    except KeyboardInterrupt:
        interrupted = True
    if best.colors is None:
        say("Interrupted before there was a partition. Nothing was written.")
        return _INTERRUPTED

    for key, path in files.items():
        write_partition(path, spec.graph, best.colors, ids=key == "partition_ids")
    _print_summary(spec, best.colors, best.cycles, best.seconds)
    written = " and ".join(map(str, files.values()))
    if interrupted:
        print_note(f"Interrupted: wrote the best partition so far to {written}")
        return _INTERRUPTED
    print_note(f"Wrote {written}")
    if "imbalance" not in keys:
        print_note("For a lower cut, allow some imbalance: gpmetis uses imbalance=0.03.")
    return 0


def _read_arguments(argv: list[str]) -> tuple[str, dict[str, Any]]:
    """The graph's file or name, and the keys, of which K is one."""
    parser = Parser(
        prog="jabeja partition",
        usage="%(prog)s FILE K [KEY=VALUE ...]",
        description=__doc__,
        epilog=_KEYS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", metavar="FILE", help="a graph file, or a name from 'jabeja graphs'")
    parser.add_argument("words", metavar="K", nargs="*", help="the number of parts")
    options = parser.parse_args(argv)
    words = options.words
    count = [f"k={words.pop(0)}"] if words and "=" not in words[0] else []
    overrides, k = parse(words), parse(count).take("k")
    keys = {key: overrides.take(key) for key in [*overrides.axes, *overrides.intervals]}
    valid = [*declared(MultilevelSettings), *GRAPH_OPTIONS, *_OUTPUTS, "jobs"]
    for key in keys:
        if key not in valid:
            raise unknown("key", key, valid)
    if str(keys.get("init")) in set(SETTINGS["init"].choices) - {"none"}:
        raise JabejaError(f"init={keys['init']} is for plain Ja-Be-Ja: here, name a partition file")
    if k is not None and keys.setdefault("k", k) != k:
        raise JabejaError(f"K is {k}, but k={keys['k']}: give the number of parts once")
    if not (keys.get("k") is not None or keys.get("sizes")):
        parser.error("the number of parts is missing, as in: jabeja partition FILE 8")
    return options.file, {key: value for key, value in keys.items() if value is not None}


def _plan(source: str, keys: dict[str, Any]) -> RunSpec:
    """Check the settings and read the graph, as `jabeja.partition` does."""
    stopping = {} if any(keys.get(key) for key in _BUDGETS) else {"min_gain": _MIN_GAIN}
    point = {**stopping, **keys, "graph": source, "algorithm": "multilevel"}
    spec, *others = Planner().specs([point])
    if others:
        raise JabejaError(f"{source} is {len(others) + 1} graphs: name one, or use jabeja sweep")
    return spec


def _default_output(source: str, spec: RunSpec) -> dict[str, Path]:
    """FILE.part.K beside the file, or NAME.part.K here for a graph of the catalogue."""
    file = Path(source).expanduser()
    stem = file if file.is_file() else spec.graph.name
    key = "partition" if spec.graph.labels is None else "partition_ids"
    return {key: Path(f"{stem}.part.{spec.settings.k}")}


def _check_replaceable(path: Path, graph: Graph) -> None:
    """Refuse, before the work, a file that cannot be written or holds something else."""
    folder = next(each for each in path.resolve().parents if each.exists())
    if not path.exists() and not os.access(folder, os.W_OK):
        raise JabejaError(f"cannot write in {folder}: name another file with partition=FILE")
    if path.is_file() and path.stat().st_size:
        try:
            read_partition(path, graph)
        except JabejaError as error:
            raise JabejaError(
                f"{path} exists and is not a partition of {graph.name}: remove it, or name "
                "another file with partition=FILE"
            ) from error


def _run(spec: RunSpec, threads: int, best: _Best) -> None:
    """Partition, and keep `best` up to date."""
    # These load numba, which help and errors need not wait for.
    from jabeja.algorithms.multilevel.run import load_kernels, partition

    def keep(colors: NDArray[np.int32]) -> None:
        best.colors, best.cycles = colors, best.cycles + 1

    settings = cast(MultilevelSettings, spec.settings)
    with Progress(1, "partition") as progress:
        load_kernels()
        context = Context(
            partial(progress.update, ""), threads, user_inputs=spec.user_inputs, keep_best=keep
        )
        started = time.monotonic()
        try:
            outcome = partition(spec.graph, settings, context)
        finally:
            best.seconds = time.monotonic() - started
    for doubt in settings.warnings_after(lambda: outcome.trace, spec.user_inputs):
        say(f"warning: {doubt}")


def _print_summary(spec: RunSpec, colors: NDArray[np.int32], cycles: int, seconds: float) -> None:
    graph, settings = spec.graph, spec.settings
    weights = part_sizes(graph, colors, settings.k, weighted=True)
    rows = [
        ("graph", f"{graph.name}: {graph.nodes:,} nodes, {graph.edges:,} edges"),
        ("parts", str(settings.k)),
        ("edge cut", f"{graph.cut(colors):.12g}"),
        ("balance", f"{balance(weights, settings.shares()):.4f}"),
        ("seconds", f"{seconds:.2f}"),
        ("cycles", str(cycles)),
    ]
    print_table(("measure", "value"), rows)
