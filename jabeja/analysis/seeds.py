"""The runs of one configuration, summed up without pandas, which is slow to load."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from jabeja.analysis.means import as_cost
from jabeja.runs.configurations import by_configuration
from jabeja.runs.record import Run, broken_constraint


class Seeds(NamedTuple):
    """The runs that differ in nothing but the seed, and the measure that they are judged by."""

    attempts: Sequence[Run]  # Failed ones too.
    measure: str

    @classmethod
    def of_each_configuration(cls, runs: Sequence[Run], measure: str) -> list["Seeds"]:
        """Group some runs, in order of first appearance."""
        return [cls(attempts, measure) for attempts in by_configuration(runs)]

    @property
    def runs(self) -> list[Run]:
        """The runs that succeeded."""
        return [run for run in self.attempts if run.ok]

    def values(self, result: str) -> list[float]:
        """List a result of each run that has it."""
        return [run.results[result] for run in self.runs if result in run.results]

    @property
    def mean(self) -> float | None:
        """The measure's mean, or None if no run has the measure."""
        values = self.values(self.measure)
        return statistics.fmean(values) if values else None

    @property
    def cost(self) -> float:
        """The measure's mean as a sort key, which puts the best first and a total failure last."""
        return math.inf if (mean := self.mean) is None else as_cost(mean, self.measure)

    def are_valid(self, imbalance: float) -> bool:
        """Tell whether every run succeeded, and kept to the limits on the parts."""
        return all(run.ok and not broken_constraint(run.row(), imbalance) for run in self.attempts)
