"""Make tables and figures: a standard report, or one on your own runs."""

import argparse
import re
import time
from pathlib import Path

from jabeja.api.reporting import ReportTarget, run_report
from jabeja.cli.console import Parser, print_note, say
from jabeja.config.command_line import read_request
from jabeja.config.overrides import parse
from jabeja.config.search_path import SearchPath
from jabeja.core.errors import JabejaError, unknown
from jabeja.core.text import counted
from jabeja.report.sections.section import FORMER_NAMES

_KINDS = ("main", "assignment", "comparison", "runs")
_SWEEP_ID = re.compile(r"s[0-9a-f]{9}")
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
  jabeja report sweep=s0123abcde       a finished sweep, by the id it printed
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
    target, overrides = _read_target(flags.words)
    # A search or a sweep file that the config files name is meant for `jabeja sweep`.
    request = read_request(["search=null", "~sweep", *overrides], search_path, multirun=True)
    report = run_report(request, target)
    if request.command.dry_run:
        print_note(report.workload or "The store has every run that the sweep files name.")
    elif target.kind == "search":
        print(f"Wrote {report.page}.")
    else:
        extent = f"{counted(len(report.runs), 'run')} ({report.computed:,} computed)"
        print(f"Wrote {report.page}, on {extent}, in {time.monotonic() - began:.1f} s.")
    if failed := [run for run in report.runs if not run.ok]:
        say(
            f"warning: {len(failed)} of these runs failed, and the report counts them. "
            f"The first: {failed[0].error}"
        )
    return 1 if failed and target.kind != "runs" else 0


def _read_target(words: list[str]) -> tuple[ReportTarget, list[str]]:
    """Tell what the report is on, and return that with the overrides that are left for Hydra."""
    kind = words.pop(0) if words and not re.search("^~|=", words[0]) else ""
    if kind.endswith((".yaml", ".yml")):
        raise JabejaError(f"{kind} is no standard report: for a sweep file, say sweep={kind}")
    if kind and kind not in (*_KINDS, *FORMER_NAMES):
        raise unknown("report", kind, _KINDS)
    command = [word for word in words if word.partition("=")[0].lstrip("+") in _COMMAND_KEYS]
    settings = [word for word in words if word not in command and not word.startswith("out=")]
    folder = parse(word for word in words if word.startswith("out=")).take("out")
    out = Path(folder).expanduser() if folder else None

    sweeps = parse(word for word in settings if word.startswith("sweep=")).axes.get("sweep", ())
    if not kind and not all(map(_SWEEP_ID.fullmatch, sweeps)):
        kind = "sweep"
    if kind == "sweep" and len(sweeps) > 1:
        others = [word for word in settings if not word.startswith("sweep=")]
        return ReportTarget(kind, out, sweeps=list(dict.fromkeys(sweeps))), [*command, *others]
    if kind not in ("", "runs") or not (kind or settings):
        return ReportTarget(kind or "main", out), [*command, *settings]

    filters = parse(settings)
    filters.require_lists("has no place in a report: list the values")
    if kind or "search" not in filters.axes:
        return ReportTarget("runs", out, filters.axes), command
    study, storage = filters.take("search"), filters.take("search.storage")
    for key in filters.axes:
        raise JabejaError(f"{key}= has no place in a report on a search")
    return ReportTarget("search", out, study=str(study), storage=storage), command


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
