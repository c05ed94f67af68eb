"""Plans the runs of a report's sections, and gets them from the executor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from jabeja.report.section import Section
from jabeja.runs.executor import Executor
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec

# How each configuration was asked for, by the id of its first run.
Origins = Mapping[str, tuple[Point, RunSpec]]


@dataclass(frozen=True)
class Plan:
    """The checked runs of one section."""

    section: Section
    specs: Sequence[RunSpec]
    origins: Origins


@dataclass(frozen=True)
class Runner:
    """The planner and the executor that a report gets its runs from."""

    executor: Executor
    planner: Planner

    def plan(self, section: Section, points: Sequence[Point], repeats: int | None) -> Plan:
        """Check a section's runs. Without `repeats`, its sweep file says how many seeds."""
        repeats = section.sweep.repeats if repeats is None else repeats
        specs = self.planner.specs(points, 1 if repeats is None else repeats)
        firsts = [(point, self.planner.spec(point)) for point in reversed(points)]
        return Plan(section, specs, {spec.id: (point, spec) for point, spec in firsts})

    def run(self, plans: Sequence[Plan]) -> list[list[Run]]:
        """Get each plan's runs, in one call, so that no core waits between sections."""
        runs = iter(self.executor.run([spec for plan in plans for spec in plan.specs]))
        return [[next(runs) for _ in plan.specs] for plan in plans]
