"""Sweeps: every combination of some settings, run through the store."""

import os
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from jabeja.analysis.means import relative_to
from jabeja.api import outputs
from jabeja.api.notebook import RunKeywords, lists_settings
from jabeja.api.recording import check_name, record_measure, record_sweep
from jabeja.api.results import flaw_of, table_of
from jabeja.core.errors import JabejaError, warn
from jabeja.core.text import counted
from jabeja.runs.executor import Executor, worker_count
from jabeja.runs.grid import Sweep, checked_cases
from jabeja.runs.origin import python_call
from jabeja.runs.record import Run, different_machines
from jabeja.runs.request import Command, Request
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Store
from jabeja.runs.traces import check_against

if TYPE_CHECKING:
    import pandas as pd


@lists_settings
def sweep(
    graph: object = "mesh",
    *,
    name: str | None = None,
    cases: Sequence[Mapping[str, Any]] = ({},),
    repeats: int = 1,
    where: str | None = None,
    measure: str | Callable[..., float] | None = None,
    against: str | None = None,
    results: str | os.PathLike[str] = "results",
    jobs: int = -1,
    backend: str = "threads",
    address: str | None = None,
    timeout: float | None = None,
    plot: str | os.PathLike[str] | None = None,
    **settings: Unpack[RunKeywords],
) -> "pd.DataFrame":
    """Run every combination of the settings, and return a DataFrame with one row a run.

    Its first columns are the graph, the settings that vary, and `edge_cut`.
    A run that fails has the `status` "failed" and its `error`, and causes one warning.

    Args:
        graph: What `partition` takes, a list of such graphs, a dict of them by name, a suite, a
            folder or a glob.
        name: A name by which `load_runs(sweep=...)` and `jabeja history` find the sweep again.
        cases: Settings that go together. Each is crossed with the others, and overrides them.
        repeats: Runs of each configuration, with the seeds `seed`, `seed + 1` and so on.
        where: A condition such as "T > 2 * T_min". Only the combinations that meet it are run.
        measure: A function of `graph` and `parts`, whose value for each run gets a column.
        against: The x axis of `plot` in place of the round, such as "swaps".
        results: The folder of the store, which caches every run.
        jobs: Runs at once; -1 is all cores.
        backend: "threads", "processes" or "dask".
        address: The address of a Dask scheduler, for `backend="dask"`.
        timeout: As for `partition`.
        plot: A .png, .svg or .pdf file in which to draw the runs' courses, with bands over seeds.
        **settings: As for `partition`. A list, tuple, range or array of values is swept.

    Raises:
        JabejaError: If a graph, a setting or the name is not valid. Nothing has run then.

    Example:
        >>> runs = sweep("mesh", annealing="exp", delta=[0.8, 0.9], rounds=100, repeats=3)
        >>> runs.groupby("delta").size().to_dict()
        {0.8: 3, 0.9: 3}
    """
    keys: dict[str, Any] = {
        "name": name, "repeats": repeats, "where": where, "measure": measure, "against": against,
        "results": results, "jobs": jobs, "backend": backend, "address": address,
        "timeout": timeout, "plot": plot,
    }  # fmt: skip
    command = Command.of(**keys)
    grid = Sweep(grid={"graph": graph, **settings}, cases=checked_cases(cases, "cases="))
    call = python_call(sweep, {"graph": graph, **settings, "cases": grid.cases, **keys})
    request = Request.of(command, sweep=grid, invocation=call)
    done = run_sweep(request)
    runs = done.runs
    if failed := [run for run in runs if not run.ok]:
        warn(f"{len(failed)} of {len(runs)} runs failed. The first: {failed[0].error}")
    _warn_of_flaws(runs, command.results)
    return table_of(runs, command.results, done.asked, request.measure.key)


