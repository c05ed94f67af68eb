"""Recursive bisection in the deep multilevel manner (Gottesbüren et al.).

The graph is coarsened to a few dozen nodes. On the way back, the blocks are bisected whenever they
have enough nodes again, so that one hierarchy serves all the bisections.
"""

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.coarsening.hierarchy import coarsen
from jabeja.algorithms.multilevel.initial.bisection import bisect_blocks
from jabeja.algorithms.multilevel.initial.pinned import around_pins
from jabeja.algorithms.multilevel.level import NO_PINS, Blocks, Level, Weights
from jabeja.algorithms.multilevel.refinement import annealing
from jabeja.algorithms.multilevel.refinement.partitioned import partitioned
from jabeja.algorithms.multilevel.task import MultilevelProblem, Task

# Block b stands for the final blocks from `spans[b]` to `spans[b + 1] - 1`.
_Spans = NDArray[np.int64]

_BISECTED_NODES = 40  # A block is bisected once it has about this many nodes.
_SLACK_SHARE = 0.5  # Of its final blocks' slack, what a block may use before it is bisected.
_MOST_TOLERANCE = 0.25  # Of the smaller half's weight, whatever the imbalance.


def initial_partition(level: Level, task: Task) -> Blocks:
    """Split a level into k blocks of about the right weights."""
    problem = task.problem
    levels, clusters, _ = coarsen(level._replace(pins=NO_PINS), _BISECTED_NODES, task)
    spans = np.array([0, problem.k])
    blocks = np.zeros(levels[-1].nodes, np.int32)
    for coarse in levels[:0:-1]:
        while len(spans) <= min(problem.k, max(coarse.nodes / _BISECTED_NODES + 1, 2)):
            blocks, spans = _bisect(coarse, blocks, spans, task)
        graph = partitioned(coarse, blocks, _limits(problem, spans), task.counter)
        annealing.refine(graph, task)
        blocks = graph.blocks[clusters.pop()]
    while len(spans) <= problem.k:
        blocks, spans = _bisect(level, blocks, spans, task)
    return around_pins(level, blocks, task) if len(level.pins) else blocks


def _bisect(level: Level, blocks: Blocks, spans: _Spans, task: Task) -> tuple[Blocks, _Spans]:
    """Bisect each block that stands for more than one."""
    problem, counts = task.problem, np.diff(spans)
    # Uneven halves reach layouts that halving cannot, such as three rows of blocks.
    shares = 0.5 + task.settings.unevenness * task.rng.uniform(-1, 1, len(counts))
    middles = spans[:-1] + np.maximum(np.minimum(np.rint(counts * shares), counts - 1), 1)
    middles = middles.astype(np.int64)
    before = np.concatenate([[0], np.cumsum(problem.targets)])
    first, second = before[middles] - before[spans[:-1]], before[spans[1:]] - before[middles]
    slack = problem.limits.sum(dtype=float) / max(before[-1], 1) - 1
    tolerances = np.minimum(first, second) * min(_SLACK_SHARE * slack, _MOST_TOLERANCE)
    tolerances += before[-1] / level.nodes / 2
    shares = np.divide(second, first + second, out=np.zeros(len(counts)), where=second > 0)
    sides = bisect_blocks(level, blocks, shares, tolerances, task)
    finer = np.union1d(spans, middles)
    return np.searchsorted(finer, spans).astype(np.int32)[blocks] + sides, finer


def _limits(problem: MultilevelProblem, spans: _Spans) -> Weights:
    targets = np.add.reduceat(problem.targets, spans[:-1])
    slack = np.add.reduceat(problem.limits.astype(float), spans[:-1]) - targets
    slack[np.diff(spans) > 1] *= _SLACK_SHARE
    return np.ceil(np.minimum(targets + slack, targets.sum())).astype(np.int64)  # type: ignore[no-any-return]
