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
    """A performance profile (Dolan and Moré): a step function, by its corners."""

    ratios: list[float]  # Ascending.
    shares: list[float]  # Of the instances on which the competitor is within each ratio.

    @classmethod
    def of(cls, ratios: Sequence[float], samples: Sequence[Sample]) -> "Profile":
        """An instance counts for the share of its runs that are valid, so losses lower the end."""
        corners, reached = {}, 0.0
        for factor, lost in sorted(zip(ratios, (s.score.lost for s in samples), strict=True)):
            if factor < math.inf:
                corners[factor] = reached = reached + (1 - lost) / len(samples)
        return cls(list(corners), list(corners.values()))


@dataclass(frozen=True)
class Standing:
    """How one competitor does across the instances."""

    competitor: str
    rank: float  # Its mean place by `Score`, from 1.
    best_on: int  # Instances on which no other scores better.
    cut: Estimate  # Relative to the best, over the instances on which it has a valid run.
    time: Estimate  # Likewise.
    seconds: float  # The geometric mean time of a run, valid or not.
    cut_profile: Profile
    time_profile: Profile
    runs: int
    unbalanced: int
    failed: int


def standings(benchmark: Benchmark) -> list[Standing]:
    """Sum up each competitor, with the lowest mean rank first.

    An instance's best cut is the lowest mean of any competitor's valid runs, and its best time the
    lowest mean of any competitor that has a valid run. Where the best cut is 0, no ratio to it
    exists, and the instance enters no mean of cuts.
    """
    columns = {name: benchmark.column(name) for name in benchmark.competitors}
    rows = list(zip(*columns.values(), strict=True))
    places = [ranks([sample.score for sample in row]) for row in rows]
    best_scores = [min(sample.score for sample in row) for row in rows]
    best_cuts = [min(sample.score.cut for sample in row) for row in rows]
    best_times = [min(map(_time, row)) for row in rows]
    found = []
    for index, (name, samples) in enumerate(columns.items()):
        cuts = list(map(ratio, (sample.score.cut for sample in samples), best_cuts))
        times = list(map(ratio, map(_time, samples), best_times))
        scores = zip((sample.score for sample in samples), best_scores, strict=True)
        defined = (factor for factor, best in zip(cuts, best_cuts, strict=True) if best > 0)
        found.append(
            Standing(
                competitor=name,
                rank=statistics.fmean(row[index] for row in places),
                best_on=sum(score == best and best.lost < 1 for score, best in scores),
                cut=geometric_mean(defined, at_least=1),
                time=geometric_mean(times, at_least=1),
                seconds=geometric_mean(sample.mean_seconds for sample in samples).mean,
                cut_profile=Profile.of(cuts, samples),
                time_profile=Profile.of(times, samples),
                runs=sum(len(sample.cuts) for sample in samples),
                unbalanced=sum(sample.unbalanced for sample in samples),
                failed=sum(sample.failed for sample in samples),
            )
        )
    return sorted(found, key=lambda each: (each.rank, each.cut.mean))


def _time(sample: Sample) -> float:
    """It is no merit to be fast and wrong."""
    return sample.mean_seconds if sample.score.lost < 1 else math.inf
