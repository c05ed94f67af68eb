"""Which of some comparable configurations may be the best, by subset selection.

Gupta's subset selection keeps each row that no other beats significantly. This is its form for
unequal variances, like the screening of Nelson, Swann, Goldsman and Song (2001), but with Welch's
degrees of freedom and Bonferroni's correction. The best row faces only one test for each other row,
so the correction is for that many tests, and not for all pairs.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from jabeja.analysis.significance import FEWEST_SEEDS, LEVEL, paired, welch
from jabeja.analysis.summary import Summary

WINNER, TIED, LEADS, DIFFERS = "winner", "tied", "leads", "differs"
TOO_NOISY, TOO_FEW_SEEDS = "too noisy", "too few seeds"
MOST_SEEDS = 1000  # The most that `seeds_needed` considers.

_MOST_CHALLENGERS = 50  # Only the best rows try to beat the others, which keeps long tables fast.
_POWER = 0.8  # The chance with which the seeds that are needed would beat a rival.
_NOISY = 2  # A row is noisy if its standard deviation is this many times that of a better row.
# The numbers of seeds that are worth recommending.
_ROUND_NUMBERS = (4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300, 500, 1000)

Array = NDArray[np.float64]


class _Gaps(NamedTuple):
    """How far each row's mean cost lies above that of each challenger, by [row, challenger]."""

    excess: Array
    error: Array  # The standard error of `excess`.
    freedom: Array  # The degrees of freedom of `error`.

    def p_values(self, rows: int) -> Array:
        """Test each gap one-sidedly, with the correction for a table of so many rows."""
        from scipy.special import stdtr

        # At three seeds, Welch's test finds a false difference in up to 6% of cases. For three rows
        # or more the correction makes up for that. For two, we round the freedom down.
        freedom = np.floor(self.freedom + 1e-9) if rows == 2 else self.freedom
        with np.errstate(divide="ignore", invalid="ignore"):
            p_values = rows * stdtr(freedom, -self.excess / self.error)
        return np.where(self.error > 0, np.minimum(p_values, 1), 1.0)


@dataclass(frozen=True)
class Ranking:
    """Comparable rows, the best first. A row with a failed or unbalanced run cannot win.

    Where two rows have seeds enough for a test, those with too few are set aside. So one stray run
    takes no verdict from the others.
    """

    rows: Sequence[Summary]
    first: Summary  # The best row that is not set aside.
    p_values: Mapping[Summary, float]  # For each other tested row: that no row is better, adjusted.
    verdicts: Mapping[Summary, str]  # On each valid row that is not simply beaten.
    by_seed: bool

    @classmethod
    def of(cls, rows: Sequence[Summary], by_seed: bool = False) -> Self:
        """Rank rows by their measure. With `by_seed`, rows of equal seeds are tested in pairs."""
        ranked = sorted(rows, key=lambda row: row.rank_key)
        valid = [row for row in ranked if row.valid]
        tested = [row for row in valid if row.seeds >= FEWEST_SEEDS]
        if len(valid) < 2:
            verdicts = dict.fromkeys(valid if len(ranked) > 1 else (), WINNER)
            return cls(ranked, ranked[0], {}, verdicts, by_seed)
        if len(tested) < 2:
            p_values = dict.fromkeys(valid[1:], 1.0)
            return cls(ranked, valid[0], p_values, dict.fromkeys(valid, TOO_FEW_SEEDS), by_seed)
        p_values = _p_values(tested, by_seed)
        verdicts = dict.fromkeys(valid, TOO_FEW_SEEDS)
        verdicts = {row: x for row, x in (verdicts | _verdicts(tested, p_values)).items() if x}
        return cls(ranked, tested[0], p_values, verdicts, by_seed)

    @property
    def leaders(self) -> list[Summary]:
        """The first row and those that are tied with it, unless the seeds are too few to say."""
        if self.verdicts.get(self.first, TOO_FEW_SEEDS) == TOO_FEW_SEEDS:
            return []
        return [self.first, *self.others(TIED)]

    @property
    def beaten(self) -> list[Summary]:
        """The rows that some other row beats significantly."""
        return [row for row, p in self.p_values.items() if p < LEVEL]

    def others(self, verdict: str) -> list[Summary]:
        """List the rows after the first that have some verdict."""
        return [row for row, x in self.verdicts.items() if x == verdict and row is not self.first]

    def seeds_needed(self) -> int | None:
        """Estimate the seeds for each row with which the first would win, if it is truly the best.

        The means and spreads are taken as they are. None stands for more than `MOST_SEEDS`.
        """
        from scipy.special import stdtrit

        rivals = [row for row in self.p_values if row not in self.beaten]
        level, seeds = LEVEL / (len(self.p_values) + 1), min(row.seeds for row in rivals)
        for wanted in (each for each in _ROUND_NUMBERS if each > seeds):
            gaps = _gaps(rivals, [self.first], self.by_seed, wanted)
            errors_needed = stdtrit(gaps.freedom, 1 - level) + stdtrit(gaps.freedom, _POWER)
            if (gaps.excess > np.nan_to_num(errors_needed * gaps.error)).all():
                return wanted
        return None


