"""The rounds of Ja-Be-Ja: visit every node, record the trace, cool and restart.

The pseudo-code of Rahimian et al. (SASO 2013) maps to the code like this:

    the paper                              here
    procedure SampleAndSwap                _visit, for one node after another
      FindPartner(p.getNeighbors(), T)     partner._among_neighbors
      FindPartner(getSample(), T)          partner._among_all, if the neighbours gave no partner
      exchange of colours                  colored_graph.swap_colors
      T <- T - delta, and at least 1       cooling.temperatures, looked up once a round
    function FindPartner                   partner.find_partner
      d_p(color) ** alpha                  colored_graph.utility
      old, new, and the highest new        partner._consider
      new * T > old                        rules.RULES["ratio"]
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja import acceptance
from jabeja.algorithms.jabeja.colored_graph import (
    WHOLE,
    ColoredGraph,
    fill,
    is_content,
    settled,
    swap_colors,
)
from jabeja.algorithms.jabeja.partner import IDLE, NOBODY, Selection, find_partner
from jabeja.core.jit.decorators import NO_ALLOCATION, inline, jit

PERIOD, AFTER_FLOOR, STALL, UNCHANGED = range(4)  # The order of `settings.RESTART_MODES`.

# Where a run stands, so that it can be taken up again after any visit.
STATE = np.dtype(
    [
        ("round", "i8"),
        ("node", "i8"),
        ("stream", "u8"),
        ("edge_cut", "f8"),
        ("swaps", "i8"),
        ("migrations", "i8"),
        ("probes", "i8"),
        ("refusals", "i8"),
        ("draws", "i8"),  # Of the general kernel's own stream.
        ("age", "i8"),  # Rounds since the start or the last restart.
        ("waited", "i8"),  # Rounds that count towards the next restart.
        ("reference_cut", "f8"),  # The lowest so far under STALL, and the last under UNCHANGED.
        ("unsettled_at", "i8"),  # The swaps made when `settled` last said no.
    ]
)
TRACE = np.dtype(
    [
        ("edge_cut", "f8"),
        ("swaps", "i8"),
        ("migrations", "i8"),
        ("temperature", "f8"),
        ("restarted", "i8"),
        ("probes", "i8"),
        ("refusals", "i8"),
    ]
)


class Annealing(NamedTuple):
    """A run's temperatures and restarts."""

    cooling: NDArray[np.float64]  # The temperature at each age.
    T_min: float
    restart: int
    restart_mode: int
    greedy_from: int  # The round from which only improving swaps are eligible, to the end.
    best_gain: NDArray[np.float64]  # Scratch for `settled`.


Kernel = Callable[
    [ColoredGraph, Selection, Annealing, NDArray[np.void], NDArray[np.void], int], None
]


@cache
def kernel(rule: int, layout: int, variant: int) -> Kernel:
    """Make the function that advances a run by some visits, for one rule, layout and variant."""

    def advance(
        graph: ColoredGraph,
        selection: Selection,
        annealing: Annealing,
        states: NDArray[np.void],
        trace: NDArray[np.void],
        visits: int,
    ) -> None:
        state, nodes = states[0], len(graph.colors)
        if visits and state.round == 0 and state.node == 0:
            state.edge_cut = fill(graph, layout)
        while visits and state.round < len(trace):
            T = annealing.cooling[state.age]
            if acceptance.AGED[rule]:
                T **= float(state.age)
            stop = min(nodes, state.node + visits)
            visits -= stop - state.node
            _visit(graph, selection, rule, layout, variant, T, annealing, state, stop)
            if stop == nodes:
                _end_full_round(selection, annealing, state, trace)
                if layout <= WHOLE and _frozen(graph, layout, annealing, state, trace):
                    while state.round < len(trace):
                        _end_full_round(selection, annealing, state, trace)

    return jit(advance, f"{rule}_{layout}{variant}", standalone=True, **NO_ALLOCATION)


@inline
def _visit(
    graph: ColoredGraph, selection: Selection, rule: int, layout: int,
    variant: int, T: float, annealing: Annealing, state: Any, stop: int,
) -> None:  # fmt: skip
    """Give the nodes up to `stop` their turns."""
    stream, swaps, earlier_visits = state.stream, state.swaps, state.round * len(graph.colors)
    near_swaps = 0
    for p in range(state.node, stop):
        visit = earlier_visits + p
        # Until the next swap, what `settled` found spares most nodes the weighing.
        if swaps == state.unsettled_at and is_content(graph, layout, annealing.best_gain, p):
            stream, _, _ = find_partner(graph, selection, rule, layout, IDLE, T, visit, p, stream)
            continue
        stream, q, is_near = find_partner(
            graph, selection, rule, layout, variant, T, visit, p, stream
        )
        if q == NOBODY:
            continue
        swaps += 1
        near_swaps += is_near
        swap_colors(graph, layout, state, p, q)
    state.stream, state.swaps, state.node = stream, swaps, stop
    # `_end_full_round` counts both samples for every node, but these drew no second one.
    state.probes -= near_swaps * min(selection.random_sample, len(graph.colors) - 1)


@inline
def _end_full_round(
    selection: Selection, annealing: Annealing, state: Any, trace: NDArray[np.void]
) -> None:
    """End a round in which every node had a turn, whether or not its work was left out."""
    state.probes += selection.probes_a_round
    end_round(annealing, state, trace)


@inline
def end_round(annealing: Annealing, state: Any, trace: NDArray[np.void]) -> None:
    """Record a round in the trace, and then cool or restart."""
    row = trace[state.round]
    row.edge_cut, row.swaps, row.migrations = state.edge_cut, state.swaps, state.migrations
    row.probes, row.refusals = state.probes, state.refusals
    row.temperature = annealing.cooling[state.age]
    state.round, state.node, state.age = state.round + 1, 0, state.age + 1
    if annealing.restart:
        _restart_if_due(annealing, state, row)


@jit
def restart_if_due(annealing: Annealing, states: NDArray[np.void], trace: NDArray[np.void]) -> None:
    """Restart after the trace's last round if it is time, for a kernel that was told not to."""
    _restart_if_due(annealing, states[0], trace[-1])


@inline
def _restart_if_due(annealing: Annealing, state: Any, row: Any) -> None:
    """Count the round of this `row` of the trace towards a restart, and restart if it is time."""
    if annealing.restart_mode == PERIOD:
        state.waited += state.round > 1
    elif annealing.restart_mode == AFTER_FLOOR:
        state.waited = state.waited + 1 if annealing.cooling[state.age] <= annealing.T_min else 0
    elif annealing.restart_mode == UNCHANGED:
        state.waited = state.waited + 1 if state.edge_cut == state.reference_cut else 0
        state.reference_cut = state.edge_cut
    else:
        state.waited = 0 if state.edge_cut < state.reference_cut else state.waited + 1
        state.reference_cut = min(state.reference_cut, state.edge_cut)
    if state.waited == annealing.restart:
        row.restarted, state.age, state.waited = 1, 0, 0


@inline
def _frozen(
    graph: ColoredGraph, layout: int, annealing: Annealing, state: Any, trace: NDArray[np.void]
) -> bool:
    """Tell whether no swap can ever happen again. Test only after a round without swaps."""
    if state.round < max(annealing.greedy_from, 2) or state.swaps == state.unsettled_at:
        return False
    if state.swaps != trace[state.round - 2].swaps:
        return False
    state.unsettled_at = state.swaps
    return settled(graph, layout, annealing.best_gain)
