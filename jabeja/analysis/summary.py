"""The summary of one configuration's runs, for a sweep's closing table and for reports."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from jabeja.analysis.means import as_cost, mean_interval
from jabeja.runs.record import CUT, Run


@dataclass(frozen=True, eq=False)
class ConfigurationSummary:
    """Statistics over runs that differ only in their seed. Each is NaN if no run succeeded."""

    attempts: Sequence[Run]  # Failed runs included.
    measure: str = field(default=CUT, kw_only=True)  # A key of `RESULTS`.

    @cached_property
    def runs(self) -> list[Run]:
        """The runs that succeeded, ordered by seed."""
        return sorted((r for r in self.attempts if r.ok), key=lambda run: run.settings["seed"])

    @cached_property
    def values(self) -> list[float]:
        """The measure's value in each of `runs`."""
        return [run.results[self.measure] for run in self.runs]

    @cached_property
    def mean(self) -> float:
        return self.average(self.measure)

    @cached_property
    def margin(self) -> float:
        """Half the width of the mean's 95% Student interval."""
        return mean_interval(self.values)[1] if self.runs else math.nan

    @property
    def cost(self) -> float:
        """The mean as a sort key, which puts the best first and a total failure last."""
        return as_cost(self.mean, self.measure) if self.runs else math.inf

    @property
    def best(self) -> float:
        return min(self.values, key=lambda value: as_cost(value, self.measure), default=math.nan)

    @property
    def balance(self) -> float:
        """The balance of the least balanced run."""
        return max((run.results["balance"] for run in self.runs), default=math.nan)

    def average(self, result: str) -> float:
        """Return the mean of any result, over the runs that have it."""
        values = [run.results[result] for run in self.runs if result in run.results]
        return statistics.fmean(values) if values else math.nan

    def z_score(self, value: float) -> float:
        """Return how many standard deviations a value lies above the mean of two or more runs."""
        gap, spread = value - self.mean, statistics.stdev(self.values)
        if not gap:
            return 0.0
        return gap / spread if spread else math.copysign(math.inf, gap)
