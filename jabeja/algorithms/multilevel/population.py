"""The partitions that are kept for recombination."""

from dataclasses import dataclass

import numpy as np

from jabeja.algorithms.multilevel.cycle import Solution
from jabeja.algorithms.multilevel.cycle_settings import CycleSettings

_RANK_POWER = 2  # The r-th best lineage is chosen in proportion to 1 / r**_RANK_POWER.
_LEAST_GAIN = 0.0005  # A child that gains less than this share of the cut counts as a failure.
_SIBLING_SHARE = 0.5  # The share of second parents that come from the first one's own lineage.


@dataclass(eq=False)
class Lineage:
    """A fresh start and its descendants.

    A child competes only with its own parent (deterministic crowding), which keeps the lineages
    unlike one another.
    """

    best: Solution
    settings: CycleSettings | None = None  # The fresh start's. None for the run's own start.
    sibling: Solution | None = None  # The last solution to lose to `best`, as a second parent.
    failures: int = 0  # Children since `best` last improved.

    def admit(self, child: Solution) -> None:
        """Keep the better of the child and the best so far. A tie goes to the child."""
        progress = child.rank < self.best.rank._replace(cut=self.best.cut * (1 - _LEAST_GAIN))
        self.failures = 0 if progress else self.failures + 1
        if child.rank <= self.best.rank:
            self.best, self.sibling = child, self.best
        else:
            self.sibling = child


class Population:
    """At most `size` lineages, best first."""

    def __init__(self, size: int) -> None:
        self._size = size
        self.lineages: list[Lineage] = []

    def admit(self, lineage: Lineage) -> None:
        """Rank a lineage that is new or has changed."""
        if lineage not in self.lineages:
            self.lineages.append(lineage)
        self.lineages.sort(key=lambda each: each.best.rank)
        del self.lineages[self._size :]

    def select(self, rng: np.random.Generator) -> Lineage:
        """Choose a lineage to continue: mostly a good one that is still improving."""
        ranks = np.arange(1, len(self.lineages) + 1)
        odds = 1 / (ranks**_RANK_POWER * [1 + each.failures for each in self.lineages])
        return self.lineages[rng.choice(len(odds), p=odds / odds.sum())]

    def mates(self, lineage: Lineage, rng: np.random.Generator) -> list[Solution]:
        """Choose a second parent for a lineage's best, in a list that is empty if there is none."""
        others = [each.best for each in self.lineages if each is not lineage]
        if lineage.sibling and (not others or rng.random() < _SIBLING_SHARE):
            return [lineage.sibling]
        return [others[rng.integers(len(others))]] if others else []
