"""Two competitors at equal time: the effectiveness tests of Akhremtsev, Sanders and Schulz.

One *virtual instance* draws a stored run of each competitor. The one whose run was faster draws
further runs, without replacement, until it has used the other's time, and keeps its best valid
run. The run that crosses the limit counts with the probability that makes the expected times equal.
"""

import math
import statistics
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.analysis.benchmark import Benchmark
from jabeja.analysis.means import as_cost
from jabeja.analysis.pairwise import Comparison, Pairing
from jabeja.analysis.summary import Score, rounded
from jabeja.analysis.table import values_of

VIRTUAL_INSTANCES = 840  # For each real one. Any number of seeds up to 8 divides it.


class Sample(NamedTuple):
    """One competitor's runs on one instance, ordered by seed."""

    costs: tuple[float, ...]  # Infinite for a run that failed or is unbalanced.
    seconds: tuple[float, ...]  # NaN for a run that failed.


def compare_at_equal_time(benchmark: Benchmark, first: str, second: str) -> Comparison:
    """Compare two competitors on each instance, with repeated runs for the faster."""
    samples = (_samples(benchmark, competitor) for competitor in (first, second))
    return Comparison(first, second, list(map(at_equal_time, *samples)))


def _samples(benchmark: Benchmark, competitor: str) -> list[Sample]:
    """Return a competitor's sample on each instance, in the benchmark's order."""
    runs = benchmark.runs[benchmark.runs["competitor"] == competitor]
    values = values_of(runs, benchmark.measure)
    costs = np.where(runs["valid"], as_cost(1, benchmark.measure) * values, math.inf)
    seconds, rows = runs[benchmark.clock].to_numpy(), runs.groupby("instance", sort=False).indices
    return [Sample(tuple(costs[rows[i]]), tuple(seconds[rows[i]])) for i in benchmark.instances]


def at_equal_time(first: Sample, second: Sample) -> Pairing:
    """Score two samples over the virtual instances. The same runs always give the same scores."""
    if second < first:  # Either order gives one answer.
        b, a, b_used, a_used = at_equal_time(second, first)
        return Pairing(a, b, a_used, b_used)
    random = np.random.default_rng(0)
    a_costs, a_seconds = _shuffled(first, random)
    b_costs, b_seconds = _shuffled(second, random)
    limits = np.maximum(a_seconds[:, 0], b_seconds[:, 0])
    a, a_used = _best_within(a_costs, a_seconds, limits, random)
    b, b_used = _best_within(b_costs, b_seconds, limits, random)
    return Pairing(a, b, a_used, b_used)


def _shuffled(
    sample: Sample, random: np.random.Generator
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the runs' costs and times, in another order for each virtual instance."""
    keys = random.random((VIRTUAL_INSTANCES, len(sample.costs)))
    # Each run comes first equally often, so that a competitor with no repeats keeps its mean.
    keys[np.arange(VIRTUAL_INSTANCES), random.permutation(VIRTUAL_INSTANCES) % keys.shape[1]] = -1
    order = keys.argsort(axis=1)
    # A failed run has no time of its own, and is charged that of the others.
    finished = [each for each in sample.seconds if not math.isnan(each)]
    seconds = np.nan_to_num(sample.seconds, nan=statistics.fmean(finished or [0]))
    return np.array(sample.costs, float)[order], seconds[order]


def _best_within(
    costs: NDArray[np.float64],
    seconds: NDArray[np.float64],
    limits: NDArray[np.float64],
    random: np.random.Generator,
) -> tuple[Score, float]:
    """Score each row's lowest cost within its limit, and tell how much of the limit it fills."""
    if not seconds.any():  # Every run failed.
        return Score(1.0, math.inf), 1.0
    ends = seconds.cumsum(axis=1)
    left = limits[:, None] - (ends - seconds)  # The time that is left as each run starts.
    taken = random.random((len(costs), 1)) * seconds < left
    lowest = np.where(taken, costs, math.inf).min(axis=1)
    valid = lowest[lowest < math.inf].tolist()
    lost, cost = (len(lowest) - len(valid)) / len(lowest), statistics.fmean(valid or [math.inf])
    return Score(lost, rounded(cost)), float(np.minimum(ends[:, -1] / limits, 1).mean())
