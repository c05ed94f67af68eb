"""METIS, through pymetis."""

import math
from fractions import Fraction
from functools import partial

from jabeja.algorithms.peers.library import Call, PeerInput, call_library
from jabeja.algorithms.peers.settings import MetisSettings

# The k-way method needs slack: without, it cuts up to five times what bisection does.
_LEAST_KWAY_IMBALANCE = 0.01


def _set_up(problem: PeerInput, settings: MetisSettings) -> Call:
    import pymetis

    graph = problem.graph
    arguments = {
        "adjacency": pymetis.CSRAdjacency(graph.offsets, graph.neighbors),
        "vweights": graph.node_weights,
        "eweights": graph.weights,
        "options": pymetis.Options(
            seed=problem.seed, ufactor=_ufactor(problem, settings), contig=int(settings.connected)
        ),
        # Only the k-way method keeps parts connected.
        "recursive": settings.imbalance < _LEAST_KWAY_IMBALANCE and not settings.connected,
    }
    return lambda: pymetis.part_graph(settings.k, **arguments)[1]


def _ufactor(problem: PeerInput, settings: MetisSettings) -> int:
    """Compute the `ufactor` (METIS's imbalance) that gives our limit, or the nearest below it.

    METIS counts thousandths of the mean weight of a part, which it does not round up as we do.
    """
    total = max(int(problem.graph.node_weights.sum()), 1)
    reaching, exceeding = (
        math.ceil(Fraction(1000 * weight * settings.k, total)) - 1000
        for weight in (problem.limit, problem.limit + 1)
    )
    return max(min(reaching, exceeding - 1), 1)  # METIS refuses 0.


partition = partial(call_library, "METIS", _set_up)
