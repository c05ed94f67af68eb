"""A hierarchy of ever coarser graphs, in which each cluster of one is a node of the next."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.coarsening.clustering import Regions, cluster
from jabeja.algorithms.multilevel.kernels import kernel, look_ahead
from jabeja.algorithms.multilevel.level import Clusters, Level
from jabeja.algorithms.multilevel.limits import pinned_weights
from jabeja.algorithms.multilevel.task import Cost, Task
from jabeja.graphs.graph import FREE

_HEAVIEST = 3  # No cluster weighs more than this many average nodes of the coarsest level.
_LEAST_SHRINKAGE = 0.9  # A level that keeps more than this share of the nodes is not worth having.
# A level larger than this is skipped unless it is half the size of the one above. That bounds the
# memory where edges hardly merge, as in a random graph.
_LARGE = 4_000_000
_CONTRACTION_COST = Cost(15, 4)


class Hierarchy(NamedTuple):
    """Levels, finest first. `clusters[i]` maps the nodes of level i to those of level i + 1."""

    levels: list[Level]
    clusters: list[Clusters]
    regions: Regions  # The region of each node of the coarsest level.


def coarsen(level: Level, nodes: float, task: Task, regions: Regions | None = None) -> Hierarchy:
    """Coarsen to about so many nodes, and never contract an edge between two regions.

    The nodes that are pinned to one block become one node.
    """
    most_weight = int(int(level.node_weights.sum()) * min(_HEAVIEST / nodes, 1 / 2))
    regions = np.zeros(level.nodes, np.int64) if regions is None else regions
    levels, mappings = [level], list[Clusters]()
    while level.nodes > nodes:
        clusters, count = _cluster_beside_pins(level, regions, most_weight, task)
        if count > _LEAST_SHRINKAGE * level.nodes:
            break
        task.counter.spend_on(level, _CONTRACTION_COST)
        finer_regions, regions = regions, np.empty(count, np.int64)
        regions[clusters] = finer_regions
        level = contract(level, clusters, count)
        if mappings and levels[-1].size > max(_LARGE, levels[-2].size / 2):
            levels.pop()
            clusters = clusters[mappings.pop()]
        levels.append(level)
        mappings.append(clusters)
    return Hierarchy(levels, mappings, regions)


def _cluster_beside_pins(
    level: Level, regions: Regions, most_weight: int, task: Task
) -> tuple[Clusters, int]:
    if not len(level.pins):
        return cluster(level, regions, most_weight, task)
    clusters, count = cluster(level, regions, most_weight, task)
    pinned = np.flatnonzero(level.pins != FREE)
    # Light pins take their clusters along. Alone they would be cheap to cut off, and hold no block.
    is_light = pinned_weights(level.node_weights, level.pins, task.problem.k) < most_weight
    anchors = pinned[is_light[level.pins[pinned]]]
    cluster_pins = np.full(count, FREE, np.int32)
    cluster_pins[clusters[anchors]] = level.pins[anchors]
    pins = np.where(level.pins == FREE, cluster_pins[clusters], level.pins)
    labels, numbers = np.unique(np.where(pins == FREE, clusters, -1 - pins), return_inverse=True)
    return numbers.astype(np.int32), len(labels)


def contract(level: Level, clusters: Clusters, count: int) -> Level:
    """Build the graph of the clusters, which are numbered from 0 to `count - 1`."""
    room = len(level.neighbors) + 1  # Pages that are never written take no memory.
    offsets, node_weights = np.zeros(count + 1, np.int64), np.zeros(count, np.int64)
    coarse = Level(offsets, np.empty(room, np.int32), np.empty(room), node_weights)
    starts, members = np.zeros(count + 1, np.int64), np.empty(level.nodes, np.int32)
    size = _merge_lists(level, clusters, coarse, starts, members, np.zeros(count))
    if len(level.pins):
        coarse = coarse._replace(pins=np.full(count, FREE, np.int32))
        np.maximum.at(coarse.pins, clusters, level.pins)
    return coarse._replace(neighbors=coarse.neighbors[:size], weights=coarse.weights[:size])


@kernel
def _merge_lists(
    level: Level,
    clusters: Clusters,
    coarse: Level,
    starts: NDArray[np.int64],
    members: NDArray[np.int32],
    sums: NDArray[np.float64],
) -> int:
    """Fill `coarse`, and return the number of its edge ends. The later arrays are scratch."""
    for p in range(len(clusters)):  # A counting sort of the nodes by cluster.
        starts[clusters[p]] += 1
        coarse.node_weights[clusters[p]] += level.node_weights[p]
    for own in range(len(sums)):
        starts[own + 1] += starts[own]
    for p in range(len(clusters)):
        starts[clusters[p]] -= 1
        members[starts[clusters[p]]] = p
    size = 0
    for own in range(len(sums)):
        sums[own] = 1.0  # As if already listed, which leaves out the self-loop.
        for turn in range(starts[own], starts[own + 1]):
            look_ahead(level, members, turn, clusters)
            for edge in range(level.offsets[members[turn]], level.offsets[members[turn] + 1]):
                # Written always and kept if new: a branch here would be mispredicted often.
                other = coarse.neighbors[size] = clusters[level.neighbors[edge]]
                size += sums[other] == 0
                sums[other] += level.weights[edge]
        for edge in range(coarse.offsets[own], size):
            other = coarse.neighbors[edge]
            coarse.weights[edge], sums[other] = sums[other], 0.0
        coarse.offsets[own + 1], sums[own] = size, 0.0
    return size
