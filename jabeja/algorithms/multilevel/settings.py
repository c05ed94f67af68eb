"""The settings of multilevel Ja-Be-Ja."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from jabeja.algorithms.interface import Algorithm
from jabeja.algorithms.multilevel.constraints import ConstrainedSettings
from jabeja.algorithms.multilevel.exact import MOST_EXACT_NODES
from jabeja.core.settings import setting
from jabeja.graphs import Graph, balance, is_balanced, part_sizes
from jabeja.graphs.connectivity import components

# Raised whenever the same graph and settings would give another result.
VERSION = 2


@dataclass(frozen=True)
class MultilevelSettings(ConstrainedSettings):
    """The settings of `algorithm=multilevel`.

    No one value of `coarse_nodes`, `cluster_size`, `heat` or `stiffness` suits every graph, so
    each cycle draws its own from a range around the setting.
    """

    effort: float = setting(1.0, "work to spend: time grows in proportion", above=0, at_most=10**6)
    time_limit: float = setting(
        0.0, "seconds to run, in place of effort; 0 for no limit", at_least=0, at_most=10**9
    )
    cycles: int = setting(
        0, "cycles to run, in place of effort; cycles_done repeats a run", at_least=0
    )
    min_gain: float = setting(
        0.0,
        "stop once the later half of the work gained less than this share of the cut",
        at_least=0,
        at_most=1,
    )
    init: str = setting("none", "a partition file to improve", choices=("none",), partition=True)
    population: int = setting(12, "partitions kept for recombination", at_least=1, at_most=1000)
    start_share: float = setting(
        0.3, "share of the cycles that start afresh", at_least=0, at_most=1
    )
    recombination: float = setting(
        0.9, "chance that a later cycle has two parents, not one", at_least=0, at_most=1
    )
    coarse_nodes: int = setting(
        20, "typical nodes a part in the coarsest graph", at_least=1, at_most=10**9
    )
    cluster_size: int = setting(
        10, "typical most nodes merged in one step; 2 is matching", at_least=2, at_most=10**6
    )
    level_rounds: int = setting(30, "typical annealing rounds a level", at_least=2, at_most=10**4)
    heat: float = setting(
        0.12, "typical starting temperature, as a share of degree", at_least=1e-6, at_most=100
    )
    stiffness: float = setting(
        0.04,
        "typical penalty on an overloaded part, as a share of degree",
        at_least=1e-6,
        at_most=100,
    )
    partner_sample: int = setting(
        4, "boundary nodes that are asked for an exchange", at_least=0, at_most=1000
    )

    def warnings(self, graph: Graph, user_inputs: Mapping[str, Any]) -> list[str]:
        warnings = super().warnings(graph, user_inputs)
        if self.effort != 1 and (self.time_limit or self.cycles):
            warnings.append("effort has no effect beside time_limit or cycles")
        if "init" in user_inputs:
            weights = part_sizes(graph, user_inputs["init"], self.k, weighted=True)
            init_balance = balance(weights, self.shares())
            if not is_balanced(init_balance, self.imbalance):
                warnings.append(
                    f"init has a balance of {init_balance:.4f}, more than "
                    f"imbalance={self.imbalance:g} allows: to meet the limit, its cut may rise"
                )
        return warnings


def _is_revised(graph: Graph, settings: MultilevelSettings) -> bool:
    """Tell whether the exact method, or the rule against empty parts, can bear on a run."""
    may_have_empty_parts = settings.fixed != "none" or settings.init != "none"
    may_be_regrouped = settings.connected and len(components(graph)) > 1
    return graph.nodes <= MOST_EXACT_NODES or may_have_empty_parts or may_be_regrouped


MULTILEVEL = Algorithm(
    "multilevel",
    "multilevel Ja-Be-Ja, for the lowest cut",
    MultilevelSettings,
    "jabeja.algorithms.multilevel.run",
    VERSION,
    space="multilevel",
    threaded=True,
    weighted_version=1,
    revision=1,
    is_revised=_is_revised,
)
