"""A batch of trials is stored exactly as Optuna would store it, in few statements."""

import math
import time
from datetime import datetime

import optuna
import pytest
import sqlalchemy
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import TrialState

from jabeja.search.study import insertion

DISTRIBUTIONS = {
    "T": FloatDistribution(0.1, 10, log=True),
    "restart": IntDistribution(0, 400),
    "policy": CategoricalDistribution(["hybrid", 'it\'s "local"', True, None]),
}


def trial(state, values, **more):
    made = optuna.create_trial(
        state=state,
        values=values,
        params={"T": 1 / 3, "restart": 7, "policy": 'it\'s "local"'},
        distributions=DISTRIBUTIONS,
        **more,
    )
    made.datetime_start = datetime(2020, 1, 2, 3, 4, 5, 6)
    return made


TRIALS = [
    trial(TrialState.COMPLETE, [0.1, 2], user_attrs={"origin": "défaults", "seeds": 4}),
    trial(TrialState.PRUNED, [math.inf, 1], intermediate_values={1: 0.5, 2: -math.inf}),
    trial(TrialState.FAIL, None, system_attrs={"jabeja": {"scores": [[1, 2.5]], "drawn": {}}}),
    optuna.create_trial(state=TrialState.FAIL),
]


@pytest.fixture(params=["sqlite", "postgresql"])
def storage(request, tmp_path):
    url = f"sqlite:///{tmp_path}/studies.sqlite"
    if request.param == "postgresql":
        url = request.getfixturevalue("postgres").replace("postgresql", "postgresql+psycopg", 1)
    storage = optuna.storages.RDBStorage(url)
    yield storage
    storage.remove_session()
    storage.engine.dispose()


@pytest.fixture
def far_from_greenwich():
    """Some releases of Optuna store local time, and others UTC."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "EAST-9")
        (reread := getattr(time, "tzset", lambda: None))()
        yield
    reread()


def new_study(storage):
    return optuna.create_study(storage=storage, directions=["minimize", "maximize"])


def contents(study):
    return [vars(each) | {"_trial_id": None} for each in study.trials]


def statements(storage, action):
    sent = []
    sqlalchemy.event.listen(storage.engine, "before_cursor_execute", lambda *x: sent.append(x[2]))
    action()
    return len(sent)


def test_optuna_reads_the_trials_as_if_it_had_written_them(storage, far_from_greenwich):
    ours, theirs = new_study(storage), new_study(storage)
    for batch in (TRIALS, [], TRIALS[:1]):
        insertion.add_trials(storage, ours._study_id, batch)
        theirs.add_trials(batch)
        for study in (ours, theirs):
            study.enqueue_trial({"T": 2})
    assert [each.number for each in ours.trials] == list(range(8))
    assert contents(ours) == contents(theirs)


def test_a_batch_takes_less_than_two_statements_a_trial(storage, monkeypatch):
    monkeypatch.setattr(insertion, "_TESTED_OPTUNA", (math.inf,))
    study, batch = new_study(storage), TRIALS * 5
    assert statements(
        storage, lambda: insertion.add_trials(storage, study._study_id, batch)
    ) < 2 * len(batch)


def test_a_newer_optuna_writes_its_tables_itself(storage, monkeypatch):
    monkeypatch.setattr(insertion, "_TESTED_OPTUNA", (1, 0))
    monkeypatch.delattr(insertion, "Session")
    study = new_study(storage)
    insertion.add_trials(storage, study._study_id, TRIALS)
    assert [each.state for each in study.trials] == [each.state for each in TRIALS]
