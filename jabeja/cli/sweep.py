"""Run one configuration, a grid or a search."""

import argparse
import time
from dataclasses import replace
from typing import Any

import yaml

from jabeja.api.sweeping import SweepResult, run_sweep
from jabeja.cli.console import (
    Parser,
    print_table,
    program,
    results_override,
    say,
    say_written,
)
from jabeja.cli.summary import print_summary
from jabeja.config.command_line import ComposedRequest, read_request
from jabeja.config.overrides import decimal_comma
from jabeja.config.schema import DECLARED, GROUPS
from jabeja.config.search_path import SearchPath
from jabeja.config.tree import flatten
from jabeja.core.errors import JabejaError, unknown, warn
from jabeja.core.shell import command_line
from jabeja.core.text import counted
from jabeja.core.version import __version__
from jabeja.runs.configurations import varying
from jabeja.runs.keys import KEYS
from jabeja.runs.measures import declaration_of
from jabeja.runs.origin import shell_command
from jabeja.runs.recipes import settings_of

_TOPICS = ("all", "config", "defaults", "defaults-tree", "plugins", "searchpath")


def main(argv: list[str]) -> int:
    """Run `jabeja sweep`, and return its exit status."""
    flags = _read_flags(argv)
    if flags.shell_completion:
        from jabeja.cli import completion

        print(completion.answer(flags.overrides, _parser()))
        return 0
    if flags.version:
        print(f"jabeja {__version__}")
        return 0
    search_path = SearchPath(flags.config_dir, flags.config_path, flags.config_name)
    if flags.help:
        from jabeja.cli.help import sweep_help

        print(sweep_help(search_path, flags.overrides))
        return 0

    request = read_request(flags.overrides, search_path, multirun=flags.multirun)
    request = replace(request, invocation=shell_command("sweep", argv))
    if flags.info:
        search_path.show_info(flags.info, request.hydra_overrides())
        return 0
    if flags.cfg:
        _print_configs(request, flags.cfg, flags.package)
        return 0
    if request.multirun or request.search:
        _warn_of_decimal_commas(request)
    if request.search:
        from jabeja.cli import search

        return search.run(request)
    _check_is_grid(request)
    return _run_grid(request.compared_as_in_its_sweep())


def _read_flags(argv: list[str]) -> argparse.Namespace:
    flags, others = _parser().parse_known_intermixed_args(argv)
    for other in others:
        key = other.lstrip("-").partition("=")[0].replace("-", "_")
        if key in (*DECLARED, *GROUPS):
            raise JabejaError(f"{other} is no flag: a setting is written {key}=VALUE")
        _parser().error(f"unrecognized arguments: {other}")
    return flags


def _parser() -> Parser:
    """Make a parser for Hydra's flags."""
    parser = Parser(prog="jabeja sweep", add_help=False)
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("--help", "-h", "--hydra-help", action="store_true")
    parser.add_argument("--version", action="store_true")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--multirun", "-m", action="store_true")
    mode.add_argument("--run", "-r", action="store_true")  # The default.
    parser.add_argument("--cfg", "-c", choices=("job", "hydra", "all"))
    parser.add_argument("--package", "-p")
    parser.add_argument("--resolve", action="store_true")  # `--cfg` always resolves.
    parser.add_argument("--info", "-i", nargs="?", const="all", choices=_TOPICS)
    parser.add_config_flags()
    parser.add_argument("--shell-completion", "-sc", action="store_true")
    parser.add_argument("--experimental-rerun", type=_refuse_rerun, help=argparse.SUPPRESS)
    return parser


def _refuse_rerun(_: str) -> None:
    raise JabejaError("--experimental-rerun does not apply here: the same command resumes")


def _warn_of_decimal_commas(request: ComposedRequest) -> None:
    """Warn that Hydra sweeps `delta=0,9` over 0 and 9, which is seldom meant of a fraction."""
    for key, values in request.overrides.axes.items():
        suspect = key in KEYS and values[:1] == [0] and values != [0, 1]
        if suspect and (meant := decimal_comma(key, values)):
            say(
                f"warning: {key}={','.join(map(str, values))} is {len(values)} values, since a "
                f"comma separates them: for a decimal comma, write {key}={meant}"
            )


