"""The scale-free features that the model gets where a space draws real temperatures."""

import math
import random

import numpy as np
import pytest

from jabeja.algorithms.jabeja.cooling import temperatures
from jabeja.search.space.domains import Choice, Range
from tests.search.helpers import problem, space_of

REAL = {"T": Range(0.05, 200, "log"), "delta": Range(0.8, 0.999), "alpha": Range(0.5, 5)}


def sample(searched, count=40):
    """Some random trials' settings, and their features."""
    generator = random.Random(0)
    coordinates = [searched.random_coordinates(generator) for _ in range(count)]
    points = np.array([list(each.values()) for each in coordinates], float)
    settings = [searched.realise(searched.draw(each)[0]) for each in coordinates]
    return settings, searched.with_features(points)[:, points.shape[1] :]


def temperature_at(relative_T, chosen, **fixed):
    """The real temperature that a search of `relative_T` would derive for a trial."""
    same = {key: chosen[key] for key in ("alpha", "acceptance") if key in chosen}
    scaled = problem(space_of("", relative_T=Range(0.1, 2)), **fixed, **same)
    return scaled.realise({"relative_T": relative_T})["T"]


def test_the_first_feature_is_the_relative_temperature_under_each_trials_own_rule():
    rules = Choice(("metropolis", "harmonic"))
    settings, features = sample(problem(space_of("", **REAL, acceptance=rules), annealing="exp"))
    assert {each["acceptance"] for each in settings} == set(rules.values)
    for chosen, (heat, _) in zip(settings, features, strict=True):
        real = temperature_at(1000**heat, chosen, annealing="exp")
        assert math.log(real / chosen["T"]) == pytest.approx(0, abs=0.15)


@pytest.mark.parametrize(
    ("ranges", "fixed", "cycle"),
    [
        (REAL, {"annealing": "exp", "restart": 0}, 100),
        (REAL, {"annealing": "exp", "restart": 50}, 50),
        ({"T": Range(1, 4), "delta": Range(0.01, 0.1)}, {"annealing": "linear"}, 100),
    ],
)
def test_the_second_feature_is_the_share_of_a_cycle_that_is_warm(ranges, fixed, cycle):
    searched = problem(space_of("", **ranges), rounds=100, **fixed)
    settings, features = sample(searched)
    for chosen, (_, share) in zip(settings, features, strict=True):
        course = temperatures(searched.specs(chosen)[0].settings, None, cycle)
        warm = np.mean(course > temperature_at(0.1, chosen, **fixed))
        assert min(share, 1) == pytest.approx(warm, abs=0.05)
    assert np.ptp(features[:, 1]) > 0.5


def test_a_fixed_temperature_counts():
    def heat(T):
        return sample(problem(space_of("", delta=REAL["delta"]), annealing="exp", T=T))[1][0, 0]

    assert heat(1000) - heat(1) == pytest.approx(1)


def test_a_space_that_is_scale_free_already_has_none():
    assert sample(problem("core", annealing="exp"))[1].shape == (40, 0)
    assert sample(problem("multilevel", algorithm="multilevel"))[1].shape == (40, 0)


@pytest.mark.parametrize(
    "ranges",
    [
        {"T": REAL["T"]},
        {"delta": Choice((0.9, 1.0))},
        {"delta": Range(1e-9, 1), "T": Range(1, 1e9)},
    ],
)
def test_they_are_finite_beside_quantities_and_outside_the_space(ranges):
    searched = problem(space_of("wide", **ranges))
    dimensions = len(searched.space.dimensions())
    points = np.repeat([[0.0], [1.0], [3000.0]], dimensions, axis=1)
    assert np.isfinite(searched.with_features(points)).all()
    assert searched.with_features(points).shape == (3, dimensions + 2)
