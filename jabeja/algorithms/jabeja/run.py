"""One run, from a graph and settings to an outcome."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import ALONE, Context, Heartbeat, Outcome
from jabeja.algorithms.jabeja import acceptance
from jabeja.algorithms.jabeja.colored_graph import ColoredGraph, allocate
from jabeja.algorithms.jabeja.coloring import starting_colors, users_start
from jabeja.algorithms.jabeja.cooling import UsersSchedule, temperatures
from jabeja.algorithms.jabeja.general import CompiledIn, general_kernel
from jabeja.algorithms.jabeja.gossip import Gossip
from jabeja.algorithms.jabeja.greedy import greedy_from
from jabeja.algorithms.jabeja.kernel import STATE, TRACE, Annealing, kernel, restart_if_due
from jabeja.algorithms.jabeja.partner import GENERAL, PLAIN, UNTIED, Selection
from jabeja.algorithms.jabeja.policies import POLICIES, Policy
from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES, RULES
from jabeja.algorithms.jabeja.settings import RANKS, RESTART_MODES, TURNS, JabejaSettings
from jabeja.algorithms.jabeja.streams import sampling_stream
from jabeja.algorithms.jabeja.users.binding import Binding, bind
from jabeja.algorithms.jabeja.users.calls import RULE, Fault, Hooks
from jabeja.core.jit.clock import clocks
from jabeja.core.settings import DIGEST_MARK
from jabeja.core.user_function import UserFunction
from jabeja.graphs import Graph

# The kernel runs in slices, with a heartbeat between them.
_FIRST_SLICE = 2**14  # Visits, until their cost is known.
_SMALLEST_SLICE = 256  # Also the first one with a user's function, which may take any time.
_MOST_GROWTH = 8  # From one slice to the next.
_SLICE_SECONDS = 0.05
_NO_SAMPLES = Policy("the user's own", near=False, far=False)

Advance = Callable[[NDArray[np.void], NDArray[np.void], int], None]  # Of a state, trace and visits.

_choosing_kernel = threading.Lock()


def partition(graph: Graph, settings: JabejaSettings, context: Context = ALONE) -> Outcome:
    """Run Ja-Be-Ja. `context.user_inputs` has the user's functions and starting partition."""
    functions = bind(settings, context.user_inputs)
    stream, start = sampling_stream(settings.seed), context.user_inputs.get("init")
    made = users_start(graph, settings, context) if isinstance(start, UserFunction) else None
    if start is None:
        start, stream = starting_colors(settings, graph.nodes, stream)

    began = clocks()
    alpha = float(np.float32(settings.alpha))
    colored, layout = allocate(graph, made.colors if made else start, settings.k, alpha)
    binding = Binding(functions, graph, colored, settings.seed)
    cooling, live_schedule = _cooling(settings, context.user_inputs.get("annealing"))
    may_skip = not (live_schedule or needs_general_kernel(settings, binding))
    greedy = greedy_from(settings, colored, cooling, binding) if may_skip else None
    annealing = _annealing(settings, cooling, greedy)
    # With a live schedule it is `_Run` that restarts, once the schedule has answered.
    kernels_annealing = annealing._replace(restart=0) if live_schedule else annealing
    set_up = clocks() - began

    advance = _kernel(settings, colored, layout, kernels_annealing, binding)
    run = _Run(advance, graph.nodes, settings.rounds, stream, context.heartbeat, bool(functions))
    began = clocks()
    try:
        if live_schedule:
            run.follow(live_schedule, annealing)
        else:
            run.play_until(settings.rounds)
    except Fault as fault:
        raise binding.explained(fault) from None

    trace = {name: column.copy() for name, column in run.trace_so_far().items()}
    processor, elapsed = (set_up + clocks() - began).tolist()
    outcome = Outcome(colored.colors.astype(np.int32), trace, processor, wall_seconds=elapsed)
    return _with_start(outcome, made) if made else outcome


def _with_start(outcome: Outcome, start: Outcome) -> Outcome:
    """Add to a run the time that the user's `init` took, and the files that it used."""
    return replace(
        outcome,
        seconds=outcome.seconds + start.seconds,
        wall_seconds=(outcome.wall_seconds or 0) + (start.wall_seconds or 0),
        observed=start.observed,
    )


def prepare(settings: JabejaSettings, user_inputs: Mapping[str, Any]) -> None:
    """Compile the user's functions, and try their schedule for one round if that needs no run."""
    for bound in bind(settings, user_inputs).values():
        bound.check_fallback()
    schedule = user_inputs.get("annealing")
    if schedule and not UsersSchedule(schedule, settings).watches_run:
        temperatures(settings, schedule, rounds=1)


