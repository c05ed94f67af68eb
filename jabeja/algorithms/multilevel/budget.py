"""The rules that end a run: after so much work, time or cycles, or once more work stops paying."""

import bisect
import time

from jabeja.algorithms.multilevel.evolution import Evolution
from jabeja.algorithms.multilevel.level import Level
from jabeja.algorithms.multilevel.settings import MultilevelSettings

_STANDARD_WORK = 3.2e9  # The work at `effort=1`, in the units of `WorkCounter`.
# For each node and edge end: a tiny graph needs less than the standard, and a huge one needs more
# to get through a few cycles.
_LEAST_WORK_PER_ENTRY, _MOST_WORK_PER_ENTRY = 1_400, 300_000
# `min_gain` judges only after this many cycles and this share of the standard effort.
_LEAST_CYCLES, _LEAST_EFFORT = 6, 0.1
_LEAST_PINNED_CYCLES = 40  # The layout that suits a few pins takes longer to find.
# A fresh start takes as long as this many other cycles. On a large graph, a run that is counted in
# work includes those, which a second thread would otherwise compute in vain.
_OVERLAP = 2


class Budget:
    """The limits that a run's settings put on it. `started` is a time of `time.monotonic`."""

    def __init__(self, level: Level, settings: MultilevelSettings, started: float) -> None:
        least, most = _LEAST_WORK_PER_ENTRY * level.size, _MOST_WORK_PER_ENTRY * level.size
        self._standard_work = min(max(_STANDARD_WORK, least), most)
        self._large = least > _STANDARD_WORK
        self._least_cycles = _LEAST_PINNED_CYCLES if len(level.pins) else _LEAST_CYCLES
        self._settings, self._started = settings, started

    def seconds_left(self) -> float:
        """Return the seconds until `time_limit`, or infinity if there is none."""
        limit = self._settings.time_limit or float("inf")
        return max(limit - (time.monotonic() - self._started), 0.0)

    def share_used(self, cycles: int, work: int) -> float:
        """Return the share of the budget that is used, from 0 to 1."""
        settings = self._settings
        if settings.cycles or settings.time_limit:
            by_cycles = cycles / settings.cycles if settings.cycles else 0.0
            by_time = 1 - self.seconds_left() / settings.time_limit if settings.time_limit else 0.0
            return min(max(by_cycles, by_time), 1.0)
        return min(work / (settings.effort * self._standard_work), 1.0)

    def is_spent(self, evolution: Evolution) -> bool:
        """Tell whether the run should end. The first cycle always gets to finish."""
        ranks, works = evolution.ranks, evolution.works
        if not ranks:
            return False
        if not any(ranks[-1]):
            return True
        if self._large and evolution.since_fresh < _OVERLAP < len(ranks) - 1:
            return self.share_used(len(ranks), works[-1 - _OVERLAP]) == 1
        if self.share_used(len(ranks), works[-1]) == 1:
            return True
        if len(ranks) < self._least_cycles or works[-1] < _LEAST_EFFORT * self._standard_work:
            return False
        earlier, latest = ranks[max(bisect.bisect(works, works[-1] / 2) - 1, 0)], ranks[-1]
        gain = earlier.cut - latest.cut
        return earlier.is_feasible and gain < self._settings.min_gain * latest.cut
