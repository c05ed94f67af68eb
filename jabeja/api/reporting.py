"""Reports: the standard ones, and those on a sweep file, on finished runs or on a search."""

import logging
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from jabeja.api.results import results_of
from jabeja.core.errors import JabejaError
from jabeja.core.files import bundled
from jabeja.report.sections.runner import Runner
from jabeja.report.sections.standard import LOCAL, STANDARD_REPORTS
from jabeja.runs.grid import Axes
from jabeja.runs.record import Run
from jabeja.runs.request import OUTPUTS, Command, Request
from jabeja.runs.tables import runs_in

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from jabeja.api.tuning import Tuning
    from jabeja.report.build import Draft


def write_report(
    runs: "pd.DataFrame | Tuning",
    folder: str | os.PathLike[str],
    *,
    results: str | os.PathLike[str] | None = None,
    measure: str | Callable[..., float] | None = None,
    against: str | None = None,
    within: str | Sequence[str] | None = None,
) -> Path:
    """Write the tables, figures and verdicts of `jabeja report`, and return the page's path.

    The table's own values count, so it may be filtered, concatenated or relabelled. Only the curves
    need the store. Without it the report leaves them out, and says so.

    Args:
        runs: A DataFrame from `sweep` or `load_runs`, or the result of `tune`.
        folder: Where to write. An earlier report there is replaced, and no other file is touched.
        results: The folder of the runs' store, for a table that no longer remembers it.
        measure: What to compare in place of the cut: any column of numbers, or a function of
            `graph` and `parts`. Less is better, unless it is a result of ours where more is.
        against: The x axis of curves in place of the round, such as "swaps".
        within: The settings that rows must share to compete.

    Raises:
        JabejaError: If the table is empty or lacks a column, or a file in `folder` is in the way.

    Example:
        >>> from jabeja import sweep
        >>> runs = sweep("planted", policy=["local", "random"], rounds=400, repeats=3)
        >>> write_report(runs[runs["policy"] == "local"], "local").as_posix()
        'local/README.md'
    """
    out = Path(folder).expanduser()
    comparison: dict[str, Any] = {"measure": measure, "against": against, "within": within}
    if hasattr(runs, "_verdict"):  # To import `Tuning` for this test would load Optuna.
        found = cast("Tuning", runs)
        target = ReportTarget("search", out, study=found._history.name, storage=found._storage)
        command = Command.of(results=results or found._results, **comparison)
        return run_report(Request.of(command), target).page
    target = ReportTarget("table", out, table=cast("pd.DataFrame", runs))
    return run_report(Request.of(_command_for(runs, results, **comparison)), target).page


def plot(
    runs: "pd.DataFrame",
    *,
    results: str | os.PathLike[str] | None = None,
    measure: str | Callable[..., float] | None = None,
    against: str | None = None,
) -> "Figure":
    """Draw the cut, swaps and migrations of some runs by round, and return the Matplotlib figure.

    Each configuration is a line, with a band that spans its seeds. If the runs have no rounds, or
    their store is not found, the figure shows the final cuts and says so.

    Args:
        runs: A DataFrame from `sweep` or `load_runs`. It may be filtered or relabelled.
        results: The folder of the runs' store, for a table that no longer remembers it.
        measure: As for `write_report`.
        against: As for `write_report`.

    Raises:
        JabejaError: If the table is empty or lacks a column, or if none of its runs succeeded.

    Example:
        >>> from jabeja import sweep
        >>> runs = sweep("planted", policy=["local", "random"], rounds=400, repeats=3)
        >>> plot(runs).savefig("policies.png")
    """
    from jabeja.report.images import draw_plot

    request = Request.of(_command_for(runs, results, measure=measure, against=against))
    with request.command.executor() as executor:
        store = executor.store
        found = runs_in(runs, store, request.measure.key)
        found = request.measured(Runner(executor, request.planner).renewed(found, request), store)
        if not any(run.ok for run in found):
            raise JabejaError(f"no run succeeded, so there is nothing to draw: {found[0].error}")
        return draw_plot(found, store if store.has_traces(found) else None, request)


