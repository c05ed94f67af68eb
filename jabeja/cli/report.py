"""Make tables and figures: the paper, the comparison, or a report on your own runs."""

import argparse
import re
import time
from pathlib import Path
from typing import TYPE_CHECKING

from jabeja.cli.console import Parser, print_note, say
from jabeja.config.overrides import Overrides, parse
from jabeja.core.errors import JabejaError, unknown
from jabeja.core.files import bundled
from jabeja.core.settings import Setting
from jabeja.core.text import counted
from jabeja.runs.executor import Executor
from jabeja.runs.planner import Planner

if TYPE_CHECKING:
    from jabeja.report.build import Planned

_KINDS = ("paper", "comparison", "runs")
_SWEEP_ID = re.compile(r"s[0-9a-f]{9}")
_DRY_RUN = Setting(False, "say what the report would run, and stop")
_HELP = """\
  jabeja report                        the paper, into reports/
  jabeja report paper graph=4elt       the paper on other graphs or settings
  jabeja report comparison             against the peers, in reports/comparison/
  jabeja report sweep=vary_delta       a sweep file, by name or path
  jabeja report sweep=s0123abcde       a finished sweep, by the id it printed
  jabeja report graph=3elt T=1         the stored runs that match
  jabeja report runs                   all stored runs
  jabeja report search=NAME            one search

The first four run whatever the store lacks, and first say how much that is.
All but the unchanged paper and comparison get a folder in reports/local/.

Keys:
  out=FOLDER       write the report here instead
  results=FOLDER   the run store (default: results)
  repeats=N        seeds for each configuration, in place of the sweep files'
  dry_run=true     say what the report would run, and stop
  jobs, timeout, backend, backend.address, search.storage: as for jabeja sweep"""


def main(argv: list[str]) -> int:
    parser = Parser(
        prog="jabeja report",
        usage="jabeja report [paper | comparison | runs] [KEY=VALUE ...]",
        description=f"Make tables and figures.\n\n{_HELP}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    words, began = parser.parse_args(argv).words, time.monotonic()
    kind = words.pop(0) if words and "=" not in words[0] else ""
    if kind and kind not in _KINDS:
        raise unknown("report", kind, _KINDS)
    overrides = parse(words)
    for key in overrides.intervals:
        raise JabejaError(f"{key}=interval(...) has no place in a report: list the values")
    out = Path(folder).expanduser() if (folder := overrides.take("out")) else None
    results, repeats = overrides.take("results") or "results", overrides.take("repeats")
    dry_run = _DRY_RUN.check("dry_run", overrides.take("dry_run", False))
    with _executor(overrides, results) as executor:
        kind = kind or _kind_of(overrides)
        if kind in ("runs", "search") and (repeats is not None or dry_run):
            key = "dry_run" if dry_run else "repeats"
            raise JabejaError(f"{key}= is no filter: this report takes the runs that it finds")

        from jabeja.report import build

        if kind == "search":
            print(f"Wrote {_write_search(overrides, results, out)}.")
            return 0
        if kind == "runs":
            report = build.of_stored(executor.store, overrides.axes, out)
        else:
            planned = _plan(kind, overrides, executor, repeats, out)
            workload = planned.workload()
            if dry_run:
                print_note(workload or "The store has every run that the sweep files name.")
                return 0
            if workload:
                say(workload)
                say("Ctrl-C stops it. Finished runs are kept, and the same command resumes.")
            report = planned.write()
    extent = f"{counted(len(report.runs), 'run')} ({executor.computed} computed)"
    print(f"Wrote {report.page}, on {extent}, in {time.monotonic() - began:.1f} s.")
    if failed := [run for run in report.runs if not run.ok]:
        say(
            f"warning: {len(failed)} of these runs failed, and the report counts them. "
            f"The first: {failed[0].error}"
        )
    return 1 if failed and kind != "runs" else 0


def _executor(overrides: Overrides, results: str) -> Executor:
    backend, address = overrides.take("backend", "threads"), overrides.take("backend.address")
    if address and backend != "dask":
        raise JabejaError("backend.address needs backend=dask")
    jobs, timeout = overrides.take("jobs", -1), overrides.take("timeout") or None
    return Executor(results, jobs=jobs, backend=backend, address=address, timeout=timeout)


def _kind_of(overrides: Overrides) -> str:
    """Which report is meant where no word says so."""
    if "search" in overrides.axes:
        return "search"
    if any(not _SWEEP_ID.fullmatch(each) for each in overrides.axes.get("sweep", ())):
        return "sweep"
    return "runs" if overrides.axes else "paper"


def _plan(
    kind: str, overrides: Overrides, executor: Executor, repeats: int | None, out: Path | None
) -> "Planned":
    from jabeja.report import build
    from jabeja.report.sections.runner import Runner

    own_presets = executor.store.folder / "presets"
    if kind == "sweep":
        runner = Runner(executor, Planner([own_presets]))
        return build.of_sweep(runner, overrides.take("sweep"), overrides.axes, repeats, out)
    # A preset that the user tuned never stands in for a bundled one in a standard report.
    runner = Runner(executor, Planner([bundled("conf") / "preset", own_presets]))
    return build.of_standard(runner, kind, overrides.axes, repeats, out)


def _write_search(overrides: Overrides, results: str, out: Path | None) -> Path:
    from jabeja.report import build

    name, storage = overrides.take("search"), overrides.take("search.storage")
    for key in overrides.axes:
        raise JabejaError(f"{key}= has no place in a report on a search")
    return build.of_search(str(name), results, storage, out)
