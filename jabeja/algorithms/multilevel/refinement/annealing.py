"""Ja-Be-Ja on a weighted graph: annealed moves and exchanges along the boundary.

The limits are soft, as in the method of multipliers. Weight in a block costs the block's Lagrange
multiplier, which rises while the block is overloaded, plus a penalty that grows with the load. So
the search may overshoot a limit and repair it later. A node whose gain does not cover that cost
looks for a partner to exchange blocks with. A block below its floor has a negative multiplier.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.kernels import (
    LOOKAHEAD,
    WORK_PER_CALL,
    Stream,
    below,
    exponential,
    kernel,
    new_stream,
    prefetch,
)
from jabeja.algorithms.multilevel.level import Blocks
from jabeja.algorithms.multilevel.refinement import schedules
from jabeja.algorithms.multilevel.refinement.detours import branches, may_move
from jabeja.algorithms.multilevel.refinement.partitioned import (
    PartitionedGraph,
    enlist,
    gain,
    move,
)
from jabeja.algorithms.multilevel.refinement.schedules import LevelSchedule
from jabeja.algorithms.multilevel.task import Task
from jabeja.core.jit.decorators import inline, inner

_MULTIPLIER_RATE = 0.08  # The share of its penalty that enters a multiplier after each round.
_FAR_ODDS = 16  # One proposal in this many is for any block, not a neighbour's.
_NEIGHBOR_SAMPLE = 3
# Below this mean degree a level has dead ends, as roads do, and one visit in so many moves them.
_SPARSE_DEGREE, _BRANCH_ODDS = 5, 2
_BOUNDARY_PER_SAMPLE = 8  # A round visits one random node for this many on the boundary.
_VISIT_WORK, _PROPOSAL_WORK, _PARTNER_WORK = 9, 45, 10

# Where chance edges make up most of the degree, as in a small world, the usual heat is too much.
_MELTED = 0.01  # The sign is a cut that rose by this share,
_BALANCING_COST = 1.0  # plus this many times the share of the weight that stopped being excess.
_CONNECTED_BALANCING_COST = 100.0  # Connected blocks pay more, and finer levels cannot mend them.
_CHILLING, _WARMING, _LEAST_SHARE = 0.5, 1.2, 0.05  # Factors on `heat_share`; its floor.

_BEST = np.dtype(
    [("cut", np.float64), ("excess", np.int64), ("shortfall", np.int64), ("changed", np.int64)]
)


class _Best(NamedTuple):
    """The best state so far, stored as the moves that lead back to it."""

    totals: NDArray[Any]  # One `_BEST`.
    changed: NDArray[np.int32]  # The nodes that have moved since.
    blocks: Blocks  # The block that each of them had then, and -1 for the other nodes.


def refine(graph: PartitionedGraph, task: Task) -> None:
    """Anneal. The finest level ends in the best state seen, by its fit first and then by cut.

    A coarse level ends in its last state, which may be overloaded or have a slightly higher cut.
    """
    nodes = graph.level.nodes
    totals = np.array([(graph.cut, graph.excess, graph.shortfall, 0)], _BEST)
    best = _Best(totals, np.empty(nodes, np.int32), np.full(nodes, -1, np.int32))
    if graph.level is not task.problem.finest:
        _cool(graph, best, task)
        return
    _run_schedule(schedules.freezing(graph, task), graph, best, task)
    if totals["excess"][0] or totals["shortfall"][0]:
        multipliers = graph.loads["multiplier"].copy()
        _run_schedule(schedules.squeezing(graph, task), graph, best, task)
        graph.loads["multiplier"] = multipliers
    _restore(graph, best)


def _cool(graph: PartitionedGraph, best: _Best, task: Task) -> None:
    """Anneal a coarse level, and undo it if the heat has melted the partition."""
    blocks, multipliers = graph.blocks.copy(), graph.loads["multiplier"].copy()
    cut, misfit = graph.cut, graph.excess + graph.shortfall
    _run_schedule(schedules.cooling(graph, task), graph, best, task)
    mended = max(misfit - graph.excess - graph.shortfall, 0)
    balanced = mended / max(int(graph.loads["weight"].sum()), 1)
    balancing_cost = _CONNECTED_BALANCING_COST if len(graph.visits) else _BALANCING_COST
    if graph.cut <= cut * (1 + _MELTED + balancing_cost * balanced):
        task.heat_share = min(task.heat_share * _WARMING, 1)
        return
    task.heat_share = max(task.heat_share * _CHILLING, _LEAST_SHARE)
    best.blocks[:], best.changed[:] = blocks, np.arange(len(blocks))
    best.totals["changed"] = len(blocks)
    _restore(graph, best)
    graph.loads["multiplier"] = multipliers


def _run_schedule(
    schedule: LevelSchedule, graph: PartitionedGraph, best: _Best, task: Task
) -> None:
    stream, done = new_stream(task.rng), 0
    while done < len(schedule.temperatures):
        done = _anneal(graph, best, schedule, done, stream)
        graph.report_work(task.counter)


@kernel
def _anneal(
    graph: PartitionedGraph, best: _Best, schedule: LevelSchedule, first: int, stream: Stream
) -> int:
    """Run rounds from `first` on, and return the one at which to resume."""
    totals, per_degree = graph.totals[0], 1 / schedule.full_degree
    is_sparse = len(graph.level.neighbors) < _SPARSE_DEGREE * len(graph.blocks)
    has_branches = len(graph.visits) > 0 and is_sparse
    for turn in range(first, len(schedule.temperatures)):
        if totals.work > WORK_PER_CALL:
            return turn
        temperature, stiffness = schedule.temperatures[turn], schedule.stiffnesses[turn]
        # Where room is scarce, it pays to cut off a leaf deep inside a block. These find them.
        for _ in range(totals.listed // _BOUNDARY_PER_SAMPLE + 1):
            enlist(graph, np.int32(below(stream, len(graph.blocks))))  # type: ignore[arg-type]
        pull = 0.0  # The most that a block below its floor pays for a unit of weight.
        for block in range(len(graph.loads)):
            load = graph.loads[block]
            pull = max(pull, stiffness * (load.floor - load.weight) - load.multiplier)
        index = 0
        while index < totals.listed:
            if index + 2 * LOOKAHEAD < totals.listed:
                _look_ahead(graph, index)
            p = graph.boundary[index]
            node, own = graph.nodes[p], graph.loads[graph.blocks[p]]
            weight = graph.level.node_weights[p]
            if node.external == 0 and node.degree > weight * own.multiplier + 2 * temperature:
                totals.listed -= 1
                graph.boundary[index], node.listed = graph.boundary[totals.listed], False
                continue
            index += 1
            # Metropolis' rule with the draw made first, so most visits end without seeing an edge.
            allowance = temperature * min(node.degree * per_degree, 1) * exponential(stream)
            relief = -_penalty(own, -weight, stiffness)
            least_loss = node.degree - 2 * node.external - weight * pull
            if least_loss < allowance + relief and not node.pinned:
                _propose(graph, best, p, allowance, relief, stiffness, schedule.partners, stream)
            if has_branches and below(stream, _BRANCH_ODDS) == 0 and not node.pinned:
                _propose_with_branches(graph, best, p, allowance, stiffness, stream)
        totals.work += _VISIT_WORK * index + len(graph.loads)
        for block in range(len(graph.loads)):
            load = graph.loads[block]
            load.multiplier = _rate(load, 0.0, _MULTIPLIER_RATE * stiffness)
    return len(schedule.temperatures)


@inline
def _look_ahead(graph: PartitionedGraph, index: int) -> None:
    level, p = graph.level, graph.boundary[index + 2 * LOOKAHEAD]
    prefetch(graph.nodes, p)
    prefetch(graph.blocks, p)
    prefetch(level.node_weights, p)
    prefetch(level.offsets, p)
    edge = level.offsets[graph.boundary[index + LOOKAHEAD]]
    prefetch(level.neighbors, edge)
    prefetch(level.weights, edge)


@inline
def _propose(
    graph: PartitionedGraph,
    best: _Best,
    p: int,
    allowance: float,
    relief: float,
    stiffness: float,
    partners: int,
    stream: Stream,
) -> None:
    """Pick a block for p, and move or exchange if that costs less than the allowance."""
    level, totals, old = graph.level, graph.totals[0], graph.blocks[p]
    totals.work += _PROPOSAL_WORK
    new = _pick_block(graph, p, stream)
    if new == old:
        return
    allowance += gain(graph, p, new)
    source, target, weight = graph.loads[old], graph.loads[new], level.node_weights[p]
    partner = np.int32(-1)
    if _penalty(target, weight, stiffness) >= allowance + relief or source.size == 1:
        if allowance <= 0 and source.weight <= source.limit and target.weight >= target.floor:
            return  # If an exchange pays all the same, the partner will propose it.
        for _ in range(partners):
            q = graph.boundary[below(stream, totals.listed)]
            totals.work += _PARTNER_WORK
            if graph.blocks[q] != new:
                continue
            shift = weight - level.node_weights[q]
            cost = _penalty(target, shift, stiffness) + _penalty(source, -shift, stiffness)
            cost -= gain(graph, q, np.int64(old))  # type: ignore[arg-type]
            # An edge between the two stays cut, though each counted it as a gain.
            pays = cost < allowance and cost + 2 * _edge_weight(graph, p, q) < allowance
            if pays and may_move(graph, q, np.int64(old)):  # type: ignore[arg-type]
                partner = q
                _move(graph, best, q, np.int64(old))  # type: ignore[arg-type]
                break
        else:
            return
    if not may_move(graph, p, new):
        if partner < 0:
            return
        p = partner  # type: ignore[assignment]  # It moves back.
    _move(graph, best, p, new)
    _keep_if_best(graph, best)


@inner
def _propose_with_branches(
    graph: PartitionedGraph, best: _Best, p: int, allowance: float, stiffness: float, stream: Stream
) -> None:
    """Move p with the dead ends that hang on it, which else would hold a connected block fast."""
    old, new, cut = np.int64(graph.blocks[p]), _pick_block(graph, p, stream), graph.totals[0].cut
    count = branches(graph, np.int64(p), new) if new != old else 0  # type: ignore[arg-type]
    if count <= 0:
        return
    graph.visits[count].queued, weight = p, 0
    for index in range(count + 1):
        weight += graph.level.node_weights[graph.visits[index].queued]
    allowance -= _penalty(graph.loads[new], weight, stiffness)
    allowance -= _penalty(graph.loads[old], -weight, stiffness)
    for block in (new, old):
        for index in range(count + 1):
            _move(graph, best, graph.visits[index].queued, block)  # type: ignore[arg-type]
        if graph.totals[0].cut - cut < allowance:
            break
    _keep_if_best(graph, best)


@inline
def _keep_if_best(graph: PartitionedGraph, best: _Best) -> None:
    totals, record = graph.totals[0], best.totals[0]
    is_better = totals.cut <= record.cut
    if totals.excess != record.excess:
        is_better = totals.excess < record.excess
    elif totals.shortfall != record.shortfall:
        is_better = totals.shortfall < record.shortfall
    if is_better:
        for index in range(record.changed):
            best.blocks[best.changed[index]] = -1
        record.cut, record.changed = totals.cut, 0
        record.excess, record.shortfall = totals.excess, totals.shortfall


@inline
def _penalty(load: Any, weight: int, stiffness: float) -> float:
    """Return the cost of adding weight to a block, at the rate that holds half way."""
    return weight * _rate(load, weight / 2, stiffness)


@inline
def _rate(load: Any, added: float, stiffness: float) -> float:
    """Return the cost of a unit of weight in a block that has grown so much."""
    above: float = load.multiplier + stiffness * (load.weight - load.limit + added)
    beneath: float = load.multiplier + stiffness * (load.weight - load.floor + added)
    return max(above, 0.0) + min(beneath, 0.0)


@inline
def _pick_block(graph: PartitionedGraph, p: int, stream: Stream) -> int:
    """Pick the first other block in a sample of p's neighbours, or now and then any block."""
    if graph.nodes[p].external == 0 or below(stream, _FAR_ODDS) == 0:
        return below(stream, len(graph.loads))
    level = graph.level
    first, count = level.offsets[p], level.offsets[p + 1] - level.offsets[p]
    for _ in range(_NEIGHBOR_SAMPLE):
        block: int = graph.blocks[level.neighbors[first + below(stream, count)]]
        if block != graph.blocks[p]:
            break
    return block


@inline
def _edge_weight(graph: PartitionedGraph, p: int, q: int) -> float:
    level = graph.level
    for edge in range(level.offsets[p], level.offsets[p + 1]):
        if level.neighbors[edge] == q:
            return level.weights[edge]  # type: ignore[no-any-return]
    return 0.0


@inline
def _move(graph: PartitionedGraph, best: _Best, p: int, block: int) -> None:
    if best.blocks[p] < 0:
        best.blocks[p], best.changed[best.totals[0].changed] = graph.blocks[p], p
        best.totals[0].changed += 1
    move(graph, p, block)


@kernel
def _restore(graph: PartitionedGraph, best: _Best) -> None:
    for index in range(best.totals[0].changed):
        p = best.changed[index]
        if graph.blocks[p] != best.blocks[p]:
            move(graph, p, np.int64(best.blocks[p]))  # type: ignore[arg-type]
