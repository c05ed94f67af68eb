"""Writing finished trials into a study, a whole batch in one transaction.

Optuna's `add_trials` sends several queries for each parameter, attribute and value of each trial,
which takes longer than a run on a small graph. Here the same rows are inserted with one statement
for each table. That takes Optuna's private models, so a newer Optuna does the writing itself.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import optuna
from optuna.distributions import distribution_to_json
from optuna.trial import FrozenTrial, TrialState
from sqlalchemy.orm import Session

_TESTED_OPTUNA = (5, 1)  # Raise it once tests/search/test_insertion.py passes with a newer one.


def add_trials(
    storage: optuna.storages.RDBStorage, study_id: int, trials: Sequence[FrozenTrial]
) -> None:
    """Store some finished trials after a study's last one."""
    if tuple(map(int, optuna.__version__.split(".")[:2])) > _TESTED_OPTUNA:
        for trial in trials:
            storage.create_new_trial(study_id, template_trial=trial)
        return
    from optuna.storages._rdb import models

    with Session(storage.engine) as session, session.begin():
        # Optuna takes this lock too, so a trial that a user enqueues now gets another number.
        models.StudyModel.find_or_raise_by_id(study_id, session, for_update=True)
        heads = [
            models.TrialModel(
                study_id=study_id,
                state=trial.state,
                datetime_start=trial.datetime_start,
                datetime_complete=trial.datetime_complete,
            )
            for trial in trials
        ]
        session.add_all(heads)
        session.flush()  # This gives them their ids.
        first_number = heads[0].count_past_trials(session) if heads else 0
        rows_by_model = defaultdict(list)
        for number, (head, trial) in enumerate(zip(heads, trials, strict=True), first_number):
            head.number = number
            for model, row in _details(trial, models):
                rows_by_model[model].append({"trial_id": head.trial_id, **row})
        for model, rows in rows_by_model.items():
            session.execute(model.__table__.insert(), rows)


def finish_trial(
    storage: optuna.storages.RDBStorage, study_id: int, number: int, result: FrozenTrial
) -> None:
    """Write a result into a study's waiting trial. After a kill, the same call completes it."""
    id = storage.get_trial_id_from_study_id_trial_number(study_id, number)
    for key, state in result.system_attrs.items():
        storage.set_trial_system_attr(id, key, state)
    storage.set_trial_state_values(id, TrialState.RUNNING)  # Optuna dates the start here.
    known = storage.get_trial_params(id)
    for name, distribution in result.distributions.items():
        if name not in known:
            value = distribution.to_internal_repr(result.params[name])
            storage.set_trial_param(id, name, value, distribution)
    for step, mean in result.intermediate_values.items():
        storage.set_trial_intermediate_value(id, step, mean)
    for key, shown in result.user_attrs.items():
        storage.set_trial_user_attr(id, key, shown)
    storage.set_trial_state_values(id, result.state, result.values)


def _details(trial: FrozenTrial, models: Any) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Yield the rows that belong to a trial, each with the model of its table."""
    model = models.TrialValueModel
    for objective, result in enumerate(trial.values or ()):
        value, kind = model.value_to_stored_repr(result)
        yield model, {"objective": objective, "value": value, "value_type": kind}
    model = models.TrialIntermediateValueModel
    for step, result in trial.intermediate_values.items():
        value, kind = model.intermediate_value_to_stored_repr(result)
        yield model, {"step": step, "intermediate_value": value, "intermediate_value_type": kind}
    model = models.TrialParamModel
    for name, distribution in trial.distributions.items():
        row = {"param_name": name, "param_value": distribution.to_internal_repr(trial.params[name])}
        yield model, row | {"distribution_json": distribution_to_json(distribution)}
    for key, attribute in trial.user_attrs.items():
        yield models.TrialUserAttributeModel, {"key": key, "value_json": json.dumps(attribute)}
    for key, attribute in trial.system_attrs.items():
        yield models.TrialSystemAttributeModel, {"key": key, "value_json": json.dumps(attribute)}
