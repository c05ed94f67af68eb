"""KaMinPar, the deep multilevel partitioner."""

from functools import partial

from jabeja.algorithms.peers.library import Call, PeerInput, call_library
from jabeja.algorithms.peers.settings import KaminparSettings


def _set_up(problem: PeerInput, settings: KaminparSettings) -> Call:
    import kaminpar

    file = problem.graph.write_metis(problem.folder)  # KaMinPar's Python package takes no arrays.
    graph = kaminpar.load_graph(str(file), kaminpar.GraphFileFormat.METIS)
    kaminpar.reseed(problem.seed)
    preset = kaminpar.context_by_name(settings.kaminpar_preset.replace("_", "-"))
    solver = kaminpar.KaMinPar(problem.threads, preset)
    return lambda: solver.compute_partition(graph, max_block_weights=[problem.limit] * settings.k)


partition = partial(call_library, "KaMinPar", _set_up)
