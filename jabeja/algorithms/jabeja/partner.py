"""One node's turn: sample candidates, and pick the partner among them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja import acceptance
from jabeja.algorithms.jabeja.acceptance import USERS_OWN
from jabeja.algorithms.jabeja.colored_graph import ColoredGraph, count, power, utility, weight
from jabeja.algorithms.jabeja.native import as_one, at, bits, choose, wide
from jabeja.algorithms.jabeja.streams import next_int, uniform
from jabeja.algorithms.jabeja.users.calls import Hooks, ask
from jabeja.core.jit.decorators import inline

NOBODY = -1
SCORE, UTILITY, PROBABILITY, LAST, FIRST = range(5)  # The order of `settings.RANKS`.

# Variants of the search. Each is compiled apart, so that the simple ones carry no dead weight.
IDLE = 0  # No candidate can be eligible, so only the draws are made.
PLAIN = 1  # The papers' own: `ratio`, ranked by score, with no switch on.
UNTIED = 2  # The probabilistic rules' own: ties are rejected, and no edge is discounted.
GENERAL = 3


class Selection(NamedTuple):
    """The settings of the search for a partner. A sample of size 0 is not taken."""

    neighbor_sample: int
    random_sample: int
    rank: int
    reject_ties: bool
    skip_same_color: bool
    discount_shared_edge: bool
    seed: int
    hooks: Hooks  # The user's own functions.
    drawn_in: NDArray[np.int64]  # For each index into a pool, the last sample that drew it.
    probes_a_round: int  # The candidates in a round in which every node draws both samples.


class Turn(NamedTuple):
    """One sample of candidates in one visit to p. The first four fields are compiled in."""

    rule: int
    layout: int
    variant: int
    near: bool  # Whether the sample is of p's neighbours, and not of the whole graph.
    T: float
    sample: int  # The sample's number in the run. Each visit has two.
    p: int
    color: int
    utility: float


Best = tuple[int, float, int]  # The leading candidate, its key, and for PLAIN that key's bits.


@inline
def find_partner(
    graph: ColoredGraph, selection: Selection, rule: int, layout: int,
    variant: int, T: float, visit: int, p: int, stream: np.uint64,
) -> tuple[np.uint64, int, bool]:  # fmt: skip
    """Find p's partner.

    Returns the sampling stream after its draws, the partner or NOBODY, and whether that came from
    the sample of neighbours.
    """
    color = wide(at(graph.colors, p))
    own = utility(graph, layout, p, color)
    from_zero = selection.rank == SCORE or selection.rank == LAST
    best = NOBODY, 0.0 if variant == PLAIN or from_zero else -np.inf, 0
    if selection.neighbor_sample:
        turn = Turn(rule, layout, variant, True, T, 2 * visit, p, color, own)
        stream, best = _among_neighbors(graph, selection, turn, best, stream)
    is_near = best[0] != NOBODY
    if selection.random_sample and not is_near:
        turn = Turn(rule, layout, variant, False, T, 2 * visit + 1, p, color, own)
        stream, best = _among_all(graph, selection, turn, best, stream)
    return stream, best[0], is_near


@inline
def _among_neighbors(
    graph: ColoredGraph,
    selection: Selection,
    turn: Turn,
    best: Best,
    stream: np.uint64,
) -> tuple[np.uint64, Best]:
    first = at(graph.offsets, turn.p)
    degree = at(graph.offsets, turn.p + 1) - first
    if degree <= selection.neighbor_sample:
        index = 0
        while turn.variant != IDLE and as_one(index < degree):  # Too short a loop to be unrolled.
            best = _consider(graph, selection, turn, first + index, best)
            index += 1
    elif selection.neighbor_sample == 3:  # The usual sample is drawn whole, in registers.
        stream, a = next_int(stream, degree)
        b = c = a
        while b == a:
            stream, b = next_int(stream, degree)
        while as_one((c == a) | (c == b)):
            stream, c = next_int(stream, degree)
        for index in (a, b, c):
            best = _consider(graph, selection, turn, first + index, best)
    else:
        wanted = selection.neighbor_sample
        while wanted:
            stream, index = next_int(stream, degree)
            if _is_fresh(selection, turn, index):
                best = _consider(graph, selection, turn, first + index, best)
                wanted -= 1
    return stream, best


@inline
def _among_all(
    graph: ColoredGraph,
    selection: Selection,
    turn: Turn,
    best: Best,
    stream: np.uint64,
) -> tuple[np.uint64, Best]:
    nodes = len(graph.colors)
    if nodes <= selection.random_sample:  # Too few to draw from, so all the others are taken.
        for index in range(nodes - 1):
            best = _consider(graph, selection, turn, index + (index >= turn.p), best)
        return stream, best
    _is_fresh(selection, turn, turn.p)  # So that p is dropped as a repeat is.
    wanted = selection.random_sample
    while wanted:
        stream, q = next_int(stream, nodes)
        if _is_fresh(selection, turn, q):
            best = _consider(graph, selection, turn, q, best)
            wanted -= 1
    return stream, best


@inline
def _is_fresh(selection: Selection, turn: Turn, index: int) -> bool:
    """Mark an index into the pool as drawn, and tell whether this sample had not drawn it yet."""
    fresh: bool = at(selection.drawn_in, index) != turn.sample
    selection.drawn_in[np.uint64(index)] = turn.sample
    return fresh


@inline
def _consider(
    graph: ColoredGraph,
    selection: Selection,
    turn: Turn,
    candidate: int,
    best: Best,
) -> Best:
    """Compare a candidate, an edge of p's if `near` and else a node, with the best so far."""
    rule, layout, variant, near, T, sample, p, color, own = turn
    if variant == IDLE:
        return best
    partner, highest, highest_bits = best
    q = wide(at(graph.neighbors, candidate)) if near else candidate
    other = wide(at(graph.colors, q))
    old = own + utility(graph, layout, q, other)
    new = utility(graph, layout, p, other) + utility(graph, layout, q, color)
    if variant == PLAIN:
        if not near:
            return (q, new, 0) if new * T > old and new > highest else best
        # While it is warm, which neighbour wins is anyone's guess, so no branch asks.
        score = choose(new * T > old, bits(new), 0)
        return choose(score > highest_bits, q, partner), highest, max(score, highest_bits)

    if variant == GENERAL and near and selection.discount_shared_edge:
        shared = weight(graph, candidate) * (other != color)
        new = power(graph, layout, count(graph, layout, p, other) - shared)
        new += power(graph, layout, count(graph, layout, q, color) - shared)
    # Nearly every candidate of a cold run ends here. A call to a user's rule is dear, but so is a
    # branch that cannot be predicted, so it is put off only where ties end most candidates anyway.
    hooks, asks_late = selection.hooks, rule == USERS_OWN and variant == UNTIED
    chance = 0.0
    if asks_late:
        hopeless = (selection.rank == SCORE) & (new <= highest)
    elif rule == USERS_OWN:
        chance = ask(hooks.rule, hooks.facts[0], old, new, T)
        hopeless = not chance > 0
    else:
        hopeless = acceptance.hopeless(rule, old, new, T)
    # A candidate of p's own colour always ties.
    barred = color if selection.reject_ties or selection.skip_same_color else NOBODY
    if as_one(hopeless | (new == old if variant == UNTIED else other == barred)):
        return best
    if variant == GENERAL and selection.reject_ties and new == old:
        return best

    key = new
    if selection.rank == LAST:
        key = highest + 1
    elif selection.rank != SCORE:
        key = (new * T if acceptance.SCALES_NEW[rule] else new) - old
    if selection.rank == PROBABILITY or key > highest:
        if asks_late:
            chance = ask(hooks.rule, hooks.facts[0], old, new, T)
        elif rule != USERS_OWN:
            chance = acceptance.chance(rule, old, new, T)
        key = chance if selection.rank == PROBABILITY else key
        draw = sample * len(graph.colors) + q
        if key > highest and (chance >= 1 or chance > uniform(selection.seed, draw)):
            return q, key, 0
    return best
