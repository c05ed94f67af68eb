"""The general kernel: Ja-Be-Ja with any order of turns, nodes that rest, and random walks.

It is written to be read, and leaves no work out. `kernel.py` is the fast one, for the course's own
settings, and for those the two give the same results.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja import acceptance
from jabeja.algorithms.jabeja.acceptance import USERS_OWN, Chance
from jabeja.algorithms.jabeja.colored_graph import (
    ColoredGraph,
    count,
    fill,
    power,
    swap_colors,
    weight,
)
from jabeja.algorithms.jabeja.compilable import rebound
from jabeja.algorithms.jabeja.kernel import Annealing, end_round, users_rule
from jabeja.algorithms.jabeja.native import wide
from jabeja.algorithms.jabeja.partner import FIRST, LAST, NOBODY, PROBABILITY, SCORE, Selection
from jabeja.algorithms.jabeja.rule_compiler import CompiledRule
from jabeja.algorithms.jabeja.streams import next_int, uniform
from jabeja.core.jit.decorators import NO_ALLOCATION, inline, jit

IN_ORDER, SHUFFLED, CONCURRENT = range(3)  # The order of `settings.TURNS`.
NEIGHBORS, ANYWHERE, WALKS = range(3)  # Where a sample of candidates comes from.
_OWN_STREAM = 0x5851F42D4C957F2D  # Sets the seed of this module's draws apart from the rule's.


class Gossip(NamedTuple):
    """How the nodes take their turns, and the kernel's scratch space."""

    rule: int
    turns: int
    activity: float
    walk_length: int  # 0 if the second sample is from the whole graph.
    order: NDArray[np.int64]  # The nodes, in the order of this round.
    requested: NDArray[np.int64]  # Under concurrent turns, the partner that each node asks.
    has_swapped: NDArray[np.bool_]
    candidates: NDArray[np.int64]  # The current sample.
    shared: NDArray[np.float64]  # The weight of the edge to each candidate, if that is discounted.


Kernel = Callable[
    [ColoredGraph, Selection, Annealing, Gossip, NDArray[np.void], NDArray[np.void], int], None
]


@cache
def general_kernel(layout: int, custom: CompiledRule | None = None) -> Kernel:
    """Make the function that advances a run by whole rounds, with at least so many visits."""

    def advance(
        graph: ColoredGraph, selection: Selection, annealing: Annealing, gossip: Gossip,
        states: NDArray[np.void], trace: NDArray[np.void], visits: int,
    ) -> None:  # fmt: skip
        state = states[0]
        if visits and state.round == 0:
            state.edge_cut = fill(graph, layout)
        while visits > 0 and state.round < len(trace):
            T = annealing.cooling[state.age]
            if acceptance.AGED[gossip.rule]:
                T **= float(state.age)
            _play_round(graph, layout, selection, users_rule, gossip, T, state)
            end_round(annealing, state, trace)
            visits -= len(graph.colors)

    if custom is None:
        return jit(advance, str(layout), **NO_ALLOCATION)
    with_rule: Kernel = rebound(advance, users_rule=custom.function)
    return jit(with_rule, f"{custom.digest}{layout}", on_disk=bool(custom.digest), **NO_ALLOCATION)


@inline
def _play_round(
    graph: ColoredGraph, layout: int, selection: Selection, users_rule: Chance, gossip: Gossip,
    T: float, state: Any,
) -> None:  # fmt: skip
    """Give each node that does not rest its turn."""
    if gossip.turns != IN_ORDER:
        _shuffle(gossip.order, selection, state)
    for p in gossip.order:
        q = NOBODY
        if gossip.activity >= 1 or _draw(selection, state) < gossip.activity:
            q = _find_partner(graph, layout, selection, users_rule, gossip, T, state, p)
        if gossip.turns == CONCURRENT:
            gossip.requested[p], gossip.has_swapped[p] = q, False
        elif q != NOBODY:
            state.swaps += 1
            swap_colors(graph, layout, state, p, q)
    if gossip.turns == CONCURRENT:
        _answer_requests(graph, layout, gossip, state)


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
def _find_partner(
    graph: ColoredGraph, layout: int, selection: Selection, users_rule: Chance, gossip: Gossip,
    T: float, state: Any, p: int,
) -> int:  # fmt: skip
    """Look for p's partner among its neighbours, and failing that further away."""
    for attempt in range(2):
        source = NEIGHBORS if attempt == 0 else WALKS if gossip.walk_length else ANYWHERE
        sample = 2 * (state.round * len(graph.colors) + p) + attempt  # The sample's number.
        if source == WALKS:
            size = _sample_by_walks(graph, selection, gossip, state, p)
        else:
            size = _sample(graph, selection, gossip, state, p, source, sample)
        partner, highest = NOBODY, 0.0 if selection.rank == SCORE else -np.inf
        for index in range(size):
            q = gossip.candidates[index]
            state.probes += 1
            if source == WALKS:  # Two walks may end at one node, and each needs a draw of its own.
                luck = _draw(selection, state)
            else:
                luck = uniform(selection.seed, sample * len(graph.colors) + q)
            old, new = _utilities(graph, layout, p, q, gossip.shared[index])
            if selection.reject_ties and new == old:
                continue
            if selection.skip_same_color and graph.colors[p] == graph.colors[q]:
                continue
            chance = _chance(gossip.rule, users_rule, selection, old, new, T)
            key = _key(selection.rank, gossip.rule, index, old, new, T, chance)
            if chance > luck and key > highest:
                partner, highest = q, key
                if selection.rank == FIRST:
                    break
        if partner != NOBODY:
            return partner
    return NOBODY


