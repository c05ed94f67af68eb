"""What the model of an objective is told about a search's trials."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jabeja.analysis.means import as_cost
from jabeja.search.race.model import Evidence, Model, rows_to_fit
from jabeja.search.race.trial import Trial, distinct
from jabeja.search.space.problem import SearchProblem

_LONG_SEARCH = 400  # Trials. Of a longer search, a sampler learns from a part.
_FAR = 1000  # Trials outside the space lie so many ranges from it and from each other.


class Excerpt(NamedTuple):
    """How many of a long search's first, best and latest trials a sampler learns from."""

    first: int
    best: int
    latest: int


_FOR_MODEL = Excerpt(100, 100, 200)  # The model takes cubic time.


def informative(
    trials: Sequence[Trial], objectives: Sequence[str], excerpt: Excerpt = _FOR_MODEL
) -> list[Trial]:
    """Pick the trials that a sampler learns from, in order. Of a long search, these are a part."""
    trials, (first, best, latest) = _usable(trials), excerpt
    if len(trials) <= _LONG_SEARCH:
        return trials
    between = [trial for trial in trials[first:-latest] if trial.scores]
    leading = heapq.nsmallest(best, between, key=lambda trial: trial.standing(objectives))
    return [*trials[:first], *leading, *trials[-latest:]]


def model_of(
    history: Sequence[Trial], known: Sequence[Trial], problem: SearchProblem, objective: str
) -> Model:
    """Model an objective by the `known` trials of a history. Call it within `one_thread`.

    The hyperparameters are fitted to a sample of the whole history, which stays the same until the
    history has grown by a good share. So the costly fit is seldom repeated.
    """
    usable = _usable(history)
    sample = [usable[row] for row in rows_to_fit(len(usable))]
    return Model(evidence_of(known, problem, objective), evidence_of(sample, problem, objective))


def _usable(trials: Sequence[Trial]) -> list[Trial]:
    return distinct([trial for trial in trials if trial.scores or trial.coordinates])


def evidence_of(trials: Sequence[Trial], problem: SearchProblem, objective: str) -> Evidence:
    """List the trials' places and losses. A failure is worse than any result."""
    whole_race = max(
        (len(trial.scores) for trial in trials if trial.state == "complete"), default=0
    )
    choices, points, pairs, losses = problem.space.dimensions(), [], [], []
    for number, trial in enumerate(trials, start=1):
        points.append(tuple(trial.coordinates.get(name, _FAR * number) for name in choices))
        own = tuple(as_cost(score[objective], objective) for score in trial.scores)
        losses.append((math.inf,) if trial.state == "failed" else own)
        places = range(trial.entry, trial.entry + len(losses[-1]))
        pairs.append(tuple(place % whole_race if whole_race else place for place in places))
    inputs = problem.with_features(np.array(points, float))
    kinds = (*choices.values(), *[0] * (inputs.shape[1] - len(choices)))
    return Evidence(tuple(map(tuple, inputs.tolist())), kinds, tuple(pairs), tuple(losses))
