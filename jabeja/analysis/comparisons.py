"""The choice of the pairs of competitors to compare, and of how many tests to correct for."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from jabeja.analysis.benchmark import Benchmark
from jabeja.analysis.pairwise import Comparison, PairVerdict, against_best, verdicts
from jabeja.core.settings import DIGEST_MARK

Method = Callable[[Benchmark, str, str], Comparison]
Judged = Sequence[tuple[Comparison, PairVerdict]]

BEST_OF_OTHERS = "the best of the other algorithms"
_MOST_FOR_ALL_PAIRS = 5  # Competitors.
_MOST_OPPONENTS = 20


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
