"""A Gaussian process that estimates an objective from settings (Rasmussen and Williams, 2006).

A result is taken as the sum of five terms: a smooth function of the settings, what one trial alone
adds to that, the effect of the (instance, seed) pair, an interaction of settings and pair, and
noise. The first two are the *estimate*. So a trial that was stopped early counts for what it has
shown, and neither an easy instance nor a lucky seed passes for good settings.

Results are replaced by the normal scores of their ranks, which tames outliers and any scale.
"""

from collections.abc import Sequence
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
_VARIANCE_SPREAD = 1.5
_MOST_SPREADS = 4  # How far a hyperparameter may stray from its prior's median.
_FIT_STEPS = 20
_MOST_FITTED = 160  # Trials to which the hyperparameters are fitted, in cubic time.
_REFIT_GROWTH = 1.3  # They are fitted again when the trials have grown by this factor.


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

    points: tuple[tuple[float, ...], ...]  # For each trial: positions, and indices of choices.
    choices: tuple[int, ...]  # For each dimension, as `Space.dimensions` gives them.
    pairs: tuple[tuple[int, ...], ...]  # For each trial, the numbers of the pairs that it ran.
    losses: tuple[tuple[float, ...], ...]  # Its results on them. Lower is better.

    def of(self, rows: Sequence[int]) -> "Evidence":
        """Return the evidence of some of the trials."""
        return Evidence(
            tuple(self.points[row] for row in rows),
            self.choices,
            tuple(self.pairs[row] for row in rows),
            tuple(self.losses[row] for row in rows),
        )


class Model:
    """The posterior of a Gaussian process, given some evidence. Use it within `one_thread`."""

    def __init__(self, evidence: Evidence) -> None:
        self._choices = evidence.choices
        self._lengths, self._variances = _fit(evidence.of(_rows_to_fit(len(evidence.points))))
        self._trials = self._scaled(np.array(evidence.points))
        self._blocks = blocks = _Blocks(evidence)
        near = _matern(cdist(self._trials, self._trials))[blocks.rows][:, blocks.rows]
        covariance = 1 + sum(map(np.multiply, self._variances, blocks.terms(near)))
        self._factor = linalg.cholesky(covariance, lower=True, check_finite=False)
        self._weights = linalg.cho_solve((self._factor, True), blocks.values)

    def estimates(self) -> Array:
        """Return the estimate for each trial of the evidence."""
        own = np.bincount(self._blocks.rows, self._weights, len(self._trials))
        return np.asarray(self._towards(self._trials) @ self._weights + self._variances.own * own)

    def predict(self, points: Array) -> tuple[Array, Array]:
        """Return the means and the standard deviations at some points."""
        towards = self._towards(self._scaled(points))
        known = linalg.solve_triangular(self._factor, towards.T, lower=True, check_finite=False)
        variances = 1 + self._variances.smooth - np.einsum("ij,ij->j", known, known)
        return towards @ self._weights, np.sqrt(np.maximum(variances, 0))

    def covariance(self, points: Array) -> Array:
        """Return the covariances between some points."""
        scaled = self._scaled(points)
        known = linalg.solve_triangular(self._factor, self._towards(scaled).T, lower=True)
        prior = 1 + self._variances.smooth * _matern(cdist(scaled, scaled))
        return np.asarray(prior - known.T @ known)

    @property
    def noise(self) -> float:
        """The variance of one result about the smooth function."""
        return self._variances.own + self._variances.interaction + self._variances.noise

    def _towards(self, scaled: Array) -> Array:
        """Return the prior covariances of some points with the blocks. The 1 is for the mean."""
        near = _matern(cdist(scaled, self._trials))
        return (1 + self._variances.smooth * near)[:, self._blocks.rows]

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
        self._shared = shares @ shares.T

    def terms(self, near: Array) -> list[Array]:
        """Return each term's covariances, in the order of `_Variances`, for a variance of 1."""
        same_trial = np.equal.outer(self.rows, self.rows)
        return [near, same_trial, self._shared, near * self._shared, np.diag(1 / self._sizes)]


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


def _rows_to_fit(trials: int) -> list[int]:
    """Pick the trials for the hyperparameters: the same ones for a while, so that a fit is kept."""
    count = 1
    while (more := int(count * _REFIT_GROWTH) + 1) <= trials:
        count = more
    return [round(row) for row in np.linspace(0, count - 1, min(count, _MOST_FITTED))]


@lru_cache(maxsize=4)
def _fit(evidence: Evidence) -> tuple[Array, _Variances]:
    """Find the most probable length scales and variances."""
    blocks, dimensions = _Blocks(evidence), len(evidence.choices)
    columns = np.array(evidence.points).T
    gaps = columns[:, :, None] - columns[:, None, :]
    gaps = np.where(np.array(evidence.choices)[:, None, None] > 0, gaps != 0, gaps**2)
    members = np.equal.outer(np.arange(len(evidence.points)), blocks.rows).astype(float)
    medians = np.log([*[_LENGTH] * dimensions, *_Variances()])
    spreads = np.array([*[_LENGTH_SPREAD] * dimensions, *[_VARIANCE_SPREAD] * len(_Variances())])

    def loss(deviations: Array) -> tuple[float, Array]:
        """Return the negative log posterior and its gradient, in the priors' own units."""
        lengths, variances = np.split(np.exp(medians + spreads * deviations), [dimensions])
        distances = np.sqrt(np.tensordot(lengths**-2, gaps, 1))
        terms = blocks.terms(_matern(distances)[blocks.rows][:, blocks.rows])
        factor = linalg.cho_factor(1 + sum(map(np.multiply, variances, terms)), check_finite=False)
        inverse = linalg.cho_solve(factor, np.eye(len(blocks.rows)), check_finite=False)
        weights = inverse @ blocks.values
        slope = (inverse - np.outer(weights, weights)) / 2  # By each entry of the covariance.
        by_variances = variances * [np.vdot(slope, term) for term in terms]

        named, r = _Variances(*variances), np.sqrt(5) * distances
        by_nearness = members @ (slope * (named.smooth + named.interaction * terms[2])) @ members.T
        by_lengths = np.tensordot(gaps, by_nearness * 5 / 3 * (1 + r) * np.exp(-r), 2) / lengths**2
        misfit = blocks.values @ weights / 2 + np.log(np.diag(factor[0])).sum()
        gradient = spreads * np.concatenate([by_lengths, by_variances]) + deviations
        return misfit + deviations @ deviations / 2, gradient

    bounds = [(-_MOST_SPREADS, _MOST_SPREADS)] * len(medians)
    best = optimize.minimize(
        loss, np.zeros(len(medians)), jac=True, bounds=bounds, options={"maxiter": _FIT_STEPS}
    )
    lengths, variances = np.split(np.exp(medians + spreads * best.x), [dimensions])
    return lengths, _Variances(*variances)