class _Run:
    """A run under way, which a kernel advances in slices."""

    def __init__(
        self, advance: Advance, nodes: int, rounds: int, stream: np.uint64, heartbeat: Heartbeat,
        starts_slowly: bool,
    ) -> None:  # fmt: skip
        self._advance, self._nodes, self._heartbeat = advance, nodes, heartbeat
        self._state, self._trace = np.zeros(1, STATE), np.zeros(rounds, TRACE)
        self._state[["stream", "reference_cut", "unsettled_at"]] = stream, np.inf, -1
        self._visits = _SMALLEST_SLICE if starts_slowly else _FIRST_SLICE  # In the next slice.
        advance(self._state, self._trace, 0)  # Loads the kernel, before the clock starts.

    def trace_so_far(self) -> dict[str, NDArray[Any]]:
        """Return the trace's columns, for the rounds that are over."""
        rounds = self._state[0]["round"]
        return {name: self._trace[name][:rounds] for name in TRACE.names or ()}

    def play_until(self, rounds: int) -> None:
        """Advance the run until so many rounds are over."""
        state = self._state[0]
        while state["round"] < rounds:
            self._heartbeat(
                float((state["round"] + state["node"] / self._nodes) / len(self._trace))
            )
            began = time.perf_counter()
            self._advance(self._state, self._trace[:rounds], self._visits)
            growth = _SLICE_SECONDS / max(time.perf_counter() - began, 1e-6)
            if state["round"] < rounds:  # Otherwise the slice was cut short, and says nothing.
                self._visits = max(int(self._visits * min(growth, _MOST_GROWTH)), _SMALLEST_SLICE)

    def follow(self, schedule: UsersSchedule, annealing: Annealing) -> None:
        """Play one round at a time, and ask a schedule after each, until the end or its "stop"."""
        state, restarts = self._state[0], 0
        for rounds in range(1, len(self._trace) + 1):
            self.play_until(rounds)
            T = schedule.after(self.trace_so_far(), int(state["age"]), restarts)
            if T is None:
                return
            annealing.cooling[state["age"]] = T
            if annealing.restart:
                restart_if_due(annealing, self._state, self._trace[:rounds])
                restarts += int(state["age"] == 0)


def _cooling(
    settings: JabejaSettings, function: UserFunction | None
) -> tuple[NDArray[np.float64], UsersSchedule | None]:
    """Return the temperature at each age, or else room for it and the schedule to ask live."""
    schedule = UsersSchedule(function, settings) if function else None
    if not (schedule and schedule.watches_run):
        series = temperatures(settings, function)
        if len(series) > settings.rounds:  # The schedule never stops the run.
            return series, None
    return np.full(settings.rounds + 1, float(np.float32(settings.T))), schedule


def needs_general_kernel(settings: JabejaSettings, binding: Binding) -> bool:
    """Tell whether a run goes beyond the course's settings, which the fast kernel serves."""
    is_sequential = settings.turns == "in_order" and settings.activity == 1
    return not is_sequential or needs_general_search(settings, binding)


def needs_general_search(settings: JabejaSettings, binding: Binding) -> bool:
    """Tell whether a node's search for a partner goes beyond the course's."""
    are_formulas = all(each.is_formula for each in binding.functions.values())
    return not are_formulas or _policy(settings).walks or settings.rank == "first"


def _kernel(
    settings: JabejaSettings,
    graph: ColoredGraph,
    layout: int,
    annealing: Annealing,
    binding: Binding,
) -> Advance:
    """Choose the kernel for a run, and give it all that stays the same from slice to slice."""
    selection = _selection(settings, graph, binding.hooks)
    is_users = RULE in binding.functions
    rule = acceptance.USERS_OWN if is_users else list(RULES).index(settings.acceptance)
    with _choosing_kernel:  # Or two threads would each compile their own.
        if not needs_general_kernel(settings, binding):
            return partial(kernel(rule, layout, _variant(settings)), graph, selection, annealing)
        compiled_in = CompiledIn(layout, has_hooks=bool(binding.functions))
        if not needs_general_search(settings, binding):
            compiled_in = compiled_in._replace(rule=rule, variant=_variant(settings))
        general = general_kernel(compiled_in)
        return partial(
            general, graph, selection, annealing, _gossip(settings, graph, rule, binding)
        )


def _policy(settings: JabejaSettings) -> Policy:
    """Return a run's entry in the table of policies. With a user's own, no sample is drawn."""
    return _NO_SAMPLES if DIGEST_MARK in settings.policy else POLICIES[settings.policy]


def _gossip(settings: JabejaSettings, graph: ColoredGraph, rule: int, binding: Binding) -> Gossip:
    """Gather what the general kernel needs beyond the fast one. `rule` is the rule's number."""
    nodes, walks = len(graph.colors), _policy(settings).walks
    candidates = binding.candidates
    if not len(candidates):
        candidates = np.empty(max(nodes, settings.random_sample if walks else 0), np.int64)
    return Gossip(
        rule=rule,
        turns=TURNS.index(settings.turns),
        activity=settings.activity,
        walk_length=settings.walk_length if walks else 0,
        order=np.arange(nodes, dtype=np.int64),
        requested=np.empty(nodes, np.int64),
        has_swapped=np.empty(nodes, np.bool_),
        candidates=candidates,
        shared=np.empty(len(candidates), graph.weights.dtype),
    )


def _variant(settings: JabejaSettings) -> int:
    """Choose the simplest variant of the partner search that covers these settings."""
    if settings.discount_shared_edge:
        return GENERAL
    if settings.acceptance not in DETERMINISTIC_RULES:
        return UNTIED if settings.reject_ties else GENERAL
    plain = settings.rank == "score" and not (settings.reject_ties or settings.skip_same_color)
    return PLAIN if plain and settings.acceptance == "ratio" else GENERAL


def _selection(settings: JabejaSettings, graph: ColoredGraph, hooks: Hooks) -> Selection:
    policy, nodes = _policy(settings), len(graph.colors)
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
        hooks=hooks,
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
