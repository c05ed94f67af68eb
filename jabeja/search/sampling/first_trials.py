"""The trials that no sampler proposes: the defaults, the space's starts, and the user's queue."""

import random
from collections.abc import Mapping
from typing import Any

from jabeja.core.errors import JabejaError
from jabeja.search.race.trial import Trial
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Coordinates, Values
from jabeja.search.space.problem import SearchProblem
from jabeja.search.space.reading import checked


def initial_trials(problem: SearchProblem, settings: SearchSettings) -> list[Trial]:
    """Return the trials that a study begins with: the defaults, and its space's `starts`."""
    trials, generator = [], random.Random(f"{settings.seed} starts")
    if problem.allows_defaults:
        within = _within_space(problem)
        drawn, coordinates = problem.draw(problem.space.random_coordinates(generator), within)
        trials.append(
            Trial("0", coordinates if drawn == within else {}, within, {}, origin="defaults")
        )
    for start in problem.space.starts if settings.sampler != "random" else ():
        try:
            drawn, coordinates = problem.draw(problem.random_coordinates(generator), start)
            chosen = problem.realise(drawn)
        except JabejaError:  # The start does not go with a fixed setting, or with `where`.
            continue
        is_in_range = all(drawn[key] == value for key, value in start.items() if key in drawn)
        is_new = all(drawn != each.drawn for each in trials) and not problem.is_defaults(chosen)
        if is_in_range and is_new:
            trials.append(Trial(str(len(trials)), coordinates, drawn, chosen, origin="start"))
    return trials


def enqueued_trial(
    problem: SearchProblem, label: str, wanted: Mapping[str, Any], rest: Coordinates
) -> Trial:
    """Make the trial that a user enqueued. If its values are not valid, it has failed already.

    `wanted` may hold settings and quantities, in range or not. All else is taken from `rest`.
    """
    try:
        for key in wanted.keys() - {*problem.varied, *problem.space.cases}:
            raise JabejaError(f"this study varies {', '.join(problem.varied)}, and not {key}")
        wanted = {key: checked(key, value) for key, value in wanted.items()}
        inside, coordinates = problem.draw(rest, wanted)
        replaced = {q for q, key in problem.scaling.STANDS_FOR.items() if key in wanted}
        drawn = {key: x for key, x in inside.items() if key not in replaced} | wanted
        coordinates = coordinates if drawn == inside else {}
        return Trial(label, coordinates, drawn, problem.realise(drawn), origin="enqueued")
    except JabejaError as error:
        return Trial(label, {}, {}, {}, state="failed", error=str(error), origin="enqueued")


def _within_space(problem: SearchProblem) -> Values:
    """Return the default of each searched setting whose domain holds it."""
    defaults, settings = problem.default_values(), problem.settings({})
    cases = {key: problem.space.case(key, settings) for key in defaults}
    return {
        key: defaults[key]
        for key, case in cases.items()
        if case and case.given(settings).locate(defaults[key]) is not None
    }
