"""Importance, on objectives whose answer is known."""

import random
from datetime import datetime

import numpy as np
import pytest

from jabeja.analysis.importance import ParameterValues, importance
from jabeja.search.race.scoring import Scorer
from jabeja.search.settings import SearchSettings
from jabeja.search.space.reading import choice_of, range_of
from jabeja.search.study.reading import read_history
from jabeja.search.study.storage import Storage
from jabeja.search.study.study import Study
from tests.search.helpers import Landscape, problem, raced, space_of


def shares(objective, **columns):
    known = {name: ParameterValues.of(list(values)) for name, values in columns.items()}
    return importance(known, list(objective)).shares


@pytest.fixture
def uniform():
    return np.random.default_rng(0).random((4, 150))


def test_the_shares_of_a_sum_are_those_of_its_terms_variances(uniform):
    a, b, idle, noise = uniform
    found = shares(2 * a + b + 0.2 * noise, idle=idle.tolist(), b=b.tolist(), a=a.tolist())
    assert list(found) == ["a", "b", "idle"]
    assert found == pytest.approx({"a": 0.8, "b": 0.2, "idle": 0}, abs=0.04)


def test_ishigamis_function_has_its_total_effects(uniform):
    x, y, z = (2 * uniform[:3] - 1) * np.pi
    value = np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)
    totals = {"x": 0.5576, "y": 0.4424, "z": 0.2437}  # z acts only through an interaction.
    expected = {name: total / sum(totals.values()) for name, total in totals.items()}
    found = shares(value, x=x.tolist(), y=y.tolist(), z=z.tolist())
    assert found == pytest.approx(expected, abs=0.06)


def test_a_parameter_that_is_blank_under_a_choice_takes_none_of_its_share(uniform):
    policy = ["local" if u < 0.5 else "random" for u in uniform[0]]
    sample = [u if p == "local" else None for p, u in zip(policy, uniform[1].tolist(), strict=True)]
    value = [(p == "local") + 0.1 * u for p, u in zip(policy, uniform[2], strict=True)]
    assert shares(value, policy=policy, sample=sample)["policy"] > 0.98


def test_noise_is_not_explained_and_too_little_gives_no_shares(uniform):
    columns = {
        "a": ParameterValues.of(uniform[0].tolist()),
        "b": ParameterValues.of(uniform[1].tolist()),
    }
    assert importance(columns, uniform[2].tolist()).explained < 0.1
    assert importance(columns, uniform[0].tolist()).explained > 0.99
    assert shares([1] * 20, a=range(20)) == shares(range(5), a=range(5)) == {}
    assert shares(range(20), a=[1] * 20) == {}


def test_a_choice_that_no_survivor_of_the_race_made_gets_its_share(tmp_path):
    def cut(s):
        noise = random.Random(f"{s.alpha} {s.seed}").gauss(0, 1)
        return 100 + 30 * (s.policy == "local") + 5 * s.alpha + noise

    space = space_of(
        "",
        alpha=range_of("alpha", 1, 9),
        T=range_of("T", 1, 9),
        policy=choice_of("policy", ["hybrid", "local"]),
    )
    study = Study(problem(space), SearchSettings(trials=64))
    trials = raced(Scorer(study.problem, study.settings, Landscape(cut)), 64)
    survivors = [trial for trial in trials[24:] if trial.state == "complete"]
    assert {trial.chosen["policy"] for trial in survivors} == {"hybrid"}
    with Storage(tmp_path) as storage:
        study.open(storage)
        study.add(trials, datetime.now())
        found = read_history(storage, study.name).importance().shares
    by_policy, by_alpha = 30**2 / 4, 40**2 / 12
    policy = by_policy / (by_policy + by_alpha)
    assert found == pytest.approx({"policy": policy, "alpha": 1 - policy, "T": 0}, abs=0.06)
