"""Tests of claims, made in advance, that one configuration beats another on a graph."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from jabeja.analysis.groups import Group
from jabeja.analysis.seed_ranking import DIFFERS, TOO_FEW_SEEDS, outcome, p_value
from jabeja.analysis.significance import LEVEL, UNDECIDED, holm

HOLDS, REVERSED = "holds", "reversed"


class ClaimTest(NamedTuple):
    """A test across seeds of the claim that `first` does better than `second`."""

    first: Group
    second: Group
    p: float  # Not corrected for other claims.

    def verdict(self, p_adjusted: float) -> str:
        first, second = self.first, self.second
        if not (first.valid and second.valid):  # A failed or unbalanced run is a loss.
            return HOLDS if first.valid else REVERSED if second.valid else UNDECIDED
        if (word := outcome(first, second, p_adjusted)) == TOO_FEW_SEEDS:
            return word
        if p_adjusted >= LEVEL:
            return word if word == DIFFERS else UNDECIDED
        return HOLDS if first.cost < second.cost else REVERSED


def between(better: Sequence[Group], worse: Sequence[Group], by_seed: bool) -> ClaimTest | None:
    """Test that one side beats the other. Return None unless each side is exactly one group."""
    if len(better) != 1 or len(worse) != 1:
        return None
    return ClaimTest(better[0], worse[0], p_value(better[0], worse[0], by_seed))


def among(groups: Sequence[Group], by_seed: bool) -> ClaimTest | None:
    """Test that some two of the valid groups differ. Return None if there are no two."""
    ranked = sorted((group for group in groups if group.valid), key=lambda group: group.cost)
    p_values = [p_value(a, b, by_seed) for a, b in itertools.combinations(ranked, 2)]
    return ClaimTest(ranked[0], ranked[-1], min(holm(p_values))) if p_values else None


def judge_claims(tests: Sequence[ClaimTest]) -> list[tuple[str, float]]:
    """Return each test's verdict and p-value, with Holm's correction for all the tests."""
    adjusted = holm([test.p for test in tests])
    return [(test.verdict(p), p) for test, p in zip(tests, adjusted, strict=True)]
