"""Run one configuration, a grid or a search."""

import argparse
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf

from jabeja.cli import tables
from jabeja.cli.console import Parser, command_line, program, say
from jabeja.cli.help import sweep_help
from jabeja.cli.overrides import FILE_KEYS
from jabeja.cli.request import Request, read_request
from jabeja.errors import JabejaError, unknown


def main(argv: list[str]) -> int:
    parser = Parser(prog="jabeja sweep", add_help=False)
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("--help", "-h", action="store_true")
    parser.add_argument("--multirun", "-m", action="store_true")
    parser.add_argument("--cfg", "-c", choices=("job", "hydra", "all"))
    parser.add_argument("--package", "-p")
    parser.add_argument("--resolve", action="store_true")  # Hydra's flag; we always resolve.
    parser.add_argument("--config-dir", "-cd", type=Path, action="append", default=[])
    flags = parser.parse_intermixed_args(argv)
    if flags.help:
        print(sweep_help(flags.config_dir))
        return 0

    request = read_request(flags.overrides, flags.config_dir)
    if flags.cfg:
        _print_configs(request, flags)
        return 0
    if request.search:
        from jabeja.cli import search

        return search.run(request)
    for key in request.overrides.intervals:
        raise JabejaError(f"{key}=interval(...) needs search=tpe; for a grid, use range(...)")
    for key, values in request.overrides.axes.items():
        if len(values) > 1 and not flags.multirun:
            raise JabejaError(f"{key} has several values: add -m to sweep over them")
    return _run_grid(request)


def _run_grid(request: Request) -> int:
    began, harness, points = time.monotonic(), request.harness, request.points()
    specs = request.planner.specs(points, harness.repeats)
    files = {str(point[key]) for point in points for key in FILE_KEYS if key in point}
    harness.check_outputs(len(specs), [harness.sweep, *files])
    with harness.executor() as executor:
        if harness.dry_run:
            tables.print_plan(specs, executor.store)
            return 0
        runs = executor.run(specs)
        request.planner.review(specs, runs, executor.store)
        harness.write_outputs(specs, runs, executor.store)
        tables.print_summary(runs, {key for point in points for key in point})
        cached = len(runs) - executor.computed
        print(f"{tables.count(len(runs), 'run')}: {executor.computed} computed, {cached} cached, "
              f"in {time.monotonic() - began:.1f} s.")  # fmt: skip
        if len(runs) > 1:
            with suppress(JabejaError):  # A read-only store answers sweeps, but cannot name them.
                _print_report_command(executor.store.add_sweep(runs), harness.results)
    failed = [run for run in runs if not run.ok]
    if failed:
        say(f"error: {len(failed)} of {len(runs)} runs failed, and the same command retries them. "
            f"The first: {failed[0].error}")  # fmt: skip
    return 1 if failed else 0


def _print_report_command(sweep: str, results: str) -> None:
    words = [*program("report"), f"sweep={sweep}", *[f"results={results}"] * (results != "results")]
    print(f"Tables and figures: {command_line(words)}")


def _print_configs(request: Request, flags: argparse.Namespace) -> None:
    hydra = {}
    if flags.cfg != "job":
        hydra["hydra"] = OmegaConf.to_container(
            request.composer.through_hydra([], with_hydra=True).hydra
        )
    documents: list[Any] = []
    for point in request.points():
        job = request.composer.config(request.planner.with_preset(point) | request.steering)
        config = hydra if flags.cfg == "hydra" else hydra | job
        if flags.package and flags.package not in config:
            raise unknown("package", flags.package, config)
        documents.append(config[flags.package] if flags.package else config)
    print(yaml.safe_dump_all(documents, sort_keys=False, allow_unicode=True), end="")
