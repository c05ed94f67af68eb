"""One partition of one graph, computed in this process and kept in no store."""

import os
import tempfile
import time
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Context, Outcome
from jabeja.api import outputs
from jabeja.api.notebook import RunKeywords, lists_settings
from jabeja.api.results import Partition, flaw_of, partition_of
from jabeja.core.errors import JabejaError, warn
from jabeja.graphs import Graph, read_partition
from jabeja.graphs.parts import node_ids
from jabeja.runs import worker
from jabeja.runs.executor import record_of, worker_count
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.progress import Progress
from jabeja.runs.record import CUT, Run
from jabeja.runs.request import Command, Files, Request
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Store


@lists_settings
def partition(
    graph: object = "mesh",
    *,
    jobs: int = -1,
    timeout: float | None = None,
    plot: str | os.PathLike[str] | None = None,
    picture: str | os.PathLike[str] | None = None,
    **settings: Unpack[RunKeywords],
) -> Partition:
    """Partition one graph. Nothing is stored.

    Args:
        graph: A catalogue name, a path, a NetworkX or igraph graph, a matrix, or a table of edges.
        jobs: The threads that the algorithm may use; -1 is all cores.
        timeout: Seconds after which a run of your own partitioner, or of a peer, fails.
        plot: A .png, .svg or .pdf file in which to draw the run's course.
        picture: Such a file in which to draw the partition.
        **settings: Any setting of the command line, such as `k`, `algorithm` or `init`. The
            keywords of your own function go in `params={"beta": 2}`.

    Raises:
        JabejaError: If the graph or a setting is not valid, or the run fails.

    Example:
        >>> result = partition("mesh", k=2, rounds=50, delta=0.03, skip_same_color=True)
        >>> sorted(set(result.colors.tolist()))
        [0, 1]
    """
    command = Command.of(jobs=jobs, timeout=timeout, plot=plot, picture=picture)
    done = run_partition(command, {"graph": graph, **settings})
    colors, trace = done.outcome.colors, done.outcome.trace
    if "imbalance" in done.run.settings and (flaw := flaw_of(done.run, colors)):
        warn(f"in this partition, {flaw}")
    return partition_of(done.run, colors, trace, node_ids(done.graph), done.graph, graph)


@dataclass(frozen=True)
class PartitionResult:
    """A partition that has been computed, and written to its files."""

    graph: Graph
    run: Run
    outcome: Outcome
    files: Files
    interrupted: bool


def run_partition(command: Command, point: Point, *, to_file: bool = False) -> PartitionResult:
    """Check the settings of one run, compute it on all of the command's threads, and write it.

    With `to_file`, the partition goes beside the graph unless the command names a file, and Ctrl-C
    writes the best one so far.
    """
    request = Request(command=command, planner=Planner([command.presets]))  # No store is asked.
    spec, *others = request.specs([point], repeats=1)
    if others:
        shown = point["graph"] if isinstance(point["graph"], str | os.PathLike) else "graph"
        raise JabejaError(f"{shown} is {len(others) + 1} graphs: name one, or use a sweep")
    if spec.partitioner.threaded:
        spec = replace(spec, threads=worker_count(command.jobs))
    files = request.files([point], [spec]) or (_default_file(spec) if to_file else {})
    outputs.check(files, command.results, [spec.source] if to_file else ())
    for _, path in files if to_file else ():
        _check_replaceable(path, spec.graph)

    best, interrupted = _BestSoFar(), False
    try:
        outcome = _compute(spec, command.timeout or None, best)
        answer = worker.answer_of(spec, spec.graph, outcome)
    except KeyboardInterrupt:
        if not to_file or best.colors is None:
            raise
        trace = {CUT: np.array([spec.graph.cut(best.colors)])}
        seconds = time.monotonic() - best.started
        outcome = Outcome(best.colors, trace, seconds, {"cycles_done": best.cycles})
        answer, interrupted = worker.answer_of(spec, spec.graph, outcome), True

    run = record_of(spec, answer)
    if not interrupted:
        request.planner.review([spec], [run], lambda _: outcome.trace)
    elif flaw := flaw_of(run, outcome.colors):
        warn(f"in this partition, {flaw}")
    if files:
        with tempfile.TemporaryDirectory() as folder, Store(folder) as store:
            store.add(run, answer.trace, answer.colors)
            outputs.write(files, [run], store, [spec])
    return PartitionResult(spec.graph, run, outcome, files, interrupted)


@dataclass
class _BestSoFar:
    """The best partition after a run's latest cycle, which Ctrl-C must not lose."""

    colors: NDArray[np.int32] | None = None
    cycles: int = 0
    started: float = 0.0  # When the first cycle began, after any compiling.

    def keep(self, colors: NDArray[np.int32]) -> None:
        self.colors, self.cycles = colors, self.cycles + 1


def _compute(spec: RunSpec, timeout: float | None, best: _BestSoFar) -> Outcome:
    def heartbeat(done: float) -> None:
        best.started = best.started or time.monotonic()
        progress.update(spec.id, done)

    spec.partitioner.prepare(spec.settings, spec.user_inputs)
    with Progress(1, "partition") as progress, closing(worker.ClientState()) as state:
        context = Context(
            heartbeat, spec.threads, timeout, spec.user_inputs, state.shared, best.keep
        )
        try:
            return spec.partitioner.partition(spec.graph, spec.settings, context)
        except (Exception, SystemExit) as error:
            raise JabejaError(worker.in_one_line(error)) from error


def _default_file(spec: RunSpec) -> Files:
    """Name FILE.part.K beside the graph's file, or NAME.part.K here for a graph known by name."""
    file = Path(str(spec.source)).expanduser()
    stem = file if file.is_file() else spec.graph.name
    key = "partition" if spec.graph.labels is None else "partition_ids"
    return {(key, Path(f"{stem}.part.{spec.settings.k}")): [0]}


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
