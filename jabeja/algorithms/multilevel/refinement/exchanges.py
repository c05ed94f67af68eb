"""An exact fit of uneven node weights, by exchanges of a few nodes along the boundary.

The blocks are settled one after another. Each gives some nodes to a neighbour that is not yet
settled, and takes some from it. Which nodes is a subset-sum problem, solved by meeting in the
middle (Horowitz and Sahni): each small subset of one side is matched with one of the other.
"""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.kernels import kernel
from jabeja.algorithms.multilevel.level import Blocks, Weights
from jabeja.algorithms.multilevel.refinement.detours import may_move
from jabeja.algorithms.multilevel.refinement.partitioned import (
    PartitionedGraph,
    gain,
    move,
)
from jabeja.algorithms.multilevel.task import Task

# The nodes that each side offers, and the most of them that move. A later pair is tried if the
# earlier ones find no fit, as with large weights.
_SEARCHES = ((16, 3), (24, 4), (28, 5))
_PARTNERS = 2  # The neighbours whose exchanges are compared.
_FINALISTS = 32  # The matches whose cost is counted exactly, with the edges between their sides.
_SUBSET_WORK, _SEARCH_WORK = 100, 200_000

Nodes = NDArray[np.int32]


class _Exchange(NamedTuple):
    miss: int  # How far the block's weight stays from where it should be.
    cost: float  # How much the cut rises.
    nodes: Nodes
    blocks: Blocks  # The new block of each.


class _Offer(NamedTuple):
    """The subsets that one side may give: rows of positions among the nodes of both sides."""

    subsets: NDArray[np.int8]
    weights: Weights
    costs: NDArray[np.float64]


def refine(graph: PartitionedGraph, task: Task) -> None:
    """Fit the weights between the floors and the limits, or else at least below the limits."""
    floors = graph.loads["floor"]
    for wanted in (floors, np.zeros_like(floors)) if floors.any() else (floors,):
        if graph.excess or (graph.shortfall and wanted.any()):
            misfit, blocks = (graph.excess, graph.shortfall), graph.blocks.copy()
            _settle_all(graph, wanted, task)
            if (graph.excess, graph.shortfall) >= misfit:
                moved = np.flatnonzero(graph.blocks != blocks).astype(np.int32)
                _move_all(graph, moved, blocks[moved])


def _settle_all(graph: PartitionedGraph, floors: Weights, task: Task) -> None:
    weights, limits = graph.loads["weight"], graph.loads["limit"]
    neighbors = _adjacent_blocks(graph)
    order = _breadth_first(neighbors, task)
    by_block = np.argsort(graph.blocks, kind="stable").astype(np.int32)
    members = np.split(by_block, np.cumsum(graph.loads["size"])[:-1])
    while len(order) > 1:  # From the outside in, so that the unsettled blocks stay joined.
        block = order.pop()
        # The weights at which this block fits, and leaves the others what they can share.
        left = int(weights[block] + weights[order].sum())
        most = min(limits[block], max(left - floors[order].sum(), floors[block]))
        least = min(max(floors[block], left - limits[order].sum()), most)
        adjacent = [each for each in task.rng.permutation(order) if each in neighbors[block]]
        partners = (adjacent or order[::-1])[:_PARTNERS]
        for search in _SEARCHES:
            window = int(weights[block] - most), int(weights[block] - least)  # To give away.
            if window[0] <= 0 <= window[1]:
                break
            options = [
                exchange
                for partner in partners
                for exchange in _exchanges(graph, members, (block, partner), window, search, task)
            ]
            options.sort(key=lambda each: each[:2])
            for option in options:
                if option.miss and search is not _SEARCHES[-1]:
                    break
                if _try_moves(graph, option.nodes, option.blocks):
                    for new in set(graph.blocks[option.nodes].tolist()):
                        members[new] = np.append(members[new], option.nodes)
                    break
    graph.report_work(task.counter)


