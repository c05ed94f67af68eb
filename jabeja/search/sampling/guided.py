"""The sampler `guided`: Parzen windows draw candidates, and a Gaussian process picks among them.

Drawing around the best trials is the idea of the tree-structured Parzen estimator (Bergstra et al.,
2011). The pick is the lowest confidence bound (Srinivas et al., 2010), and a batch spreads out
because each pick narrows the bounds around it (Desautels, Krause and Burdick, 2014).
"""

import itertools
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.search.race.evidence import informative, model_of
from jabeja.search.race.model import Array, Model, one_thread
from jabeja.search.race.trial import Trial
from jabeja.search.sampling.interface import Proposal
from jabeja.search.space.cases import Coordinates
from jabeja.search.space.problem import SearchProblem

# Trials before the model's first: so many for each dimension, within these limits.
_STARTUP_A_DIMENSION, _LEAST_STARTUP, _MOST_STARTUP = 5, 8, 40
_CENTRES = 8  # The best points for each pick, around which candidates are drawn.
_NEAR, _ANYWHERE = 400, 100  # Candidates in each round, by where they are drawn.
_ROUNDS = 2  # Each round draws around the best candidates of the one before.
_NARROWEST, _WIDEST = 0.03, 0.3  # Windows, as shares of a range.
_MOVED = 0.5  # The chance that a candidate differs from its centre in a position.
_SWITCHED = 0.15  # The chance that it draws a choice afresh.
_SHORTLIST = 30  # Candidates that are kept for each pick.
_NEW = 0.25  # In length scales, how far from all trials a point must be to count as new.
_DIFFERENT = 0.3  # The share of a range by which two positions count as different.
_CHOICE_WEIGHT = 3  # A choice is so many times likelier than a position to be the one that differs.
# The normal score of the best third. Novelty is no reason to try what cannot get there.
_HOPELESS = -0.43
_LAST_RESORT = 1000  # Added to the bound of a candidate that lacks what its pick asks for.


class _Pick(NamedTuple):
    """The rule for one proposal."""

    optimism: float  # Standard deviations below the mean.
    new: bool = True  # The point keeps away from all trials, lest it repeat their luck.
    differs: bool = False  # The point leaves the best one in some dimension, for another valley.


_PICKS = (
    _Pick(0.5, new=False), _Pick(3, differs=True), _Pick(2), _Pick(3, differs=True),
    _Pick(1), _Pick(3, differs=True), _Pick(3.5), _Pick(2, differs=True),
)  # fmt: skip


class _Candidates(NamedTuple):
    """Some points, with the models' predictions by [objective, point]."""

    points: Array
    means: Array
    spreads: Array
    gaps: Array  # The distance to the nearest trial, in length scales.

    def at(self, rows: NDArray[np.intp]) -> "_Candidates":
        return _Candidates(self.points[rows], *(each[:, rows] for each in self[1:]))


@dataclass(frozen=True)
class _Aim:
    """What one pick minimises."""

    pick: _Pick
    shifts: Array  # By objective. They steer the pick to some part of the Pareto front.
    avoided: tuple[int, float] | None = None  # A dimension, and a value to keep away from in it.

    def bounds(self, candidates: _Candidates) -> Array:
        """Return each candidate's lower confidence bound, or the worse of its two."""
        lower = candidates.means - self.pick.optimism * candidates.spreads
        bounds: Array = np.max(lower + self.shifts[:, None], axis=0)
        bounds += 3 * _LAST_RESORT * (lower.min(axis=0) > _HOPELESS)
        if self.pick.new:
            bounds += _LAST_RESORT * (candidates.gaps.max(axis=0) < _NEW)
        if self.avoided:
            dimension, value = self.avoided
            bounds += _LAST_RESORT * (abs(candidates.points[:, dimension] - value) < _DIFFERENT)
        return bounds

    def best(self, candidates: _Candidates, count: int) -> NDArray[np.intp]:
        """Return the rows of the best candidates."""
        return np.argsort(self.bounds(candidates), kind="stable")[:count]


class GuidedSampler:
    """A sampler that draws at random at first, and then by a model of the trials so far."""

    keeps_state = False

    def __init__(self, problem: SearchProblem, objectives: Sequence[str]) -> None:
        self._problem, self._objectives = problem, objectives
        wanted = _STARTUP_A_DIMENSION * len(problem.space.dimensions())
        self._startup = min(max(wanted, _LEAST_STARTUP), _MOST_STARTUP)

    def begin_batch(self, history: Sequence[Trial], generator: random.Random) -> None:
        self._generator, seed = generator, generator.getrandbits(32)
        can_model = len(history) >= self._startup and any(each.coordinates for each in history)
        self._points = self._by_model(history, seed) if can_model else self._at_random(seed)

    def ask(self) -> Proposal:
        coordinates = next(self._points)
        if not self._problem.is_valid(coordinates):
            coordinates = self._problem.random_coordinates(self._generator)
        return Proposal(coordinates)

    def reject(self, *, invalid: bool) -> None:
        pass

    def _at_random(self, seed: int) -> Iterator[Coordinates]:
        generator = random.Random(seed)
        while True:
            yield self._problem.space.random_coordinates(generator)

    def _by_model(self, history: Sequence[Trial], seed: int) -> Iterator[Coordinates]:
        """Propose where the model expects, or cannot rule out, the best results."""
        problem, known = self._problem, informative(history, self._objectives)
        names = problem.space.dimensions()
        inside = (trial.coordinates for trial in known if trial.coordinates)
        tried = np.array([[coordinates[name] for name in names] for coordinates in inside], float)
        with one_thread():
            models = [model_of(history, known, problem, key) for key in self._objectives]
            picker = _Picker(problem, models, tried, np.random.default_rng(seed))
        while True:
            with one_thread():
                picks = picker.picks()
            yield from (_coordinates(names, point) for point in picks)


