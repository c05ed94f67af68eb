"""KaMinPar, the deep multilevel partitioner."""

from jabeja.algorithms.interface import ALONE, Context, Outcome
from jabeja.algorithms.peers.library import Call, call_library
from jabeja.algorithms.peers.problem import Problem
from jabeja.algorithms.peers.settings import KaminparSettings
from jabeja.graphs.graph import Graph


def partition(graph: Graph, settings: KaminparSettings, context: Context = ALONE) -> Outcome:
    """Return KaMinPar's partition as it comes, even if a part is over the limit."""
    return call_library("KaMinPar", _set_up, graph, settings, context)


def _set_up(problem: Problem, settings: KaminparSettings) -> Call:
    import kaminpar

    file = problem.folder / "graph.metis"  # Its Python package takes no arrays.
    problem.graph.write_metis(file)
    graph = kaminpar.load_graph(str(file), kaminpar.GraphFileFormat.METIS)
    kaminpar.reseed(problem.seed)
    preset = kaminpar.context_by_name(settings.kaminpar_preset.replace("_", "-"))
    solver = kaminpar.KaMinPar(problem.threads, preset)
    return lambda: solver.compute_partition(graph, max_block_weights=[problem.limit] * settings.k)
