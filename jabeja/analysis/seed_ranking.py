"""Significance tests across the seeds of one instance: of its ranking, and of stated claims."""

import itertools
import statistics
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from jabeja.analysis.groups import Group
from jabeja.analysis.significance import (
    FEWEST_SEEDS,
    LEVEL,
    UNDECIDED,
    against_leader,
    holm,
    paired,
    welch,
)

WINNER, TIED, DIFFERS, TOO_FEW_SEEDS, BEATEN = "winner", "tied", "differs", "too few seeds", ""
HOLDS, REVERSED = "holds", "reversed"


@dataclass(frozen=True)
class SeedRanking:
    """Comparable groups, the best first. A group with a failed or unbalanced run cannot win.

    Where two groups have seeds enough for a test, those with too few are set aside. So one stray
    run takes no verdict from the others.
    """

    groups: Sequence[Group]
    first: Group  # The best group that is not set aside.
    p_values: Mapping[Group, float]  # Of each other valid group against it, adjusted.
    set_aside: Sequence[Group]

    @classmethod
    def of(cls, groups: Sequence[Group], by_seed: bool = False) -> "SeedRanking":
        """Rank groups by their measure, and test the first against the rest, as `p_value` does."""
        ranked = sorted(groups, key=lambda group: group.rank_key)
        valid = [group for group in ranked if group.valid]
        testable = [group for group in valid if not _too_few_seeds(group)]
        set_aside = list(filter(_too_few_seeds, valid)) if len(testable) > 1 else []
        first, *others = testable if set_aside else valid or ranked[:1]
        p_values = against_leader([p_value(first, group, by_seed) for group in others])
        return cls(ranked, first, dict(zip(others, p_values, strict=True)), set_aside)

    @cached_property
    def outcomes(self) -> dict[Group, str]:
        """The `outcome` of each group that is tested against the first."""
        return {group: outcome(self.first, group, p) for group, p in self.p_values.items()}

    @cached_property
    def verdicts(self) -> dict[Group, str]:
        """The verdict on each valid group that is not simply beaten."""
        if len(self.groups) == 1 or not self.first.valid:
            return {}
        undecided = {word for group, word in self.outcomes.items() if self.p_values[group] >= LEVEL}
        own = next((word for word in (TIED, TOO_FEW_SEEDS, DIFFERS) if word in undecided), WINNER)
        others = {group: word for group, word in self.outcomes.items() if word}
        return {self.first: own} | others | dict.fromkeys(self.set_aside, TOO_FEW_SEEDS)

    @property
    def leaders(self) -> list[Group]:
        """The winner, or the groups that are tied for first place."""
        return [
            group
            for group, word in self.verdicts.items()
            if word in (WINNER, TIED) or (word == DIFFERS and group is self.first)
        ]


def p_value(first: Group, second: Group, by_seed: bool) -> float:
    """Test for a difference in means, with no correction. Too few seeds give 1.

    The test is Welch's or, with `by_seed` and the same seeds on both sides, the paired t-test.
    """
    if _too_few_seeds(first, second):
        return 1.0
    seeds = [[run.settings["seed"] for run in group.runs] for group in (first, second)]
    return (paired if by_seed and seeds[0] == seeds[1] else welch)(first.values, second.values)


def outcome(first: Group, second: Group, p_adjusted: float) -> str:
    """Say how two valid groups compare: `BEATEN` if their means differ significantly."""
    if _too_few_seeds(first, second):
        return TOO_FEW_SEEDS
    firsts, seconds = set(first.values), set(second.values)
    if len(firsts) == len(seconds) == 1 and firsts != seconds:
        return DIFFERS
    return BEATEN if p_adjusted < LEVEL else TIED


def mean_places(
    instances: Iterable[Sequence[Group]], name: Callable[[Group], str]
) -> dict[str, float]:
    """Rank each instance's groups from 0, and average the places of the groups with one name."""
    places: dict[str, list[int]] = {}
    for groups in instances:
        for place, group in enumerate(sorted(groups, key=lambda group: group.rank_key)):
            places.setdefault(name(group), []).append(place)
    return {key: statistics.fmean(own) for key, own in places.items()}


def _too_few_seeds(*groups: Group) -> bool:
    return any(len(group.runs) < FEWEST_SEEDS for group in groups)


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
