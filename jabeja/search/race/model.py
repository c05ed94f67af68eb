"""A Gaussian process that estimates an objective from settings (Rasmussen and Williams, 2006).

A result is taken as the sum of five terms: a smooth function of the settings, what one trial alone
adds to that, the effect of the (instance, seed) pair, an interaction of settings and pair, and
noise. The first two are the *estimate*. So a trial that was stopped early counts for what it has
shown, and neither an easy instance nor a lucky seed passes for good settings.

Results are replaced by the normal scores of their ranks, which tames outliers and any scale.
"""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, special
from scipy.spatial.distance import cdist
from threadpoolctl import ThreadpoolController

Array = NDArray[np.float64]

# Log-normal priors: the median of a length scale, in units of a range, and its spread.
_LENGTH, _LENGTH_SPREAD = 0.7, 1.0
# The interaction changes so many times faster with the settings: a lucky seed is soon lost.
_ROUGHNESS, _ROUGHNESS_SPREAD = 2.0, 1.0
_VARIANCE_SPREAD = 1.5
_MOST_SPREADS = 4  # How far a hyperparameter may stray from its prior's median.
_FIT_STEPS = 20
_MOST_FITTED = 160  # Trials to which the hyperparameters are fitted, in cubic time.
_REFIT_GROWTH = 1.3  # The fit is repeated when the trials have grown by this factor.


class _Variances(NamedTuple):
    """The variance of each term. The defaults are the medians of their priors."""

    smooth: float = 1.0
    own: float = 0.01
    pair: float = 0.1
    interaction: float = 0.1
    noise: float = 0.1


@dataclass(frozen=True)
class Evidence:
    """The results of some trials on (instance, seed) pairs."""

    points: tuple[tuple[float, ...], ...]  # Each trial's positions, choices and features.
    choices: tuple[int, ...]  # For each column of the points: its choices, or 0 for a number.
    pairs: tuple[tuple[int, ...], ...]  # For each trial, the numbers of the pairs that it ran.
    losses: tuple[tuple[float, ...], ...]  # For each trial, its results. Lower is better.


class Model:
    """The posterior of a Gaussian process, given some evidence. Use it within `one_thread`.

    Its hyperparameters are those that suit the evidence `fitted`.
    """

    def __init__(self, evidence: Evidence, fitted: Evidence) -> None:
        self._choices = evidence.choices
        self._lengths, roughness, self._variances = _fit(fitted)
        self._trials = self._scaled(np.array(evidence.points))
        self._blocks = blocks = _Blocks(evidence)
        terms = blocks.terms(cdist(self._trials, self._trials), roughness)
        covariance = 1 + sum(map(np.multiply, self._variances, terms))
        self._factor = linalg.cholesky(covariance, lower=True, check_finite=False)
        self._weights = linalg.cho_solve((self._factor, True), blocks.values)

    def estimates(self) -> Array:
        """Return the estimate for each trial of the evidence."""
        own = np.bincount(self._blocks.rows, self._weights, len(self._trials))
        towards = self._towards(cdist(self._trials, self._trials))
        return np.asarray(towards @ self._weights + self._variances.own * own)

    def predict(self, points: Array) -> tuple[Array, Array, Array]:
        """Return some points' means, standard deviations, and distances to the nearest trial."""
        distances = cdist(self._scaled(points), self._trials)
        towards = self._towards(distances)
        known = linalg.solve_triangular(self._factor, towards.T, lower=True, check_finite=False)
        variances = 1 + self._variances.smooth - np.einsum("ij,ij->j", known, known)
        return towards @ self._weights, np.sqrt(np.maximum(variances, 0)), distances.min(axis=1)

    def covariance(self, points: Array) -> Array:
        """Return the covariances between some points."""
        scaled = self._scaled(points)
        towards = self._towards(cdist(scaled, self._trials))
        known = linalg.solve_triangular(self._factor, towards.T, lower=True)
        prior = 1 + self._variances.smooth * _matern(cdist(scaled, scaled))
        return np.asarray(prior - known.T @ known)

    @property
    def noise(self) -> float:
        """The variance of one result about the smooth function."""
        return self._variances.own + self._variances.interaction + self._variances.noise

    def _towards(self, distances: Array) -> Array:
        """Turn distances to the trials into covariances with the blocks. The 1 is for the mean."""
        return (1 + self._variances.smooth * _matern(distances))[:, self._blocks.rows]

    def _scaled(self, points: Array) -> Array:
        """Embed points so that distances count length scales. Two choices are one range apart."""
        columns = [
            (column[:, None] == np.arange(count)) / np.sqrt(2) if count else column[:, None]
            for column, count in zip(points.T, self._choices, strict=True)
        ]
        return np.hstack(list(map(np.divide, columns, self._lengths)))