def _warn_of_flaws(runs: Sequence[Run], results: str) -> None:
    with Store(results) as store:
        limited = (run for run in runs if run.ok and "imbalance" in run.settings)
        flaws = [(run.graph, flaw) for run in limited if (flaw := flaw_of(run, store.colors(run)))]
    for graph, flaw in flaws[:1]:
        warn(f"{len(flaws)} of {len(runs)} partitions are flawed. In the first, of {graph}, {flaw}")


@dataclass(frozen=True)
class SweepResult:
    """The runs of a sweep or, in a dry run, what the store holds of them."""

    specs: Sequence[RunSpec]
    asked: set[str]  # The keys that the user named.
    runs: Sequence[Run] = ()
    computed: int = 0  # How many of the runs the store lacked.
    label: str = ""  # The name or id by which the store knows the sweep, unless it is read-only.
    states: Sequence[str] = ()  # In a dry run: "cached", "to run" or "to retry" for each spec.
    written: Sequence[Path] = ()
    relative_mean: float | None = None  # The mean of each run's measure over its `baseline`.


def run_sweep(request: Request) -> SweepResult:
    """Check a sweep's runs and outputs, compute what the store lacks, and write the outputs."""
    check_name(request)
    command, points = request.command, request.points()
    specs = request.specs(points, command.repeats)
    if files := request.files(points, specs):
        outputs.check(files, command.results, request.inputs(points, specs))
    request.measure.check(algorithms := [spec.algorithm for spec in specs])
    check_against(command.against, algorithms)
    baselines = _baselines(specs, command.baseline)
    asked = {key for point in points for key in point}

    with command.executor() as executor:
        executor.columns |= {request.measure.key, command.against}
        if len(specs) == 1 and specs[0].partitioner.threaded:
            specs = [_on_all_threads(specs[0], command.jobs, executor)]
        if command.dry_run:
            return SweepResult(specs, asked, states=_states(specs, executor))
        record = record_sweep(request, points, specs, executor)
        runs = request.measured(executor.run(specs), executor.store)
        if record:
            record_measure(record, runs, executor.store)
        written = outputs.write(files, runs, executor.store, specs, request)
        request.planner.review(specs, runs, executor.store.trace)
        if warning := different_machines(runs):
            warn(warning)
        mean = _relative_mean(runs, baselines, request.measure.key)
        computed, label = len(executor.computed), record.label if record else ""
        return SweepResult(specs, asked, runs, computed, label, (), written, mean)


def _baselines(specs: Sequence[RunSpec], baseline: Sequence[float]) -> list[float]:
    """Give each run the number that `baseline=` has for its configuration, if that key is set."""
    if not baseline:
        return []
    configurations = [(spec.with_seed(0).id, spec.graph.name) for spec in specs]
    if len(distinct := list(dict.fromkeys(configurations))) != len(baseline):
        raise JabejaError(
            f"baseline= has {counted(len(baseline), 'number')}, but needs one for each of the "
            f"{len(distinct)} configurations, in the order of dry_run=true"
        )
    return list(map(dict(zip(distinct, baseline, strict=True)).__getitem__, configurations))


def _relative_mean(runs: Sequence[Run], baselines: Sequence[float], measure: str) -> float | None:
    """Average the runs' results over their baselines. There is no such mean if a run lacks one."""
    if not (baselines and all(measure in run.results for run in runs)):
        return None
    results = (run.results[measure] for run in runs)
    return statistics.fmean(map(relative_to, baselines, results))


def _on_all_threads(spec: RunSpec, jobs: int, executor: Executor) -> RunSpec:
    """Give a lone run every thread, unless the store has it only on one, from a larger sweep."""
    threaded = replace(spec, threads=worker_count(jobs))
    return spec if executor.missing([spec, threaded]) == [threaded] else threaded


def _states(specs: Sequence[RunSpec], executor: Executor) -> list[str]:
    stored = executor.store.get(spec.id for spec in specs).values()
    current = (run for run in stored if not (run.ok and run.is_older_than(executor.columns)))
    states = {run.id: "cached" if run.ok else "to retry" for run in current}
    return [states.get(spec.id, "to run") for spec in specs]
