"""METIS, through pymetis."""

from jabeja.algorithms.interface import ALONE, Context, Outcome
from jabeja.algorithms.peers.library import Call, call_library
from jabeja.algorithms.peers.problem import Problem
from jabeja.algorithms.peers.settings import MetisSettings
from jabeja.graphs.graph import Graph


def partition(graph: Graph, settings: MetisSettings, context: Context = ALONE) -> Outcome:
    """Return METIS's partition as it comes, even if a part is over the limit."""
    return call_library("METIS", _set_up, graph, settings, context)


def _set_up(problem: Problem, settings: MetisSettings) -> Call:
    import pymetis

    graph = problem.graph
    # METIS counts imbalance in thousandths, and refuses 0. Beyond k - 1 there is no limit left.
    ufactor = max(int(min(settings.imbalance, settings.k - 1) * 1000 + 1e-6), 1)
    arguments = {
        "adjacency": pymetis.CSRAdjacency(graph.offsets, graph.neighbors),
        "vweights": graph.node_weights,
        "eweights": graph.weights,
        "options": pymetis.Options(seed=problem.seed, ufactor=ufactor),
        # The k-way method needs slack: without, it cuts up to five times what bisection does.
        "recursive": ufactor < 10,
    }
    return lambda: pymetis.part_graph(settings.k, **arguments)[1]