@inline
def _utilities(
    graph: ColoredGraph, layout: int, p: int, q: int, shared: float
) -> tuple[float, float]:
    """Return two nodes' utility before and after a swap. The `shared` edge stays cut."""
    mine, theirs = wide(graph.colors[p]), wide(graph.colors[q])
    d_pp, d_qq = count(graph, layout, p, mine), count(graph, layout, q, theirs)
    d_pq, d_qp = count(graph, layout, p, theirs), count(graph, layout, q, mine)
    lost = shared if mine != theirs else 0.0
    old = power(graph, layout, d_pp) + power(graph, layout, d_qq)
    return old, power(graph, layout, d_pq - lost) + power(graph, layout, d_qp - lost)


@inline
def _chance(
    rule: int, users_rule: Chance, selection: Selection, old: float, new: float, T: float
) -> float:
    """Return the probability with which the rule accepts a swap."""
    if rule == USERS_OWN:
        return float(np.float64(users_rule(old, new, T, *selection.params)))
    if acceptance.hopeless(rule, old, new, T):
        return 0.0
    return float(acceptance.chance(rule, old, new, T))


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


@inline
def _sample(
    graph: ColoredGraph, selection: Selection, gossip: Gossip, state: Any, p: int, source: int,
    sample: int,
) -> int:  # fmt: skip
    """Draw distinct candidates as the course's program does, and return how many they are."""
    is_near, first_edge = source == NEIGHBORS, graph.offsets[p]
    pool = graph.offsets[p + 1] - first_edge if is_near else len(graph.colors)
    wanted = selection.neighbor_sample if is_near else selection.random_sample
    if not is_near:
        selection.drawn_in[p] = sample  # So that p is dropped as a repeat is.
    takes_all, size, index = pool <= wanted, 0, -1
    while index < pool - 1 if takes_all else size < wanted:
        if takes_all:
            index += 1
        else:
            state.stream, index = next_int(state.stream, pool)
        if selection.drawn_in[index] != sample:
            selection.drawn_in[index] = sample
            edge, is_discounted = first_edge + index, is_near and selection.discount_shared_edge
            gossip.candidates[size] = wide(graph.neighbors[edge]) if is_near else index
            gossip.shared[size] = float(weight(graph, edge)) if is_discounted else 0.0
            size += 1
    return size


@inline
def _sample_by_walks(
    graph: ColoredGraph, selection: Selection, gossip: Gossip, state: Any, p: int
) -> int:
    """Take the ends of random walks from p as candidates, and return how many they are."""
    size = 0
    for _ in range(selection.random_sample):
        node = p
        for _ in range(gossip.walk_length):
            first_edge, stop = graph.offsets[node], graph.offsets[node + 1]
            if stop > first_edge:
                edge = first_edge + int(_draw(selection, state) * (stop - first_edge))
                node = wide(graph.neighbors[edge])
        if node != p:
            gossip.candidates[size], gossip.shared[size] = node, 0.0
            size += 1
    return size


@inline
def _shuffle(nodes: NDArray[np.int64], selection: Selection, state: Any) -> None:
    """Put nodes into a random order, by the Fisher-Yates shuffle."""
    for last in range(len(nodes) - 1, 0, -1):
        other = int(_draw(selection, state) * (last + 1))
        nodes[last], nodes[other] = nodes[other], nodes[last]


@inline
def _draw(selection: Selection, state: Any) -> float:
    """Return the next uniform number of the stream that serves turns and walks."""
    state.draws += 1
    return uniform(selection.seed ^ _OWN_STREAM, state.draws)
