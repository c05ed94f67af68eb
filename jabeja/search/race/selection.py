"""Choosing the winners among the trials, on new seeds: the best of many scores is partly luck."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from jabeja.search.race.evidence import informative, model_of
from jabeja.search.race.model import one_thread
from jabeja.search.race.scoring import Scorer
from jabeja.search.race.trial import Trial, distinct, pareto_front
from jabeja.search.space.cases import Values

_RUNS_A_LEADER = 8  # Fewer leaders compete if there are not so many runs for each.


class Selection(NamedTuple):
    """The outcome of choosing among the trials."""

    winners: dict[int, Values]  # The winning trials' settings, by trial number.
    runs: int  # The runs that were spent.
    failed: dict[int, Trial]  # The leaders that failed on a new seed, by their numbers.


def select_winners(trials: Mapping[int, Trial], scorer: Scorer, runs: int) -> Selection:
    """Choose the best trial, or the Pareto front, with at most so many more runs."""
    copies = [
        replace(trial, label=str(number), scores=list(trial.scores), runs=0)
        for number, trial in trials.items()
    ]
    complete = distinct([trial for trial in copies if trial.state == "complete" and trial.chosen])
    if not complete:  # None kept up with the defaults, so the one that came furthest is judged.
        pruned = [trial for trial in copies if trial.state == "pruned"]
        winners = sorted(pruned, key=lambda trial: trial.standing(scorer.settings.measures))[:1]
    elif len(scorer.settings.objectives) > 1:
        winners = _rescored_front(complete, scorer, runs)
    else:
        count = min(max(runs // _RUNS_A_LEADER, 2), scorer.settings.leaders)
        winners = _successive_halving(_leaders(complete, copies, scorer, count), scorer, runs)
    return Selection(
        {int(each.label): each.chosen for each in winners},
        sum(each.runs for each in copies),
        {int(each.label): each for each in complete if each.state == "failed"},
    )


def _leaders(complete: list[Trial], trials: list[Trial], scorer: Scorer, count: int) -> list[Trial]:
    """Pick the trial with the best mean, and those of which the model expects the most."""
    ranked, (objective,) = _ranked(complete, scorer), scorer.settings.objectives
    if len(ranked) <= count:
        return ranked
    told = informative(trials, [objective])
    with one_thread():
        estimates = model_of(trials, told, scorer.problem, objective).estimates()
    by_label = {trial.label: estimate for trial, estimate in zip(told, estimates, strict=True)}
    others = sorted(ranked[1:], key=lambda trial: by_label.get(trial.label, math.inf))
    return [ranked[0], *others][:count]


def _successive_halving(leaders: list[Trial], scorer: Scorer, runs: int) -> list[Trial]:
    """Keep the better half until one is left (Karnin, Koren and Somekh, 2013)."""
    pairs = scorer.pairs(scorer.settings.choosing_seeds)
    left = runs // scorer.runs_a_pair
    while len(leaders) > 1:
        each = left // math.ceil(math.log2(len(leaders))) // len(leaders)
        left -= each * len(leaders)
        leaders = _ranked(scorer.extend(leaders, pairs[:each]), scorer)
        leaders, pairs = leaders[: (len(leaders) + 1) // 2], pairs[each:]
    return leaders


def _rescored_front(trials: Sequence[Trial], scorer: Scorer, runs: int) -> list[Trial]:
    """Give the Pareto front more runs, and keep the trials that are still on it."""
    objectives = scorer.settings.objectives
    if len(front := pareto_front(trials, objectives)) < 2:
        return front
    pairs = scorer.pairs(scorer.settings.choosing_seeds)[: runs // scorer.runs_a_pair // len(front)]
    return pareto_front(scorer.extend(front, pairs), objectives)


def _ranked(trials: Sequence[Trial], scorer: Scorer) -> list[Trial]:
    return sorted(trials, key=lambda trial: trial.losses(scorer.settings.measures))
