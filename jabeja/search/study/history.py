"""A stored study as columns of numbers, for the report and the dashboard. Any study will do."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import optuna
from numpy.typing import NDArray
from optuna.distributions import CategoricalDistribution
from optuna.trial import FrozenTrial, TrialState

from jabeja.analysis.importance import Column, Importance, importance
from jabeja.core.errors import JabejaError, suggestion
from jabeja.search.study.frozen import OURS, thaw
from jabeja.search.study.storage import Storage

_SCORED = (TrialState.COMPLETE, TrialState.PRUNED)
_MOST_NAMES = 5  # That an error lists.


@dataclass(frozen=True)
class History:
    """The trials of a study that have a value, in order."""

    name: str
    objectives: Sequence[str]
    maximised: bool  # The first objective, in a study that some other program wrote.
    attributes: dict[str, Any]  # The study's own.
    numbers: NDArray[np.int64]
    complete: NDArray[np.bool_]  # Or else pruned.
    origins: Sequence[str]
    values: NDArray[np.float64]  # The first objective's, over the seeds that each trial ran.
    first: NDArray[np.float64]  # By [trial, objective], on the one seed that all trials ran.
    seconds: NDArray[np.float64]  # That the study had taken when each trial was done.
    timed_runs: bool  # Those are its runs' own seconds, and not the time on the clock.
    parameters: dict[str, Column]
    failed: int

    @property
    def ours(self) -> bool:
        """Whether a search of this package wrote it."""
        return OURS in self.attributes

    def importance(self, objective: int = 0) -> Importance:
        """The importance of the parameters, among the trials that lie within the space."""
        outside = np.isin(self.origins, ["defaults", "enqueued"])
        values = np.where(outside, np.nan, self.first[:, objective])
        return importance(self.parameters, values.tolist())


def read_history(storage: Storage, name: str) -> History:
    """Read a study from an open storage. Raises `JabejaError` if it has no such study."""
    with storage.explained():
        names = storage.study_names()
        if not names:
            raise JabejaError(f"{storage} has no studies yet")
        if name not in names:
            meant = suggestion(name, names)
            latest = ", ".join(names[-_MOST_NAMES:])
            hint = f"did you mean '{meant}'?" if meant else f"the latest are {latest}"
            raise JabejaError(f"{storage} has no study '{name}': {hint}")
        try:
            return _history(optuna.load_study(study_name=name, storage=storage.optuna), storage)
        except (ValueError, TypeError, KeyError) as error:
            raise storage.damaged(f"study {name} cannot be decoded") from error


def _history(study: optuna.Study, storage: Storage) -> History:
    every, count = study.get_trials(deepcopy=False), len(study.directions)
    trials = [each for each in every if each.state in _SCORED and _is_finite(each.values)]
    first, seconds = [], []
    for each in trials:
        ours = thaw(each) if OURS in each.system_attrs else None
        first.append(ours.scores[0][:count] if ours else each.values)
        seconds.append(ours.seconds if ours else 0)
    timed_runs = all(seconds)
    hidden = storage.optuna.get_study_system_attrs(
        storage.optuna.get_study_id_from_name(study.study_name)
    )
    names = dict.fromkeys(name for each in reversed(trials) for name in each.params)
    return History(
        name=study.study_name,
        objectives=study.metric_names or [f"objective {index}" for index in range(count)],
        maximised=study.directions[0] == optuna.study.StudyDirection.MAXIMIZE,
        attributes=hidden | study.user_attrs,
        numbers=np.array([each.number for each in trials], np.int64),
        complete=np.array([each.state == TrialState.COMPLETE for each in trials], bool),
        origins=[str(each.user_attrs.get("origin", "sampler")) for each in trials],
        values=np.array([each.values[0] for each in trials], float),
        first=np.array(first, float).reshape(-1, count),
        seconds=np.cumsum(seconds if timed_runs else list(_clock_seconds(trials)), dtype=float),
        timed_runs=timed_runs,
        parameters={name: _column(name, trials) for name in names},
        failed=sum(each.state == TrialState.FAIL for each in every),
    )


def _is_finite(values: Sequence[float] | None) -> bool:
    return values is not None and all(map(math.isfinite, values))


def _clock_seconds(trials: Sequence[FrozenTrial]) -> Iterator[float]:
    """What each trial added to the study's time. Pauses do not count, and overlaps count once."""
    now = datetime.min
    for trial in trials:
        end = max(trial.datetime_complete or now, now)
        yield (end - min(max(trial.datetime_start or end, now), end)).total_seconds()
        now = end


def _column(name: str, trials: Sequence[FrozenTrial]) -> Column:
    distribution = next(each.distributions[name] for each in trials if name in each.params)
    values = [each.params.get(name) for each in trials]
    if isinstance(distribution, CategoricalDistribution):
        return Column(values, ordered=False)
    return Column.of(values, log=getattr(distribution, "log", False))
