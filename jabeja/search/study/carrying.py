"""Carrying the trials of one study into another, for `search.start_from`."""

import logging
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import optuna
import yaml
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial

from jabeja.core.errors import JabejaError, warn
from jabeja.core.text import capitalised
from jabeja.search.history import OWN_ATTRIBUTE
from jabeja.search.race.budget import SearchBudget
from jabeja.search.race.trial import Trial
from jabeja.search.space.cases import Values
from jabeja.search.space.problem import SearchProblem
from jabeja.search.space.reading import checked
from jabeja.search.study.parameters import settings_of
from jabeja.search.study.reading import has_value, load_study
from jabeja.search.study.storage import Storage

_LOG = logging.getLogger("jabeja")


class CarriedPoint(NamedTuple):
    """A trial of another study, as a point of this one's space."""

    drawn: Values
    entry: int  # Where it entered the order of pairs, and so which of its runs are stored.


def carried_points(
    storage: Storage, name: str, problem: SearchProblem, budget: SearchBudget
) -> list[CarriedPoint]:
    """Read the trials of a stored study that fit a problem's space, and say how many those are."""
    with storage.decoding(f"study {name}"):
        points, total = _fitting_points(load_study(storage, name), problem)
    text = f"of the {total} trials that {name} has besides its defaults, {len(points)} fit here"
    if not points:
        warn(f"{text}, so the search starts afresh")
    elif budget.unit == "trials" and len(points) + 1 >= budget.total:
        warn(f"{text}. They use up search.trials={budget.total}: raise that for new ones")
    else:
        _LOG.info(f"{capitalised(text)}.")
    return points


def _fitting_points(source: optuna.Study, problem: SearchProblem) -> tuple[list[CarriedPoint], int]:
    """Find the trials of a study that lie within a problem's space, the best first.

    Returns them, and the number of all its trials that have a value and are not the defaults.
    """
    trials = [
        trial
        for trial in source.get_trials(deepcopy=False)
        if has_value(trial) and trial.user_attrs.get("origin") != "defaults"
    ]
    sign = -1 if source.directions[0] == StudyDirection.MAXIMIZE else 1
    trials.sort(key=lambda trial: (-len(_state(trial).get("scores", ())), sign * trial.values[0]))
    fixed = _fixed_settings(source.user_attrs.get("fixed", {}), problem)
    points = []
    for trial in trials:
        chosen = _state(trial).get("chosen", settings_of(trial.params))
        drawn = _state(trial).get("drawn", chosen)
        if placed := _placed(problem, drawn, fixed | chosen | drawn):
            points.append(CarriedPoint(placed, _state(trial).get("entry", 0)))
    return points, len(trials)


def carried_trials(
    problem: SearchProblem, points: Sequence[CarriedPoint], earlier: Sequence[Trial]
) -> Iterator[Trial]:
    """Make the trials of some points, to follow the `earlier` ones. None of them comes twice."""
    generator, tried = random.Random("carried"), {trial.point for trial in earlier}
    for values, entry in points:
        drawn, coordinates = problem.draw(problem.space.random_coordinates(generator), values)
        chosen = problem.realise(drawn)
        trial = Trial(str(len(tried)), coordinates, drawn, chosen, entry=entry, origin="carried")
        if trial.point not in tried and not problem.is_defaults(chosen):
            tried.add(trial.point)
            yield trial


def _state(trial: FrozenTrial) -> dict[str, Any]:
    """Return what a search of ours stored with a trial. Another program's trial has nothing."""
    return dict(trial.system_attrs.get(OWN_ATTRIBUTE, {}))


def _fixed_settings(as_text: object, problem: SearchProblem) -> Values:
    """Read those fixed settings of the other study that this problem searches."""
    fixed: Values = {}
    for key, text in as_text.items() if isinstance(as_text, Mapping) else ():
        if key in problem.space.cases:
            fixed[key] = text
            with suppress(JabejaError, yaml.YAMLError, ValueError):
                fixed[key] = checked(
                    key, float(text) if text[0].isdigit() else yaml.safe_load(text)
                )
    return fixed


def _placed(problem: SearchProblem, varied: Values, values: Values) -> Values | None:
    """Return a trial's value for each key of the space, or None if the trial does not fit.

    Args:
        problem: The problem of the new study.
        varied: The values that the other study drew for the trial.
        values: All that is known of the trial. Any other setting had its default.
    """
    drawn: Values = {}
    for key in problem.space.cases:
        settings = problem.settings(drawn)
        if case := problem.space.case(key, settings):
            value = values.get(key, settings.get(key))
            if value is None or case.given(settings).locate(value) is None:
                return None
            drawn[key] = value
    try:
        here = problem.specs(problem.realise(drawn), problem.instances[:1])[0].settings.values()
    except JabejaError:
        return None
    # What that study varied and this one does not must have the one value that it has here.
    stands_for = problem.scaling.STANDS_FOR
    no_longer_varied = {stands_for.get(key, key) for key in varied} - {*problem.varied}
    return drawn if all(here.get(key) == values.get(key) for key in no_longer_varied) else None
