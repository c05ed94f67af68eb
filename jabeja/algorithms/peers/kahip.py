"""KaHIP's multilevel partitioner, KaFFPa."""

from functools import partial

from jabeja.algorithms.peers.library import Call, PeerInput, call_library
from jabeja.algorithms.peers.settings import KahipSettings


def _set_up(problem: PeerInput, settings: KahipSettings) -> Call:
    import kahip

    graph = problem.graph
    arrays = graph.node_weights, graph.offsets, graph.weights, graph.neighbors
    lists = [each.tolist() for each in arrays]
    # KaHIP derives its limit by our formula. Beyond k - 1 there is no limit left.
    imbalance = min(settings.imbalance, settings.k - 1)
    mode = getattr(kahip, settings.kahip_mode.replace("_", "").upper())
    return lambda: kahip.kaffpa(*lists, settings.k, imbalance, True, problem.seed, mode)[1]


partition = partial(call_library, "KaHIP", _set_up)
