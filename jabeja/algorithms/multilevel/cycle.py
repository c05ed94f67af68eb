"""One multilevel cycle: coarsen, partition the coarsest graph, and refine on the way back."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.coarsening.hierarchy import Hierarchy, coarsen
from jabeja.algorithms.multilevel.initial.packing import core_first, fill_empty_blocks, pack
from jabeja.algorithms.multilevel.initial.recursive import initial_partition
from jabeja.algorithms.multilevel.level import Blocks, Level
from jabeja.algorithms.multilevel.refinement import annealing, balancer, flows, fm
from jabeja.algorithms.multilevel.refinement.partitioned import PartitionedGraph, partitioned
from jabeja.algorithms.multilevel.task import MultilevelProblem, Task, WorkCounter

_CANDIDATE_SHARE = 0.15  # Together, the candidates of a level have this share of the graph's size.
_LEAST_SLACK = 0.01  # The share of a block's weight that flows need as room.
# Any excess counts as at least the total weight over this. Among partitions that all just miss the
# limits, the cut then decides.
_EXCESS_RESOLUTION = 10**6
_PROMISING = 1.05  # An unrefined partition is worth refining up to this multiple of the best cut.

_rank = attrgetter("rank")


class Solution(NamedTuple):
    """A partition of one level."""

    blocks: Blocks
    multipliers: NDArray[np.float64]  # The blocks' Lagrange multipliers, as annealing left them.
    excess: int = 0  # The weight above the limits, over all blocks.
    cut: float = 0.0

    @property
    def rank(self) -> tuple[int, float]:
        """The key that orders solutions, best first: no cut makes up for worse balance."""
        return self.excess, self.cut


def start_afresh(task: Task) -> Solution:
    """Partition the graph from nothing."""
    problem, settings = task.problem, task.settings
    task.counter.spend(0)  # Starts the cycle's clock.
    hierarchy = coarsen(problem.finest, settings.coarse_nodes * problem.k, task)
    coarsest = hierarchy.levels[-1]
    candidates = [
        Solution(initial_partition(coarsest, task), np.zeros(problem.k))
        for _ in range(_candidates(coarsest, task))
    ]
    solution = _uncoarsen(hierarchy, candidates, task)
    if settings.communities:  # A skewed graph may have a dense core and no communities.
        by_degree = evaluate(problem, core_first(problem))
        if by_degree.cut < _PROMISING * solution.cut:
            solution = min(solution, _finish(by_degree, task), key=_rank)
    if solution.excess:  # The node weights are hard to fit, so try minding only them.
        solution = min(solution, _finish(evaluate(problem, pack(problem)), task), key=_rank)
    return solution


def recombine(parents: Sequence[Solution], task: Task) -> Solution:
    """Start from the first parent, and contract no edge that any parent cuts.

    Each piece on which two parents differ can then change blocks in one move (as in Sanders and
    Schulz's KaFFPaE). With one parent, this is a V-cycle.
    """
    problem = task.problem
    task.counter.spend(0)  # Starts the cycle's clock.
    regions = np.zeros(problem.finest.nodes, np.int64)
    for parent in reversed(parents):  # The last digit in base k is the first parent's block.
        regions = regions * problem.k + parent.blocks
    hierarchy = coarsen(problem.finest, task.settings.coarse_nodes * problem.k, task, regions)
    blocks = (hierarchy.regions % problem.k).astype(np.int32)
    return _uncoarsen(hierarchy, [Solution(blocks, parents[0].multipliers)], task)


def evaluate(problem: MultilevelProblem, blocks: Blocks) -> Solution:
    """Copy a partition of the finest level, and count its excess and its cut."""
    copy = np.array(blocks, np.int32)
    return _solution(partitioned(problem.finest, copy, problem.limits, WorkCounter()))


def _solution(graph: PartitionedGraph) -> Solution:
    least = int(graph.loads["weight"].sum()) // _EXCESS_RESOLUTION
    excess = max(graph.excess, least) if graph.excess else 0
    return Solution(graph.blocks, graph.loads["multiplier"].copy(), excess, graph.cut)


def _uncoarsen(hierarchy: Hierarchy, candidates: list[Solution], task: Task) -> Solution:
    """Refine level by level. The worse candidates drop out as the levels get larger."""
    levels, clusters, _ = hierarchy
    while clusters:
        level, mapping = levels.pop(), clusters.pop()  # Popped, to free their memory.
        refined = [_refine(level, each, task) for each in candidates]
        refined.sort(key=lambda each: each.cut)
        kept = refined[: _candidates(levels[-1], task)]
        candidates = [each._replace(blocks=each.blocks.take(mapping)) for each in kept]
    return _finish(candidates[0], task)


def _candidates(level: Level, task: Task) -> int:
    """Return how many candidates to keep on a level. Small levels are cheap, and decide most."""
    shrinkage = task.problem.finest.size / level.size
    return int(min(max(shrinkage * _CANDIDATE_SHARE, 1), task.settings.candidates))


def _refine(level: Level, solution: Solution, task: Task) -> Solution:
    """Refine a coarse level. The cut returned is an estimate of what it will be once balanced."""
    graph = _partitioned(level, solution, task)
    annealing.refine(graph, task)
    if task.settings.thorough:
        flows.refine(graph, task, _overshoot(task.problem))
    loads = graph.loads
    owed = (loads["multiplier"] * (loads["weight"] - loads["limit"])).sum()
    return _solution(graph)._replace(cut=graph.cut + owed)


def _finish(solution: Solution, task: Task) -> Solution:
    """Refine the finest level, where the limits must hold."""
    fill_empty_blocks(task.problem, solution.blocks)
    graph = _partitioned(task.problem.finest, solution, task)
    if task.settings.thorough and (overshoot := _overshoot(task.problem)):
        flows.refine(graph, task, overshoot)
    annealing.refine(graph, task)
    balancer.refine(graph, task)
    if task.settings.thorough:
        flows.refine(graph, task)
        fm.refine(graph, task)
    return _solution(graph)


def _overshoot(problem: MultilevelProblem) -> int:
    """Return how far flows may exceed limits that leave them no room, if annealing follows."""
    return max(int(((1 + _LEAST_SLACK) * problem.targets - problem.limits).min()), 0)


def _partitioned(level: Level, solution: Solution, task: Task) -> PartitionedGraph:
    graph = partitioned(level, solution.blocks, task.problem.limits, task.counter)
    graph.loads["multiplier"] = solution.multipliers
    return graph
