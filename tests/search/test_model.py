"""The model of an objective, on evidence whose truth is known."""

import math

import numpy as np
import pytest
from scipy import optimize

from jabeja.search.race import model
from jabeja.search.race.model import Evidence, Model, normal_scores


def evidence(result, runs=lambda trial: 1, trials=60):
    """Trials along one range, each of which begins at another of four pairs."""
    places = np.random.default_rng(0).random(trials).tolist()
    pairs = [[(trial + run) % 4 for run in range(runs(trial))] for trial in range(trials)]
    losses = [tuple(result(x, pair) for pair in own) for x, own in zip(places, pairs, strict=True)]
    return Evidence(tuple((x,) for x in places), (0,), tuple(map(tuple, pairs)), tuple(losses))


def test_an_easy_pair_does_not_pass_for_good_settings():
    told = evidence(lambda x, pair: abs(x - 0.7) - 0.5 * (pair == 1))
    places, estimates = np.ravel(told.points), Model(told, told).estimates()
    assert np.corrcoef(estimates, abs(places - 0.7))[0, 1] > 0.95
    assert np.corrcoef(np.ravel(told.losses), abs(places - 0.7))[0, 1] < 0.8


def test_settings_that_suit_only_one_instance_are_not_the_best():
    told = evidence(lambda x, pair: (x - 0.1) ** 2 - 1 if pair == 0 else (x - 0.8) ** 2)
    grid = np.linspace(0, 1, 101)[:, None]
    assert grid[Model(told, told).predict(grid)[0].argmin(), 0] == pytest.approx(0.7, abs=0.15)


def test_it_is_surer_where_it_has_seen_more():
    told = evidence(lambda x, pair: math.sin(9 * x))
    fitted, points = Model(told, told), np.array([told.points[0], (2.0,)])
    near, far = spreads = fitted.predict(points)[1]
    assert 3 * near < far
    assert np.diag(fitted.covariance(points)) == pytest.approx(spreads**2)


def test_the_fit_follows_the_true_gradient(monkeypatch):
    def minimize(loss, start, **options):
        point = start + np.linspace(-0.5, 0.5, len(start))
        slope = optimize.approx_fprime(point, lambda x: loss(x)[0], 1e-6)
        gradients.append((loss(point)[1], slope))
        return real(loss, start, **options)

    real, gradients = optimize.minimize, []
    monkeypatch.setattr(model.optimize, "minimize", minimize)
    told = evidence(lambda x, pair: x * pair, runs=lambda trial: 1 + trial % 4, trials=21)
    Model(told, told)
    ((analytic, numeric),) = gradients
    assert analytic == pytest.approx(numeric, abs=1e-3)


def test_normal_scores_keep_order_and_ties_and_take_failures():
    scores = normal_scores(np.array([5, math.inf, 0, 5]))
    assert scores == pytest.approx([0, 1.1503, -1.1503, 0], abs=1e-4)
