"""METIS, through pymetis."""

from jabeja.algorithms.interface import ALONE, Context, Outcome
from jabeja.algorithms.peers.library import call_library
from jabeja.algorithms.peers.settings import MetisSettings
from jabeja.graphs.graph import Graph


def partition(graph: Graph, settings: MetisSettings, context: Context = ALONE) -> Outcome:
    """METIS's partition as it comes, which may exceed the limit that `imbalance` sets."""
    # METIS counts imbalance in thousandths, and refuses 0. Beyond k - 1 there is no limit left.
    ufactor = max(int(min(settings.imbalance, settings.k - 1) * 1000 + 1e-6), 1)
    # The k-way method needs slack: without, it cuts up to five times what bisection does.
    options = {"ufactor": ufactor, "recursive": ufactor < 10}
    return call_library("METIS", graph, settings, options, context.heartbeat)
