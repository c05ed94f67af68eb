"""The runs of a grid, and the files that they go to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from jabeja.config import outputs
from jabeja.config.harness import Harness
from jabeja.config.interpolation import is_interpolation
from jabeja.config.overrides import FILE_KEYS
from jabeja.config.request import Request, read_harness
from jabeja.core.errors import JabejaError
from jabeja.graphs import Graph
from jabeja.graphs.suites import expand
from jabeja.runs.grid import Point
from jabeja.runs.keys import KEYS
from jabeja.runs.spec import RunSpec


@dataclass(frozen=True)
class Plan:
    """A grid that has passed every check."""

    specs: list[RunSpec]
    files: outputs.Files
    sources: dict[Graph, object]  # What named each graph, if an output needs to know.
    asked: set[str]  # The keys that the user named.


def plan_grid(request: Request) -> Plan:
    """Plan a request's runs and outputs. Raises `JabejaError` if any is not valid."""
    harness, points = request.harness, request.points()
    specs = request.planner.specs(points, harness.repeats)
    files, sources = harness.files(len(specs)), dict[Graph, object]()
    by_run = "picture" in harness.outputs
    if request.composer.customised or any(map(is_interpolation, request.steering.values())):
        request.planner.check_used(_changed_settings(request, points), specs)
        harnesses = [read_harness(request.config(point)) for point in points]
        _check_alike(harnesses)
        by_run = any(each.outputs for each in harnesses)
    if by_run:
        files, sources = _files_by_run(request, points, specs)
    outputs.check(files, harness.results, _inputs(request, points) if files else ())
    return Plan(specs, files, sources, asked={key for point in points for key in point})


def _changed_settings(request: Request, points: Sequence[Point]) -> set[str]:
    """The settings that overrides or config files take away from their defaults."""
    configs = (request.composer.config(request.steering | point) for point in points)
    return {
        key
        for config in configs
        for key in config.given_settings
        if key not in KEYS or config.value(key) not in (None, KEYS[key].default)
    }


def _check_alike(harnesses: Sequence[Harness]) -> None:
    for key in (each.name for each in fields(Harness) if each.name != "outputs"):
        if len(values := list(dict.fromkeys(getattr(each, key) for each in harnesses))) > 1:
            raise JabejaError(
                f"{key} is {values[0]} for some runs and {values[1]} for others, but one command "
                f"has one value: set {key} on the command line, or run them apart"
            )


def _files_by_run(
    request: Request, points: Sequence[Point], specs: Sequence[RunSpec]
) -> tuple[outputs.Files, dict[Graph, object]]:
    """Resolve the outputs' names for each run. Runs that give the same name share the file."""
    positions = {(spec.id, spec.graph.name): index for index, spec in enumerate(specs)}
    files: dict[tuple[str, Path], set[int]] = {}
    sources: dict[Graph, object] = {}
    for point in points:
        for run, spec in _runs_of(request, point):
            config = request.config(run)
            sources[spec.graph] = config.value("graph") or KEYS["graph"].default
            for file in read_harness(config).outputs.items():
                files.setdefault(file, set()).add(positions[spec.id, spec.graph.name])
    return {file: sorted(runs) for file, runs in files.items()}, sources


def _runs_of(request: Request, point: Point) -> Iterator[tuple[Point, RunSpec]]:
    """A point's runs, one for each graph and repeat, each with overrides that name just it."""
    source = request.config(point).value("graph") or KEYS["graph"].default
    for graph in expand(source):
        single = point if graph == source else point | {"graph.name": graph}
        first = request.planner.spec(single)
        for seed in range(first.settings.seed, first.settings.seed + request.harness.repeats):
            yield single | {"seed": seed}, first.with_seed(seed)


def _inputs(request: Request, points: Sequence[Point]) -> set[object]:
    """Everything that may name a file which the command reads."""
    named: set[object] = {request.harness.sweep}
    graphs = set()
    for point in points:
        config = request.config(point)
        named |= {str(config.value(key)) for key in FILE_KEYS} | {point.get("preset")}
        named |= set(config.files.origins.values())
        graphs.add(str(config.value("graph")))
    return named | {file for graph in graphs for file in expand(graph)}
