"""Make tables and figures: a standard report, or one on your own runs."""

import argparse
import re
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from jabeja.api.reporting import ReportTarget, run_report
from jabeja.cli.console import Parser, print_note, say
from jabeja.config.command_line import ComposedRequest, read_request
from jabeja.config.interpolation import is_interpolation
from jabeja.config.overrides import parse
from jabeja.config.search_path import SearchPath
from jabeja.core.errors import JabejaError, unknown
from jabeja.core.privacy import with_user
from jabeja.core.text import counted
from jabeja.report.sections.section import FORMER_NAMES
from jabeja.runs.grid import load_sweep
from jabeja.runs.origin import shell_command
from jabeja.runs.recipes import is_stored_sweep
from jabeja.runs.sweep_records import SWEEP_ID

_KINDS = ("main", "assignment", "comparison", "runs")
_COMMAND_KEYS = (
    "results", "repeats", "dry_run", "jobs", "timeout", "backend", "backend.address",
    "measure", "against", "within",
)  # fmt: skip
_HELP = """\
  jabeja report                        the main report, into reports/
  jabeja report main graph=4elt        the same on other graphs or settings
  jabeja report assignment             what the course asks of a student; with
                                       acceptance=my.py:rule as the custom row
  jabeja report comparison             against the peers, in reports/comparison/
  jabeja report sweep=vary_delta,my    sweep files, by name or path
  jabeja report sweep=s0123abcde       a stored sweep, by its id or its name
  jabeja report graph=3elt T=1         the stored runs that match
  jabeja report runs                   all stored runs
  jabeja report search=NAME            one search

The first five run whatever the store lacks, and first say how much that is.
All but the unchanged main report and comparison go into reports/local/.

Keys:
  out=FOLDER       write the report here instead
  results=FOLDER   the run store (default: results)
  repeats=N        seeds for each configuration, in place of the sweep files'
  measure=NAME     compare by another result, or by FILE.py:FUNCTION
  against=swaps    draw curves against this, in place of the round
  within=[T]       find a winner for each value of these settings
  dry_run=true     say what the report would run, and stop
  jobs, timeout, backend, backend.address, search.storage: as for jabeja sweep

The first five take settings and config files as jabeja sweep does, and its
flags --config-dir, --config-path and --config-name."""


def main(argv: list[str]) -> int:
    """Run `jabeja report`, and return its exit status."""
    flags, began = _parser().parse_intermixed_args(argv), time.monotonic()
    search_path = SearchPath(flags.config_dir, flags.config_path, flags.config_name)
    target, overrides = _read_target(flags.words, search_path)
    request = _request(overrides, search_path)
    report = run_report(replace(request, invocation=shell_command("report", argv)), target)
    if request.command.dry_run:
        print_note(report.workload or "The store has every run that the sweep files name.")
    elif target.kind == "search":
        print(f"Wrote {report.page}.")
    else:
        extent = f"{counted(len(report.runs), 'run')} ({report.computed:,} computed)"
        print(f"Wrote {report.page}, on {extent}, in {time.monotonic() - began:.1f} s.")
    if report.more_seeds:
        print(f"More seeds may find a winner: {with_user(report.more_seeds)}")
    if failed := [run for run in report.runs if not run.ok]:
        say(
            f"warning: {len(failed)} of these runs failed, and the report counts them. "
            f"The first: {failed[0].error}"
        )
    return 1 if failed and target.kind != "runs" else 0


def _request(overrides: Sequence[str], search_path: SearchPath) -> ComposedRequest:
    # A search or a sweep file that the config files name is meant for `jabeja sweep`.
    return read_request(["search=null", "~sweep", *overrides], search_path, multirun=True)


def _read_target(words: list[str], search_path: SearchPath) -> tuple[ReportTarget, list[str]]:
    """Tell what the report is on, and return that with the overrides that are left for Hydra."""
    kind, words = _split_kind(words)
    folder = parse(_with_keys(words, ["out"])).take("out")
    out = Path(folder).expanduser() if folder else None
    command = _with_keys(words, _COMMAND_KEYS)
    settings = _without_keys(words, [*_COMMAND_KEYS, "out"])
    sweeps = parse(_with_keys(settings, ["sweep"])).axes.get("sweep", [])

    if not kind and _are_files(sweeps, command, search_path):
        if len(sweeps) == 1:
            return ReportTarget("sweep", out), [*command, *settings]
        target = ReportTarget("sweep", out, sweeps=list(dict.fromkeys(sweeps)))
        return target, [*command, *_without_keys(settings, ["sweep"])]
    if kind == "runs" or (settings and not kind):
        return _stored_target(settings, out, may_be_search=not kind), command
    return ReportTarget(kind or "main", out), [*command, *settings]


def _split_kind(words: list[str]) -> tuple[str, list[str]]:
    """Take the first word off, if it is no override and so must name a kind of report."""
    if not words or re.search("^~|=", words[0]):
        return "", words
    kind, *others = words
    if kind.endswith((".yaml", ".yml")):
        raise JabejaError(f"{kind} is no standard report: for a sweep file, say sweep={kind}")
    if kind not in (*_KINDS, *FORMER_NAMES):
        raise unknown("report", kind, _KINDS)
    return kind, others


def _are_files(sweeps: Sequence[str], command: Sequence[str], search_path: SearchPath) -> bool:
    """Tell whether `sweep=` names sweep files, whose runs the report gets, and no stored sweeps."""
    named = [name for name in sweeps if not SWEEP_ID.fullmatch(name)]
    if not named or any(map(is_interpolation, named)):
        return bool(named)
    folders = search_path.named_folders
    results = _request(command, search_path).command.results
    files = [name for name in named if not is_stored_sweep(name, folders, results)]
    if 0 < len(files) < len(sweeps):
        load_sweep(files[0], folders)  # Raises if the name is a typo, and no file at all.
        raise JabejaError(f"sweep= mixes stored sweeps with the file {files[0]}: make two reports")
    return bool(files)


def _stored_target(words: list[str], out: Path | None, may_be_search: bool) -> ReportTarget:
    """Read the target of a report that computes nothing: some stored runs, or one search."""
    filters = parse(words)
    filters.require_lists("has no place in a report: list the values")
    if not (may_be_search and "search" in filters.axes):
        return ReportTarget("runs", out, filters.axes)
    study, storage = filters.take("search"), filters.take("search.storage")
    for key in filters.axes:
        raise JabejaError(f"{key}= has no place in a report on a search")
    return ReportTarget("search", out, study=str(study), storage=storage)


def _with_keys(words: Sequence[str], keys: Sequence[str]) -> list[str]:
    """Keep the overrides of some keys."""
    return [word for word in words if word.partition("=")[0].lstrip("+") in keys]


def _without_keys(words: Sequence[str], keys: Sequence[str]) -> list[str]:
    return [word for word in words if not _with_keys([word], keys)]


def _parser() -> Parser:
    parser = Parser(
        prog="jabeja report",
        usage="jabeja report [main | assignment | comparison | runs] [KEY=VALUE ...]",
        description=f"Make tables and figures.\n\n{_HELP}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    parser.add_config_flags()
    return parser
