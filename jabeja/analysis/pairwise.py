"""Two competitors, instance by instance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from jabeja.analysis.benchmark import Benchmark, Score
from jabeja.analysis.means import Estimate, geometric_mean, ratio
from jabeja.analysis.significance import LEVEL, holm, wilcoxon

BETTER, WORSE, UNDECIDED, TOO_FEW_INSTANCES = "better", "worse", "cannot tell", "too few instances"


class Pairing(NamedTuple):
    """The scores of two competitors on one instance."""

    first: Score
    second: Score
    # In a comparison at equal time, the share of its time that each had stored runs for.
    first_used: float = 1.0
    second_used: float = 1.0

    @property
    def difference(self) -> float:
        """The logarithm of the first's cut over the second's. More losses outweigh any cut."""
        if self.first == self.second:
            return 0.0
        if self.first.lost != self.second.lost or min(self.first.cut, self.second.cut) == 0:
            return math.inf if self.first > self.second else -math.inf
        return round(math.log(self.first.cut / self.second.cut), 12)  # So that equal ratios tie.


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
    def cut(self) -> Estimate:
        """The first's cut over the second's, on the instances where both have a valid one."""
        return geometric_mean(ratio(each.first.cut, each.second.cut) for each in self.pairings)

    @cached_property
    def test(self) -> tuple[float, float]:
        """Wilcoxon's p-value before correction, and a statistic that is negative for a win."""
        return wilcoxon([each.difference for each in self.pairings])


class Verdict(NamedTuple):
    """What the instances say of a comparison's first competitor."""

    word: str
    p_adjusted: float
    family: int  # The number of tests that it is corrected for.


def compare(benchmark: Benchmark, first: str, second: str) -> Comparison:
    """Compare two competitors run for run, whatever time they take."""
    columns = zip(benchmark.column(first), benchmark.column(second), strict=True)
    return Comparison(first, second, [Pairing(a.score, b.score) for a, b in columns])


def against_best(comparisons: Sequence[Comparison], name: str) -> Comparison:
    """Compare one competitor with whichever of its opponents does best against it, by instance."""
    rows = zip(*(each.pairings for each in comparisons), strict=True)
    hardest = [max(row, key=lambda pairing: pairing.difference) for row in rows]
    return Comparison(comparisons[0].first, name, hardest)


def verdicts(comparisons: Sequence[Comparison], family: int = 0) -> list[Verdict]:
    """Judge comparisons together, with Holm's correction for `family` tests, or for these."""
    family = max(family, len(comparisons))
    adjusted = holm([each.test[0] for each in comparisons], family)
    found = []
    for comparison, p in zip(comparisons, adjusted, strict=True):
        if p < LEVEL:
            word = BETTER if comparison.test[1] < 0 else WORSE
        else:  # Even a win on every instance has this chance.
            lowest = family * 2 * 0.5 ** len(comparison.pairings)
            word = TOO_FEW_INSTANCES if lowest >= LEVEL else UNDECIDED
        found.append(Verdict(word, p, family))
    return found
