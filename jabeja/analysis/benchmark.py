"""A table of runs, sorted by problem instance and by *competitor*: a way of solving any."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from jabeja.algorithms.table import PROBLEM_KEYS, SETTINGS
from jabeja.analysis.means import as_cost
from jabeja.runs.configurations import split
from jabeja.runs.record import CUT, broken_constraint

# One run, with the columns of `jabeja.sweep`. A value that it lacks is absent or None.
Row = Mapping[str, Any]

# The default of each problem setting, in the order of a report's columns: numbers before text.
DEFAULT_PROBLEM = {
    key: SETTINGS[key].default
    for key in sorted(PROBLEM_KEYS, key=lambda key: isinstance(SETTINGS[key].default, str))
}

PROCESSOR, ELAPSED = "processor time", "elapsed time"  # The two clocks.
_TICK = 1e-6  # The store's resolution in seconds. No run counts as faster.


class Instance(NamedTuple):
    """A graph and a problem to solve on it. Results can be compared only within an instance."""

    graph: str
    checksum: str
    values: tuple[Any, ...]  # One for each key of `DEFAULT_PROBLEM`.

    @classmethod
    def of(cls, row: Row) -> "Instance":
        """Return a run's instance, with the default of each problem setting that the run lacks."""
        values = (DEFAULT_PROBLEM[k] if row.get(k) is None else row[k] for k in DEFAULT_PROBLEM)
        return cls(row["graph"], row.get("graph_checksum", ""), tuple(values))

    @property
    def problem(self) -> dict[str, Any]:
        return dict(zip(DEFAULT_PROBLEM, self.values, strict=True))

    @property
    def imbalance(self) -> float:
        return float(self.problem["imbalance"])


def instances_of(rows: Sequence[Row]) -> list[list[Instance]]:
    """Return, for each run, the instances in which it competes.

    An algorithm that takes no `imbalance` gives the same run whatever the limit. So such a run
    competes at each imbalance that other runs of its graph and problem have, or else at 0.
    """
    strict = [Instance.of({**row, "imbalance": None}) for row in rows]
    relaxed: dict[Instance, set[Instance]] = {}
    for row, instance in zip(rows, strict, strict=True):
        if row.get("imbalance") is not None:
            relaxed.setdefault(instance, set()).add(Instance.of(row))
    return [
        sorted(relaxed.get(instance, [instance]))
        if row.get("imbalance") is None
        else [Instance.of(row)]
        for row, instance in zip(rows, strict, strict=True)
    ]


class SampleScore(NamedTuple):
    """The score of some runs. Less is better, and the share of losses counts before the cost."""

    lost: float  # The share of the runs that failed or are unbalanced.
    cost: float  # The mean cost of the others, and infinite if there are none.

    @classmethod
    def of(cls, costs: Sequence[float]) -> "SampleScore":
        """Score runs by their costs, with infinity for each loss."""
        valid = [cost for cost in costs if cost < math.inf]
        # Rounded, so that equal costs have equal means however many there are.
        mean = float(f"{statistics.fmean(valid):.12g}") if valid else math.inf
        return cls((len(costs) - len(valid)) / len(costs), mean)

    @property
    def mean(self) -> float:
        """The measure's mean over the valid runs, and NaN if there are none."""
        return abs(self.cost) if self.lost < 1 else math.nan


@dataclass(frozen=True)
class Sample:
    """One competitor's runs on one instance, ordered by seed."""

    costs: tuple[float, ...]  # See `as_cost`. Infinite for a run that failed or is unbalanced.
    seconds: tuple[float, ...]  # NaN for a run that failed.

    @classmethod
    def of(
        cls, rows: Sequence[Row], imbalance: float, measure: str = CUT, clock: str = PROCESSOR
    ) -> "Sample":
        """Read a measure from runs, and hold them to their constraints and to `imbalance`."""
        costs, seconds = [], []
        for row in sorted(rows, key=lambda row: row.get("seed", 0)):
            valid = _finished(row) and not broken_constraint(row, imbalance)
            costs.append(as_cost(row[measure], measure) if valid else math.inf)
            seconds.append(max(seconds_of(row, clock), _TICK) if _finished(row) else math.nan)
        return cls(tuple(costs), tuple(seconds))

    @property
    def best(self) -> float:
        """The measure's best value in a valid run, and NaN if there is none."""
        return abs(min(self.costs)) if self.score.lost < 1 else math.nan

    @cached_property
    def score(self) -> SampleScore:
        return SampleScore.of(self.costs)

    @property
    def failed(self) -> int:
        return sum(map(math.isnan, self.seconds))

    @property
    def unbalanced(self) -> int:
        return self.costs.count(math.inf) - self.failed

    @cached_property
    def mean_seconds(self) -> float:
        """The mean time of the runs that finished, and NaN if none did."""
        return statistics.fmean([t for t in self.seconds if not math.isnan(t)] or [math.nan])


