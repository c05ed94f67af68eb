"""The general kernel: Ja-Be-Ja with any order of turns, and any of a user's own functions.

It is written to be read, and leaves no work out. `kernel.py` is the fast one, for the course's own
settings, and for those the two give the same results. Where only the turns are unusual, this one
borrows its search for a partner.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja import acceptance
from jabeja.algorithms.jabeja.acceptance import USERS_OWN
from jabeja.algorithms.jabeja.colored_graph import ColoredGraph, count, fill, power, swap_colors
from jabeja.algorithms.jabeja.gossip import CONCURRENT, IN_ORDER, Gossip, draw, shuffle
from jabeja.algorithms.jabeja.kernel import Annealing, end_round
from jabeja.algorithms.jabeja.native import at, wide
from jabeja.algorithms.jabeja.partner import (
    FIRST,
    LAST,
    NOBODY,
    PROBABILITY,
    SCORE,
    Selection,
    find_partner,
)
from jabeja.algorithms.jabeja.samples import NO_SAMPLE, luck_of, take_sample
from jabeja.algorithms.jabeja.users.calls import ask, users_utility
from jabeja.core.jit.decorators import NO_ALLOCATION, inline, jit

OWN_SEARCH = -1  # In place of a rule or a variant: this module looks for the partners itself.

Kernel = Callable[
    [ColoredGraph, Selection, Annealing, Gossip, NDArray[np.void], NDArray[np.void], int], None
]


class CompiledIn(NamedTuple):
    """The facts of a run that are compiled into its kernel."""

    layout: int
    has_hooks: bool  # Whether the run has any function of a user's.
    # If only its turns are unusual, the fast kernel's search can serve: for this rule and variant.
    rule: int = OWN_SEARCH
    variant: int = OWN_SEARCH


class NodeTurn(NamedTuple):
    """One node's turn. The first four fields are those of `CompiledIn`."""

    layout: int
    has_hooks: bool
    rule: int
    variant: int
    p: int
    T: float  # As the acceptance rule gets it.


@cache
def general_kernel(compiled_in: CompiledIn) -> Kernel:
    """Make the function that advances a run by some visits."""
    layout, has_hooks, rule, variant = compiled_in
    has_own_search = variant == OWN_SEARCH  # A constant, so numba compiles only one search.

    def advance(
        graph: ColoredGraph, selection: Selection, annealing: Annealing, gossip: Gossip,
        states: NDArray[np.void], trace: NDArray[np.void], visits: int,
    ) -> None:  # fmt: skip
        state, nodes, facts = states[0], len(graph.colors), selection.hooks.facts[0]
        if visits and state.round == 0 and state.node == 0:
            state.edge_cut = fill(graph, layout)
        while visits and state.round < len(trace):
            if state.node == 0 and gossip.turns != IN_ORDER:
                shuffle(gossip.order, selection.seed, state)
            T = annealing.cooling[state.age]
            facts.T, facts.round = T, state.age + 1
            if acceptance.AGED[gossip.rule]:
                T **= float(state.age)
            stop = min(nodes, state.node + visits)
            for p in gossip.order[state.node : stop]:
                turn = NodeTurn(layout, has_hooks, rule, variant, p, T)
                if _rests(selection, gossip, state):
                    partner = NOBODY
                elif has_own_search:
                    partner = _search(graph, selection, gossip, state, turn)
                else:
                    partner = _fast_search(graph, selection, state, turn)
                _swap_or_request(graph, gossip, state, turn, partner)
            visits, state.node = visits - (stop - state.node), stop
            if stop == nodes:
                if gossip.turns == CONCURRENT:
                    _answer_requests(graph, layout, gossip, state)
                end_round(annealing, state, trace)

    return jit(advance, str(compiled_in), standalone=True, **NO_ALLOCATION)


@inline
def _rests(selection: Selection, gossip: Gossip, state: Any) -> bool:
    """Draw whether a node leaves out its turn, which it may if `activity` is below 1."""
    return gossip.activity < 1 and draw(selection.seed, state) >= gossip.activity


@inline
def _swap_or_request(
    graph: ColoredGraph, gossip: Gossip, state: Any, turn: NodeTurn, partner: int
) -> None:
    """Swap with a node's partner at once, or under concurrent turns send it a request."""
    if gossip.turns == CONCURRENT:
        gossip.requested[turn.p], gossip.has_swapped[turn.p] = partner, False
    elif partner != NOBODY:
        state.swaps += 1
        swap_colors(graph, turn.layout, state, turn.p, partner)


@inline
def _answer_requests(graph: ColoredGraph, layout: int, gossip: Gossip, state: Any) -> None:
    """Grant each request, in the round's random order, unless one of its nodes has swapped."""
    for p in gossip.order:
        q = gossip.requested[p]
        if q == NOBODY:
            continue
        if gossip.has_swapped[p] or gossip.has_swapped[q]:
            state.refusals += 1
        else:
            gossip.has_swapped[p] = gossip.has_swapped[q] = True
            state.swaps += 1
            swap_colors(graph, layout, state, p, q)


