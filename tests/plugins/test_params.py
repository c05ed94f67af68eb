import math

import pytest

from jabeja import JabejaError, load_runs, partition, sweep
from jabeja.algorithms.jabeja.kernel import kernel

pytestmark = pytest.mark.filterwarnings("ignore:a run ends while still hot")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def steep(old, new, T, beta=1.0):
    return math.exp(beta * (new - old) / T)


def cool(T, factor=0.5, *, upward=False):
    return T / factor if upward else T * factor


def test_a_rules_keyword_is_swept_and_stored_with_one_kernel():
    options = {"annealing": "exp", "rounds": 10, "delta": 1}
    before = kernel.cache_info().misses
    runs = sweep("mesh", acceptance=steep, T=2, params={"beta": [0.5, 1, 2]}, **options)
    assert kernel.cache_info().misses <= before + 1
    assert runs["params.beta"].tolist() == [0.5, 1, 2]
    same = sweep("mesh", acceptance="metropolis", T=[4, 2, 1], **options)
    assert runs["swaps"].tolist() == same["swaps"].tolist()
    assert sweep("mesh", acceptance=steep, T=2, **options)["id"][0] == runs["id"][1]
    assert load_runs(params={"beta": 2})["id"].tolist() == [runs["id"][2]]


def test_a_schedules_keywords_reach_it():
    def temperatures(**params):
        result = partition("planted", annealing=cool, T=8, rounds=3, params=params)
        return result.trace["temperature"].tolist()

    assert temperatures() == [8, 4, 2]
    assert temperatures(factor=0.25) == [8, 2, 0.5]
    assert temperatures(upward=True) == [8, 16, 32]


def test_a_param_multiplies_only_the_runs_that_take_it():
    runs = sweep("planted", annealing=["exp", cool], rounds=3, params={"factor": [0.1, 0.2]})
    assert runs["params.factor"].fillna(0).tolist() == [0, 0.1, 0.2]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"annealing": cool, "params": {"facter": 1}}, "did you mean 'params.factor'"),
        ({"params": {"beta": 1}}, "no function here has one"),
        ({"annealing": cool, "params": {"factor": "half"}}, "must be a finite number"),
        ({"annealing": cool, "params": {"upward": 3}}, "true or false"),
        ({"annealing": cool, "params": [1]}, "names and values"),
        ({"annealing": cool, "factor": 0.1}, "did you mean 'params.factor'"),
        ({"annealing": cool, "acceptance": lambda o, n, T, factor=2: 1.0}, "set it, or rename"),
    ],
)
def test_a_wrong_param_is_refused(settings, message):
    with pytest.raises(JabejaError, match=message):
        partition("planted", **settings)
