"""KaHIP's multilevel partitioner, KaFFPa."""

from jabeja.algorithms.interface import ALONE, Context, Outcome
from jabeja.algorithms.peers.library import call_library
from jabeja.algorithms.peers.settings import KahipSettings
from jabeja.graphs.graph import Graph
from jabeja.settings import Value


def partition(graph: Graph, settings: KahipSettings, context: Context = ALONE) -> Outcome:
    """KaHIP's partition as it comes, which may exceed the limit that `imbalance` sets."""
    options: dict[str, Value] = {
        "imbalance": min(settings.imbalance, settings.k - 1),  # Beyond that there is no limit left.
        "mode": settings.kahip_mode.replace("_", "").upper(),
    }
    return call_library("KaHIP", graph, settings, options, context.heartbeat)
