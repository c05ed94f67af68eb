"""One multilevel cycle: coarsen, colour the coarsest graph, and anneal on the way back up."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.anneal import Schedule, anneal
from jabeja.algorithms.multilevel.budget import Budget
from jabeja.algorithms.multilevel.chance import new_stream
from jabeja.algorithms.multilevel.cluster import cluster
from jabeja.algorithms.multilevel.coloring import Coloring, new_coloring
from jabeja.algorithms.multilevel.contract import contract
from jabeja.algorithms.multilevel.grow import grow_parts
from jabeja.algorithms.multilevel.level import Colors, Groups, Level
from jabeja.algorithms.multilevel.population import Partition
from jabeja.algorithms.multilevel.rebalance import shed_excess
from jabeja.algorithms.multilevel.recipe import Recipe
from jabeja.algorithms.multilevel.schedule import cooling, freezing, squeezing

_FINEST_ROUNDS = 4  # The graph itself gets so many times the rounds of a level.
_MOST_RIVALS = 8
_HEAVIEST = 4  # No coarse node weighs more than so many of the coarsest level's average.


class _Draft(NamedTuple):
    """A colouring of some level, on its way up."""

    colors: Colors
    prices: NDArray[np.float64]
    cost: float = 0.0  # The cut that it would have once balanced, by the prices' estimate.


@dataclass(frozen=True)
class Cycle:
    """What the steps of a cycle share."""

    finest: Level
    k: int
    limit: int
    recipe: Recipe
    rng: np.random.Generator
    budget: Budget

    def run(self, parents: Sequence[Partition]) -> Partition:
        """Start afresh, or from the first parent with every parent's cut kept open."""
        levels, groupings, inherited = self._coarsen(parents)
        if parents:
            drafts = [_Draft(inherited, parents[0].prices)]
        else:
            drafts = [self._grow(levels[-1]) for _ in range(self._rivals(levels[-1]))]
        for level, groups in zip(levels[:0:-1], groupings[::-1], strict=True):
            fresh = not parents and level is levels[-1]
            drafts = [self._cool(level, draft, fresh) for draft in drafts[: self._rivals(level)]]
            drafts.sort(key=lambda draft: draft.cost)
            drafts = [_Draft(draft.colors[groups], draft.prices) for draft in drafts]
        return self.finish(drafts[0].colors, drafts[0].prices)

    def finish(self, colors: Colors, prices: NDArray[np.float64]) -> Partition:
        """Anneal a colouring of the graph itself, and return the best balanced state on the way."""
        level, recipe, prices = self.finest, self.recipe, prices.copy()
        coloring = self._count(level, colors)
        rounds = _FINEST_ROUNDS * recipe.rounds
        self._anneal(level, coloring, prices, freezing(level, coloring, recipe, rounds))
        if coloring.totals["saved_excess"]:
            schedule = squeezing(level, coloring, recipe, recipe.rounds)
            self._anneal(level, coloring, prices.copy(), schedule)
        if coloring.totals["saved_excess"]:
            shed_excess(level, coloring)
            self._pay(coloring)
        totals = coloring.totals[0]
        return Partition(
            int(totals["saved_excess"]), float(totals["saved_cut"]), coloring.saved, prices
        )

    def _coarsen(self, parents: Sequence[Partition]) -> tuple[list[Level], list[Groups], Colors]:
        """Levels, finest first; the groups between them; the first parent's coarsest colours."""
        level, target = self.finest, self.recipe.coarse_nodes * self.k
        most_weight = int(_HEAVIEST * int(level.node_weights.sum()) / target)
        most_weight = min(most_weight, self.limit // 2)
        # A region is a piece that no parent cuts. Its last digit in base k is the first's colour.
        regions = np.zeros(level.nodes, np.int64)
        for parent in reversed(parents):
            regions = regions * self.k + parent.colors
        levels, groupings = [level], []
        while level.nodes > target:
            groups, leads = cluster(level, regions, self.recipe.cluster_size, most_weight, self.rng)
            self.budget.spend_on(level, per_node=60, per_edge_end=6)
            count = int(np.count_nonzero(leads))
            if not self.k <= count <= 0.9 * level.nodes:
                break
            self.budget.spend_on(level, per_node=20, per_edge_end=5)
            level, regions = contract(level, groups, count), regions[leads]
            levels.append(level)
            groupings.append(groups)
        return levels, groupings, (regions % self.k).astype(np.int32)

    def _shrinkage(self, level: Level) -> float:
        return self.finest.size / level.size

    def _rivals(self, level: Level) -> int:
        """How many drafts a level is worth. Small levels are cheap, and decide the most."""
        return int(min(max(self._shrinkage(level) / 2, 1), _MOST_RIVALS))

    def _grow(self, level: Level) -> _Draft:
        self.budget.spend_on(level, per_node=100, per_edge_end=30)
        return _Draft(grow_parts(level, self.k, self.rng), np.zeros(self.k))

    def _cool(self, level: Level, draft: _Draft, fresh: bool) -> _Draft:
        coloring, prices = self._count(level, draft.colors), draft.prices.copy()
        rounds = self.recipe.rounds * self._shrinkage(level) ** 0.3 * (2 if fresh else 1)
        self._anneal(level, coloring, prices, cooling(level, coloring, self.recipe, rounds, fresh))
        cost = coloring.totals[0]["cut"] + (prices * (coloring.loads - self.limit)).sum()
        return _Draft(coloring.colors, prices, cost)

    def _count(self, level: Level, colors: Colors) -> Coloring:
        self.budget.spend_on(level, per_node=25, per_edge_end=3)
        return new_coloring(level, colors, self.k, self.limit)

    def _anneal(
        self, level: Level, coloring: Coloring, prices: NDArray[np.float64], schedule: Schedule
    ) -> None:
        stream, done = new_stream(self.rng), 0
        while done < len(schedule.temperatures):
            done = anneal(level, coloring, prices, schedule, done, stream)
            self._pay(coloring)

    def _pay(self, coloring: Coloring) -> None:
        self.budget.spend(int(coloring.totals[0]["work"]))
        coloring.totals["work"] = 0
