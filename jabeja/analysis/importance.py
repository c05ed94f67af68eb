"""Parameter importance: each parameter's share of an objective's variance over the whole space.

A Gaussian process with a length scale for each parameter is fitted to the trials. Sobol's total
effects are then measured on that model, with every parameter spread evenly over its range. So a
parameter counts even if the sampler soon learnt to avoid its bad values.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

LEAST_TRIALS = 8
_MOST_TRIALS = 320  # The fit takes cubic time.
_SAMPLES = 1024  # Points at which the model is varied.
_LOG_SPAN = 30  # Positive numbers that span this ratio are taken to lie on a log scale.
# Bounds on the logarithms of 1 / length scale², and of the variances of the signal and the noise.
_RELEVANCE, _SIGNAL, _NOISE = (-12, 5), (-4, 5), (-7, 1)
# A penalty on the sum of the relevances, without which idle parameters are fitted to the noise.
_SPARSITY = 0.5
_MOST_STEPS = 60


@dataclass(frozen=True)
class ParameterValues:
    """One parameter's value in each trial, with None where it did not apply."""

    values: Sequence[Any]
    ordered: bool  # Numbers, and not categories.
    log: bool = False

    @classmethod
    def of(cls, values: Sequence[Any], *, log: bool = False) -> "ParameterValues":
        """Infer from some values whether they are ordered, and on what scale."""
        known = [value for value in values if value is not None]
        if not known or not all(type(value) in (int, float) for value in known):
            return cls(values, ordered=False)
        return cls(values, ordered=True, log=min(known) > 0 and (log or _is_wide(known)))


@dataclass(frozen=True)
class Importance:
    """The parameters' shares of an objective's variance, and the quality of the model's fit."""

    shares: dict[str, float]  # The largest first. They add up to 1, or else there are none.
    explained: float  # The share of the variance that the model predicts in trials left out of it.


def importance(columns: Mapping[str, ParameterValues], objective: Sequence[float]) -> Importance:
    """Share an objective's variance among the parameters that vary.

    There are no shares with fewer than `LEAST_TRIALS` trials, or with a constant objective.
    """
    rows = np.flatnonzero(np.isfinite(objective))
    if len(rows) > _MOST_TRIALS:  # The earlier trials cover the space best, so they stand closest.
        spread = np.geomspace(1, len(rows) - _MOST_TRIALS + 1, _MOST_TRIALS).astype(int) - 1
        rows = rows[np.arange(_MOST_TRIALS) + spread]
    y, generator = np.asarray(objective, float)[rows], np.random.default_rng(0)
    features = {}
    for name, column in columns.items():
        if encoded := _encode(column, rows, generator):
            features[name] = encoded
    if len(rows) < LEAST_TRIALS or not features or np.ptp(y) == 0:
        return Importance({}, 0)

    ordered = np.array([columns[name].ordered for name in features])
    x, first, second = (np.array(each) for each in zip(*features.values(), strict=True))
    relevance, weights, explained = _fit(_distances(x, x, ordered), (y - y.mean()) / y.std())
    from_first, from_second = (
        relevance[:, None, None] * _distances(each, x, ordered) for each in (first, second)
    )
    total = from_first.sum(axis=0)
    base = np.exp(-total) @ weights
    # Jansen's (1999) estimator: how far the model moves when one parameter alone is drawn again.
    effects = {
        name: float(np.mean((np.exp(old - new - total) @ weights - base) ** 2))
        for name, old, new in zip(features, from_first, from_second, strict=True)
    }
    whole = sum(effects.values()) or 1
    ranked = sorted(effects, key=lambda name: (-round(effects[name] / whole, 6), name))
    return Importance({name: effects[name] / whole for name in ranked}, explained)


def _encode(
    column: ParameterValues, rows: NDArray[np.intp], generator: np.random.Generator
) -> tuple[Array, Array, Array] | None:
    """Return a parameter's positions in the trials and two even samples, or None if constant."""
    values = [column.values[row] for row in rows]
    known = list(dict.fromkeys(value for value in values if value is not None))
    if len(known) < 2:
        return None
    if column.ordered:
        positions = np.log(known) if column.log else np.array(known, float)
        positions = (positions - positions.min()) / np.ptp(positions)
        # Each value stands for the stretch of the range that is nearest to it.
        order = np.sort(positions)
        edges = np.concatenate([[0], (order[1:] + order[:-1]) / 2, [1]])
        chances = np.diff(edges)[np.argsort(np.argsort(positions))]
    else:
        positions, chances = np.arange(len(known), dtype=float), None
    by_value = dict(zip(known, positions, strict=True))
    # A blank gets a random value, or it would take a share from the choice that caused the blank.
    fillers = generator.choice(positions, len(values), p=chances)
    in_trials = [by_value.get(value, filler) for value, filler in zip(values, fillers, strict=True)]
    first, second = generator.choice(positions, (2, _SAMPLES), p=chances)
    return np.array(in_trials), first, second


def _distances(one: Array, other: Array, ordered: NDArray[np.bool_]) -> Array:
    """Return squared distances by [parameter, point, other point]. Two categories are 1 apart."""
    gaps = one[:, :, None] - other[:, None, :]
    return np.where(ordered[:, None, None], gaps**2, gaps != 0)


def _fit(distances: Array, y: Array) -> tuple[Array, Array, float]:
    """Maximise the marginal likelihood. Returns the relevances, the weights and the fit's R²."""
    from scipy import linalg, optimize

    count, identity = len(distances), np.eye(len(y))

    def model(logs: Array) -> tuple[Array, Array, float]:
        signal = np.exp(logs[-2] - np.tensordot(np.exp(logs[:count]), distances, 1))
        factor = linalg.cho_factor(signal + np.exp(logs[-1]) * identity)
        return signal, linalg.cho_solve(factor, identity), np.log(np.diag(factor[0])).sum()

    def loss(logs: Array) -> tuple[float, Array]:
        signal, inverse, half_log_determinant = model(logs)
        weights, relevance = inverse @ y, np.exp(logs[:count])
        slope = (inverse - np.outer(weights, weights)) / 2  # By each entry of the covariance.
        by_relevance = relevance * (_SPARSITY - np.tensordot(distances, slope * signal, 2))
        by_variances = [(slope * signal).sum(), np.exp(logs[-1]) * np.trace(slope)]
        value = y @ weights / 2 + half_log_determinant + _SPARSITY * relevance.sum()
        return value, np.concatenate([by_relevance, by_variances])

    start = np.log([*np.full(count, 2 / count), 1, 0.1])
    bounds = [*(_RELEVANCE for _ in range(count)), _SIGNAL, _NOISE]
    logs = optimize.minimize(
        loss, start, jac=True, bounds=bounds, options={"maxiter": _MOST_STEPS}
    ).x
    _, inverse, _ = model(logs)
    weights = inverse @ y
    left_out_errors = weights / np.diag(inverse)
    return np.exp(logs[:count]), weights, max(1 - float(np.mean(left_out_errors**2)), 0)


def _is_wide(numbers: Sequence[float]) -> bool:
    """Tell whether numbers span a wide ratio, and crowd at its low end."""
    low, high = min(numbers), max(numbers)
    return high > _LOG_SPAN * low and float(np.quantile(numbers, 0.1)) < high / _LOG_SPAN
