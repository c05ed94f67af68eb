"""Which of an instance's configurations has the lowest cut, as far as their seeds can tell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from jabeja.analysis.groups import Group
from jabeja.analysis.significance import FEWEST_SEEDS, LEVEL, against_leader, paired, welch

WINNER, TIED, DIFFERS, TOO_FEW_SEEDS, BEATEN = "winner", "tied", "differs", "too few seeds", ""


@dataclass(frozen=True)
class Contest:
    """Configurations whose cuts can be compared. One with a failed or unbalanced run loses."""

    title: str
    ranking: Sequence[Group]  # The valid groups by their mean, and then the others.
    p_values: Mapping[Group, float]  # Of each other valid group against the first, adjusted.

    @classmethod
    def of(cls, title: str, groups: Sequence[Group], by_seed: bool) -> "Contest":
        """Rank the groups, and test the first against the rest. `by_seed` pairs their runs."""
        first, *rest = ranking = sorted(groups, key=lambda group: group.place)
        others = [group for group in rest if group.valid]
        p_values = against_leader([p_value(first, group, by_seed) for group in others])
        return cls(title, ranking, dict(zip(others, p_values, strict=True)))

    @cached_property
    def outcomes(self) -> dict[Group, str]:
        """What the seeds say of each other valid group, against the first."""
        first = self.ranking[0]
        return {group: outcome(first, group, p) for group, p in self.p_values.items()}

    @cached_property
    def verdicts(self) -> dict[Group, str]:
        """The verdict on each valid group that is not simply beaten."""
        first = self.ranking[0]
        if len(self.ranking) == 1 or not first.valid:
            return {}
        open_ones = {
            word
            for group, word in self.outcomes.items()
            if word == TOO_FEW_SEEDS or self.p_values[group] >= LEVEL
        }
        own = next((word for word in (TIED, TOO_FEW_SEEDS, DIFFERS) if word in open_ones), WINNER)
        return {first: own} | {group: word for group, word in self.outcomes.items() if word}

    @property
    def leaders(self) -> list[Group]:
        """The winner, or those that are tied for the lowest cut."""
        return [
            group
            for group, word in self.verdicts.items()
            if word in (WINNER, TIED) or (word == DIFFERS and group is self.ranking[0])
        ]


def p_value(first: Group, second: Group, by_seed: bool) -> float:
    """Test for a difference in mean cut, with no correction. Too few seeds show none."""
    if _too_few(first, second):
        return 1.0
    seeds = [[run.settings["seed"] for run in group.runs] for group in (first, second)]
    return (paired if by_seed and seeds[0] == seeds[1] else welch)(first.cuts, second.cuts)


def outcome(first: Group, second: Group, p_adjusted: float) -> str:
    """Say how two valid groups compare: `BEATEN` if their means differ significantly."""
    if _too_few(first, second):
        return TOO_FEW_SEEDS
    if len(set(first.cuts)) == len(set(second.cuts)) == 1 and first.cuts[0] != second.cuts[0]:
        return DIFFERS
    return BEATEN if p_adjusted < LEVEL else TIED


def _too_few(*groups: Group) -> bool:
    return any(len(group.runs) < FEWEST_SEEDS for group in groups)
