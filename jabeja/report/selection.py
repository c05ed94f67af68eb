"""The parts of an experiment that a view is asked to show."""

from collections.abc import Iterable
from dataclasses import replace

from jabeja.analysis.best import WINNER
from jabeja.analysis.instances import Configuration
from jabeja.report.experiment import Experiment
from jabeja.report.sections.section import Selector
from jabeja.runs.configurations import split


def part(experiment: Experiment, configurations: Iterable[Configuration]) -> Experiment:
    """Return the experiment of some configurations of the same section, in the section's order."""
    whole = experiment.selected_from or experiment
    chosen = whole.runs["configuration"].isin(set(configurations))
    return whole if chosen.all() else replace(whole, runs=whole.runs[chosen], selected_from=whole)


def apart(experiment: Experiment) -> list[Experiment]:
    """Divide an experiment by the settings that its section shows apart."""
    keys = experiment.section.apart
    parts = split(experiment.configurations, lambda each: tuple(map(each.settings.get, keys)))
    return [part(experiment, own) for own in parts.values()]


def only(experiment: Experiment, selector: Selector) -> Experiment:
    """Return the part of an experiment that a selector picks."""
    picked = selector.pick(experiment.configurations)
    return experiment if picked == experiment.configurations else part(experiment, picked)


def rivals(experiment: Experiment) -> list[Configuration]:
    """List the section's other configurations that compete with those of a part."""
    if (whole := experiment.selected_from) is None:
        return []
    own = set(experiment.configurations)
    strata = split(whole.configurations, whole.labels.stratum).values()
    return [each for same in strata if own.intersection(same) for each in same if each not in own]


def with_winners(experiment: Experiment) -> Experiment:
    """Add to a part whichever of its rivals comes first in a stratum."""
    if (whole := experiment.selected_from) is None:
        return experiment
    own, others, name = set(experiment.configurations), rivals(experiment), whole.labels.competitor
    winners = set()
    for ranking in part(whole, [*own, *others]).rankings.values():
        first, shown = ranking.first, (row for row in ranking.rows if row.configuration in own)
        is_ahead = all(first.rank_key < row.rank_key for row in shown)
        if is_ahead or ranking.verdicts.get(first) == WINNER:
            winners.add(name(first.configuration))
    return part(whole, [*own, *(each for each in others if name(each) in winners)])
