"""A hierarchy of ever coarser graphs."""

from typing import NamedTuple

import numpy as np

from jabeja.algorithms.multilevel.coarsening.clustering import Regions, cluster
from jabeja.algorithms.multilevel.coarsening.contraction import contract
from jabeja.algorithms.multilevel.level import Clusters, Level
from jabeja.algorithms.multilevel.task import Cost, Task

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
    """Coarsen to about so many nodes, and never contract an edge between two regions."""
    most_weight = int(int(level.node_weights.sum()) * min(_HEAVIEST / nodes, 1 / 2))
    regions = np.zeros(level.nodes, np.int64) if regions is None else regions
    levels, mappings = [level], list[Clusters]()
    while level.nodes > nodes:
        clusters, count = cluster(level, regions, most_weight, task)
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
