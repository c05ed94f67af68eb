"""The verdicts of an experiment's rankings across seeds, in words."""

from jabeja.analysis.groups import Group
from jabeja.analysis.seed_ranking import DIFFERS, TIED, TOO_FEW_SEEDS, SeedRanking
from jabeja.analysis.significance import FEWEST_SEEDS
from jabeja.core.text import series
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import bullets
from jabeja.report.render.markup import code, markdown

_MOST_FINDINGS = 24
_MOST_NAMED = 2


def in_words(experiment: Experiment) -> str:
    """Write a Markdown list with an item for each stratum that has groups to compare."""
    compared = [item for item in experiment.rankings.items() if len(item[1].groups) > 1]
    items = [
        f"**{markdown(title)}**: {_finding(experiment, ranking)}"
        for title, ranking in compared[:_MOST_FINDINGS]
    ]
    if len(compared) > _MOST_FINDINGS:
        items.append(f"The table has the verdicts of {len(compared) - _MOST_FINDINGS} more.")
    return bullets(items)


def _finding(experiment: Experiment, ranking: SeedRanking) -> str:
    def named(group: Group) -> str:
        label = experiment.label(group, experiment.within)
        return f"*{markdown(label)}*" if experiment.names else code(label)

    def listed(groups: list[Group], joint: str) -> str:
        if len(groups) > _MOST_NAMED:
            return f"{len(groups)} of the others"
        return series(map(named, groups), joint)

    first, second, *_ = ranking.groups
    if not first.valid:
        lowest = min(ranking.groups, key=lambda group: group.cost)
        return f"no winner, as all have failed or unbalanced runs. {named(lowest)} cuts least."
    verdict = ranking.verdicts[first]
    alike = [group for group, word in ranking.outcomes.items() if word == verdict]
    if verdict == TIED:
        text = (
            f"no winner. The seeds cannot tell the lowest, {named(first)}, from "
            f"{listed(alike, 'or')}."
        )
    elif verdict == TOO_FEW_SEEDS:
        text = (
            f"too few seeds. {named(first)} has the lowest cut, but a test needs {FEWEST_SEEDS} "
            "seeds or more: add `repeats=10` to the sweep."
        )
    elif verdict == DIFFERS:
        text = (
            f"{named(first)} differs from {listed(alike, 'and')}, with no spread to test: on "
            f"every seed it cuts {wording.number(first.mean)}, against "
            f"{wording.number(alike[0].mean)}."
        )
    elif second.valid:
        text = f"{named(first)} wins, {wording.side(first.mean, second.mean)} {named(second)}."
    else:
        text = f"{named(first)} wins, as the only one with no loss."
    if lost := [group for group in ranking.groups if not group.valid]:
        text += f" Failed or unbalanced runs make a loss of {listed(lost, 'and')}"
        cheaper = any(group.cost < first.cost for group in lost)
        text += ", despite a lower mean cut." if cheaper else "."
    return text
