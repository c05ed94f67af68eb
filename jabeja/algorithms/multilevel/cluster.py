"""Which nodes to merge: pairs or clusters with strong ties for their weight."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.chance import Stream, below, new_stream
from jabeja.algorithms.multilevel.level import Groups, Level
from jabeja.compiled import inline, jit

_STALLED = 0.7  # A level that would keep more than this share of its nodes merges siblings too.
_BLOCK = 4096


class _Clusters(NamedTuple):
    """Each cluster is known by one of its nodes, the leader."""

    leaders: NDArray[np.int32]
    members: NDArray[np.int32]  # 1 for a node that is alone, and 0 for one that has joined another.
    loads: NDArray[np.int64]
    regions: NDArray[np.int64]
    most_members: int
    most_weight: int


def cluster(
    level: Level,
    regions: NDArray[np.int64],
    most_members: int,
    most_weight: int,
    rng: np.random.Generator,
) -> tuple[Groups, NDArray[np.bool_]]:
    """Group the nodes, never across two regions. Returns the groups and marks one node of each."""
    nodes = np.arange(level.nodes, dtype=np.int32)
    loads = level.node_weights.copy()
    clusters = _Clusters(
        nodes.copy(), np.ones_like(nodes), loads, regions, most_members, most_weight
    )
    # Shuffled within blocks: random enough, and kind to the cache on a large graph.
    order = nodes.copy()
    for start in range(0, level.nodes, _BLOCK):
        rng.shuffle(order[start : start + _BLOCK])
    _join_neighbors(level, clusters, order, np.zeros(level.nodes), new_stream(rng))
    if np.count_nonzero(clusters.members) > _STALLED * level.nodes:
        _join_siblings(level, clusters, order, np.full(level.nodes + 1, -1, np.int32))
    leads = clusters.members > 0
    return (np.cumsum(leads, dtype=np.int32) - 1)[clusters.leaders], leads


@jit
def _join_neighbors(
    level: Level,
    clusters: _Clusters,
    order: NDArray[np.int32],
    ties: NDArray[np.float64],
    stream: Stream,
) -> None:
    """Let each node that is still alone join the best-rated cluster beside it."""
    for p in order:
        if clusters.members[p] != 1:
            continue
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            ties[clusters.leaders[level.neighbors[edge]]] += level.weights[edge]
        chosen, top = -1, 0.0
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            leader = clusters.leaders[level.neighbors[edge]]
            tie, ties[leader] = ties[leader], 0.0
            # The noise breaks ties, and gives each cycle another hierarchy.
            rating = tie * tie / max(clusters.loads[leader], 1) * (4096 + below(stream, 1024))
            if rating > top and _fits(clusters, p, leader):
                chosen, top = leader, rating
        if chosen >= 0:
            _join(clusters, p, chosen)


@jit
def _join_siblings(
    level: Level, clusters: _Clusters, order: NDArray[np.int32], waiting: NDArray[np.int32]
) -> None:
    """Merge lone nodes that hang on the same cluster, or on none: a hub cannot take them all."""
    for p in order:
        if clusters.members[p] != 1:
            continue
        hub, top = len(order), 0.0
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            if level.weights[edge] > top:
                hub, top = clusters.leaders[level.neighbors[edge]], level.weights[edge]
        if waiting[hub] >= 0 and _fits(clusters, p, waiting[hub]):
            _join(clusters, p, waiting[hub])
        else:
            waiting[hub] = p


@inline
def _fits(clusters: _Clusters, p: int, leader: int) -> bool:
    return bool(
        clusters.regions[leader] == clusters.regions[p]
        and clusters.members[leader] < clusters.most_members
        and clusters.loads[leader] + clusters.loads[p] <= clusters.most_weight
    )


@inline
def _join(clusters: _Clusters, p: int, leader: int) -> None:
    clusters.leaders[p], clusters.members[p] = leader, 0
    clusters.members[leader] += 1
    clusters.loads[leader] += clusters.loads[p]
