"""Plans the runs of a report's sections, and gets them from the executor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import cast

from jabeja.analysis.equal_time import repeats_needed
from jabeja.analysis.groups import Group, groups_of
from jabeja.graphs.suites import expand
from jabeja.report.sections.section import Section
from jabeja.runs.executor import Executor
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec


@dataclass(frozen=True)
class Plan:
    """The checked runs of one section."""

    section: Section
    specs: Sequence[RunSpec]
    points: dict[str, Point]  # What was asked for, by the id of its first spec.


@dataclass(frozen=True)
class Runner:
    """The planner and the executor that a report gets its runs from."""

    executor: Executor
    planner: Planner

    def plan(self, section: Section, points: Sequence[Point], repeats: int | None) -> Plan:
        """Check a section's runs. Without `repeats`, its sweep file says how many seeds."""
        repeats = section.sweep.repeats if repeats is None else repeats
        specs = self.planner.specs(points, 1 if repeats is None else repeats)
        singles = [each for point in reversed(points) for each in _one_graph_each(point)]
        return Plan(section, specs, {self.planner.spec(point).id: point for point in singles})

    def run(self, plans: Sequence[Plan]) -> list[list[Group]]:
        """Get each plan's groups. One call runs them all, so no core waits between sections."""
        runs = iter(self.executor.run([spec for plan in plans for spec in plan.specs]))
        return [self._filled(plan, [next(runs) for _ in plan.specs]) for plan in plans]

    def _filled(self, plan: Plan, runs: list[Run]) -> list[Group]:
        """Group a plan's runs, with the further seeds that equal time needs."""
        origins = {
            run.id: (plan.points.get(spec.id, {}), spec)
            for spec, run in zip(plan.specs, runs, strict=True)
        }
        while more := list(_further_seeds(plan.section, groups := groups_of(runs, origins))):
            more = list({(spec.id, spec.graph.name): spec for spec in more}.values())
            # Alone, a run would be given every thread, and be another configuration.
            runs = runs + self.executor.run([*more, more[0]])[:-1]
        return groups


def _one_graph_each(point: Point) -> list[Point]:
    return [{**point, "graph": g} for g in expand(point["graph"])] if "graph" in point else [point]


def _further_seeds(section: Section, groups: Sequence[Group]) -> Iterator[RunSpec]:
    """The runs that the faster of the subject and each opponent lacks, up to `max_repeats`."""
    if not (section.subject and section.max_repeats):
        return
    is_subject = {group: section.subject.matches(group.traits) for group in groups}
    for group in groups:
        times = [
            other.sample.mean_seconds
            for other in groups
            if other.instance == group.instance and other.runs
            if is_subject[other] != is_subject[group]
        ]
        wanted = min(repeats_needed(group.sample, max(times, default=0)), section.max_repeats)
        last = max(int(run.settings["seed"]) for run in group.attempts)
        for offset in range(wanted - len(group.attempts)):
            yield cast(RunSpec, group.spec).with_seed(last + 1 + offset)
