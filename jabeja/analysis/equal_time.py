"""Two competitors at equal time: the effectiveness tests of Akhremtsev, Sanders and Schulz.

One *virtual instance* draws a stored run of each competitor. The one whose run was faster draws
further runs, without replacement, until it has used the other's time, and keeps its best valid
run. The run that crosses the limit counts with the probability that makes the expected times equal.
"""

import math

import numpy as np
from numpy.typing import NDArray

from jabeja.analysis.benchmark import Benchmark, Sample, SampleScore
from jabeja.analysis.pairwise import Comparison, Pairing

VIRTUAL_INSTANCES = 840  # For each real one. Any number of seeds up to 8 divides it.


def compare_at_equal_time(benchmark: Benchmark, first: str, second: str) -> Comparison:
    """Compare two competitors on each instance, with repeated runs for the faster."""
    columns = zip(benchmark.column(first), benchmark.column(second), strict=True)
    return Comparison(first, second, [at_equal_time(a, b) for a, b in columns])


def at_equal_time(first: Sample, second: Sample) -> Pairing:
    """Score two samples over the virtual instances. The same runs always give the same scores."""
    if (second.costs, second.seconds) < (first.costs, first.seconds):  # Either order, one answer.
        b, a, b_used, a_used = at_equal_time(second, first)
        return Pairing(a, b, a_used, b_used)
    random = np.random.default_rng(0)
    a_costs, a_seconds = _shuffled(first, random)
    b_costs, b_seconds = _shuffled(second, random)
    limits = np.maximum(a_seconds[:, 0], b_seconds[:, 0])
    a, a_used = _best_within(a_costs, a_seconds, limits, random)
    b, b_used = _best_within(b_costs, b_seconds, limits, random)
    return Pairing(a, b, a_used, b_used)


def repeats_needed(sample: Sample, seconds: float) -> int:
    """Estimate how many runs a sample needs in all to fill a time: no more, if all failed."""
    shortfall = (seconds - float(np.nansum(sample.seconds))) / sample.mean_seconds
    return len(sample.costs) + (math.ceil(shortfall) if shortfall > 0 else 0)


def _shuffled(
    sample: Sample, random: np.random.Generator
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the runs' costs and times, in another order for each virtual instance."""
    keys = random.random((VIRTUAL_INSTANCES, len(sample.costs)))
    # Each run comes first equally often, so that a competitor with no repeats keeps its mean.
    keys[np.arange(VIRTUAL_INSTANCES), random.permutation(VIRTUAL_INSTANCES) % keys.shape[1]] = -1
    order = keys.argsort(axis=1)
    # A failed run has no time of its own, and is charged that of the others.
    seconds = np.nan_to_num(sample.seconds, nan=np.nan_to_num(sample.mean_seconds))
    return np.array(sample.costs, float)[order], seconds[order]


def _best_within(
    costs: NDArray[np.float64],
    seconds: NDArray[np.float64],
    limits: NDArray[np.float64],
    random: np.random.Generator,
) -> tuple[SampleScore, float]:
    """Score each row's lowest cost within its limit, and tell how much of the limit it fills."""
    if not seconds.any():  # Every run failed.
        return SampleScore(1.0, math.inf), 1.0
    ends = seconds.cumsum(axis=1)
    left = limits[:, None] - (ends - seconds)  # The time that is left as each run starts.
    taken = random.random((len(costs), 1)) * seconds < left
    lowest = np.where(taken, costs, math.inf).min(axis=1)
    return SampleScore.of(lowest.tolist()), float(np.minimum(ends[:, -1] / limits, 1).mean())
