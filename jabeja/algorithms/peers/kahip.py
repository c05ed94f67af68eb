"""KaHIP's multilevel partitioner, KaFFPa."""

from jabeja.algorithms.interface import ALONE, Context, Outcome
from jabeja.algorithms.peers.library import Call, call_library
from jabeja.algorithms.peers.problem import Problem
from jabeja.algorithms.peers.settings import KahipSettings
from jabeja.graphs.graph import Graph


def partition(graph: Graph, settings: KahipSettings, context: Context = ALONE) -> Outcome:
    """Return KaHIP's partition as it comes, even if a part is over the limit."""
    return call_library("KaHIP", _set_up, graph, settings, context)


def _set_up(problem: Problem, settings: KahipSettings) -> Call:
    import kahip

    graph = problem.graph
    arrays = graph.node_weights, graph.offsets, graph.weights, graph.neighbors
    lists = [each.tolist() for each in arrays]
    # KaHIP derives its limit by our formula. Beyond k - 1 there is no limit left.
    imbalance = min(settings.imbalance, settings.k - 1)
    mode = getattr(kahip, settings.kahip_mode.replace("_", "").upper())
    return lambda: kahip.kaffpa(*lists, settings.k, imbalance, True, problem.seed, mode)[1]
