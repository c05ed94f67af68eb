"""What every partitioning algorithm takes besides a graph and settings, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Called several times a second with the share of the run that is done. It raises to stop the run.
Heartbeat = Callable[[float], None]

# Columns with one value a round. `edge_cut` always; `swaps`, `migrations`, `temperature` and
# `restarted` where the algorithm has them.
Trace = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Outcome:
    """A colour from 0 to k - 1 for each node, the way there, and the processor time it took."""

    colors: NDArray[np.int32]
    trace: Trace
    seconds: float


def ignore_progress(done: float) -> None:
    """The heartbeat of a run that nobody watches."""
