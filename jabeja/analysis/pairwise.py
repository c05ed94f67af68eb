"""The comparison of two competitors across instances, by Wilcoxon's signed-rank test."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from jabeja.analysis.benchmark import Benchmark, SampleScore
from jabeja.analysis.means import Estimate, geometric_mean, ratio
from jabeja.analysis.significance import LEVEL, UNDECIDED, holm, wilcoxon

BETTER, WORSE, TOO_FEW_INSTANCES = "better", "worse", "too few instances"
ENOUGH = 0.9  # A side whose stored runs fill a smaller share of its time is short of runs.


class Pairing(NamedTuple):
    """The scores of two competitors on one instance."""

    first: SampleScore
    second: SampleScore
    # In a comparison at equal time, the share of its time that each had stored runs for.
    first_used: float = 1.0
    second_used: float = 1.0

    @property
    def difference(self) -> float:
        """The logarithm of the first's cost ratio to the second. More losses outweigh any cost."""
        if self.first == self.second:
            return 0.0
        if self.first.lost != self.second.lost or 0 in (self.first.cost, self.second.cost):
            return math.inf if self.first > self.second else -math.inf
        # Rounded, so that equal ratios tie.
        return round(math.log(ratio(self.first.cost, self.second.cost)), 12)


class Shortage(NamedTuple):
    """The instances on which one side is short of runs for a comparison at equal time."""

    instances: int
    median_used: float  # The median share of its time that the side fills there.

    @classmethod
    def of(cls, used: Sequence[float]) -> "Shortage":
        short = [share for share in used if share < ENOUGH]
        return cls(len(short), statistics.median(short or [math.nan]))


@dataclass(frozen=True)
class Comparison:
    """The first competitor against the second, on each instance."""

    first: str
    second: str
    pairings: Sequence[Pairing]

    @cached_property
    def record(self) -> tuple[int, int, int]:
        """The first's wins, ties and losses."""
        signs = [(each.difference > 0) - (each.difference < 0) for each in self.pairings]
        return signs.count(-1), signs.count(0), signs.count(1)

    @cached_property
    def cost(self) -> Estimate:
        """The first's cost ratio to the second, on the instances where both have a valid run."""
        return geometric_mean(ratio(each.first.cost, each.second.cost) for each in self.pairings)

    @cached_property
    def test(self) -> tuple[float, float]:
        """Wilcoxon's p-value before correction, and a statistic that is negative for a win."""
        return wilcoxon([each.difference for each in self.pairings])

    @cached_property
    def shortages(self) -> tuple[Shortage, Shortage]:
        _, _, first_used, second_used = zip(*self.pairings, strict=True)
        return Shortage.of(first_used), Shortage.of(second_used)

    @property
    def short_of_runs(self) -> bool:
        return any(side.instances for side in self.shortages)


class PairVerdict(NamedTuple):
    """The verdict on a comparison's first competitor, such as `BETTER`, and its p-value."""

    word: str
    p_adjusted: float
    family: int  # The number of tests that the p-value is corrected for.


def compare(benchmark: Benchmark, first: str, second: str) -> Comparison:
    """Compare two competitors run for run, whatever time they take."""
    columns = zip(benchmark.column(first), benchmark.column(second), strict=True)
    return Comparison(first, second, [Pairing(a.score, b.score) for a, b in columns])


def against_best(comparisons: Sequence[Comparison], name: str) -> Comparison:
    """Compare one competitor with whichever of its opponents does best against it, by instance."""
    rows = zip(*(each.pairings for each in comparisons), strict=True)
    hardest = [max(row, key=lambda pairing: pairing.difference) for row in rows]
    return Comparison(comparisons[0].first, name, hardest)


def verdicts(comparisons: Sequence[Comparison], family: int = 0) -> list[PairVerdict]:
    """Judge comparisons together, with Holm's correction for at least `family` tests."""
    family = max(family, len(comparisons))
    adjusted = holm([each.test[0] for each in comparisons], family)
    found = []
    for comparison, p in zip(comparisons, adjusted, strict=True):
        if p < LEVEL:
            word = BETTER if comparison.test[1] < 0 else WORSE
        else:  # Even a win on every instance gives no lower p-value than this.
            lowest = family * 2 * 0.5 ** len(comparison.pairings)
            word = TOO_FEW_INSTANCES if lowest >= LEVEL else UNDECIDED
        found.append(PairVerdict(word, p, family))
    return found
