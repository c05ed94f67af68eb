import numba
import numpy as np
import pytest

from jabeja.algorithms.jabeja.coloring import starting_colors
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.algorithms.jabeja.streams import next_int, sampling_stream
from tests.engine.reference import JavaRandom


@numba.njit
def _draws(stream, bound, drawn):
    for index in range(len(drawn)):
        stream, drawn[index] = next_int(stream, bound)
    return drawn


def draws(seed, bound, count):
    return _draws(sampling_stream(seed), bound, np.zeros(count, np.int64)).tolist()


def test_the_stream_is_javas():
    assert draws(42, 10, 8) == [0, 3, 8, 4, 0, 5, 5, 8]


@pytest.mark.parametrize("bound", [2, 64, 2**30, 3, 4720, 2**30 + 1, 2**31 - 1])
def test_powers_of_two_and_the_rejection_loop(bound):
    java = JavaRandom(-5)
    assert draws(-5, bound, 500) == [java.next_int(bound) for _ in range(500)]


def test_batch_gives_the_last_colour_where_rounding_leaves_none():
    assert 19 * (250 / 19) < 250
    colors, _ = starting_colors(JabejaSettings(init="batch", k=19), 250, np.uint64(0))
    assert colors[-1] == 18
