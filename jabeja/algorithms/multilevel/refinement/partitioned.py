"""A partitioned level, with the running totals that make a move cheap to judge and to make."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.kernels import kernel
from jabeja.algorithms.multilevel.level import Blocks, Level, Weights
from jabeja.algorithms.multilevel.task import Cost, WorkCounter
from jabeja.core.jit.decorators import inline, inner
from jabeja.graphs.graph import FREE

# The gain cache has a row of k connections for a node, from when it is first asked about. Nodes
# with few edges count those instead, so memory grows with the edges and never with n * k.
_LEAST_CACHED_DEGREE = 9
_MOST_ENTRIES_PER_EDGE = 4
_LARGE = 4_000_000  # A level with more edge ends than this gets only one entry for each.
_UNCACHED, _NOT_YET_CACHED = -1, -2

_COUNT_COST = Cost(12, 1.5)
_MOVE_WORK, _EDGE_WORK = 50, 4

_NODE = np.dtype(
    [
        ("degree", np.float64),  # The weight of the node's edges.
        ("external", np.float64),  # The weight of those that are cut.
        ("row", np.int32),  # The node's row in the gain cache.
        ("listed", np.bool_),  # Whether it is in `boundary`.
        ("pinned", np.bool_),  # Whether it must stay in its block.
    ],
    align=True,
)
_BLOCK = np.dtype(
    [
        ("weight", np.int64),
        ("limit", np.int64),
        ("floor", np.int64),  # The least that it may weigh.
        ("size", np.int64),  # The number of its nodes.
        ("multiplier", np.float64),  # Lagrange's: the cut that a unit of room here is worth.
    ]
)
_TOTALS = np.dtype(
    [
        ("cut", np.float64),
        ("excess", np.int64),  # The weight above the limits, over all blocks.
        ("shortfall", np.int64),  # The weight that is missing to the floors.
        ("listed", np.int64),  # How much of `boundary` is in use.
        ("rows", np.int64),  # How much of `cache` is in use.
        ("work", np.int64),  # Work that `report_work` has yet to pass on.
    ]
)
# The scratch space of `detours`. Only `group` is by node, and the others by place in the search.
_VISIT = np.dtype([(name, np.int32) for name in ("group", "queued", "parent", "pending")])
_NO_VISITS = np.empty(0, _VISIT)


class PartitionedGraph(NamedTuple):
    """A level and its partition, which the refiners improve. Only `move` changes a block."""

    level: Level
    blocks: Blocks
    nodes: NDArray[Any]  # A `_NODE` for each node.
    loads: NDArray[Any]  # A `_BLOCK` for each block.
    boundary: NDArray[np.int32]  # Every node with a cut edge, and some others.
    cache: NDArray[np.float64]
    totals: NDArray[Any]  # One `_TOTALS`.
    # A `_VISIT` for each node. Empty unless the blocks are to stay connected.
    visits: NDArray[Any] = _NO_VISITS

    @property
    def cut(self) -> float:
        return float(self.totals["cut"][0])

    @property
    def excess(self) -> int:
        return int(self.totals["excess"][0])

    @property
    def shortfall(self) -> int:
        return int(self.totals["shortfall"][0])

    def set_limits(self, limits: Weights, floors: Weights) -> None:
        """Change the most and the least that each block may weigh."""
        weights = self.loads["weight"]
        self.loads["limit"], self.loads["floor"] = limits, floors
        self.totals["excess"] = np.maximum(weights - limits, 0).sum()
        self.totals["shortfall"] = np.maximum(floors - weights, 0).sum()

    def keeping_connected(self, keep: bool) -> "PartitionedGraph":
        """Return the same state, in which moves do or do not keep the blocks whole."""
        return self._replace(visits=np.zeros(self.level.nodes, _VISIT) if keep else _NO_VISITS)

    def boundary_nodes(self) -> NDArray[np.int32]:
        """Return the nodes that have a cut edge."""
        listed = self.boundary[: self.totals["listed"][0]]
        return listed[self.nodes["external"][listed] > 0]

    def report_work(self, counter: WorkCounter) -> None:
        """Pass the work that kernels have counted on to the cycle's counter."""
        work, self.totals["work"] = self.totals["work"][0], 0
        counter.spend(work)


