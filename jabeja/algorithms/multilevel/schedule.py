"""How hot and how stiff each round is. Both follow the weights found on the boundary."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.anneal import Schedule
from jabeja.algorithms.multilevel.coloring import Coloring
from jabeja.algorithms.multilevel.level import Level
from jabeja.algorithms.multilevel.recipe import Recipe

_PRICE_RATE = 0.08
_LIGHT = 0.15  # The quantile that stands for light nodes and light edges.
_FRESH_HEAT = 0.18  # Enough to melt the scraps that growing leaves behind.
_COOL_HEAT = 0.04  # Cold enough to compare drafts by their cuts.
_FROZEN = 0.15  # The last temperature, as a share of a light edge.
_RIGID = 0.6  # The last stiffness.
_ENDING = 0.25  # The share of the rounds over which the stiffness rises to it.


class _Scales(NamedTuple):
    degree: float  # What the temperature is a share of.
    toll: float  # What the stiffness is a share of.
    edge: float  # The weight of a light edge.


def cooling(
    level: Level, coloring: Coloring, recipe: Recipe, rounds: float, fresh: bool
) -> Schedule:
    """For a coarse level, where neither the cut nor the balance has to settle."""
    scales = _measure(level, coloring, recipe)
    first = max(recipe.heat, _FRESH_HEAT) if fresh else recipe.heat
    last = min(0.4 * recipe.heat, _COOL_HEAT)
    time = _time(rounds)
    stiffnesses = np.full(len(time), recipe.stiffness * scales.toll)
    temperatures = scales.degree * _glide(first, last, time)
    return Schedule(temperatures, stiffnesses, _PRICE_RATE, recipe.partners)


def freezing(level: Level, coloring: Coloring, recipe: Recipe, rounds: float) -> Schedule:
    """For the graph itself: it ends too cold to cut one edge more, and too stiff to overfill."""
    scales = _measure(level, coloring, recipe)
    first, time = recipe.heat * scales.degree, _time(rounds)
    temperatures = _glide(first, min(first, _FROZEN * scales.edge), time)
    ending = np.maximum(1 - (1 - time) / _ENDING, 0)
    stiffnesses = scales.toll * _glide(recipe.stiffness, _RIGID, ending)
    return Schedule(temperatures, stiffnesses, _PRICE_RATE, recipe.partners)


def squeezing(level: Level, coloring: Coloring, recipe: Recipe, rounds: float) -> Schedule:
    """For a colouring that froze overfull: it ends with a unit of excess dearer than any node."""
    scales, time = _measure(level, coloring, recipe), _time(rounds)
    temperatures = np.full(len(time), _FROZEN * scales.edge)
    stiffnesses = _glide(_RIGID * scales.toll, 4 * scales.degree, time)
    return Schedule(temperatures, stiffnesses, _PRICE_RATE, 4 * recipe.partners)


def _measure(level: Level, coloring: Coloring, recipe: Recipe) -> _Scales:
    nodes = np.flatnonzero(coloring.outside)
    if not len(nodes):
        nodes = np.flatnonzero(coloring.degrees)
    if not len(nodes):
        return _Scales(1.0, 1.0, 1.0)
    degrees = coloring.degrees[nodes]
    edges = degrees / (level.offsets[nodes + 1] - level.offsets[nodes])
    node_weight = max(float(level.node_weights.sum()), 1) / level.nodes
    # Light nodes are the ones that settle the balance, and a toll fit for hubs would lock them in.
    toll = _quantile(degrees, _LIGHT) / node_weight**2
    return _Scales(_quantile(degrees, recipe.hot_quantile), toll, _quantile(edges, _LIGHT))


def _quantile(values: NDArray[np.float64], share: float) -> float:
    rank = int(share * len(values))
    return float(np.partition(values, rank)[rank])


def _time(rounds: float) -> NDArray[np.float64]:
    count = max(round(rounds), 2)
    return np.arange(count) / (count - 1)


def _glide(first: float, last: float, time: NDArray[np.float64]) -> NDArray[np.float64]:
    return first * np.power(last / first, time)
