"""One node's turn: sample candidates, and pick the partner among them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja import acceptance
from jabeja.algorithms.jabeja.acceptance import RATIO, SUPPLIED, Chance
from jabeja.algorithms.jabeja.native import as_one, at, bits, choose, inline, wide
from jabeja.algorithms.jabeja.partition import Partition, count, power, utility, weight
from jabeja.algorithms.jabeja.streams import next_int, uniform

NOBODY = -1
SCORE, UTILITY, PROBABILITY = range(3)  # The order of `settings.RANKS`.

# The ways to take a turn. Each is compiled apart, so that the simple ones carry no dead weight.
IDLE = 0  # No candidate can be eligible, so only the draws are made.
PLAIN = 1  # The papers' own: `ratio`, ranked by score, with no switch on.
UNTIED = 2  # The probabilistic rules' own: ties are rejected, and no edge is discounted.
GENERAL = 3


class Picking(NamedTuple):
    """How partners are picked. A sample of 0 is one that the policy does not take."""

    neighbor_sample: int
    random_sample: int
    rank: int
    reject_ties: bool
    skip_same_color: bool
    discount_shared_edge: bool
    seed: int
    drawn_in: NDArray[np.int64]  # For each index into a pool, the last sample that drew it.


class Turn(NamedTuple):
    """One sample of one visit. `rule`, `layout`, `way` and `near` are constants once compiled."""

    rule: int
    layout: int
    way: int
    near: bool  # Among the neighbours, or else the whole graph.
    T: float
    sample: int  # Counts two for each visit of the run.
    p: int
    color: int
    utility: float


Best = tuple[int, float, int]  # The leading candidate, its key, and for PLAIN that key's bits.


@inline
def pick(
    part: Partition, how: Picking, rule: int, supplied: Chance, layout: int, way: int, T: float,
    visit: int, p: int, stream: np.uint64,
) -> tuple[np.uint64, int]:  # fmt: skip
    """The sampling stream after p's turn, and p's partner or NOBODY."""
    color = wide(at(part.colors, p))
    own = utility(part, layout, p, color)
    best = NOBODY, 0.0 if way == PLAIN or how.rank == SCORE else -np.inf, 0
    if how.neighbor_sample:
        turn = Turn(rule, layout, way, True, T, 2 * visit, p, color, own)
        stream, best = _among_neighbors(part, how, supplied, turn, best, stream)
    if how.random_sample and best[0] == NOBODY:
        turn = Turn(rule, layout, way, False, T, 2 * visit + 1, p, color, own)
        stream, best = _among_all(part, how, supplied, turn, best, stream)
    return stream, best[0]


@inline
def _among_neighbors(
    part: Partition, how: Picking, supplied: Chance, turn: Turn, best: Best, stream: np.uint64
) -> tuple[np.uint64, Best]:
    first = at(part.offsets, turn.p)
    degree = at(part.offsets, turn.p + 1) - first
    if degree <= how.neighbor_sample:
        index = 0
        while turn.way != IDLE and as_one(index < degree):  # Too short a loop to be unrolled.
            best = _weigh(part, how, supplied, turn, first + index, best)
            index += 1
    elif how.neighbor_sample == 3:  # The usual sample is drawn whole, in registers.
        stream, a = next_int(stream, degree)
        b = c = a
        while b == a:
            stream, b = next_int(stream, degree)
        while as_one((c == a) | (c == b)):
            stream, c = next_int(stream, degree)
        for index in (a, b, c):
            best = _weigh(part, how, supplied, turn, first + index, best)
    else:
        wanted = how.neighbor_sample
        while wanted:
            stream, index = next_int(stream, degree)
            if _is_fresh(how, turn, index):
                best = _weigh(part, how, supplied, turn, first + index, best)
                wanted -= 1
    return stream, best


@inline
def _among_all(
    part: Partition, how: Picking, supplied: Chance, turn: Turn, best: Best, stream: np.uint64
) -> tuple[np.uint64, Best]:
    nodes = len(part.colors)
    if nodes <= how.random_sample:  # Too few to draw from, so all the others are taken.
        for index in range(nodes - 1):
            best = _weigh(part, how, supplied, turn, index + (index >= turn.p), best)
        return stream, best
    _is_fresh(how, turn, turn.p)  # So that p is dropped as a repeat is.
    wanted = how.random_sample
    while wanted:
        stream, q = next_int(stream, nodes)
        if _is_fresh(how, turn, q):
            best = _weigh(part, how, supplied, turn, q, best)
            wanted -= 1
    return stream, best


@inline
def _is_fresh(how: Picking, turn: Turn, index: int) -> bool:
    """Mark an index into the pool as drawn, and tell whether this sample had not drawn it yet."""
    fresh: bool = at(how.drawn_in, index) != turn.sample
    how.drawn_in[np.uint64(index)] = turn.sample
    return fresh


@inline
def _weigh(
    part: Partition, how: Picking, supplied: Chance, turn: Turn, candidate: int, best: Best
) -> Best:
    """The leader after one more candidate: an edge of p's if `near`, and otherwise a node."""
    rule, layout, way, near, T, sample, p, color, own = turn
    if way == IDLE:
        return best
    partner, highest, highest_bits = best
    q = wide(at(part.neighbors, candidate)) if near else candidate
    other = wide(at(part.colors, q))
    old = own + utility(part, layout, q, other)
    new = utility(part, layout, p, other) + utility(part, layout, q, color)
    if way == PLAIN:
        if not near:
            return (q, new, 0) if new * T > old and new > highest else best
        # While it is warm, which neighbour wins is anyone's guess, so no branch asks.
        score = choose(new * T > old, bits(new), 0)
        return choose(score > highest_bits, q, partner), highest, max(score, highest_bits)

    if way == GENERAL and near and how.discount_shared_edge:
        shared = weight(part, candidate) * (other != color)
        new = power(part, layout, count(part, layout, p, other) - shared)
        new += power(part, layout, count(part, layout, q, color) - shared)
    # Nearly every candidate of a cold run ends here.
    given = np.float64(supplied(old, new, T)) if rule == SUPPLIED else 0.0
    hopeless = not given > 0 if rule == SUPPLIED else acceptance.hopeless(rule, old, new, T)
    barred = color if how.reject_ties or how.skip_same_color else NOBODY  # It always ties.
    if as_one(hopeless | (new == old if way == UNTIED else other == barred)):
        return best
    if way == GENERAL and how.reject_ties and new == old:
        return best

    key = new if how.rank == SCORE else (new * T if rule == RATIO else new) - old
    if how.rank == PROBABILITY or key > highest:
        chance = given if rule == SUPPLIED else acceptance.chance(rule, old, new, T)
        key = chance if how.rank == PROBABILITY else key
        draw = sample * len(part.colors) + q
        if key > highest and (chance >= 1 or chance > uniform(how.seed, draw)):
            return q, key, 0
    return best
