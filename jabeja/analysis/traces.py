"""Statistics on traces, which hold a run's results round by round."""

import math
import statistics
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Trace
from jabeja.runs.record import CUT

CONVERGED = 0.01  # A run has converged once its cut is this close to the lowest that it reaches.


def rounds_to_converge(cuts: NDArray[np.float64]) -> int:
    """Count the rounds until the cut first comes within `CONVERGED` of its lowest."""
    return int(np.argmax(cuts <= cuts.min() * (1 + CONVERGED))) + 1


def mean_rounds_to_converge(traces: Sequence[Trace]) -> float:
    return statistics.fmean([rounds_to_converge(trace[CUT]) for trace in traces] or [math.nan])


def envelope(
    traces: Sequence[Trace], result: str, rounds: NDArray[np.int_]
) -> tuple[NDArray[np.float64], ...]:
    """Return a result's minimum, mean and maximum by round. An ended run keeps its last value."""
    values = np.array([trace[result].take(rounds, mode="clip") for trace in traces])
    return values.min(0), values.mean(0), values.max(0)