def _p_values(rows: Sequence[Summary], by_seed: bool) -> dict[Summary, float]:
    """Give each row after the first the lowest adjusted p-value of a challenger against it."""
    challengers = rows[:_MOST_CHALLENGERS]
    gaps = _gaps(rows, challengers, by_seed)
    p_values = gaps.p_values(len(rows))
    # With no spread there is no t, and an exact test takes its place.
    for row, challenger in np.argwhere((gaps.error == 0) & (gaps.excess > 0)):
        one_sided = p_value(rows[row], challengers[challenger], by_seed) / 2
        p_values[row, challenger] = min(len(rows) * one_sided, 1)
    return dict(zip(rows[1:], p_values[1:].min(axis=1).tolist(), strict=True))


def _gaps(
    rows: Sequence[Summary], challengers: Sequence[Summary], by_seed: bool, seeds: int = 0
) -> _Gaps:
    """Compare each row with each challenger, with their own numbers of seeds or else `seeds`."""
    cost, variance, count = (
        np.array(column, float)[:, None]
        for column in zip(*((x.cost, x.sd**2, seeds or x.seeds) for x in rows), strict=True)
    )
    their_cost, their_variance, their_count = np.array(
        [(each.cost, each.sd**2, seeds or each.seeds) for each in challengers], float
    ).T
    own, theirs = variance / count, their_variance / their_count
    with np.errstate(invalid="ignore"):
        freedom = (own + theirs) ** 2 / (own**2 / (count - 1) + theirs**2 / (their_count - 1))
    gaps = _Gaps(cost - their_cost, np.sqrt(own + theirs), freedom)
    for place in np.ndindex(gaps.excess.shape) if by_seed else ():
        row, challenger = rows[place[0]], challengers[place[1]]
        if row.by_seed.keys() == challenger.by_seed.keys():
            spread = np.std(np.subtract(row.values, challenger.values), ddof=1)
            gaps.error[place] = spread / math.sqrt(seeds or row.seeds)
            gaps.freedom[place] = (seeds or row.seeds) - 1
    return gaps


def _verdicts(rows: Sequence[Summary], p_values: Mapping[Summary, float]) -> dict[Summary, str]:
    """Give a verdict on each of some ranked rows, which is "" for one that is simply beaten."""
    first, *others = rows
    beaten = [row for row in others if p_values[row] < LEVEL]
    verdicts = {}
    for row in others:
        if differs_without_spread(first, row):
            verdicts[row] = DIFFERS
        elif row in beaten:
            verdicts[row] = ""
        else:
            verdicts[row] = TOO_NOISY if _is_noisy(row, rows, beaten) else TIED
    not_ruled_out = {verdicts[row] for row in others if row not in beaten}
    if TIED in not_ruled_out:
        return {first: TIED} | verdicts
    if TOO_NOISY in not_ruled_out:
        return {first: LEADS} | verdicts
    return {first: DIFFERS if not_ruled_out else WINNER} | verdicts


def _is_noisy(row: Summary, rows: Sequence[Summary], beaten: Sequence[Summary]) -> bool:
    """Tell whether only its own spread saves a row from being beaten.

    That is so if a row with a better mean is beaten. It is also so if a better row has a far
    smaller spread, and would beat this one if that were the spread of both.
    """
    if any(other.cost <= row.cost for other in beaten):
        return True
    steady = [x for x in rows[:_MOST_CHALLENGERS] if x.cost < row.cost and _NOISY * x.sd < row.sd]
    excess = np.array([row.cost - other.cost for other in steady])
    error = np.array([other.sd * math.sqrt(1 / other.seeds + 1 / row.seeds) for other in steady])
    freedom = np.array([other.seeds + row.seeds - 2.0 for other in steady])
    return bool((_Gaps(excess, error, freedom).p_values(len(rows)) < LEVEL).any())


def p_value(first: Summary, second: Summary, by_seed: bool) -> float:
    """Test two-sidedly for a difference in means, with no correction. Too few seeds give 1.

    The test is Welch's or, with `by_seed` and the same seeds on both sides, the paired t-test.
    """
    if min(first.seeds, second.seeds) < FEWEST_SEEDS:
        return 1.0
    is_paired = by_seed and first.by_seed.keys() == second.by_seed.keys()
    return (paired if is_paired else welch)(first.values, second.values)


def differs_without_spread(first: Summary, second: Summary) -> bool:
    """Tell whether each of two rows has one value on all its seeds, and the two values differ."""
    firsts, seconds = set(first.values), set(second.values)
    return len(firsts) == len(seconds) == 1 and firsts != seconds
