"""Reading any stored Optuna study as a `TrialHistory`."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import accumulate
from typing import Any

import numpy as np
import optuna
from optuna.distributions import CategoricalDistribution
from optuna.trial import FrozenTrial, TrialState

from jabeja.analysis.importance import ParameterValues
from jabeja.core.errors import JabejaError, suggestion
from jabeja.search.history import FORMER_NAMES_ATTRIBUTE, OWN_ATTRIBUTE, TrialHistory, mark_of
from jabeja.search.study.storage import Storage

_MOST_NAMES = 5  # An error lists at most this many studies.
_REAL_SINCE = 3  # From this format on, the parameters are not what was drawn.


def read_history(storage: Storage, name: str) -> TrialHistory:
    """Read a study from an open storage. Raises `JabejaError` if it has no such study."""
    study = load_study(storage, name)
    with storage.decoding(f"study {name}"):
        return _history(study, storage.studies()[study.study_name])


def load_study(storage: Storage, name: str) -> optuna.Study:
    """Load a study by its name, or by one that it had before it was renamed."""
    studies = storage.studies()
    if not studies:
        raise JabejaError(f"{storage} has no studies yet")
    renamed = (key for key, each in studies.items() if name in each.get(FORMER_NAMES_ATTRIBUTE, ()))
    if (found := name if name in studies else next(renamed, None)) is None:
        meant = suggestion(name, studies)
        latest = ", ".join(list(studies)[-_MOST_NAMES:])
        hint = f"did you mean '{meant}'?" if meant else f"the latest are {latest}"
        raise JabejaError(f"{storage} has no study '{name}': {hint}")
    with storage.decoding(f"study {name}"):
        return optuna.load_study(study_name=found, storage=storage.optuna)


def _history(study: optuna.Study, attributes: dict[str, Any]) -> TrialHistory:
    every, count = study.get_trials(deepcopy=False), len(study.directions)
    foreign = 0
    if mark_of(attributes):
        begun = sum(trial.state != TrialState.WAITING for trial in every)
        every = [trial for trial in every if OWN_ATTRIBUTE in trial.system_attrs]
        foreign = begun - sum(trial.state != TrialState.WAITING for trial in every)
    trials = list(filter(has_value, every))
    numbers, first, seconds, complete, origins = [], [], [], [], []
    for trial in trials:
        numbers.append(trial.number)
        ours = trial.system_attrs.get(OWN_ATTRIBUTE, {"scores": [trial.values]})
        first.append(ours["scores"][0][:count])  # A stored score starts with the objectives.
        seconds.append(ours.get("seconds", 0))
        complete.append(trial.state == TrialState.COMPLETE)
        origins.append(str(trial.user_attrs.get("origin", "sampler")))
    keys = dict.fromkeys(key for trial in reversed(trials) for key in trial.params)
    return TrialHistory(
        name=study.study_name,
        objectives=study.metric_names or [f"objective {index}" for index in range(count)],
        maximised=study.directions[0] == optuna.study.StudyDirection.MAXIMIZE,
        numbers=np.array(numbers, np.int64),
        complete=np.array(complete, bool),
        origins=origins,
        values=np.array([trial.values[0] for trial in trials], float),
        first=np.array(first, float).reshape(-1, count),
        parameters={key: _parameter(key, trials) for key in keys},
        attributes=attributes,
        seconds=list(accumulate(seconds if all(seconds) else _clock_seconds(trials))),
        timed_runs=all(seconds),
        failed=[trial.state for trial in every].count(TrialState.FAIL),
        foreign=foreign,
        means=np.array([trial.values for trial in trials], float).reshape(-1, count),
        drawn=_drawn(trials) if mark_of(attributes).get("format", 0) >= _REAL_SINCE else {},
    )


def has_value(trial: FrozenTrial) -> bool:
    """Tell whether a trial is complete or pruned, with a finite value for each objective."""
    scored = trial.state in (TrialState.COMPLETE, TrialState.PRUNED)
    return scored and trial.values is not None and all(map(math.isfinite, trial.values))


def _clock_seconds(trials: Sequence[FrozenTrial]) -> Iterator[float]:
    """Yield the time that each trial added. Pauses do not count, and overlaps count once."""
    now = datetime.min
    for trial in trials:
        end = max(trial.datetime_complete or now, now)
        yield (end - min(max(trial.datetime_start or end, now), end)).total_seconds()
        now = end


def _parameter(name: str, trials: Sequence[FrozenTrial]) -> ParameterValues:
    distribution = next(each.distributions[name] for each in trials if name in each.params)
    values = [each.params.get(name) for each in trials]
    if isinstance(distribution, CategoricalDistribution):
        return ParameterValues(values, ordered=False)
    return ParameterValues.of(values, log=getattr(distribution, "log", False))


def _drawn(trials: Sequence[FrozenTrial]) -> dict[str, ParameterValues]:
    """Return what our trials drew: a position in its range, or else the value of a choice."""
    states = [trial.system_attrs.get(OWN_ATTRIBUTE, {}) for trial in trials]
    inside = [state for state in states if state.get("coordinates")]
    columns = {}
    for key in dict.fromkeys(key for state in inside for key in state["drawn"]):
        ordered = all(key in state["coordinates"] for state in inside)
        values = [
            state["coordinates" if ordered else "drawn"].get(key)
            if key in state.get("drawn", ())
            else None
            for state in states
        ]
        columns[key] = ParameterValues(values, ordered)
    return columns
