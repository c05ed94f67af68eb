"""The settings of METIS and KaHIP."""

from dataclasses import dataclass

from jabeja.algorithms.balance import BalancedSettings
from jabeja.algorithms.interface import Algorithm
from jabeja.settings import setting
from jabeja.supplied import Signature

# Raised whenever the same graph and settings would reach a library in another form.
VERSION = 1

KAHIP_MODES = ("fast", "eco", "strong", "fast_social", "eco_social", "strong_social")


@dataclass(frozen=True)
class MetisSettings(BalancedSettings):
    """The settings of `algorithm=metis`."""


@dataclass(frozen=True)
class KahipSettings(BalancedSettings):
    """The settings of `algorithm=kahip`."""

    kahip_mode: str = setting(
        "strong", "KaHIP's preset; the social ones suit irregular graphs", choices=KAHIP_MODES
    )


PEERS = (
    Algorithm("metis", "METIS", MetisSettings, f"{__package__}.metis", VERSION, "pymetis"),
    Algorithm("kahip", "KaHIP", KahipSettings, f"{__package__}.kahip", VERSION, "kahip"),
)

# A user's own partitioner: how it is called, and what runs it.
PARTITIONER = Signature(
    "a partitioner",
    ("graph", "k", "seed", "imbalance", "node_weights", "max_part_weight", "metis_file"),
    pure=False,
)
OWN = Algorithm("own", "your own partitioner", BalancedSettings, f"{__package__}.own", VERSION)
