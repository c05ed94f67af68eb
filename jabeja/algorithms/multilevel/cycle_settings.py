"""The settings that are drawn at random for each cycle, so that the population stays diverse."""

from dataclasses import dataclass

import numpy as np

from jabeja.algorithms.multilevel.level import Level
from jabeja.algorithms.multilevel.settings import MultilevelSettings

# Quick cycles explore and slow ones polish, so the rounds grow with the root of the cycle's number.
_TYPICAL_CYCLE = 32  # The cycle that gets exactly `level_rounds`.
_FIRST_CANDIDATES, _MOST_CANDIDATES = 3, 12  # Each cycle may try one more than the last.

# A value is drawn from within these factors of its setting.
_COARSE_NODES_SPREAD, _CLUSTER_SIZE_SPREAD, _HEAT_SPREAD, _STIFFNESS_SPREAD = 3, 3, 2, 2.5
_BAND_DEPTH, _BAND_DEPTH_SPREAD = 1.5, 1.5
_HOT_QUANTILE, _HOT_QUANTILE_SPREAD = 0.35, 2
_FRESH_HEAT = 1.5  # A fresh start has nothing to lose, and is this much hotter.
_UNEVENNESS = 0.2  # Half of the cycles may bisect as unevenly as 0.5 plus or minus this.

# The graph's own order is the fastest, and it coarsens a regular grid into a regular grid.
_UNSHUFFLED_SHARE = 0.25

# On a skewed graph fresh starts among the first cycles cluster by community, as does this share
# of the other cycles.
_COMMUNITY_CYCLES, _COMMUNITY_SHARE = 8, 0.5
# Communities are bound only loosely, so they are kept small enough to balance, and are kept cool.
# They leave few levels, each of which gets more rounds. These multiply the settings.
_COMMUNITY_NODES, _COMMUNITY_HEAT, _COMMUNITY_ROUNDS = 4, 0.25, 1.25


@dataclass(frozen=True)
class CycleSettings:
    """The settings of one cycle, drawn from ranges around those of the run."""

    communities: bool  # Cluster by community, and not into small even clusters.
    shuffled: bool  # Cluster in a random order and with noise.
    coarse_nodes: float
    cluster_size: int
    unevenness: float  # How far from one half the split of a bisection may lie.
    candidates: int  # The most initial partitions that are tried.
    rounds: float
    heat: float
    hot_quantile: float  # `heat` is a share of this quantile of the boundary nodes' degrees.
    stiffness: float
    partners: int
    thorough: bool  # Refine by flows and Fiduccia-Mattheyses too.
    band_depth: float  # The depth of a flow's band, in units of sqrt(nodes / boundary nodes).


def is_skewed(level: Level) -> bool:
    """Tell whether the degrees vary as in a social network, and not as in a mesh."""
    degrees = np.diff(level.offsets)
    return bool(degrees.std() > degrees.mean())


def draw_settings(
    settings: MultilevelSettings, index: int, fresh: bool, skewed: bool, rng: np.random.Generator
) -> CycleSettings:
    """Draw the settings of cycle `index`. Cycle 0 gets typical ones, for a first result soon."""
    later, pace = index > 0, ((index + 1) / _TYPICAL_CYCLE) ** 0.5

    def around(typical: float, spread: float) -> float:
        return float(typical * spread ** rng.uniform(-1, 1)) if later else typical

    communities = skewed and (
        (fresh and index < _COMMUNITY_CYCLES) or rng.random() < _COMMUNITY_SHARE
    )
    coarse_nodes = settings.coarse_nodes * (_COMMUNITY_NODES if communities else 1)
    heat = settings.heat * (_COMMUNITY_HEAT if communities else 1)
    if fresh and later and not communities:
        heat *= _FRESH_HEAT
    size_spread = min(settings.cluster_size / 2, _CLUSTER_SIZE_SPREAD)
    return CycleSettings(
        communities=communities,
        shuffled=communities or (later and rng.random() > _UNSHUFFLED_SHARE),
        coarse_nodes=max(around(coarse_nodes, _COARSE_NODES_SPREAD), 1),
        cluster_size=round(around(settings.cluster_size, size_spread)),
        unevenness=rng.choice([0, _UNEVENNESS]) if later else 0.0,
        candidates=min(_FIRST_CANDIDATES + index, _MOST_CANDIDATES),
        rounds=settings.level_rounds * pace * (_COMMUNITY_ROUNDS if communities else 1),
        heat=around(heat, _HEAT_SPREAD),
        hot_quantile=around(_HOT_QUANTILE, _HOT_QUANTILE_SPREAD),
        stiffness=around(settings.stiffness, _STIFFNESS_SPREAD),
        partners=settings.partner_sample,
        thorough=later,
        band_depth=around(_BAND_DEPTH, _BAND_DEPTH_SPREAD) * pace**0.5,
    )
