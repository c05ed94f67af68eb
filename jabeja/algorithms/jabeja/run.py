"""One run, from a graph and settings to an outcome."""

import threading
import time
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import ALONE, Context, Outcome
from jabeja.algorithms.jabeja import acceptance
from jabeja.algorithms.jabeja.colored_graph import allocate
from jabeja.algorithms.jabeja.coloring import starting_colors
from jabeja.algorithms.jabeja.cooling import temperatures
from jabeja.algorithms.jabeja.general import Gossip, general_kernel
from jabeja.algorithms.jabeja.greedy import greedy_from
from jabeja.algorithms.jabeja.kernel import STATE, TRACE, Annealing, kernel
from jabeja.algorithms.jabeja.partner import GENERAL, PLAIN, UNTIED, Selection
from jabeja.algorithms.jabeja.policies import POLICIES
from jabeja.algorithms.jabeja.rule_compiler import compile_rule, params_of
from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES, RULES
from jabeja.algorithms.jabeja.settings import RANKS, RESTART_MODES, TURNS, JabejaSettings
from jabeja.algorithms.jabeja.streams import sampling_stream
from jabeja.core.jit.clock import clocks
from jabeja.graphs import Graph

# The kernel runs in slices, with a heartbeat between them.
_FIRST_SLICE = 2**14  # Visits, until their cost is known.
_SMALLEST_SLICE = 256
_MOST_GROWTH = 8  # From one slice to the next.
_SLICE_SECONDS = 0.05

_choosing_kernel = threading.Lock()


def partition(graph: Graph, settings: JabejaSettings, context: Context = ALONE) -> Outcome:
    """Run Ja-Be-Ja. `context.user_inputs` may hold `acceptance`, `annealing` and `init`."""
    users_rule, start = context.user_inputs.get("acceptance"), context.user_inputs.get("init")
    params = params_of(users_rule, settings) if users_rule else ()
    rule = compile_rule(users_rule, params) if users_rule else None
    stream = sampling_stream(settings.seed)
    if start is None:
        start, stream = starting_colors(settings, graph.nodes, stream)

    began = clocks()
    colored, layout = allocate(graph, start, settings.k, float(np.float32(settings.alpha)))
    selection = _selection(settings, graph, params)
    cooling = temperatures(settings, context.user_inputs.get("annealing"))
    annealing = _annealing(settings, cooling, greedy_from(settings, colored, cooling, rule, params))
    state, trace = np.zeros(1, STATE), np.zeros(settings.rounds, TRACE)
    state["stream"], state["reference_cut"], state["unsettled_at"] = stream, np.inf, -1
    set_up = clocks() - began

    number = acceptance.USERS_OWN if rule else list(RULES).index(settings.acceptance)
    with _choosing_kernel:  # Or two threads would each compile their own.
        if needs_general_kernel(settings):
            gossip = _gossip(settings, graph, number, selection)
            advance = partial(general_kernel(layout, rule), colored, selection, annealing, gossip)
        else:
            exact = kernel(number, layout, _variant(settings), rule)
            advance = partial(exact, colored, selection, annealing)
    advance(state, trace, 0)  # Loads the kernel, off the clock.

    began, visits = clocks(), _FIRST_SLICE
    while (rounds := state[0]["round"] + state[0]["node"] / graph.nodes) < settings.rounds:
        context.heartbeat(float(rounds / settings.rounds))
        sliced = time.perf_counter()
        advance(state, trace, visits)
        growth = _SLICE_SECONDS / max(time.perf_counter() - sliced, 1e-6)
        visits = max(int(visits * min(growth, _MOST_GROWTH)), _SMALLEST_SLICE)

    columns = {name: trace[name].copy() for name in TRACE.names or ()}
    processor, elapsed = (set_up + clocks() - began).tolist()
    return Outcome(colored.colors.astype(np.int32), columns, processor, wall_seconds=elapsed)


def prepare(settings: JabejaSettings, user_inputs: Mapping[str, Any]) -> None:
    """Compile the user's rule, and try their schedule for one round."""
    if rule := user_inputs.get("acceptance"):
        compile_rule(rule, params_of(rule, settings))
    if schedule := user_inputs.get("annealing"):
        temperatures(settings, schedule, rounds=1)


def needs_general_kernel(settings: JabejaSettings) -> bool:
    """Tell whether some settings go beyond those of the course, which the fast kernel serves."""
    is_sequential = settings.turns == "in_order" and settings.activity == 1
    return not is_sequential or POLICIES[settings.policy].walks or settings.rank == "first"


def _gossip(settings: JabejaSettings, graph: Graph, rule: int, selection: Selection) -> Gossip:
    """Gather what the general kernel needs beyond the fast one. `rule` is the rule's number."""
    walks = POLICIES[settings.policy].walks
    largest_sample = max(graph.nodes, selection.random_sample if walks else 0)
    return Gossip(
        rule=rule,
        turns=TURNS.index(settings.turns),
        activity=settings.activity,
        walk_length=settings.walk_length if walks else 0,
        order=np.arange(graph.nodes, dtype=np.int64),
        requested=np.empty(graph.nodes, np.int64),
        has_swapped=np.empty(graph.nodes, np.bool_),
        candidates=np.empty(largest_sample, np.int64),
        shared=np.empty(largest_sample),
    )


def _variant(settings: JabejaSettings) -> int:
    """Choose the simplest variant of the partner search that covers these settings."""
    if settings.discount_shared_edge:
        return GENERAL
    if settings.acceptance not in DETERMINISTIC_RULES:
        return UNTIED if settings.reject_ties else GENERAL
    plain = settings.rank == "score" and not (settings.reject_ties or settings.skip_same_color)
    return PLAIN if plain and settings.acceptance == "ratio" else GENERAL


def _selection(settings: JabejaSettings, graph: Graph, params: tuple[float, ...]) -> Selection:
    policy, nodes = POLICIES[settings.policy], graph.nodes
    near, far = settings.neighbor_sample * policy.near, settings.random_sample * policy.far
    near_probes = int(np.minimum(np.diff(graph.offsets), near).sum())
    return Selection(
        neighbor_sample=near,
        random_sample=far,
        rank=RANKS.index(settings.rank),
        reject_ties=settings.reject_ties,
        skip_same_color=settings.skip_same_color,
        discount_shared_edge=settings.discount_shared_edge,
        seed=settings.seed,
        params=params,
        drawn_in=np.full(nodes, -1, np.int64),
        probes_a_round=near_probes + nodes * min(far, nodes - 1),
    )


def _annealing(
    settings: JabejaSettings, cooling: NDArray[np.float64], greedy: int | None
) -> Annealing:
    return Annealing(
        cooling=cooling,
        T_min=float(np.float32(settings.T_min)),
        restart=settings.restart,
        restart_mode=RESTART_MODES.index(settings.restart_mode),
        greedy_from=settings.rounds + 1 if greedy is None else greedy,
        best_gain=np.empty(0 if greedy is None else settings.k**2),
    )
