"""Significance tests, across the seeds of one instance and across instances."""

import math
import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any

import numpy as np

LEVEL = 0.05
UNDECIDED = "cannot tell"
FEWEST_SEEDS = 3  # Fewer say next to nothing about their own spread.
_MOST_EXACT = 200  # Differences. Beyond that the normal approximation is as good, and faster.


def welch(first: Sequence[float], second: Sequence[float]) -> float:
    """Return the two-sided p-value of Welch's t-test, or 1 if a sample has under two values."""
    if min(len(first), len(second)) < 2:
        return 1.0
    gap = abs(statistics.mean(first) - statistics.mean(second))
    a, b = (statistics.variance(sample) / len(sample) for sample in (first, second))
    if a + b == 0:  # With no spread there is no t, so this is the exact permutation test.
        return 2 / math.comb(len(first) + len(second), len(first)) if gap else 1.0
    from scipy.special import stdtr

    freedom = (a + b) ** 2 / (a**2 / (len(first) - 1) + b**2 / (len(second) - 1))
    return 2 * float(stdtr(freedom, -gap / math.sqrt(a + b)))


def paired(first: Sequence[float], second: Sequence[float]) -> float:
    """Return the two-sided p-value of the paired t-test."""
    differences = [a - b for a, b in zip(first, second, strict=True)]
    if len(set(differences)) == 1:  # With no spread there is no t, so this is the sign test.
        return 2 * 0.5 ** len(differences) if differences[0] else 1.0
    return welch(differences, [0, 0])  # Against a constant, it is the one-sample test.


def wilcoxon(differences: Sequence[float]) -> tuple[float, float]:
    """Return the two-sided p-value of Wilcoxon's signed-rank test, and the signed ranks' sum.

    Zeros are dropped, and infinite differences share the highest ranks. The p-value is exact with
    ties too, which that of SciPy's `wilcoxon` is not.
    """
    differences = [each for each in differences if each]
    places = ranks([abs(each) for each in differences])
    signed = sum(map(math.copysign, places, differences))
    if len(places) > _MOST_EXACT:
        return math.erfc(abs(signed) / math.sqrt(2 * sum(place**2 for place in places))), signed
    doubled = [round(2 * place) for place in places]  # Shared ranks end in a half.
    chances = np.zeros(sum(doubled) + 1)  # Of each sum of the positive ranks, under random signs.
    chances[0] = 1
    for place in doubled:
        chances = (chances + np.roll(chances, place)) / 2
    smaller = round(sum(places) - abs(signed))
    return min(2 * float(chances[: smaller + 1].sum()), 1.0), signed


def ranks(values: Sequence[Any]) -> list[float]:
    """Rank values from 1, the lowest first. Equal values share the mean of their ranks."""
    ordered = sorted(values)
    return [(bisect_left(ordered, each) + bisect_right(ordered, each) + 1) / 2 for each in values]


def holm(p_values: Sequence[float], family: int | None = None) -> list[float]:
    """Adjust p-values by Holm's method. Untested members of a larger `family` count as p = 1."""
    size = family or len(p_values)
    adjusted, floor = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = floor = min(max(floor, (size - rank) * p_values[index]), 1.0)
    return adjusted