def partitioned(
    level: Level,
    blocks: Blocks,
    limits: Weights,
    counter: WorkCounter,
    floors: Weights | None = None,
) -> PartitionedGraph:
    """Count the totals of a partition. `blocks` is not copied, and changes with each move."""
    loads = np.zeros(len(limits), _BLOCK)
    nodes, boundary = np.empty(level.nodes, _NODE), np.empty(level.nodes, np.int32)
    totals = np.zeros(1, _TOTALS)
    graph = PartitionedGraph(level, blocks, nodes, loads, boundary, np.empty(0), totals)
    per_edge = 1 if len(level.neighbors) > _LARGE else _MOST_ENTRIES_PER_EDGE
    rows = _count(graph, max(_LEAST_CACHED_DEGREE, len(limits) // per_edge))
    graph.set_limits(limits, np.zeros_like(limits) if floors is None else floors)
    counter.spend_on(level, _COUNT_COST)
    return graph._replace(cache=np.empty(rows * len(limits)))


@kernel
def _count(graph: PartitionedGraph, least_edges: int) -> int:
    """Fill in the totals, and return the number of nodes that may get a row of the cache."""
    level, blocks, totals = graph.level, graph.blocks, graph.totals[0]
    rows = 0
    for p in range(len(blocks)):
        graph.loads[blocks[p]].weight += level.node_weights[p]
        graph.loads[blocks[p]].size += 1
        degree = external = 0.0
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            degree += level.weights[edge]
            external += level.weights[edge] if blocks[level.neighbors[edge]] != blocks[p] else 0.0
        node = graph.nodes[p]
        node.degree, node.external, node.row, node.listed = degree, external, _UNCACHED, False
        node.pinned = len(level.pins) > 0 and level.pins[p] != FREE
        if level.offsets[p + 1] - level.offsets[p] >= least_edges:
            node.row = _NOT_YET_CACHED
            rows += 1
        if external > 0:
            totals.cut += external / 2
            enlist(graph, np.int32(p))  # type: ignore[arg-type]
    return rows


@inline
def enlist(graph: PartitionedGraph, p: int) -> None:
    """Add p to the boundary list, unless it is there."""
    if not graph.nodes[p].listed:
        graph.nodes[p].listed = True
        graph.boundary[graph.totals[0].listed] = p
        graph.totals[0].listed += 1


@inline
def cache_row(graph: PartitionedGraph, p: int) -> int:
    """Return where p's connections to the k blocks start in the cache. Negative if uncached."""
    level, node, k = graph.level, graph.nodes[p], len(graph.loads)
    if node.row == _NOT_YET_CACHED:
        node.row = graph.totals[0].rows
        graph.totals[0].rows += 1
        for block in range(k):
            graph.cache[node.row * k + block] = 0.0
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            graph.cache[node.row * k + graph.blocks[level.neighbors[edge]]] += level.weights[edge]
    return node.row * k  # type: ignore[no-any-return]


@inline
def gain(graph: PartitionedGraph, p: int, block: int) -> float:
    """Return how much the cut would fall if p moved to another block."""
    level, row = graph.level, cache_row(graph, p)
    total: float = graph.nodes[p].external - graph.nodes[p].degree
    if row >= 0:
        return total + graph.cache[row + block]  # type: ignore[no-any-return]
    for edge in range(level.offsets[p], level.offsets[p + 1]):
        total += level.weights[edge] if graph.blocks[level.neighbors[edge]] == block else 0.0
    graph.totals[0].work += level.offsets[p + 1] - level.offsets[p]
    return total


@inner
def best_move(graph: PartitionedGraph, p: int, sums: NDArray[np.float64]) -> tuple[int, float]:
    """Find the adjacent block with room for p that has the highest gain. Return it and the gain.

    The block is -1 if there is none. `sums` is scratch space: k zeros.
    """
    level, own, row = graph.level, graph.blocks[p], cache_row(graph, p)
    first, last = level.offsets[p], level.offsets[p + 1]
    if row >= 0:
        first, last = 0, len(sums)
    else:
        for edge in range(first, last):
            sums[graph.blocks[level.neighbors[edge]]] += level.weights[edge]
    best, top, most_room = -1, 0.0, np.inf
    for index in range(first, last):
        block = index if row >= 0 else graph.blocks[level.neighbors[index]]
        connection = graph.cache[row + block] if row >= 0 else sums[block]
        sums[block] = 0.0
        if connection >= top and block != own:
            room = graph.loads[block].limit - graph.loads[block].weight
            if room >= level.node_weights[p] and (connection > top or room > most_room):
                best, top, most_room = block, connection, room
    graph.totals[0].work += _MOVE_WORK + _EDGE_WORK * (last - first)
    return best, top + graph.nodes[p].external - graph.nodes[p].degree


@inline
def move(graph: PartitionedGraph, p: int, new: int) -> None:
    """Move p to another block."""
    level, blocks, totals, k = graph.level, graph.blocks, graph.totals[0], len(graph.loads)
    old, blocks[p] = blocks[p], new
    growth = 0.0
    for edge in range(level.offsets[p], level.offsets[p + 1]):
        q, weight = level.neighbors[edge], level.weights[edge]
        other = graph.nodes[q]
        change = weight * (np.int32(blocks[q] == old) - np.int32(blocks[q] == new))
        other.external += change
        growth += change
        if other.row >= 0:
            graph.cache[other.row * k + old] -= weight
            graph.cache[other.row * k + new] += weight
        enlist(graph, q)
    enlist(graph, p)
    graph.nodes[p].external += growth
    totals.cut += growth
    totals.work += _MOVE_WORK + _EDGE_WORK * (level.offsets[p + 1] - level.offsets[p])
    source, target, weight = graph.loads[old], graph.loads[new], level.node_weights[p]
    totals.excess -= min(max(source.weight - source.limit, 0), weight)
    totals.shortfall -= min(max(target.floor - target.weight, 0), weight)
    source.weight -= weight
    source.size -= 1
    target.weight += weight
    target.size += 1
    totals.excess += min(max(target.weight - target.limit, 0), weight)
    totals.shortfall += min(max(source.floor - source.weight, 0), weight)
