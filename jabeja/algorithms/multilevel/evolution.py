"""An evolutionary algorithm: an endless sequence of cycles, which threads compute side by side.

Each cycle is planned from the results of a fixed number of earlier ones, and results are admitted
in the order of planning. So the sequence depends on neither the threads nor the clock, and a
budget only decides where it ends.
"""

import threading
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jabeja.algorithms.multilevel.cycle import Rank, Solution, recombine, start_afresh
from jabeja.algorithms.multilevel.cycle_settings import draw_settings, is_skewed
from jabeja.algorithms.multilevel.population import Lineage, Population
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.algorithms.multilevel.task import MultilevelProblem, Task, WorkCounter

# Cycles that are under way cannot build on each other, so there are few of them while each counts.
# After n cycles there are _LEAST_PENDING + n ** (1 / _LAG_POWER).
_LEAST_PENDING, _LAG_POWER = 2, 2
_EXHAUSTED = 3  # After this many failures, a lineage may lose its turn to a fresh start.
# One cycle in so many keeps to the tight limits throughout, which suits weights of few sizes.
_TIGHT_PERIOD = 3
_IMITATION = 0.6  # This share of fresh starts take their order of clustering from the best so far.


class _Cycle(NamedTuple):
    result: Future[Solution]
    lineage: Lineage | None  # None for a fresh start.
    task: Task


class Evolution:
    """The cycles of one run. It must be closed."""

    def __init__(
        self,
        problem: MultilevelProblem,
        settings: MultilevelSettings,
        start: Solution | None,
        threads: int,
    ) -> None:
        self.ranks: list[Rank] = []  # The best solution's rank after each cycle.
        self.works: list[int] = []  # The total work after each cycle.
        self.loose_cuts: list[float] = []  # Each cycle's cut before its node weights were fitted.
        self.since_fresh = 0  # The cycles since the last fresh start.
        self._problem, self._settings = problem, settings
        self._skewed = is_skewed(problem.finest)
        self._rng = np.random.default_rng(settings.seed % 2**64)
        self._population = Population(settings.population)
        if start:
            self._population.admit(Lineage(start))
        self._pending: deque[_Cycle] = deque()
        self._pool, self._cancelled = ThreadPoolExecutor(threads), threading.Event()
        self._seconds = 0.0

    def close(self) -> None:
        """Cancel the cycles that are under way."""
        self._cancelled.set()
        self._pool.shutdown(wait=False, cancel_futures=True)

    @property
    def best(self) -> Solution:
        """The best solution so far. There is one once a cycle has finished."""
        return self._population.lineages[0].best

    @property
    def work(self) -> int:
        """The work so far. It counts unfinished cycles too, so it serves only to show progress."""
        return sum(self.works[-1:]) + sum(each.task.counter.work for each in self._pending)

    @property
    def seconds(self) -> float:
        """The processor time of all cycles, finished or not."""
        return self._seconds + sum(each.task.counter.seconds for each in self._pending)

    def advance(self, timeout: float) -> bool:
        """Wait at most so many seconds for the next cycle, and say whether it has finished."""
        while max(len(self._pending) + 1 - _LEAST_PENDING, 0) ** _LAG_POWER <= len(self.ranks):
            self._pending.append(self._plan(len(self.ranks) + len(self._pending)))
        if not wait([self._pending[0].result], timeout).done:
            return False
        result, lineage, task = self._pending.popleft()
        if lineage:
            lineage.admit(result.result())
        self._population.admit(lineage or Lineage(result.result(), task.settings))
        self.ranks.append(self.best.rank)
        self.loose_cuts.append(result.result().loose_cut)
        self.works.append(sum(self.works[-1:]) + task.counter.work)
        self.since_fresh = self.since_fresh + 1 if lineage else 0
        self._seconds += task.counter.seconds
        return True

    def _plan(self, index: int) -> _Cycle:
        settings, population, rng = self._settings, self._population, self._rng
        # Evenly spaced, so that a short run is not spent on a streak of them.
        due = int((index + 1) * settings.start_share) > int(index * settings.start_share)
        lineage = None if due or not population.lineages else population.select(rng)
        if lineage and lineage.failures >= _EXHAUSTED and rng.random() < settings.start_share:
            lineage = None
        fresh = lineage is None
        drawn = draw_settings(settings, index, fresh, self._skewed, rng)
        leader = population.lineages[0].settings if population.lineages else None
        if fresh and leader and rng.random() < _IMITATION:
            drawn = replace(drawn, shuffled=leader.shuffled or drawn.communities)
        tight = self._problem.tight if index % _TIGHT_PERIOD == _TIGHT_PERIOD - 1 else None
        task = Task(tight or self._problem, drawn, rng.spawn(1)[0], WorkCounter(self._cancelled))
        if lineage is None:
            return _Cycle(self._pool.submit(start_afresh, task), None, task)
        mates = population.mates(lineage, rng) if rng.random() < settings.recombination else []
        result = self._pool.submit(recombine, [lineage.best, *mates], task)
        return _Cycle(result, lineage, task)
