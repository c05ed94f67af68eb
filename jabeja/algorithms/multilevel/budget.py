"""Effort, counted in work done rather than in seconds, so that a seed always gives one result."""

from jabeja.algorithms.interface import Heartbeat
from jabeja.algorithms.multilevel.level import Level

# A unit of work is about two nanoseconds of a core. Each step says what it costs.
_STANDARD_WORK = 2e9
# A tiny graph needs less than the standard, and a huge one needs more to get through a few cycles.
_WORK_PER_ENTRY = (1_000, 200_000)


class Budget:
    """The work that a run may do and has done. Spending it is what beats the heart."""

    def __init__(self, level: Level, effort: float, heartbeat: Heartbeat) -> None:
        least, most = (work * level.size for work in _WORK_PER_ENTRY)
        self.total = effort * min(max(_STANDARD_WORK, least), most)
        self.spent = 0
        self._heartbeat = heartbeat

    @property
    def progress(self) -> float:
        return min(self.spent / self.total, 1.0)

    def spend(self, work: int) -> None:
        self.spent += work
        self._heartbeat(self.progress)

    def spend_on(self, level: Level, per_node: int, per_edge_end: int) -> None:
        """Pay for a pass over a level, and for the Python around it."""
        self.spend(100_000 + per_node * level.nodes + per_edge_end * len(level.neighbors))