@dataclass(frozen=True)
class Benchmark:
    """Competitors, and instances that each of them has been run on."""

    competitors: Sequence[str]
    instances: Sequence[Instance]
    samples: Mapping[tuple[Instance, str], Sample]  # Also of the pairs that are left out.
    copies: Sequence[Sequence[str]] = ()  # The names of each graph that was given several times.

    @classmethod
    def of(cls, rows: Sequence[Row], measure: str = CUT, clock: str = PROCESSOR) -> "Benchmark":
        """Sort runs by instance, and by their `competitor` column.

        A competitor that was never run on an instance, or has no such `measure`, does not lose it.
        So only the largest part of the table without gaps is kept, and `left_out` counts the rest.
        Copies of one graph are one instance, whatever their names.
        """
        rows = [row for row in rows if row.get(measure) is not None or not _finished(row)]
        cells: dict[tuple[Instance, str], list[Row]] = {}
        for row, instances in zip(rows, instances_of(rows), strict=True):
            for instance in instances:
                cells.setdefault((instance, row["competitor"]), []).append(row)
        entrants: dict[Instance, set[str]] = {}
        for instance, competitor in cells:
            entrants.setdefault(instance, set()).add(competitor)
        copies = _drop_copies(entrants)
        cells = {cell: runs for cell, runs in cells.items() if cell[0] in entrants}
        chosen = _largest_block(entrants)
        return cls(
            [name for name in dict.fromkeys(name for _, name in cells) if name in chosen],
            [instance for instance, names in entrants.items() if names >= chosen],
            {
                cell: Sample.of(runs, cell[0].imbalance, measure, clock)
                for cell, runs in cells.items()
            },
            copies,
        )

    @property
    def graphs(self) -> int:
        """The number of graphs among the instances."""
        return len({instance.checksum or instance.graph for instance in self.instances})

    @property
    def left_out(self) -> tuple[int, int]:
        """How many competitors, and how many instances, were left out for gaps in the table."""
        instances, competitors = (len({cell[side] for cell in self.samples}) for side in (0, 1))
        return competitors - len(self.competitors), instances - len(self.instances)

    def column(self, competitor: str) -> list[Sample]:
        """Return a competitor's samples, in the order of `instances`."""
        return [self.samples[instance, competitor] for instance in self.instances]


def seconds_of(row: Row, clock: str) -> float:
    """Return a run's time by one clock. The runs of an earlier release have only `seconds`."""
    column = "wall_seconds" if clock == ELAPSED else "cpu_seconds"
    is_seconds = (clock == ELAPSED) == ((row.get("threads") or 1) > 1)
    return float(row["seconds"] if is_seconds or row.get(column) is None else row[column])


def _drop_copies(entrants: dict[Instance, set[str]]) -> list[list[str]]:
    """Keep only the fullest of the instances that differ just in their name, and list the names."""
    copies = []
    for same in split(entrants, lambda each: (each.checksum or each.graph, each.values)).values():
        kept = max(same, key=lambda instance: len(entrants[instance]))
        for instance in set(same) - {kept}:
            del entrants[instance]
        if len(names := [instance.graph for instance in same]) > 1 and names not in copies:
            copies.append(names)
    return copies


def _finished(row: Row) -> bool:
    return bool(row.get("status", "ok") == "ok")


def _largest_block(entrants: Mapping[Instance, set[str]]) -> frozenset[str]:
    """Choose competitors so as to fill the most cells, with several of them on several graphs."""
    lineups = list(dict.fromkeys(map(frozenset, entrants.values())))
    if not lineups:
        return frozenset()

    def size(names: frozenset[str]) -> tuple[bool, bool, int]:
        shared = [instance for instance, present in entrants.items() if present >= names]
        graphs = {(instance.graph, instance.checksum) for instance in shared}
        return len(names) > 1, len(graphs) > 1, len(names) * len(shared)

    overlaps = (first & second for first in lineups for second in lineups)
    candidates = dict.fromkeys([frozenset.intersection(*lineups), *overlaps])
    return max(filter(None, candidates), key=size)
