"""The state that the phases of one cycle share, and the counting of its work."""

import threading
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.cycle_settings import CycleSettings
from jabeja.algorithms.multilevel.level import Level, Weights
from jabeja.core.jit.clock import clock

_WORK_PER_STEP = 40_000  # The cost of the Python code around a kernel.


class MultilevelProblem(NamedTuple):
    """A graph, and the blocks into which it is to be split."""

    finest: Level
    targets: NDArray[np.float64]  # Each block's share of the total node weight.
    limits: Weights  # The most that each block may weigh.
    floors: Weights  # The least.
    connected: bool = False  # Whether each block is to be in one piece.
    components: int = 0  # The graph's, which are counted only then.
    # Uneven node weights are partitioned within looser limits, and then fitted to these.
    tight: "MultilevelProblem | None" = None

    @property
    def k(self) -> int:
        return len(self.limits)

    def fewest_pieces(self, empty_blocks: int) -> int:
        """Return the pieces that a partition has at best. An empty block has none."""
        return max(self.k - empty_blocks, self.components)


class Cost(NamedTuple):
    """The work of a pass over a level."""

    per_node: float
    per_edge_end: float


@dataclass
class WorkCounter:
    """A counter of work, which stands in for time so that a seed always gives one result.

    A unit is one or two nanoseconds of a core, and more where the graph outgrows the cache.
    """

    cancelled: threading.Event = field(default_factory=threading.Event)
    work: int = 0
    seconds: float = 0.0  # The processor time from the first step to the latest.
    _started: float | None = None

    def spend(self, work: float) -> None:
        """Count a step. Raises `CancelledError` if the cycle's result is no longer wanted."""
        self.work += _WORK_PER_STEP + int(work)
        if self._started is None:
            self._started = clock()
        self.seconds = clock() - self._started
        if self.cancelled.is_set():
            raise CancelledError

    def spend_on(self, level: Level, cost: Cost) -> None:
        """Count a pass over a level."""
        self.spend(cost.per_node * level.nodes + cost.per_edge_end * len(level.neighbors))


@dataclass
class Task:
    """One cycle's inputs and state. Nothing that a cycle changes is shared with another."""

    problem: MultilevelProblem
    settings: CycleSettings
    rng: np.random.Generator
    counter: WorkCounter = field(default_factory=WorkCounter)
    heat_share: float = 1.0  # The share of `heat` in use. Annealing lowers it where heat does harm.