def _command_for(table: object, results: str | os.PathLike[str] | None, **keys: Any) -> Command:
    """Make a command with some further keys, on the store of a table's runs."""
    return Command.of(results=results_of(table, results), **keys)


@dataclass(frozen=True)
class ReportTarget:
    """The subject of a report, and its folder."""

    kind: str  # A standard report's name, or "sweep", "runs", "table" or "search".
    out: Path | None = None  # None for the usual folder.
    filters: Axes = field(default_factory=dict)  # The values that stored "runs" must have.
    sweeps: Sequence[str] = ()  # The files of a "sweep", if there are several.
    table: "pd.DataFrame | None" = None
    study: str = ""  # The name of the "search", and the URL of its storage.
    storage: str | None = None


@dataclass(frozen=True)
class Report:
    """A report that has been written or, in a dry run, planned."""

    page: Path
    workload: str  # A sentence on the runs that the store lacked, if it lacked any.
    runs: Sequence[Run] = ()
    computed: int = 0
    more_seeds: str = ""  # The command that may find a winner where the report has none.


def run_report(request: Request, target: ReportTarget) -> Report:
    """Check a report's runs and folder, compute what the store lacks, and write the report."""
    command = request.command
    _check_keys(request, target.kind)
    if target.kind in STANDARD_REPORTS:
        request = request.simplified()
    with command.executor() as executor:
        runner = Runner(executor, request.planner)
        draft = _draft(request, target, runner)
        for planned in draft.sections:
            executor.columns |= {planned.section.measure, planned.section.against}
        page, workload = draft.out / "README.md", runner.workload(draft.sections, draft.minutes)
        if command.dry_run:
            return Report(page, workload)
        if workload:
            log = logging.getLogger("jabeja")
            log.info(workload)
            log.info("Ctrl-C stops it. Finished runs are kept, and the same command resumes.")
        runs, more_seeds = draft.write(runner)
        # A picture of the mesh has a run of its own, which is none of those that the report is on.
        computed = executor.computed.intersection(run.id for run in runs)
        return Report(page, workload, runs, len(computed), more_seeds)


def _check_keys(request: Request, kind: str) -> None:
    """Refuse each key of a request that means nothing to this kind of report."""
    for key in request.named:
        if (
            key in (*OUTPUTS, "baseline", "name")
            or (key == "search" and request.search)
            or (key in ("sweep", "where") and kind != "sweep")
        ):
            raise JabejaError(f"{key}= has no place in this report: it is a key of jabeja sweep")
    if kind == "search" and (words := request.comparison()):
        raise JabejaError(f"{words[0]} has no place in a report on a search")
    if kind in ("runs", "search") and (request.command.dry_run or "repeats" in request.named):
        key = "dry_run" if request.command.dry_run else "repeats"
        raise JabejaError(f"{key}= is no filter: this report takes the runs that it finds")
    request.overrides.require_lists("has no place in a report: list the values")


def _draft(request: Request, target: ReportTarget, runner: Runner) -> "Draft":
    from jabeja.report import build  # Matplotlib is slow to load.

    store = runner.executor.store
    if target.kind == "sweep":
        return build.of_sweeps(request, target.sweeps, target.out)
    if target.kind == "runs":
        return build.of_stored(request, runner, target.filters, target.out)
    if target.kind == "table":
        runs = runs_in(target.table, store, request.measure.key)
        return build.of_runs(request, runs, runner, target.out or LOCAL)
    if target.kind == "search":
        return build.of_search(target.study, request.command.results, target.storage, target.out)
    # A preset that the user tuned never stands in for a bundled one in a standard report.
    request.planner.preset_folders.insert(0, bundled("conf") / "preset")
    return build.of_standard(request, target.kind, target.out)
