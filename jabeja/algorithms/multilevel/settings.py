"""The settings of multilevel Ja-Be-Ja."""

from dataclasses import dataclass

from jabeja.algorithms.balance import BalancedSettings
from jabeja.algorithms.interface import Algorithm
from jabeja.settings import setting

# Raised whenever the same graph and settings would give another result.
VERSION = 1


@dataclass(frozen=True)
class MultilevelSettings(BalancedSettings):
    """The settings of `algorithm=multilevel`.

    No one value of `coarse_nodes`, `cluster_size`, `heat` or `stiffness` suits every graph, so
    each cycle draws its own from a range around the setting.
    """

    effort: float = setting(1.0, "work to spend: time grows in proportion", above=0, at_most=10**6)
    population: int = setting(12, "partitions kept for recombination", at_least=1, at_most=1000)
    start_share: float = setting(
        0.3, "share of the work that goes to fresh starts", at_least=0, at_most=1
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
    level_rounds: int = setting(
        30, "annealing rounds a level in the first cycle", at_least=2, at_most=10**4
    )
    heat: float = setting(
        0.12, "typical starting temperature, as a share of degree", at_least=1e-6, at_most=100
    )
    stiffness: float = setting(
        0.04, "typical toll on an overfull part, as a share of degree", at_least=1e-6, at_most=100
    )
    partner_sample: int = setting(
        4, "boundary nodes that are asked for an exchange", at_least=0, at_most=1000
    )


MULTILEVEL = Algorithm(
    "multilevel",
    "multilevel Ja-Be-Ja, for the lowest cut",
    MultilevelSettings,
    "jabeja.algorithms.multilevel.run",
    VERSION,
    space="multilevel",
)
