"""Gets the runs of a report's sections from the executor."""

import math
import statistics
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from jabeja.analysis.instances import Configuration, configurations_of
from jabeja.analysis.means import PROCESSOR, seconds_of
from jabeja.core.errors import JabejaError
from jabeja.core.text import counted
from jabeja.report.sections.section import Section
from jabeja.runs.executor import Executor
from jabeja.runs.grid import Point
from jabeja.runs.measures import Measure
from jabeja.runs.planner import Planner
from jabeja.runs.record import Run
from jabeja.runs.request import COMMAND_KEYS, Request
from jabeja.runs.spec import RunSpec
from jabeja.runs.traces import check_against


class PlannedSection(NamedTuple):
    """A section of a report, with its checked runs."""

    section: Section
    specs: Sequence[RunSpec]
    measure: Measure

    @classmethod
    def of(cls, section: Section, request: Request, points: Sequence[Point]) -> "PlannedSection":
        """Plan some points with the section's own `repeats`, unless the request names others."""
        repeats = request.command.repeats
        if "repeats" not in request.named and section.sweep.repeats is not None:
            repeats = COMMAND_KEYS["repeats"].check("repeats", section.sweep.repeats)
        section = section.as_asked(request)
        is_requests = section.measure == request.measure.key
        measure = request.measure if is_requests else Measure.of(section.measure)
        specs = replace(request, sweep=section.sweep).specs(points, repeats)
        measure.check(algorithms := [spec.algorithm for spec in specs])
        check_against(section.against, algorithms)
        return cls(section, specs, measure)


@dataclass(frozen=True)
class Runner:
    """The executor and the planner that a report gets its runs from."""

    executor: Executor
    planner: Planner

    def workload(self, sections: Sequence[PlannedSection], minutes: float | None) -> str:
        """Say how many runs the store lacks, and their share of the `minutes` that all take."""
        specs = list({spec.id: spec for each in sections for spec in each.specs}.values())
        if not (missing := len(self.executor.missing(specs))):
            return ""
        text = f"This report needs {counted(len(specs), 'run')}, {missing:,} not yet stored"
        if any(each.section.max_repeats for each in sections):
            text += ", and then repeats of the faster ones"
        if minutes is not None:
            share = max(round(minutes * missing / len(specs)), 1)
            text += f": about {counted(share, 'minute')} on one core"
        return f"{text}."

    def run(self, sections: Sequence[PlannedSection]) -> list[list[Configuration]]:
        """Get each section's runs. One call runs them all, so no core waits between sections."""
        runs = iter(self.executor.run([spec for each in sections for spec in each.specs]))
        return [self._filled(each, [next(runs) for _ in each.specs]) for each in sections]

    def renewed(self, runs: Sequence[Run], request: Request) -> list[Run]:
        """Give stored runs a column that a request names and that they are too old to have.

        They are computed again, if their settings and graph are at hand. Any other stays as it is.
        """
        self.executor.columns |= {request.measure.key, request.command.against}
        specs = []
        for run in (run for run in runs if run.ok and run.is_older_than(self.executor.columns)):
            with suppress(JabejaError):
                graph = self.executor.store.graphs.graph_of(run)
                point = {**run.settings, "algorithm": run.algorithm, "graph": graph}
                spec = self.planner.spec(point)
                specs += [spec] if spec.id == run.id else []
        fresh = {run.id: run.results for run in self.executor.run(specs) if run.ok}
        return [replace(run, results={**fresh.get(run.id, {}), **run.results}) for run in runs]

    def _filled(self, planned: PlannedSection, runs: list[Run]) -> list[Configuration]:
        """Group a section's runs, with the further seeds that equal time needs."""
        specs = {spec.id: spec for spec in planned.specs}
        while more := list(_further_seeds(planned.section, configurations_of(runs, specs))):
            distinct = {(spec.id, spec.graph.name): spec for spec in more}
            runs = runs + self.executor.run(list(distinct.values()))
        runs = planned.measure.added_to(runs, self.executor.store)
        planned.measure.check_found(runs)
        return configurations_of(runs, specs)


def _further_seeds(section: Section, configurations: Sequence[Configuration]) -> Iterator[RunSpec]:
    """Plan the runs that the faster of the subject and each opponent needs to fill equal time."""
    if not (section.subject and section.max_repeats):
        return
    subjects = set(section.subject.pick(configurations))
    times = {
        each: [seconds_of(run.results, PROCESSOR) for run in each.runs if run.ok]
        for each in configurations
    }
    for each in configurations:
        opponents = [
            statistics.fmean(times[other])
            for other in configurations
            if other.instance == each.instance and times[other]
            if (other in subjects) != (each in subjects)
        ]
        lacking = runs_to_fill(max(opponents, default=0), times[each])
        last = max(int(run.settings["seed"]) for run in each.runs)
        for offset in range(min(lacking, section.max_repeats - len(each.runs))):
            yield cast(RunSpec, each.spec).with_seed(last + 1 + offset)


def runs_to_fill(seconds: float, times: Sequence[float]) -> int:
    """Estimate how many more runs would fill a time, from the `times` of those that succeeded."""
    return max(math.ceil((seconds - sum(times)) / statistics.fmean(times)), 0) if times else 0