class _Blocks:
    """The observations: each trial's means over its first pair, its second, the next two, ..."""

    def __init__(self, evidence: Evidence) -> None:
        ends = np.cumsum(list(map(len, evidence.losses)))
        by_trial = np.split(normal_scores(np.concatenate(evidence.losses)), ends[:-1])
        rows, values, members = [], [], []
        for row, (pairs, scores) in enumerate(zip(evidence.pairs, by_trial, strict=True)):
            start = 0
            while start < len(pairs):
                block = slice(start, start := 2 * start or 1)
                rows.append(row)
                values.append(scores[block].mean())
                members.append(pairs[block])
        self.rows, self.values = np.array(rows), np.array(values)
        self._sizes = np.array(list(map(len, members)))
        shares = np.zeros((len(rows), max(map(max, members)) + 1))
        for share, pairs in zip(shares, members, strict=True):
            share[list(pairs)] = 1 / len(pairs)
        self.shared = shares @ shares.T

    def terms(self, distances: Array, roughness: float) -> list[Array]:
        """Return each term's covariances, in the order of `_Variances`, for a variance of 1."""
        smooth, rough = (_matern(distances * by)[self.rows][:, self.rows] for by in (1, roughness))
        same_trial = np.equal.outer(self.rows, self.rows)
        return [smooth, same_trial, self.shared, rough * self.shared, np.diag(1 / self._sizes)]


def normal_scores(values: Array) -> Array:
    """Replace values by the normal distribution's quantiles at their ranks. Ties stay ties."""
    ordered = np.sort(values)
    ranks = (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")) / 2
    return np.asarray(special.ndtri(ranks / len(values)))


def one_thread() -> AbstractContextManager[Any]:
    """Keep BLAS to one thread, since its rounding, and so a study, would depend on the cores."""
    return _blas().limit(limits=1)  # type: ignore[no-any-return]


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


def _matern(distances: Array) -> Array:
    """Return the Matérn correlation with smoothness 5/2."""
    r = np.sqrt(5) * distances
    return np.asarray((1 + r + r * r / 3) * np.exp(-r))


def _matern_slope(distances: Array) -> Array:
    """Return the fall of that correlation, over half the rise of the squared distance."""
    r = np.sqrt(5) * distances
    return np.asarray(5 / 3 * (1 + r) * np.exp(-r))


def rows_to_fit(trials: int) -> list[int]:
    """Pick the trials for the hyperparameters: the same ones for a while, so that a fit is kept."""
    count = 1
    while (more := int(count * _REFIT_GROWTH) + 1) <= trials:
        count = more
    return [round(row) for row in np.linspace(0, count - 1, min(count, _MOST_FITTED))]


@lru_cache(maxsize=4)
def _fit(evidence: Evidence) -> tuple[Array, float, _Variances]:
    """Find the most probable length scales, roughness and variances."""
    blocks, count = _Blocks(evidence), len(evidence.choices)
    columns = np.array(evidence.points).T
    gaps = columns[:, :, None] - columns[:, None, :]
    gaps = np.where(np.array(evidence.choices)[:, None, None] > 0, gaps != 0, gaps**2)
    members = np.equal.outer(np.arange(len(evidence.points)), blocks.rows).astype(float)
    priors = [(_LENGTH, _LENGTH_SPREAD)] * count + [(_ROUGHNESS, _ROUGHNESS_SPREAD)]
    priors += [(median, _VARIANCE_SPREAD) for median in _Variances()]
    medians, spreads = np.array(priors).T

    def hyperparameters(deviations: Array) -> tuple[Array, float, _Variances]:
        values = medians * np.exp(spreads * deviations)
        return values[:count], values[count], _Variances(*values[count + 1 :])

    def loss(deviations: Array) -> tuple[float, Array]:
        """Return the negative log posterior and its gradient, in the priors' own units."""
        lengths, roughness, variances = hyperparameters(deviations)
        distances = np.sqrt(np.tensordot(lengths**-2, gaps, 1))
        terms = blocks.terms(distances, roughness)
        factor = linalg.cho_factor(1 + sum(map(np.multiply, variances, terms)), check_finite=False)
        inverse = linalg.cho_solve(factor, np.eye(len(blocks.rows)), check_finite=False)
        weights = inverse @ blocks.values
        misfit = blocks.values @ weights / 2 + np.log(np.diag(factor[0])).sum()

        slope = (inverse - np.outer(weights, weights)) / 2  # By each entry of the covariance.
        smooth = variances.smooth * (members @ slope @ members.T) * _matern_slope(distances)
        rough = variances.interaction * (members @ (slope * blocks.shared) @ members.T)
        rough *= roughness**2 * _matern_slope(distances * roughness)
        by_lengths = np.tensordot(gaps, smooth + rough, 2) / lengths**2
        by_variances = np.multiply(variances, [np.vdot(slope, term) for term in terms])
        gradient = np.array([*by_lengths, -np.vdot(rough, distances**2), *by_variances])
        return misfit + deviations @ deviations / 2, spreads * gradient + deviations

    bounds = [(-_MOST_SPREADS, _MOST_SPREADS)] * len(priors)
    best = optimize.minimize(
        loss, np.zeros(len(priors)), jac=True, bounds=bounds, options={"maxiter": _FIT_STEPS}
    )
    return hyperparameters(best.x)
