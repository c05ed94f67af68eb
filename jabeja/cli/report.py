"""Make tables and figures: the paper, the comparison, or a report on your own runs."""

import argparse
import re
import time
from pathlib import Path

from jabeja.cli.console import Parser, say
from jabeja.cli.overrides import parse
from jabeja.cli.tables import count
from jabeja.errors import JabejaError, unknown
from jabeja.files import bundled
from jabeja.runs.executor import Executor
from jabeja.runs.planner import Planner

_KINDS = ("paper", "comparison", "runs")
_SWEEP_ID = re.compile(r"s[0-9a-f]{9}")
_HELP = """\
  jabeja report                            the paper, into reports/
  jabeja report paper graph=facebook,4elt  the paper on other graphs, or with other settings
  jabeja report comparison                 against METIS and KaHIP, into reports/comparison/
  jabeja report sweep=vary_delta           a sweep file, by name or path
  jabeja report sweep=s0123abcde           a finished sweep, by the id that it printed
  jabeja report graph=3elt annealing=exp   the stored runs that match, as `jabeja runs` lists them
  jabeja report runs                       all stored runs

The first four run whatever the store lacks. Only the paper and the comparison as they stand go
into the folders above: every other report gets a folder of its own in reports/local/.

Keys:
  out=FOLDER       write the report here instead
  results=FOLDER   the run store (default: results)
  repeats=N        seeds for each configuration, in place of the sweep files'
  jobs=N, backend=NAME, backend.address=URL   as for `jabeja sweep`"""


def main(argv: list[str]) -> int:
    parser = Parser(
        prog="jabeja report",
        usage="jabeja report [paper | comparison | runs] [KEY=VALUE ...]",
        description=f"{__doc__}\n\n{_HELP}",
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
    backend, address = overrides.take("backend", "threads"), overrides.take("backend.address")
    if address and backend != "dask":
        raise JabejaError("backend.address needs backend=dask")
    jobs, axes = overrides.take("jobs", -1), overrides.axes
    if not kind:
        files = [each for each in axes.get("sweep", ()) if not _SWEEP_ID.fullmatch(each)]
        kind = "sweep" if files else "runs" if axes else "paper"
    if kind == "runs" and repeats is not None:
        raise JabejaError("repeats= is no filter: a report on stored runs takes the seeds it finds")

    from jabeja.report import build
    from jabeja.report.runner import Runner

    # A preset that the user tuned never stands in for a bundled one in the standing reports.
    presets = [bundled("conf") / "preset"] * (kind != "sweep")
    planner = Planner([*presets, Path(results).expanduser() / "presets"])
    with Executor(results, jobs=jobs, backend=backend, address=address) as executor:
        runner = Runner(executor, planner)
        if kind == "runs":
            report = build.of_stored(runner, axes, out)
        elif kind == "sweep":
            report = build.of_sweep(runner, overrides.take("sweep"), axes, repeats, out)
        else:
            report = build.of_standard(runner, kind, axes, repeats, out)
    print(f"Wrote {report.page}, on {count(len(report.runs), 'run')} "
          f"({executor.computed} computed), in {time.monotonic() - began:.1f} s.")  # fmt: skip
    failed = [run for run in report.runs if not run.ok]
    if failed:
        say(f"warning: {len(failed)} of these runs failed, and the report counts them. "
            f"The first: {failed[0].error}")  # fmt: skip
    return 1 if failed and kind != "runs" else 0
