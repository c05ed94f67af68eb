"""Replays a program's settings under each known reading of the paper, or else over seeds."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Trace
from jabeja.check.scaffold import COLUMNS, Output
from jabeja.errors import JabejaError
from jabeja.runs.executor import Executor
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.spec import RunSpec

SEEDS = 10
DEVIATIONS = 4  # How far from the mean of the seeds a faithful program's cut may lie.
_OPENING = 10

# Where programs read the paper differently. The plainest reading comes first.
_READINGS = {
    "discount_shared_edge": (False, True),
    "reject_ties": (False, True),
    "skip_same_color": (False, True),
    "rank": ("score", "utility"),
}


@dataclass(frozen=True)
class Replay:
    """One variant's trace beside the program's."""

    variant: Point
    trace: Trace
    equal: NDArray[np.bool_]  # For each round, in each of COLUMNS.
    distance: float  # The mean difference of the cuts.

    def parts_at(self, *columns: str) -> int | None:
        """The first round that differs in these columns, by default in any."""
        chosen = [COLUMNS.index(column) for column in columns or COLUMNS]
        differing = np.flatnonzero(~self.equal[:, chosen].all(axis=1))
        return int(differing[0]) if len(differing) else None

    def closeness(self) -> tuple[float, ...]:
        """The same colours for longest, then the same swap counts, then the nearest cuts."""
        rounds = self.parts_at("edge_cut", "migrations"), self.parts_at()
        return *(np.inf if each is None else each for each in rounds), -self.distance


def closest_replay(output: Output, point: Point, planner: Planner, executor: Executor) -> Replay:
    """The first variant that matches on every round, or else the closest. `point` fixes some."""
    readings = {key: [point[key]] if key in point else each for key, each in _READINGS.items()}
    variants = [dict(zip(readings, v, strict=True)) for v in itertools.product(*readings.values())]
    # Most variants part within a few rounds, and need not be run to the end.
    openings = _replays(output.rows[:_OPENING], point, variants, planner, executor)
    alike = [each.variant for each in openings if each.parts_at("edge_cut", "migrations") is None]
    finalists = alike or [max(openings, key=Replay.closeness).variant]
    return max(_replays(output.rows, point, finalists, planner, executor), key=Replay.closeness)


def _replays(
    rows: NDArray[np.int64],
    point: Point,
    variants: list[Point],
    planner: Planner,
    executor: Executor,
) -> list[Replay]:
    specs = [planner.spec(point | variant | {"rounds": len(rows)}) for variant in variants]
    replays = []
    for variant, trace in zip(variants, _traces(specs, executor), strict=True):
        ours = np.column_stack([trace[column] for column in COLUMNS])
        distance = float(np.abs(ours - rows)[:, 0].mean())
        replays.append(Replay(variant, trace, ours == rows, distance))
    return replays


def over_seeds(spec: RunSpec, executor: Executor) -> list[Trace]:
    return _traces([spec.with_seed(seed) for seed in range(SEEDS)], executor)


def _traces(specs: list[RunSpec], executor: Executor) -> list[Trace]:
    runs = executor.run(specs)
    for run in runs:
        if not run.ok:
            raise JabejaError(run.error)
    return [executor.store.trace(run) for run in runs]
