"""Annealing schedules, scaled to the degrees and weights of the nodes on the boundary."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.refinement.partitioned import PartitionedGraph
from jabeja.algorithms.multilevel.task import Task

_LIGHT = 0.15  # The quantile that stands for light nodes and light edges.
_SAMPLE = 2000  # Quantiles are taken of about this many boundary nodes.
_COOLING = 0.4  # A coarse level ends at this share of its first temperature,
_COOL_HEAT = 0.04  # and at most at this heat, which is cold enough to compare cuts.
_FROZEN = 0.15  # The finest level's last temperature, as a share of a light edge.
_RIGID = 0.6  # The finest level's last stiffness.
_ENDING = 0.25  # The share of the rounds over which the stiffness rises to that.
_PROHIBITIVE = 4  # A stiffness, in degrees, at which no gain makes up for a unit of excess.
_SQUEEZING_PACE = 0.5  # The usual rounds times this, for each factor e on the way there.
_SQUEEZING_PARTNERS = 32  # Times the usual sample, to find a node of just the right weight.
_FINEST_ROUNDS = 4  # The finest level gets this many times the rounds of another.
_LEAST_ROUNDS = 3
# Rounds are cheap where the boundary is a small share of the level, or the level a small share of
# the graph. Their number falls with those shares by these powers.
_SMALL_BOUNDARY_POWER, _SMALL_LEVEL_POWER = 0.4, 0.6
# With more boundary nodes a block than this, its weight swings more, and the penalty is softer.
_STIFF_BOUNDARY = 30
_FULL_HEAT_ROUNDS = 30  # With fewer rounds the start is cooler, to do less damage.
# A heavy block attracts nodes by chance edges alone, and would swallow the others. So the penalty
# is at least this many times the degree for each unit of node weight and of block weight.
_LEAST_PENALTY = 35
_VISIT_EDGES = 4  # A visit costs as much as this many edges.


class LevelSchedule(NamedTuple):
    """A temperature and a stiffness for each round."""

    temperatures: NDArray[np.float64]
    stiffnesses: NDArray[np.float64]  # The penalty's slope, for each unit of excess weight.
    partners: int
    full_degree: float  # A node of lower degree is that much cooler, or it would move at random.


class _Scales(NamedTuple):
    degree: float  # The degree of which the heat is a share.
    warmth: float  # The share of the heat that is used.
    slope: float  # The penalty's slope while the search is hot.
    rigid_slope: float  # The penalty's slope when the search ends.
    edge: float  # The weight of a light edge.
    rounds: float


def cooling(graph: PartitionedGraph, task: Task) -> LevelSchedule:
    """Make the schedule of a coarse level, where neither the cut nor the balance has to settle."""
    settings, scales = task.settings, _measure(graph, task)
    time = _time(scales.rounds)
    heats = _geometric(settings.heat, min(_COOLING * settings.heat, _COOL_HEAT), time)
    stiffnesses = np.full(len(time), scales.slope)
    temperatures = scales.warmth * scales.degree * heats
    return LevelSchedule(temperatures, stiffnesses, settings.partners, scales.degree)


def freezing(graph: PartitionedGraph, task: Task) -> LevelSchedule:
    """Make the finest level's schedule. It ends greedy, and too stiff to overload a block."""
    settings, scales = task.settings, _measure(graph, task)
    first = settings.heat * scales.warmth * scales.degree
    time = _time(_FINEST_ROUNDS * scales.rounds)
    temperatures = _geometric(first, min(first, _FROZEN * scales.edge), time)
    ending = np.maximum(1 - (1 - time) / _ENDING, 0)
    stiffnesses = _geometric(scales.slope, scales.rigid_slope, ending)
    return LevelSchedule(temperatures, stiffnesses, settings.partners, scales.degree)


def squeezing(graph: PartitionedGraph, task: Task) -> LevelSchedule:
    """Make the schedule for a partition that froze overloaded: cold, with ever dearer excess."""
    scales = _measure(graph, task)
    last_slope = _PROHIBITIVE * scales.degree
    time = _time(scales.rounds * max(np.log(last_slope / scales.rigid_slope) * _SQUEEZING_PACE, 1))
    partners = task.settings.partners
    if np.ptp(graph.level.node_weights):
        partners *= _SQUEEZING_PARTNERS
    temperatures = np.full(len(time), _FROZEN * scales.edge)
    stiffnesses = _geometric(scales.rigid_slope, last_slope, time)
    return LevelSchedule(temperatures, stiffnesses, partners, scales.degree)


def _measure(graph: PartitionedGraph, task: Task) -> _Scales:
    level, settings, nodes = graph.level, task.settings, graph.boundary_nodes()
    nodes = nodes[~graph.nodes["pinned"][nodes]]
    if not len(nodes):
        nodes = np.flatnonzero(graph.nodes["degree"]).astype(np.int32)
    if not len(nodes):
        return _Scales(1.0, 1.0, 1.0, 1.0, 1.0, settings.rounds)
    sample = nodes[:: len(nodes) // _SAMPLE + 1]
    degrees, weights = graph.nodes["degree"][sample], np.maximum(level.node_weights[sample], 1)
    edges = level.offsets[sample + 1] - level.offsets[sample]

    boundary_size = len(nodes) * (_VISIT_EDGES + edges.sum() / len(sample))
    rounds = settings.rounds * (level.size / boundary_size) ** _SMALL_BOUNDARY_POWER
    rounds *= (task.problem.finest.size / level.size) ** _SMALL_LEVEL_POWER
    degree, weight = _quantile(degrees, settings.hot_quantile), weights.sum(dtype=float)
    # Light nodes settle the balance, and a penalty fit for hubs would lock them in.
    penalty = _quantile(degrees / weights, _LIGHT) * len(sample) / weight
    block_weight = max(int(graph.loads["weight"].sum()), 1) / len(graph.loads)
    least_penalty = _LEAST_PENALTY * degrees.sum() / weight / block_weight
    softness = min(_STIFF_BOUNDARY * len(graph.loads) / len(nodes), 1)
    return _Scales(
        degree=degree,
        warmth=task.heat_share * min(rounds / _FULL_HEAT_ROUNDS, 1) ** 0.5,
        slope=settings.stiffness * max(penalty * softness, least_penalty),
        rigid_slope=_RIGID * max(penalty, least_penalty),
        edge=_quantile(degrees / edges, _LIGHT),
        rounds=rounds,
    )


def _quantile(values: NDArray[np.float64], share: float) -> float:
    rank = int(share * len(values))
    return float(np.partition(values, rank)[rank])


def _time(rounds: float) -> NDArray[np.float64]:
    """Return a value for each round, evenly spaced from 0 to 1."""
    count = max(round(rounds), _LEAST_ROUNDS)
    return np.arange(count) / (count - 1)


def _geometric(first: float, last: float, time: NDArray[np.float64]) -> NDArray[np.float64]:
    """Interpolate geometrically from `first` to `last`, as `time` goes from 0 to 1."""
    return first * np.power(last / first, time)
