"""Reading any stored Optuna study as a `TrialHistory`, and finding the held-out runs of ours."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
import optuna
from optuna.distributions import CategoricalDistribution
from optuna.trial import FrozenTrial, TrialState

from jabeja.analysis.importance import ParameterValues
from jabeja.core.errors import JabejaError, suggestion
from jabeja.runs import documents
from jabeja.runs.executor import Executor
from jabeja.runs.planner import Planner
from jabeja.runs.record import Run
from jabeja.search.history import OWN_ATTRIBUTE, TrialHistory
from jabeja.search.settings import SearchSettings
from jabeja.search.study.storage import Storage

_MOST_NAMES = 5  # An error lists at most this many studies.


def read_history(storage: Storage, name: str) -> TrialHistory:
    """Read a study from an open storage. Raises `JabejaError` if it has no such study."""
    studies = storage.studies()
    if not studies:
        raise JabejaError(f"{storage} has no studies yet")
    if name not in studies:
        meant = suggestion(name, studies)
        latest = ", ".join(list(studies)[-_MOST_NAMES:])
        hint = f"did you mean '{meant}'?" if meant else f"the latest are {latest}"
        raise JabejaError(f"{storage} has no study '{name}': {hint}")
    with storage.decoding(f"study {name}"):
        return _history(optuna.load_study(study_name=name, storage=storage.optuna), studies[name])


def _history(study: optuna.Study, attributes: dict[str, Any]) -> TrialHistory:
    every, count = study.get_trials(deepcopy=False), len(study.directions)
    trials = list(filter(_has_value, every))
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
    )


def _has_value(trial: FrozenTrial) -> bool:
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


def held_out_runs(history: TrialHistory, executor: Executor) -> dict[str, list[Run]]:
    """Return each finalist's held-out runs by its label: from the store, or else run again."""
    listed = history.attributes.get("held-out runs", {})
    wanted = [id for ids in listed.values() for id in ids]
    runs = executor.store.get(wanted)
    if not listed or not runs.keys() >= set(wanted):
        return _rerun_preset(history, executor)
    return {label: [runs[id] for id in ids] for label, ids in listed.items()}


def _rerun_preset(history: TrialHistory, executor: Executor) -> dict[str, list[Run]]:
    """Run the study's preset and the defaults again, or find their runs in the store."""
    planner, attributes = Planner(), history.attributes
    path = Path(executor.store.folder, "presets", f"{history.name}.yaml")
    if not path.is_file():
        raise JabejaError(f"{executor.store.folder} has neither those runs nor the study's preset")
    winner = documents.read(path)
    defaults = {key: x for key, x in winner.items() if key in {"graph", *attributes["fixed"]}}
    if "graph" not in winner:
        raise JabejaError("the store lacks those runs, and the preset names no graph")
    seeds = SearchSettings(seed=attributes["search"]["seed"]).held_out_seeds
    points = {f"trial {attributes['winner']['trial']}": winner} if winner != defaults else {}
    finalists = {}
    for label, point in (points | {"defaults": defaults}).items():
        spec = planner.spec(point)
        finalists[label] = executor.run([spec.with_seed(seed) for seed in seeds])
        if error := next((run.error for run in finalists[label] if not run.ok), ""):
            raise JabejaError(error)
    return finalists
