"""Costs and their ratios, times, and means with their 95% intervals. This needs no pandas."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jabeja.core.errors import JabejaError
from jabeja.runs.measures import declaration_of

PROCESSOR, ELAPSED = "processor time", "elapsed time"  # The two clocks.
_TICK = 1e-6  # The store's resolution in seconds. No run counts as faster.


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
    return mean, float(student_margin(statistics.stdev(values), len(values)))


def student_margin(sd: ArrayLike, count: ArrayLike) -> Any:
    """Return half the width of the 95% Student interval of a mean, or of each of several."""
    from scipy.special import stdtrit

    return stdtrit(np.subtract(count, 1), 0.975) * sd / np.sqrt(count)


def as_cost(value: float, measure: str) -> float:
    """Turn a measure's value into a *cost*, of which less is better, or such a cost back."""
    if (lower_is_better := declaration_of(measure).lower_is_better) is None:
        raise JabejaError(f"runs cannot be ranked by {measure}: neither more nor less is better")
    return value if lower_is_better else -value


def ratio(cost: float, base: float) -> float:
    """Return how many times worse a cost is than `base`. Equal ones give 1, even if both are 0.

    No factor leads from one sign to the other, or from 0. Then the ratio is 0 or infinite.
    """
    if cost == base < math.inf:
        return 1.0
    if max(cost, base) < 0:  # Half as far below 0 is twice as bad.
        return base / cost
    if min(cost, base) > 0 and base < math.inf:
        return cost / base
    return 0.0 if cost < base < math.inf else math.inf


def relative_to(base: float, value: float) -> float:
    """Divide a result by a baseline. If that is 0 or less, to equal it still gives 1."""
    return value / base if base > 0 else 1 + (value - base) / (-base or 1)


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


def seconds_of(results: Mapping[str, float], clock: str) -> float:
    """Return a run's time by one clock. The runs of an earlier release have only `seconds`."""
    column = "wall_seconds" if clock == ELAPSED else "cpu_seconds"
    is_seconds = (clock == ELAPSED) == (results.get("threads", 1) > 1)
    return max(results["seconds" if is_seconds or column not in results else column], _TICK)
