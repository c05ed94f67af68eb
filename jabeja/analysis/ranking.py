"""Each competitor against the best of each instance: ranks, means and performance profiles."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from jabeja.analysis.benchmark import Benchmark, Sample
from jabeja.analysis.means import Estimate, geometric_mean, ratio
from jabeja.analysis.significance import ranks


class Profile(NamedTuple):
    """A performance profile (Dolan and Moré): a step function, given by its corners."""

    ratios: list[float]  # Ascending.
    shares: list[float]  # Of the instances on which the competitor is within each ratio.

    @classmethod
    def of(cls, ratios: Sequence[float], samples: Sequence[Sample]) -> "Profile":
        """Count each instance for the share of its runs that are valid, so losses lower the end."""
        corners, reached = {}, 0.0
        for factor, lost in sorted(zip(ratios, (s.score.lost for s in samples), strict=True)):
            if factor < math.inf:
                corners[factor] = reached = reached + (1 - lost) / len(samples)
        return cls(list(corners), list(corners.values()))


@dataclass(frozen=True)
class Standing:
    """One competitor's results across the instances of a benchmark."""

    competitor: str
    rank: float  # The mean place by `SampleScore`, from 1.
    best_on: int  # Instances on which no other scores better.
    cost: Estimate  # Relative to the best, over the instances on which it has a valid run.
    time: Estimate  # Likewise.
    seconds: float  # The geometric mean time of a run, valid or not.
    cost_profile: Profile
    time_profile: Profile
    runs: int
    unbalanced: int
    failed: int

    @property
    def lost(self) -> int:
        return self.unbalanced + self.failed


class _Placing(NamedTuple):
    """One competitor's results on one instance, relative to the best there."""

    rank: float
    is_best: bool
    cost_ratio: float
    time_ratio: float
    best_cost: float


def standings(benchmark: Benchmark) -> list[Standing]:
    """Sum up each competitor, with the lowest mean rank first.

    An instance's best cost is the lowest mean of any competitor's valid runs, and its best time the
    lowest mean of any competitor that has a valid run. Where the best cost is 0, no ratio to it
    exists, and the instance enters no mean of costs.
    """
    columns = {name: benchmark.column(name) for name in benchmark.competitors}
    by_instance = map(_placings, zip(*columns.values(), strict=True))
    by_competitor = zip(*by_instance, strict=True)
    found = map(_standing, columns, columns.values(), by_competitor)
    return sorted(found, key=lambda each: (each.rank, each.cost.mean))


def _placings(samples: Sequence[Sample]) -> list[_Placing]:
    """Place the samples of one instance against each other."""
    scores = [sample.score for sample in samples]
    # A competitor with no valid run gets no credit for being fast.
    times = [sample.mean_seconds if sample.score.lost < 1 else math.inf for sample in samples]
    best_score, best_cost, best_time = min(scores), min(each.cost for each in scores), min(times)
    placings = []
    for rank, score, time in zip(ranks(scores), scores, times, strict=True):
        is_best = score == best_score and score.lost < 1
        ratios = ratio(score.cost, best_cost), ratio(time, best_time)
        placings.append(_Placing(rank, is_best, *ratios, best_cost))
    return placings


def _standing(competitor: str, samples: Sequence[Sample], placings: Sequence[_Placing]) -> Standing:
    places, firsts, cost_ratios, time_ratios, _ = zip(*placings, strict=True)
    defined_ratios = [each.cost_ratio for each in placings if each.best_cost != 0]
    return Standing(
        competitor,
        rank=statistics.fmean(places),
        best_on=sum(firsts),
        cost=geometric_mean(defined_ratios, at_least=1),
        time=geometric_mean(time_ratios, at_least=1),
        seconds=geometric_mean(sample.mean_seconds for sample in samples).mean,
        cost_profile=Profile.of(cost_ratios, samples),
        time_profile=Profile.of(time_ratios, samples),
        runs=sum(len(sample.costs) for sample in samples),
        unbalanced=sum(sample.unbalanced for sample in samples),
        failed=sum(sample.failed for sample in samples),
    )
