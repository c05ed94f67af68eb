import warnings

import numpy as np
import pytest

from jabeja import JabejaError, JabejaWarning, partition


@pytest.mark.parametrize("init", ["round_robin", "batch", "shuffle"])
@pytest.mark.parametrize("sizes", [[2, 1, 1], [0.1, 0.2, 0.3, 0.4], [1000, 1, 7]])
def test_parts_have_the_sizes_asked_for(init, sizes):
    result = partition("mesh", sizes=sizes, init=init, T=1, rounds=2)
    shares = len(result.colors) * np.divide(sizes, sum(sizes))
    assert np.abs(np.bincount(result.colors) - shares).max() < 1
    assert result.row["k"] == len(sizes)
    assert result.row["balance"] <= 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sizes": [2, 1], "k": 3}, "leave k out"),
        ({"sizes": [1, 0]}, "positive numbers"),
        ({"sizes": 3}, "positive numbers"),
    ],
)
def test_wrong_sizes_are_refused(settings, message):
    with pytest.raises(JabejaError, match=message):
        partition("mesh", **settings)


@pytest.mark.parametrize(
    ("settings", "hot"),
    [
        ({}, False),
        ({"annealing": "exp"}, False),
        ({"rounds": 100}, True),
        ({"annealing": "exp", "T": 50, "delta": 0.999, "rounds": 100}, True),
        ({"annealing": "exp", "T": 50, "restart": 95, "rounds": 100}, True),
    ],
)
def test_a_run_that_ends_hot_gets_a_warning(settings, hot):
    with warnings.catch_warnings(record=True, action="always", category=JabejaWarning) as caught:
        partition("mesh", **settings)
    assert ["still hot" in str(each.message) for each in caught] == ([True] if hot else [])


@pytest.mark.parametrize(("T_min", "cure"), [(20, ": lower T_min$"), (5.5, "T_min and also raise")])
def test_a_lower_floor_alone_is_advised_only_where_the_run_sits_on_it(T_min, cure):
    with pytest.warns(JabejaWarning, match=cure):
        partition("mesh", annealing="exp", T=50, delta=0.977, T_min=T_min, rounds=100)