def _coordinates(dimensions: Mapping[str, int], point: Iterable[float]) -> Coordinates:
    """Name the numbers of a point, of which the index of a choice is whole."""
    pairs = zip(dimensions.items(), point, strict=True)
    return {name: int(x) if choices else x for (name, choices), x in pairs}


class _Picker:
    """The source and the judge of candidates, for the models of one or two objectives."""

    def __init__(
        self,
        problem: SearchProblem,
        models: list[Model],
        tried: Array,
        generator: np.random.Generator,
    ) -> None:
        self._models, self._generator, space = models, generator, problem.space
        self._problem, self._with_features = problem, problem.with_features
        self._is_allowed = cache(self._meets_condition)
        self._choices = np.array(list(space.dimensions().values()))
        self._levels = [space.levels(name) for name in space.dimensions()]
        self._tried, self._taken = self._predicted(tried), set(map(tuple, tried.tolist()))

    def picks(self) -> list[tuple[float, ...]]:
        """Return a point for each of `_PICKS`. None comes twice while there are others."""
        aims = list(map(self._aim, _PICKS))
        shortlist, picks = self._shortlist(aims), []
        points = list(map(tuple, shortlist.points.tolist()))
        inputs = self._with_features(shortlist.points)
        covariances = np.array([model.covariance(inputs) for model in self._models])
        for aim in aims:
            spreads = np.sqrt(np.maximum(covariances.diagonal(axis1=1, axis2=2), 0))
            ranked = aim.best(shortlist._replace(spreads=spreads), len(points))
            best = next((row for row in ranked if points[row] not in self._taken), ranked[0])
            picks.append(points[best])
            self._taken.add(points[best])
            for model, covariance in zip(self._models, covariances, strict=True):
                column = covariance[best].copy()
                covariance -= np.outer(column, column) / (column[best] + model.noise)
        return picks

    def _aim(self, pick: _Pick) -> _Aim:
        # Two objectives are traded off at random, as in ParEGO (Knowles, 2006).
        shifts = self._generator.standard_normal(len(self._models))
        if not pick.differs:
            return _Aim(pick, shifts)
        (best,) = self._tried.points[_Aim(_Pick(0), shifts).best(self._tried, 1)]
        weights = np.where(self._choices > 0, _CHOICE_WEIGHT, 1)
        dimension = self._generator.choice(len(best), p=weights / weights.sum())
        return _Aim(pick, shifts, (dimension, best[dimension]))

    def _shortlist(self, aims: Sequence[_Aim]) -> _Candidates:
        """Draw candidates, and keep the best untried ones for each aim."""
        known = self._tried
        for _ in range(_ROUNDS):
            centres = np.concatenate([self._best(aim, known, _CENTRES) for aim in aims])
            new = self._predicted(self._around(known.points[centres]))
            points = np.vstack([known.points, new.points])
            known = _Candidates(points, *map(np.hstack, zip(known[1:], new[1:], strict=True)))
        _, rows = np.unique(known.points, axis=0, return_index=True)
        untried = rows[rows >= len(self._tried.points)]
        known = known.at(untried if len(untried) else rows)
        kept = np.concatenate([self._best(aim, known, _SHORTLIST) for aim in aims])
        return known.at(np.unique(kept))

    def _best(self, aim: _Aim, candidates: _Candidates, count: int) -> NDArray[np.intp]:
        """Return the rows of an aim's best candidates, among those that `where` allows if any."""
        ranked = aim.best(candidates, len(candidates.points))
        if self._problem.where:
            rows = (
                row for row in ranked if self._is_allowed(tuple(candidates.points[row].tolist()))
            )
            if allowed := list(itertools.islice(rows, count)):
                return np.array(allowed)
        return ranked[:count]

    def _meets_condition(self, point: tuple[float, ...]) -> bool:
        return self._problem.is_valid(_coordinates(self._problem.space.dimensions(), point))

    def _predicted(self, points: Array) -> _Candidates:
        inputs = self._with_features(points)
        by_kind = zip(*(model.predict(inputs) for model in self._models), strict=True)
        return _Candidates(points, *map(np.array, by_kind))

    def _around(self, centres: Array) -> Array:
        """Draw candidates in Gaussian windows around some points, and a few anywhere."""
        generator, is_choice = self._generator, self._choices > 0
        anywhere = generator.random((_NEAR + _ANYWHERE, len(self._choices)))
        anywhere = np.where(is_choice, np.floor(anywhere * self._choices), anywhere)
        near = generator.choice(centres, _NEAR)
        widths = np.exp(generator.uniform(np.log(_NARROWEST), np.log(_WIDEST), (_NEAR, 1)))
        moved = np.clip(near + widths * generator.standard_normal(near.shape), 0, 1)
        changed = generator.random(near.shape) < np.where(is_choice, _SWITCHED, _MOVED)
        near = np.where(changed, np.where(is_choice, anywhere[:_NEAR], moved), near)
        points = np.vstack([near, anywhere[_NEAR:]])
        for column, levels in zip(points.T, self._levels, strict=True):
            if levels:
                column[:] = np.take(levels, abs(column[:, None] - levels).argmin(axis=1))
        return points
