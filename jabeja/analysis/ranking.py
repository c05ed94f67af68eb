"""Each competitor against the best of each instance: ranks, means and performance profiles."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import pandas as pd

from jabeja.analysis.benchmark import Benchmark
from jabeja.analysis.means import Estimate, geometric_mean, ratio
from jabeja.analysis.significance import ranks


class Profile(NamedTuple):
    """A performance profile (Dolan and Moré): a step function, given by its corners."""

    ratios: list[float]  # Ascending.
    shares: list[float]  # Of the instances on which the competitor is within each ratio.

    @classmethod
    def of(cls, ratios: "pd.Series[float]", lost: "pd.Series[float]") -> Self:
        """Count each instance for the share of its runs that are valid, so losses lower the end."""
        corners, reached = {}, 0.0
        for factor, share_lost in sorted(zip(ratios, lost, strict=True)):
            if factor < math.inf:
                corners[factor] = reached = reached + (1 - share_lost) / len(ratios)
        return cls(list(corners), list(corners.values()))


@dataclass(frozen=True)
class Standing:
    """One competitor's results across the instances of a benchmark."""

    competitor: str
    rank: float  # The mean place by `Score`, from 1.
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


def standings(benchmark: Benchmark) -> list[Standing]:
    """Sum up each competitor, with the lowest mean rank first.

    An instance's best cost is the lowest mean of any competitor's valid runs, and its best time the
    lowest mean of any competitor that has a valid run. Where the best cost is 0, no ratio to it
    exists, and the instance enters no mean of costs.
    """
    if not benchmark.competitors:
        return []
    by_competitor = _placings(benchmark.summary).groupby("competitor", sort=False)
    found = [_standing(name, by_competitor.get_group(name)) for name in benchmark.competitors]
    return sorted(found, key=lambda each: (each.rank, each.cost.mean))


def _placings(summary: pd.DataFrame) -> pd.DataFrame:
    """Add to each competitor's summary on an instance how it stands against the best one there."""
    lost, costs = zip(*summary["score"], strict=True)
    cells = summary.assign(lost=lost, cost=costs, order=ranks(summary["score"].tolist()))
    solved = cells["lost"] < 1
    # A competitor with no valid run gets no credit for being fast.
    cells["time"] = cells["seconds"].where(solved, math.inf)
    on_instance = cells.groupby("instance", sort=False)
    best = on_instance[["order", "cost", "time"]].transform("min")
    return cells.assign(
        place=on_instance["order"].rank(),
        is_best=solved & (cells["order"] == best["order"]),
        has_ratio=best["cost"] != 0,
        cost_ratio=list(map(ratio, cells["cost"], best["cost"])),
        time_ratio=list(map(ratio, cells["time"], best["time"])),
    )


def _standing(competitor: str, placings: pd.DataFrame) -> Standing:
    """Sum up one competitor's placings on all instances."""
    return Standing(
        competitor,
        rank=float(placings["place"].mean()),
        best_on=int(placings["is_best"].sum()),
        cost=geometric_mean(placings["cost_ratio"][placings["has_ratio"]], at_least=1),
        time=geometric_mean(placings["time_ratio"], at_least=1),
        seconds=geometric_mean(placings["seconds"]).mean,
        cost_profile=Profile.of(placings["cost_ratio"], placings["lost"]),
        time_profile=Profile.of(placings["time_ratio"], placings["lost"]),
        runs=int(placings["attempts"].sum()),
        unbalanced=int(placings["unbalanced"].sum()),
        failed=int(placings["failed"].sum()),
    )
