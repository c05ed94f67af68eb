"""Size-constrained label propagation (Meyerhenke, Sanders and Schulz), with two-hop clustering."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.kernels import (
    Stream,
    below,
    kernel,
    look_ahead,
    new_stream,
    prefetch,
)
from jabeja.algorithms.multilevel.level import Clusters, Level
from jabeja.algorithms.multilevel.task import Cost, Task
from jabeja.core.jit.decorators import inline

Regions = NDArray[np.int64]  # A label for each node. No cluster spans two.

_STALLED = 0.6  # If more than this share of the nodes would remain, siblings merge too.
_CHUNK = 64  # Nodes are shuffled within chunks of this many, which keeps them in the cache.
_NOISE = 0.25  # Ratings are raised by up to this share, which gives each cycle another hierarchy.
_SCRAMBLER = 0x61C88647  # The multiplier of Fibonacci hashing, cheaper than a random number.
_COMMUNITY_ROUNDS = 3
_ROUND_COST, _COMMUNITY_COST = Cost(35, 6), Cost(50, 7)

_CLUSTER = np.dtype([("weight", np.int64), ("members", np.int64)])


class _Clustering(NamedTuple):
    """The state of label propagation. A cluster has its founding node's number and region."""

    labels: Clusters
    clusters: NDArray[Any]  # A `_CLUSTER` for each label.
    regions: Regions
    most_members: int
    most_weight: int
    connections: NDArray[np.float64]  # Each cluster's edge weight to the node being visited.
    adjacent: NDArray[np.int32]  # The label of each neighbour of that node.


def cluster(level: Level, regions: Regions, most_weight: int, task: Task) -> tuple[Clusters, int]:
    """Cluster by label propagation. Return each node's cluster, from 0, and their number."""
    settings, clusters = task.settings, np.empty(level.nodes, _CLUSTER)
    clusters["weight"], clusters["members"] = level.node_weights, 1
    labels = np.arange(level.nodes, dtype=np.int32)
    scratch = np.zeros(level.nodes), np.empty(level.nodes, np.int32)
    most_members = level.nodes if settings.communities else settings.cluster_size
    clustering = _Clustering(labels, clusters, regions, most_members, most_weight, *scratch)
    order, stream = _visiting_order(level, task), new_stream(task.rng)
    noise = _NOISE if settings.shuffled else 0.0
    for _ in range(_COMMUNITY_ROUNDS if settings.communities else 1):
        _propagate(level, clustering, order, settings.communities, noise, stream)
        task.counter.spend_on(level, _COMMUNITY_COST if settings.communities else _ROUND_COST)
    if np.count_nonzero(clusters["members"]) > _STALLED * level.nodes:
        _join_siblings(level, clustering, order, np.full(level.nodes + 1, -1, np.int32))
    numbers = np.cumsum(clusters["members"] > 0, dtype=np.int32)
    return numbers.take(labels) - 1, int(numbers[-1])


def _visiting_order(level: Level, task: Task) -> NDArray[np.int32]:
    order = np.arange(level.nodes, dtype=np.int32)
    if task.settings.shuffled:
        chunk = min(_CHUNK, level.nodes)
        within = task.rng.permutation(order[:chunk])
        order = np.add.outer(task.rng.permutation(order[::chunk]), within).ravel()
        order = order[order < level.nodes]
    if not task.settings.communities:
        return order
    # Low degrees go first, so that a hub chooses among clusters that have already formed.
    magnitudes = np.frexp(np.diff(level.offsets))[1].astype(np.uint8)
    return order[np.argsort(magnitudes[order], kind="stable")]


@kernel
def _propagate(
    level: Level,
    clustering: _Clustering,
    order: NDArray[np.int32],
    communities: bool,
    noise: float,
    stream: Stream,
) -> None:
    """Let each node join the best-rated cluster beside it that has room.

    The rating is the weight of the edges to the cluster, which finds `communities`. Otherwise, for
    the even clusters that suit meshes, light clusters are preferred and only lone nodes move.
    """
    labels, clusters, connections = clustering.labels, clustering.clusters, clustering.connections
    for turn, p in enumerate(order):
        look_ahead(level, order, turn, labels)
        own, weight = labels[p], level.node_weights[p]
        if not communities and clusters[own].members > 1:
            continue
        first, count = level.offsets[p], level.offsets[p + 1] - level.offsets[p]
        for index in range(count):
            label = clustering.adjacent[index] = labels[level.neighbors[first + index]]
            prefetch(connections, label)
            prefetch(clusters, label)
        for index in range(count):
            connections[clustering.adjacent[index]] += level.weights[first + index]
        chosen, top, salt = own, 0.0, below(stream, 2**32)
        for index in range(count):
            label = clustering.adjacent[index]
            rating, connections[label] = connections[label] * connections[label], 0.0
            rating *= 1 + noise / 2**32 * ((label ^ salt) * _SCRAMBLER & 0xFFFFFFFF)
            if not communities:
                rating /= max(clusters[label].weight, 1)
            if rating > top and (label == own or _fits(clustering, own, weight, label)):
                chosen, top = label, rating
        _join(clustering, p, weight, chosen)


@kernel
def _join_siblings(
    level: Level, clustering: _Clustering, order: NDArray[np.int32], waiting: NDArray[np.int32]
) -> None:
    """Merge lone nodes that hang on the same full cluster, or on none (two-hop clustering)."""
    labels = clustering.labels
    for p in order:
        own, weight = labels[p], level.node_weights[p]
        if clustering.clusters[own].members > 1:
            continue
        hub, top = len(order), 0.0
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            if level.weights[edge] > top:
                hub, top = labels[level.neighbors[edge]], level.weights[edge]
        if waiting[hub] >= 0 and _fits(clustering, own, weight, waiting[hub]):
            _join(clustering, p, weight, waiting[hub])
        else:
            waiting[hub] = own


@inline
def _fits(clustering: _Clustering, own: int, weight: int, label: int) -> bool:
    other = clustering.clusters[label]
    return (  # type: ignore[no-any-return]
        other.members < clustering.most_members
        and other.weight + weight <= clustering.most_weight
        and clustering.regions[label] == clustering.regions[own]
    )


@inline
def _join(clustering: _Clustering, p: int, weight: int, label: int) -> None:
    old, new = clustering.clusters[clustering.labels[p]], clustering.clusters[label]
    old.members -= 1
    old.weight -= weight
    new.members += 1
    new.weight += weight
    clustering.labels[p] = label
