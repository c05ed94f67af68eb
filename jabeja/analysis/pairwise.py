"""The comparison of competitors in pairs across instances, by Wilcoxon's signed-rank test."""

import itertools
import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from jabeja.analysis.benchmark import Benchmark
from jabeja.analysis.means import Estimate, geometric_mean, ratio
from jabeja.analysis.significance import LEVEL, UNDECIDED, holm, wilcoxon
from jabeja.analysis.summary import Score
from jabeja.core.settings import DIGEST_MARK

BETTER, WORSE, TOO_FEW_INSTANCES = "better", "worse", "too few instances"
ENOUGH = 0.9  # A side whose stored runs fill a smaller share of its time is short of runs.
BEST_OF_OTHERS = "the best of the other algorithms"
_MOST_FOR_ALL_PAIRS = 5  # Competitors.
_MOST_OPPONENTS = 20


class Pairing(NamedTuple):
    """The scores of two competitors on one instance."""

    first: Score
    second: Score
    # In a comparison at equal time, the share of its time that each had stored runs for.
    first_used: float = 1.0
    second_used: float = 1.0

    @property
    def difference(self) -> float:
        """The logarithm of the first's cost ratio to the second. More losses outweigh any cost."""
        if self.first == self.second:
            return 0.0
        factor = ratio(self.first.cost, self.second.cost)
        if self.first.lost != self.second.lost or factor in (0, math.inf):
            return math.inf if self.first > self.second else -math.inf
        return round(math.log(factor), 12)  # Rounded, so that equal ratios tie.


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


def instances_needed(family: int) -> int:
    """Count the fewest instances on which a win on each is significant, among so many tests."""
    return next(count for count in itertools.count(1) if family * 2 * 0.5**count < LEVEL)


def verdicts(comparisons: Sequence[Comparison], family: int = 0) -> list[PairVerdict]:
    """Judge comparisons together, with Holm's correction for at least `family` tests."""
    family = max(family, len(comparisons))
    adjusted = holm([each.test[0] for each in comparisons], family)
    found = []
    for comparison, p in zip(comparisons, adjusted, strict=True):
        if p < LEVEL:
            word = BETTER if comparison.test[1] < 0 else WORSE
        else:
            too_few = len(comparison.pairings) < instances_needed(family)
            word = TOO_FEW_INSTANCES if too_few else UNDECIDED
        found.append(PairVerdict(word, p, family))
    return found


Method = Callable[[Benchmark, str, str], Comparison]
Judged = Sequence[tuple[Comparison, PairVerdict]]


class ComparisonFamily(NamedTuple):
    """The pairwise tests on a benchmark. A *subject* is a competitor that meets all others."""

    benchmark: Benchmark
    algorithms: Mapping[str, str]  # Each competitor's algorithm, the best ranked first.
    chosen: Sequence[str] = ()  # The subjects that were named before the results were known.

    @property
    def subjects(self) -> Sequence[str]:
        """The chosen subjects, or else the user's best partitioner, or else the best ranked."""
        own = [name for name, algorithm in self.algorithms.items() if DIGEST_MARK in algorithm]
        return self.chosen or (own or list(self.algorithms))[:1]

    def judge(self, method: Method) -> Judged:
        """Compare each subject with the others, and where competitors are few, all pairs."""
        algorithms, subjects = self.algorithms, self.subjects
        others = [name for name in algorithms if name not in subjects]
        # Where the results choose the subject, every pair counts as tested.
        tests = len(subjects) * len(others) if self.chosen else math.comb(len(algorithms), 2)
        comparisons = []
        for subject in subjects:
            own = [method(self.benchmark, subject, name) for name in others[:_MOST_OPPONENTS]]
            foreign = [each for each in own if algorithms[each.second] != algorithms[subject]]
            if len(foreign) > 1:
                own.append(against_best(foreign, BEST_OF_OTHERS))
                tests += 1
            comparisons += own
        if not self.chosen and len(algorithms) <= _MOST_FOR_ALL_PAIRS:
            comparisons += [method(self.benchmark, *p) for p in itertools.combinations(others, 2)]
        return list(zip(comparisons, verdicts(comparisons, tests), strict=True))


def by_opponent(judged: Judged, subject: str) -> dict[str, tuple[Comparison, PairVerdict]]:
    """Return one subject's comparisons and their verdicts, by the name of its opponent."""
    return {each.second: (each, verdict) for each, verdict in judged if each.first == subject}
