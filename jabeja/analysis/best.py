"""The verdict on which of some comparable configurations may be the best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from jabeja.analysis.significance import (
    FEWEST_SEEDS,
    LEVEL,
    against_leader,
    paired,
    welch,
)
from jabeja.analysis.summary import Summary

WINNER, TIED, DIFFERS, TOO_FEW_SEEDS, BEATEN = "winner", "tied", "differs", "too few seeds", ""


@dataclass(frozen=True)
class Ranking:
    """Comparable rows, the best first. A row with a failed or unbalanced run cannot win.

    Where two rows have seeds enough for a test, those with too few are set aside. So one stray
    run takes no verdict from the others.
    """

    rows: Sequence[Summary]
    first: Summary  # The best row that is not set aside.
    p_values: Mapping[Summary, float]  # Of each other valid row against it, adjusted.
    set_aside: Sequence[Summary]

    @classmethod
    def of(cls, rows: Sequence[Summary], by_seed: bool = False) -> "Ranking":
        """Rank rows by their measure, and test the first against the rest, as `p_value` does."""
        ranked = sorted(rows, key=lambda row: row.rank_key)
        valid = [row for row in ranked if row.valid]
        testable = [row for row in valid if not _too_few_seeds(row)]
        set_aside = list(filter(_too_few_seeds, valid)) if len(testable) > 1 else []
        first, *others = testable if set_aside else valid or ranked[:1]
        p_values = against_leader([p_value(first, row, by_seed) for row in others])
        return cls(ranked, first, dict(zip(others, p_values, strict=True)), set_aside)

    @cached_property
    def outcomes(self) -> dict[Summary, str]:
        """The `outcome` of each row that is tested against the first."""
        return {row: outcome(self.first, row, p) for row, p in self.p_values.items()}

    @cached_property
    def verdicts(self) -> dict[Summary, str]:
        """The verdict on each valid row that is not simply beaten."""
        if len(self.rows) == 1 or not self.first.valid:
            return {}
        undecided = {word for row, word in self.outcomes.items() if self.p_values[row] >= LEVEL}
        own = next((word for word in (TIED, TOO_FEW_SEEDS, DIFFERS) if word in undecided), WINNER)
        others = {row: word for row, word in self.outcomes.items() if word}
        return {self.first: own} | others | dict.fromkeys(self.set_aside, TOO_FEW_SEEDS)

    @property
    def leaders(self) -> list[Summary]:
        """The winner, or the rows that are tied for first place."""
        return [
            row
            for row, word in self.verdicts.items()
            if word in (WINNER, TIED) or (word == DIFFERS and row is self.first)
        ]


def p_value(first: Summary, second: Summary, by_seed: bool) -> float:
    """Test for a difference in means, with no correction. Too few seeds give 1.

    The test is Welch's or, with `by_seed` and the same seeds on both sides, the paired t-test.
    """
    if _too_few_seeds(first, second):
        return 1.0
    seeds = [list(row.by_seed) for row in (first, second)]
    return (paired if by_seed and seeds[0] == seeds[1] else welch)(first.values, second.values)


def outcome(first: Summary, second: Summary, p_adjusted: float) -> str:
    """Say how two valid rows compare: `BEATEN` if their means differ significantly."""
    if _too_few_seeds(first, second):
        return TOO_FEW_SEEDS
    firsts, seconds = set(first.values), set(second.values)
    if len(firsts) == len(seconds) == 1 and firsts != seconds:
        return DIFFERS
    return BEATEN if p_adjusted < LEVEL else TIED


def _too_few_seeds(*rows: Summary) -> bool:
    return any(row.seeds < FEWEST_SEEDS for row in rows)
