"""The choices that differ from one cycle to the next. The population keeps what they do well."""

from dataclasses import dataclass

import numpy as np

from jabeja.algorithms.multilevel.settings import MultilevelSettings


@dataclass(frozen=True)
class Recipe:
    """The settings as one cycle takes them."""

    rounds: float
    coarse_nodes: float
    cluster_size: int
    heat: float
    hot_quantile: float  # Where among the degrees on the boundary `heat` takes its scale.
    stiffness: float
    partners: int


def draw_recipe(settings: MultilevelSettings, rounds: float, rng: np.random.Generator) -> Recipe:
    def around(typical: float, factor: float) -> float:
        return float(typical * factor ** rng.uniform(-1, 1))

    return Recipe(
        rounds=rounds,
        coarse_nodes=max(around(settings.coarse_nodes, 3.5), 1),
        cluster_size=round(around(settings.cluster_size, min(settings.cluster_size / 2, 3))),
        heat=around(settings.heat, 2),
        hot_quantile=rng.uniform(0.1, 0.7),
        stiffness=around(settings.stiffness, 2.5),
        partners=settings.partner_sample,
    )
