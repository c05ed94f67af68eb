"""Significance tests, across the seeds of one instance, of claims that were stated beforehand."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from jabeja.analysis.best import DIFFERS, TOO_FEW_SEEDS, differs_without_spread, p_value
from jabeja.analysis.significance import FEWEST_SEEDS, LEVEL, UNDECIDED, holm
from jabeja.analysis.summary import Summary

HOLDS, REVERSED = "holds", "reversed"


class ClaimTest(NamedTuple):
    """A test across seeds of the claim that `first` does better than `second`."""

    first: Summary
    second: Summary
    p: float  # Not corrected for other claims.

    def verdict(self, p_adjusted: float) -> str:
        first, second = self.first, self.second
        if not (first.valid and second.valid):  # A failed or unbalanced run is a loss.
            return HOLDS if first.valid else REVERSED if second.valid else UNDECIDED
        if min(first.seeds, second.seeds) < FEWEST_SEEDS:
            return TOO_FEW_SEEDS
        if p_adjusted >= LEVEL:
            return DIFFERS if differs_without_spread(first, second) else UNDECIDED
        return HOLDS if first.cost < second.cost else REVERSED


def between(better: Sequence[Summary], worse: Sequence[Summary], by_seed: bool) -> ClaimTest | None:
    """Test that one side beats the other. Return None unless each side is exactly one row."""
    if len(better) != 1 or len(worse) != 1:
        return None
    return ClaimTest(better[0], worse[0], p_value(better[0], worse[0], by_seed))


def among(rows: Sequence[Summary], by_seed: bool) -> ClaimTest | None:
    """Test the claim that a setting matters: that some two of the valid rows differ.

    The p-value is the lowest of any pair, after Holm's correction. The test's two sides are the
    best and the worst row, which show how large the effect is. With no two rows there is no test.
    """
    ranked = sorted((row for row in rows if row.valid), key=lambda row: row.cost)
    p_values = [p_value(a, b, by_seed) for a, b in itertools.combinations(ranked, 2)]
    return ClaimTest(ranked[0], ranked[-1], min(holm(p_values))) if p_values else None


def judge_claims(tests: Sequence[ClaimTest]) -> list[tuple[str, float]]:
    """Return each test's verdict and p-value, with Holm's correction for all the tests."""
    adjusted = holm([test.p for test in tests])
    return [(test.verdict(p), p) for test, p in zip(tests, adjusted, strict=True)]
