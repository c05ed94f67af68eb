"""Mt-KaHyPar, with its data structures for plain graphs."""

from jabeja.algorithms.interface import ALONE, Context, Outcome
from jabeja.algorithms.peers.library import Call, call_library
from jabeja.algorithms.peers.problem import Problem
from jabeja.algorithms.peers.settings import MtkahyparSettings
from jabeja.graphs.graph import Graph


def partition(graph: Graph, settings: MtkahyparSettings, context: Context = ALONE) -> Outcome:
    """Return Mt-KaHyPar's partition as it comes, even if a part is over the limit."""
    return call_library("Mt-KaHyPar", _set_up, graph, settings, context)


def _set_up(problem: Problem, settings: MtkahyparSettings) -> Call:
    import mtkahypar

    library = mtkahypar.initialize(problem.threads, False)
    mtkahypar.set_seed(problem.seed)
    preset = getattr(mtkahypar.PresetType, settings.mtkahypar_preset.upper())
    options = library.context_from_preset(preset)
    options.logging = False
    options.set_partitioning_parameters(settings.k, settings.imbalance, mtkahypar.Objective.CUT)
    options.set_individual_target_block_weights([problem.limit] * settings.k)
    file = problem.folder / "graph.metis"  # Far smaller than the list of pairs that it also takes.
    problem.graph.write_metis(file)
    graph = library.graph_from_file(str(file), options)
    return lambda: graph.partition(options).get_partition()
