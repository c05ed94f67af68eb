"""One run, from a graph and settings to an outcome."""

import threading
import time

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Heartbeat, Outcome, ignore_progress
from jabeja.algorithms.jabeja import acceptance
from jabeja.algorithms.jabeja.coloring import starting_colors
from jabeja.algorithms.jabeja.greedy import greedy_from
from jabeja.algorithms.jabeja.kernel import STATE, TRACE, Annealing, kernel
from jabeja.algorithms.jabeja.partition import Partition, allocate
from jabeja.algorithms.jabeja.partner import GENERAL, PLAIN, UNTIED, Picking
from jabeja.algorithms.jabeja.rule_compiler import CompiledRule
from jabeja.algorithms.jabeja.settings import (
    CERTAIN_RULES,
    RANKS,
    RESTART_MODES,
    RULES,
    JabejaSettings,
)
from jabeja.algorithms.jabeja.streams import sampling_stream
from jabeja.algorithms.jabeja.temperature import Schedule, cooling
from jabeja.compiled import clock
from jabeja.graphs.graph import Graph

_FIRST_SLICE = 2**14  # Visits between heartbeats, until their cost is known.
_SLICE_SECONDS = 0.05

_choosing_kernel = threading.Lock()


def partition(
    graph: Graph,
    settings: JabejaSettings,
    heartbeat: Heartbeat = ignore_progress,
    *,
    rule: CompiledRule | None = None,
    schedule: Schedule | None = None,
    start: NDArray[np.int32] | None = None,
) -> Outcome:
    """Run Ja-Be-Ja. A `rule`, `schedule` or `start` stands for the setting that names one."""
    began = clock()
    stream = sampling_stream(settings.seed)
    if start is None:
        start, stream = starting_colors(settings.init, graph.nodes, settings.k, stream)
    part, layout = allocate(graph, start, settings.k, float(np.float32(settings.alpha)))
    how = _picking(settings, graph.nodes)
    annealing = _annealing(settings, part, schedule, rule)
    code = acceptance.SUPPLIED if rule else RULES.index(settings.acceptance)
    with _choosing_kernel:  # Or two threads would each compile their own.
        advance = kernel(code, layout, _way(settings), rule)

    state, trace = np.zeros(1, STATE), np.zeros(settings.rounds, TRACE)
    state["stream"], state["lowest_cut"], state["unsettled_at"] = stream, np.inf, -1
    visits = _FIRST_SLICE
    while (rounds := state[0]["round"] + state[0]["node"] / graph.nodes) < settings.rounds:
        heartbeat(float(rounds / settings.rounds))
        sliced = time.perf_counter()
        advance(part, how, annealing, state, trace, visits)
        speedup = _SLICE_SECONDS / max(time.perf_counter() - sliced, 1e-6)
        visits = max(int(visits * min(speedup, 8)), 256)

    columns = {name: trace[name].copy() for name in TRACE.names or ()}
    return Outcome(part.colors.astype(np.int32), columns, clock() - began)


def _way(settings: JabejaSettings) -> int:
    if settings.discount_shared_edge:
        return GENERAL
    if settings.acceptance not in CERTAIN_RULES:
        return UNTIED if settings.reject_ties else GENERAL
    plain = settings.rank == "score" and not (settings.reject_ties or settings.skip_same_color)
    return PLAIN if plain and settings.acceptance == "ratio" else GENERAL


def _picking(settings: JabejaSettings, nodes: int) -> Picking:
    return Picking(
        neighbor_sample=0 if settings.policy == "random" else settings.neighbor_sample,
        random_sample=0 if settings.policy == "local" else settings.random_sample,
        rank=RANKS.index(settings.rank),
        reject_ties=settings.reject_ties,
        skip_same_color=settings.skip_same_color,
        discount_shared_edge=settings.discount_shared_edge,
        seed=settings.seed,
        drawn_in=np.full(nodes, -1, np.int64),
    )


def _annealing(
    settings: JabejaSettings, part: Partition, schedule: Schedule | None, rule: CompiledRule | None
) -> Annealing:
    temperatures = cooling(settings, schedule)
    greedy = greedy_from(settings, part, temperatures, rule)
    return Annealing(
        cooling=temperatures,
        T_min=float(np.float32(settings.T_min)),
        restart=settings.restart,
        restart_mode=RESTART_MODES.index(settings.restart_mode),
        greedy_from=settings.rounds + 1 if greedy is None else greedy,
        best_gain=np.empty(0 if greedy is None else settings.k**2),
    )