@inline
def _search(
    graph: ColoredGraph, selection: Selection, gossip: Gossip, state: Any, turn: NodeTurn
) -> int:
    """Take one sample after another, until one has a partner or the policy has no more."""
    partner, attempt = NOBODY, 0
    while partner == NOBODY:
        size = take_sample(graph, selection, gossip, state, turn.p, attempt, turn.has_hooks)
        if size == NO_SAMPLE:
            break
        partner = _best_of_sample(graph, selection, gossip, state, turn, attempt, size)
        attempt += 1
    return partner


@inline
def _fast_search(graph: ColoredGraph, selection: Selection, state: Any, turn: NodeTurn) -> int:
    """Find the same partner as `_search` would, with the fast kernel's code."""
    p, nodes = turn.p, len(graph.colors)
    visit = state.round * nodes + p
    state.stream, partner, is_near = find_partner(
        graph, selection, turn.rule, turn.layout, turn.variant, turn.T, visit, p, state.stream
    )
    degree = at(graph.offsets, p + 1) - at(graph.offsets, p)
    state.probes += min(selection.neighbor_sample, degree)
    state.probes += 0 if is_near else min(selection.random_sample, nodes - 1)
    return partner


@inline
def _best_of_sample(
    graph: ColoredGraph, selection: Selection, gossip: Gossip, state: Any, turn: NodeTurn,
    attempt: int, size: int,
) -> int:  # fmt: skip
    """Weigh the sample's candidates. Return the eligible one that ranks highest, or NOBODY."""
    partner, highest = NOBODY, 0.0 if selection.rank == SCORE else -np.inf
    best_new = -np.inf  # Among the eligible candidates so far.
    state.probes += size
    for place in range(size):
        q = at(gossip.candidates, place)
        luck = luck_of(graph, selection, gossip, state, turn.p, attempt, q)
        if selection.skip_same_color and at(graph.colors, turn.p) == at(graph.colors, q):
            continue
        counts = _counts(graph, turn, q, at(gossip.shared, place))
        old, new = _utilities(graph, selection, turn, q, counts)
        if selection.reject_ties and new == old:
            continue
        if turn.has_hooks and gossip.rule == USERS_OWN:
            facts = selection.hooks.facts[0]
            facts.p, facts.q, facts.best = turn.p, q, best_new if best_new > -np.inf else 0.0
            facts.d_pp, facts.d_qq, facts.d_pq, facts.d_qp = counts
            chance = ask(selection.hooks.rule, facts, old, new, turn.T)
        elif acceptance.hopeless(gossip.rule, old, new, turn.T):
            continue
        else:
            chance = acceptance.chance(gossip.rule, old, new, turn.T)
        if not chance > luck:
            continue
        best_new = max(best_new, new)
        key = _key(selection.rank, gossip.rule, place, old, new, turn.T, chance)
        if key > highest:
            partner, highest = q, key
            if selection.rank == FIRST:
                state.probes -= size - 1 - place  # The later ones are never weighed.
                break
    return partner


@inline
def _counts(
    graph: ColoredGraph, turn: NodeTurn, q: int, edge_weight: float
) -> tuple[Any, Any, Any, Any]:
    """Count the neighbours of p and q by colour: d_pq is those of p that have the colour of q.

    The edge between the two stays cut after a swap, so its weight is taken off d_pq and d_qp.
    """
    p, layout = turn.p, turn.layout
    mine, theirs = wide(at(graph.colors, p)), wide(at(graph.colors, q))
    d_pp, d_qq = count(graph, layout, p, mine), count(graph, layout, q, theirs)
    d_pq, d_qp = count(graph, layout, p, theirs), count(graph, layout, q, mine)
    lost = edge_weight * (mine != theirs)
    return d_pp, d_qq, d_pq - lost, d_qp - lost


@inline
def _utilities(
    graph: ColoredGraph,
    selection: Selection,
    turn: NodeTurn,
    q: int,
    counts: tuple[Any, Any, Any, Any],
) -> tuple[float, float]:
    """Return the sum of two nodes' utilities before a swap, and after it."""
    d_pp, d_qq, d_pq, d_qp = counts
    p = turn.p
    old = _utility(graph, selection, turn, p, d_pp) + _utility(graph, selection, turn, q, d_qq)
    new = _utility(graph, selection, turn, p, d_pq) + _utility(graph, selection, turn, q, d_qp)
    return old, new


@inline
def _utility(graph: ColoredGraph, selection: Selection, turn: NodeTurn, node: int, d: Any) -> float:
    """Return what it is worth to a node to have `d` neighbours of its colour."""
    if not (turn.has_hooks and selection.hooks.utility.code):
        return power(graph, turn.layout, d)
    return users_utility(selection.hooks, node, d)


@inline
def _key(
    rank: int, rule: int, place: int, old: float, new: float, T: float, chance: float
) -> float:
    """Return the number by which a candidate is ranked. Of the eligible ones, the highest wins."""
    if rank == SCORE:
        return new
    if rank == PROBABILITY:
        return chance
    if rank in (FIRST, LAST):
        return float(place)
    return (new * T if acceptance.SCALES_NEW[rule] else new) - old
