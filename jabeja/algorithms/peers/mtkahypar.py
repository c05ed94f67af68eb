"""Mt-KaHyPar, with its data structures for plain graphs."""

from functools import partial

from jabeja.algorithms.peers.library import Call, PeerInput, call_library
from jabeja.algorithms.peers.settings import MtkahyparSettings


def _set_up(problem: PeerInput, settings: MtkahyparSettings) -> Call:
    import mtkahypar

    library = mtkahypar.initialize(problem.threads, False)
    mtkahypar.set_seed(problem.seed)
    preset = getattr(mtkahypar.PresetType, settings.mtkahypar_preset.upper())
    options = library.context_from_preset(preset)
    options.logging = False
    options.set_partitioning_parameters(settings.k, settings.imbalance, mtkahypar.Objective.CUT)
    options.set_individual_target_block_weights([problem.limit] * settings.k)
    file = problem.graph.write_metis(problem.folder)  # Far smaller than a Python list of pairs.
    graph = library.graph_from_file(str(file), options)
    if problem.pins is not None:
        graph.add_fixed_vertices(problem.pins.tolist(), settings.k)
    return lambda: graph.partition(options).get_partition()


partition = partial(call_library, "Mt-KaHyPar", _set_up)
