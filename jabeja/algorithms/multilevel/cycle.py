"""One multilevel cycle: coarsen, partition the coarsest graph, and refine on the way back."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.coarsening.hierarchy import Hierarchy, coarsen, contract
from jabeja.algorithms.multilevel.exact import MOST_EXACT_NODES, best_partition
from jabeja.algorithms.multilevel.initial.packing import core_first, fill_empty_blocks, pack
from jabeja.algorithms.multilevel.initial.pinned import with_pins
from jabeja.algorithms.multilevel.initial.recursive import initial_partition
from jabeja.algorithms.multilevel.level import Blocks, Level
from jabeja.algorithms.multilevel.refinement import (
    annealing,
    balancer,
    exchanges,
    flows,
    fm,
    pieces,
)
from jabeja.algorithms.multilevel.refinement.partitioned import PartitionedGraph, partitioned
from jabeja.algorithms.multilevel.task import MultilevelProblem, Task, WorkCounter

_CANDIDATE_SHARE = 0.15  # Together, the candidates of a level have this share of the graph's size.
_LEAST_SLACK = 0.01  # The share of a block's weight that flows need as room.
# Any excess counts as at least the total weight over this. Among partitions that all just miss the
# limits, the cut then decides.
_EXCESS_RESOLUTION = 10**6
_PROMISING = 1.05  # An unrefined partition is worth refining up to this multiple of the best cut.
_EXACT_WORK = 100  # For each block, and each way to take a subset of a set of nodes.

_rank = attrgetter("rank")


class Rank(NamedTuple):
    """The key that orders solutions, best first. No cut makes up for a broken constraint."""

    empty: int = 0  # The blocks without a node.
    excess: int = 0  # The weight above the limits, over all blocks.
    shortfall: int = 0  # The weight that is missing to the floors.
    strays: int = 0  # The pieces beyond the fewest possible, if the blocks are to be connected.
    cut: float = 0.0

    @property
    def is_feasible(self) -> bool:
        return not (self.empty or self.excess or self.shortfall or self.strays)


class Solution(NamedTuple):
    """A partition of one level."""

    blocks: Blocks
    multipliers: NDArray[np.float64]  # The blocks' Lagrange multipliers, as annealing left them.
    rank: Rank = Rank()
    loose_cut: float = np.inf  # The cut within the looser limits, before the weights were fitted.

    @property
    def cut(self) -> float:
        return self.rank.cut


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
    if solution.rank.excess:  # The node weights are hard to fit, so try minding only them.
        tight = (problem.tight or problem)._replace(connected=False)
        packed = _finish(evaluate(tight, pack(tight)), replace(task, problem=tight))
        packed = evaluate(problem, packed.blocks, packed.multipliers)
        solution = min(solution, packed._replace(loose_cut=solution.loose_cut), key=_rank)
    if solution.rank.strays and problem.components > 1:
        solution = min(solution, _regrouped(solution, task), key=_rank)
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


def evaluate(
    problem: MultilevelProblem, blocks: Blocks, multipliers: NDArray[np.float64] | None = None
) -> Solution:
    """Copy a partition of the finest level, put the pinned nodes in place, and rank it."""
    problem, counter = problem.tight or problem, WorkCounter()
    copy = with_pins(problem.finest, blocks)
    graph = partitioned(problem.finest, copy, problem.limits, counter, problem.floors)
    multipliers = np.zeros(problem.k) if multipliers is None else multipliers
    return Solution(copy, multipliers, _rank_of(graph, problem, counter))


def optimum(problem: MultilevelProblem) -> Solution:
    """Find the best partition of a graph that has at most `MOST_EXACT_NODES` nodes."""
    tight = problem.tight or problem
    return evaluate(
        tight, best_partition(tight.finest, tight.limits, tight.floors, tight.connected)
    )


def _regrouped(solution: Solution, task: Task) -> Solution:
    """Deal out the pieces of a partition in the best way, if they are few enough to try all ways.

    A component may need a block to itself. No refiner gets there, since none empties a block.
    """
    problem = task.problem.tight or task.problem
    clusters = pieces.find_pieces(problem.finest, solution.blocks, task.counter)
    if (count := int(clusters.max()) + 1) > MOST_EXACT_NODES:
        return solution
    level = contract(problem.finest, clusters, count)
    blocks = best_partition(level, problem.limits, problem.floors, problem.connected)
    task.counter.spend(_EXACT_WORK * problem.k * 3**count)
    return evaluate(problem, blocks[clusters])._replace(loose_cut=solution.loose_cut)


def _rank_of(graph: PartitionedGraph, problem: MultilevelProblem, counter: WorkCounter) -> Rank:
    least = int(graph.loads["weight"].sum()) // _EXCESS_RESOLUTION
    excess, shortfall = (each and max(each, least) for each in (graph.excess, graph.shortfall))
    empty, strays = int(np.count_nonzero(graph.loads["size"] == 0)), 0
    if problem.connected:
        count = int(pieces.find_pieces(graph.level, graph.blocks, counter).max()) + 1
        strays = count - problem.fewest_pieces(empty)
    return Rank(empty, excess, shortfall, strays, graph.cut)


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
    bounds = np.where(loads["multiplier"] < 0, loads["floor"], loads["limit"])
    owed = (loads["multiplier"] * (loads["weight"] - bounds)).sum()
    return Solution(graph.blocks, loads["multiplier"].copy(), Rank(cut=graph.cut + owed))


def _finish(solution: Solution, task: Task) -> Solution:
    """Refine the finest level, where the limits must hold."""
    problem = task.problem
    fill_empty_blocks(problem, solution.blocks)
    graph = _partitioned(problem.finest, solution, task)
    if not graph.loads["size"].all():  # A path between two pins may take a block's last node.
        fill_empty_blocks(problem, graph.blocks)
        graph = _partitioned(graph.level, solution._replace(blocks=graph.blocks), task, join=False)
    if task.settings.thorough and (overshoot := _overshoot(problem)):
        graph = _refine_by_flows(graph, task, overshoot)
    annealing.refine(graph, task)
    _meet_limits(balancer.refine, graph, task)
    if task.settings.thorough:
        graph = _refine_by_flows(graph, task)
        fm.refine(graph, task)
    loose_cut = np.inf
    if tight := problem.tight:
        loose_cut = graph.cut if _rank_of(graph, problem, task.counter).is_feasible else np.inf
        graph.set_limits(tight.limits, tight.floors)
        exchanges.refine(graph, task)
        if graph.excess or graph.shortfall:  # A fit may take many light nodes, and not a few.
            annealing.refine(graph, task)
            _meet_limits(balancer.refine, graph, task)
    if np.ptp(graph.level.node_weights):
        _meet_limits(exchanges.refine, graph, task)
    rank = _rank_of(graph, problem, task.counter)
    return Solution(graph.blocks, graph.loads["multiplier"].copy(), rank, loose_cut)


def _meet_limits(
    refine: Callable[[PartitionedGraph, Task], None], graph: PartitionedGraph, task: Task
) -> None:
    """Apply a refiner that mends the weights. They come first, so it may have to split blocks."""
    refine(graph, task)
    if task.problem.connected:
        refine(graph.keeping_connected(False), task)


def _refine_by_flows(graph: PartitionedGraph, task: Task, overshoot: int = 0) -> PartitionedGraph:
    """Apply flows to the finest level, unless they would split a block that is to be connected."""
    if not task.problem.connected:
        flows.refine(graph, task, overshoot)
        return graph
    before = Solution(graph.blocks.copy(), graph.loads["multiplier"])
    strays = _rank_of(graph, task.problem, task.counter).strays
    flows.refine(graph, task, overshoot)
    if _rank_of(graph, task.problem, task.counter).strays <= strays:
        return graph
    return _partitioned(graph.level, before, task, join=False)


def _overshoot(problem: MultilevelProblem) -> int:
    """Return how far flows may exceed limits that leave them no room, if annealing follows."""
    return max(int(((1 + _LEAST_SLACK) * problem.targets - problem.limits).min()), 0)


def _partitioned(
    level: Level, solution: Solution, task: Task, join: bool = True
) -> PartitionedGraph:
    problem, blocks = task.problem, solution.blocks
    if problem.connected and join:
        blocks = pieces.join(level, blocks, task.counter)
    graph = partitioned(level, blocks, problem.limits, task.counter, problem.floors)
    graph.loads["multiplier"] = solution.multipliers
    return graph.keeping_connected(problem.connected)
