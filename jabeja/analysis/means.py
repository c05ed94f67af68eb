"""Costs and their ratios, means with their 95% intervals, and means of traces by round."""

import math
import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Trace
from jabeja.core.errors import JabejaError
from jabeja.core.settings import Result
from jabeja.runs.record import CUT, RESULTS

CONVERGED = 0.01  # A run has converged once its cut is this close to the lowest that it reaches.
CONVERGENCE = "rounds_to_converge"
# The measures that no run stores, since its trace gives them.
FROM_TRACE: dict[str, Result[Trace]] = {
    CONVERGENCE: Result("rounds to converge", lambda trace: rounds_to_converge(trace[CUT]))
}


class Estimate(NamedTuple):
    """A geometric mean and its 95% interval. A number that too few values leave open is NaN."""

    mean: float
    low: float
    high: float
    instances: int  # The number of values behind the mean.


def mean_interval(values: Sequence[float]) -> tuple[float, float]:
    """Return the mean, and half the width of its 95% Student interval: NaN for a single value."""
    mean = statistics.fmean(values)
    if len(values) < 2:
        return mean, math.nan
    from scipy.special import stdtrit

    quantile = float(stdtrit(len(values) - 1, 0.975))
    return mean, quantile * statistics.stdev(values) / math.sqrt(len(values))


def as_cost(value: float, measure: str) -> float:
    """Turn a measure's value, which is never negative, into a *cost*, of which less is better."""
    if (lower_is_better := (FROM_TRACE.get(measure) or RESULTS[measure]).lower_is_better) is None:
        raise JabejaError(f"runs cannot be ranked by {measure}: neither more nor less is better")
    return value if lower_is_better else -value


def ratio(cost: float, base: float) -> float:
    """Return how many times worse a cost is than `base`. Equal ones give 1, even if both are 0."""
    if cost == base < math.inf:
        return 1.0
    if min(cost, base) < 0:  # Higher is better, so half the value is twice as bad.
        cost, base = -base, -cost
    return cost / base if 0 < base < math.inf else math.inf


def relative_to(base: float, value: float) -> float:
    """Divide a result by a baseline. If that is 0, to equal it still gives 1."""
    return value / base if base else 1 + value


def geometric_mean(values: Iterable[float], at_least: float = 0.0) -> Estimate:
    """Average the positive, finite values, with Student's interval on their logarithms.

    `at_least` is a bound that the mean is known to keep, as 1 is for ratios to the best.
    """
    logarithms = [math.log(value) for value in values if 0 < value < math.inf]
    if not logarithms:
        return Estimate(math.nan, math.nan, math.nan, 0)
    mean, margin = mean_interval(logarithms)
    low, high = math.exp(mean - margin), math.exp(mean + margin)
    return Estimate(math.exp(mean), max(low, at_least), high, len(logarithms))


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