def _check_is_grid(request: ComposedRequest) -> None:
    request.overrides.require_lists("needs search=tpe; for a grid, use range(...)")
    for key, tags in request.overrides.tags.items():
        if "log" in tags:
            warn(f"the tag log of {key} does nothing in a grid: it is for a search")
    for key, values in request.overrides.axes.items():
        listed = key in KEYS and (KEYS[key].listed or KEYS[key].per_part)
        if listed and len(values) > 1 and not any(isinstance(each, list) for each in values):
            typed = ",".join(map(str, values))
            raise JabejaError(f'{key} takes a list, in brackets: write "{key}=[{typed}]"')
        if len(values) > 1 and not request.multirun:
            number = decimal_comma(key, values)
            other = f", or write {key}={number} if that is a decimal comma" if number else ""
            raise JabejaError(f"{key} has several values: add -m to sweep over them{other}")


def _run_grid(request: ComposedRequest) -> int:
    began = time.monotonic()
    result = run_sweep(request)
    if request.command.dry_run:
        _print_plan(result)
        return 0
    runs, computed = result.runs, result.computed
    _print_tables(request, result)
    seconds = time.monotonic() - began
    print(f"{counted(len(runs), 'run')}: {computed} computed, {len(runs) - computed} cached, "
          f"in {seconds:.1f} s.")  # fmt: skip
    say_written(result.written)
    if result.label and (len(runs) > 1 or request.command.name):
        print(f"Tables and figures: {_report_command(request, result.label)}")
    if failed := [run for run in runs if not run.ok]:
        say(f"error: {len(failed)} of {len(runs)} runs failed, and the same command retries them. "
            f"The first: {failed[0].error}")  # fmt: skip
    return 1 if failed else 0


def _print_tables(request: ComposedRequest, result: SweepResult) -> None:
    """Print the results: by configuration, across graphs, and relative to any `baseline=`."""
    runs, measure = result.runs, request.measure.key
    specs = {run.id: spec for run, spec in zip(runs, result.specs, strict=True)}
    print_summary(runs, specs, result.asked, measure, request.command.within)
    graphs, algorithms = {run.graph for run in runs}, {run.algorithm for run in runs}
    if len(graphs) > 1 and len(algorithms) > 1:
        from jabeja.cli.across_graphs import print_across_graphs

        print_across_graphs(runs, specs, measure)
    if (mean := result.relative_mean) is not None:
        label = declaration_of(measure).label
        print(f"Divided by baseline=, the mean {label} of these runs is {mean:.6g}.")


def _report_command(request: ComposedRequest, label: str) -> str:
    """Write the command that reports on a finished sweep, and judges its runs in the same way."""
    command = request.command
    words = [*program("report"), f"sweep={label}", *results_override(command.results)]
    if command.timeout:
        words.append(f"timeout={command.timeout:g}")
    return command_line([*words, *request.comparison()])


def _print_plan(result: SweepResult) -> None:
    """Print what a sweep would compute, and what it would find in the store."""
    specs, cached = result.specs, result.states.count("cached")
    rows = list(map(settings_of, specs))
    keys = list(dict.fromkeys(["graph", *varying(rows)]))
    cells = ([*map(row.get, keys), state] for row, state in zip(rows, result.states, strict=True))
    print_table([*keys, "status"], cells)
    print(f"\n{counted(len(specs), 'run')}: {len(specs) - cached} to compute, {cached} cached.")


def _print_configs(request: ComposedRequest, part: str, package: str | None) -> None:
    """Print each configuration as `--cfg` asks: the `job`, `hydra` or `all`, or one package."""
    documents: list[Any] = []
    points = request.points()
    hydra = {}
    if part != "job":
        overrides = request.composer.group_overrides(request.command_values | points[0])
        hydra["hydra"] = request.composer.search_path.hydra_config(overrides)
    for point in points:
        config = hydra if part == "hydra" else hydra | request.config(point).as_dict()
        documents.append(config if package in (None, "_global_") else _select(config, str(package)))
    text = yaml.safe_dump_all(documents, sort_keys=False, allow_unicode=True)
    print(text.removesuffix("...\n"), end="")


def _select(config: dict[str, Any], package: str) -> Any:
    node: Any = config
    for name in package.split("."):
        if not (isinstance(node, dict) and name in node):
            raise unknown("package", package, [*config, *flatten(config)])
        node = node[name]
    return node
