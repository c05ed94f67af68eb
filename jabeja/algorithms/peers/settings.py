"""The peers' settings, and their entries in the table of algorithms."""

from dataclasses import dataclass
from typing import Any

from jabeja.algorithms.interface import Algorithm
from jabeja.algorithms.settings import BalancedSettings, ConnectedSettings, PinnedSettings
from jabeja.core.settings import setting
from jabeja.core.user_function import Signature
from jabeja.graphs import Graph
from jabeja.graphs.connectivity import components

KAHIP_MODES = ("fast", "eco", "strong", "fast_social", "eco_social", "strong_social")
KAMINPAR_PRESETS = (
    *("fast", "default", "eco", "strong", "jet"),
    *("largek_fast", "largek", "largek_eco", "largek_strong"),
)
MTKAHYPAR_PRESETS = (
    *("default", "quality", "highest_quality"),
    *("deterministic", "deterministic_quality", "large_k"),
)


@dataclass(frozen=True)
class MetisSettings(ConnectedSettings, BalancedSettings):
    """The settings of `algorithm=metis`."""

    def unsupported(self, graph: Graph) -> str:
        if self.connected and len(components(graph)) > 1:
            return "METIS makes connected parts only of a connected graph"
        return ""


@dataclass(frozen=True)
class KahipSettings(BalancedSettings):
    """The settings of `algorithm=kahip`."""

    kahip_mode: str = setting(
        "strong", "KaHIP's preset; the social ones suit irregular graphs", choices=KAHIP_MODES
    )

    def unsupported(self, graph: Graph) -> str:
        if graph.node_weights is not None and not self.imbalance:
            return "KaHIP does not support node weights at imbalance=0"
        return ""


@dataclass(frozen=True)
class KaminparSettings(BalancedSettings):
    """The settings of `algorithm=kaminpar`."""

    kaminpar_preset: str = setting("strong", "KaMinPar's preset", choices=KAMINPAR_PRESETS)


@dataclass(frozen=True)
class MtkahyparSettings(PinnedSettings, BalancedSettings):
    """The settings of `algorithm=mtkahypar`."""

    mtkahypar_preset: str = setting("quality", "Mt-KaHyPar's preset", choices=MTKAHYPAR_PRESETS)

    def unsupported(self, graph: Graph) -> str:
        if self.fixed != "none" and self.mtkahypar_preset == "large_k":
            return "Mt-KaHyPar does not support fixed nodes with mtkahypar_preset=large_k"
        return ""


def _peer(
    name: str, help: str, settings: type[BalancedSettings], library: str, **more: Any
) -> Algorithm:
    """Make a peer's entry. Raise its `own_version` whenever a change would alter its results."""
    fields = {"own_version": 1, "library": library, "isolated": True, **more}
    return Algorithm(name, help, settings, f"{__package__}.{name}", **fields)


PEERS = (
    _peer("metis", "METIS", MetisSettings, "pymetis", own_version=2),
    _peer("kahip", "KaHIP", KahipSettings, "kahip"),
    _peer("kaminpar", "KaMinPar", KaminparSettings, "kaminpar", threaded=True),
    _peer("mtkahypar", "Mt-KaHyPar", MtkahyparSettings, "mtkahypar", threaded=True),
)

# A user's own partitioner: how it is called, and what runs it.
PARTITIONER = Signature(
    "a partitioner",
    ("graph", "k", "seed", "imbalance", "node_weights", "max_part_weight", "metis_file"),
    pure=False,
)
OWN = Algorithm(
    "own", "your own partitioner", BalancedSettings, f"{__package__}.custom", 1, isolated=True
)