def _adjacent_blocks(graph: PartitionedGraph) -> list[set[int]]:
    level, k = graph.level, len(graph.loads)
    own = np.repeat(graph.blocks.astype(np.int64), np.diff(level.offsets))
    other = graph.blocks[level.neighbors]
    neighbors: list[set[int]] = [set() for _ in range(k)]
    for pair in np.unique((own * k + other)[own != other]).tolist():
        neighbors[pair // k].add(pair % k)
    return neighbors


def _breadth_first(neighbors: list[set[int]], task: Task) -> list[int]:
    """Order the blocks so that each follows a neighbour, unless it is its component's first."""
    order: dict[int, None] = {}
    for root in task.rng.permutation(len(neighbors)).tolist():
        queue = [root]
        for block in queue:
            if block not in order:
                order[block] = None
                queue += sorted(neighbors[block])
    return list(order)


def _exchanges(
    graph: PartitionedGraph,
    members: list[Nodes],
    pair: tuple[int, int],
    window: tuple[int, int],
    search: tuple[int, int],
    task: Task,
) -> list[_Exchange]:
    """Find the exchanges by which the first block of a pair loses a weight within the window."""
    offered, size = search
    (given, given_costs), (taken, taken_costs) = (
        _cheapest(graph, members[own], own, other, offered, task)
        for own, other in (pair, pair[::-1])
    )
    nodes = np.concatenate([given, taken])
    # The last position stands for no node, and pads the smaller subsets.
    weights = np.append(graph.level.node_weights[nodes], 0)
    costs, edges = np.concatenate([given_costs, taken_costs, [0]]), _edges_among(graph, nodes)

    def offer(first: int, count: int) -> _Offer:
        subsets = _subsets(count, size)
        subsets = np.where(subsets < 0, len(nodes), subsets + first)
        # An edge between two nodes that move together stays uncut, though each counted it.
        saved = sum(edges[a, b] for a, b in combinations(subsets.T, 2))
        task.counter.spend(_SEARCH_WORK + _SUBSET_WORK * len(subsets))
        return _Offer(subsets, weights[subsets].sum(1), costs[subsets].sum(1) - 2 * saved)

    outward, inward = offer(0, len(given)), offer(len(given), len(taken))
    matches, misses = _match(outward.weights, inward, window)
    estimates = outward.costs + inward.costs[matches]
    found = []
    for at in np.lexsort((estimates, misses))[:_FINALISTS]:
        leaving, coming = outward.subsets[at], inward.subsets[matches[at]]
        cost = estimates[at] + 2 * edges[leaving[:, None], coming].sum()
        moved = np.concatenate([leaving, coming])
        moved = moved[moved < len(nodes)]
        blocks = np.where(moved < len(given), pair[1], pair[0]).astype(np.int32)
        found.append(_Exchange(misses[at], cost, nodes[moved], blocks))
    return found


def _cheapest(
    graph: PartitionedGraph, nodes: Nodes, own: int, other: int, count: int, task: Task
) -> tuple[Nodes, NDArray[np.float64]]:
    """Choose the nodes of a block that cost least to move to another. Return them and the costs."""
    nodes = nodes[(graph.blocks[nodes] == own) & ~graph.nodes["pinned"][nodes]]
    nodes = task.rng.permutation(np.unique(nodes[graph.level.node_weights[nodes] > 0]))
    costs = np.empty(len(nodes))
    _count_costs(graph, nodes, int(other), costs)
    chosen = np.argsort(costs, kind="stable")[:count]
    return nodes[chosen], costs[chosen]


def _edges_among(graph: PartitionedGraph, nodes: Nodes) -> NDArray[np.float64]:
    """Make the adjacency matrix of some nodes, with an empty last row and column."""
    level, edges = graph.level, np.zeros((len(nodes) + 1, len(nodes) + 1))
    for row, p in enumerate(nodes):
        own = slice(level.offsets[p], level.offsets[p + 1])
        edges[row, :-1] = level.weights[own] @ (level.neighbors[own, None] == nodes)
    return edges


@cache
def _subsets(count: int, size: int) -> NDArray[np.int8]:
    """List the subsets of up to `size` of `count` positions, each a row that is padded with -1."""
    rows = [
        (*subset, *[-1] * (size - length))
        for length in range(size + 1)
        for subset in combinations(range(count), length)
    ]
    return np.array(rows, np.int8)


def _match(
    given: Weights, inward: _Offer, window: tuple[int, int]
) -> tuple[NDArray[np.intp], Weights]:
    """For each weight given, find a cheap subset to take back, and how far it misses the window."""
    least, most = window
    # Any window holds a whole bucket, so only the cheapest subset of each bucket is needed.
    buckets = inward.weights // ((most - least) // 2 + 1)
    order = np.lexsort((inward.costs, buckets))
    cheapest = order[np.unique(buckets[order], return_index=True)[1]]
    above = np.searchsorted(inward.weights[cheapest], given - (least + most) // 2)
    nearest = cheapest[np.clip([above - 1, above], 0, len(cheapest) - 1)]
    shifts = given - inward.weights[nearest]
    misses = np.maximum(np.maximum(least - shifts, shifts - most), 0)
    side = np.lexsort((inward.costs[nearest], misses), axis=0)[0]
    return np.choose(side, nearest), np.choose(side, misses)


@kernel
def _count_costs(
    graph: PartitionedGraph, nodes: Nodes, block: int, costs: NDArray[np.float64]
) -> None:
    for index in range(len(nodes)):
        costs[index] = -gain(graph, nodes[index], block)


@kernel
def _move_all(graph: PartitionedGraph, nodes: Nodes, blocks: Blocks) -> None:
    for index in range(len(nodes)):
        move(graph, nodes[index], np.int64(blocks[index]))  # type: ignore[arg-type]


@kernel
def _try_moves(graph: PartitionedGraph, nodes: Nodes, blocks: Blocks) -> bool:
    """Move all the nodes if each may move, and else none. `blocks` is overwritten."""
    for index in range(len(nodes)):
        p, new = nodes[index], np.int64(blocks[index])
        if graph.loads[graph.blocks[p]].size == 1 or not may_move(graph, p, new):  # type: ignore[arg-type]
            for made in range(index - 1, -1, -1):
                move(graph, nodes[made], np.int64(blocks[made]))  # type: ignore[arg-type]
            return False
        blocks[index] = graph.blocks[p]
        move(graph, p, new)  # type: ignore[arg-type]
    return True
