"""The compiled round of a `Program`. It reads its switches at run time, so it compiles once.

It shares no code with the engine, which stays free of other programs' mistakes.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.check.model import switches as option
from jabeja.check.model.java_random import next_double, next_float, next_int
from jabeja.check.model.switches import Switches
from jabeja.core.jit.decorators import NO_ALLOCATION, inline, jit

_NOBODY = -1
_NEGLIGIBLE = -40.0  # Below this exponent a probability beats no draw but 0.


class Arrays(NamedTuple):
    """The graph, and the memory that a round works in."""

    offsets: NDArray[np.uint64]
    neighbors: NDArray[np.uint32]
    start: NDArray[np.uint16]
    powers: NDArray[np.float64]  # d ** alpha for each whole d.
    colors: NDArray[np.uint16]
    counts: NDArray[np.uint32]  # d(p, c) at [p, c].
    sample: NDArray[np.uint32]  # Indices into p's neighbours, or into all nodes.
    taken: NDArray[np.bool_]  # For each index, whether it is in `sample`. All false between uses.


Streams = tuple[int, int]  # The states of the sampling stream and of the rule's own generator.
# The cut, the migrations, and this round's picks: all, of another colour, of another first colour.
Tally = tuple[int, int, int, int, int]


@inline
def _draw(switches: Switches, streams: Streams) -> tuple[Streams, float]:
    """Draw the `u` of a probabilistic rule."""
    sampling, own = streams
    state = sampling if switches.source == option.SAMPLING else own
    if switches.method == option.NEXT_DOUBLE:
        state, u = next_double(state)
    elif switches.method == option.NEXT_FLOAT:
        state, u = next_float(state)
    else:
        state, value = next_int(state, switches.method)
        u = value / switches.method
    if switches.source == option.SAMPLING:
        return (state, own), u
    return (sampling, state if switches.source == option.OWN else own), u


@inline
def _sample(arrays: Arrays, wanted: int, p: int, near: bool, state: int) -> tuple[int, int]:
    """Fill `arrays.sample` from p's neighbours or the whole graph. Returns the stream and size."""
    first = np.int64(arrays.offsets[p])
    pool = int(np.int64(arrays.offsets[p + 1]) - first) if near else len(arrays.colors)
    sample, taken, size = arrays.sample, arrays.taken, 0
    taken[np.uint64(p)] = not near  # So that p is dropped as a repeat is.
    if pool <= wanted:
        for index in range(pool):
            sample[np.uint64(size)] = index
            size += not taken[np.uint64(index)]
    else:
        while size < wanted:
            state, index = next_int(state, pool)
            sample[np.uint64(size)] = index
            size += not taken[np.uint64(index)]
            taken[np.uint64(index)] = True
    taken[np.uint64(p)] = False
    return state, size


@inline
def _utilities(
    arrays: Arrays, switches: Switches, p: np.uint32, q: np.uint32, near: bool
) -> tuple[float, float]:
    """Return the paper's `old` and `new`: the pair's utility before and after a swap."""
    mine, theirs, counts, powers = arrays.colors[p], arrays.colors[q], arrays.counts, arrays.powers
    shared = False
    if switches.discount != option.NO_DISCOUNT and (
        mine != theirs or switches.discount == option.ADJACENT
    ):
        shared = near
        if not near and switches.discount != option.NEIGHBORS:
            for edge in range(arrays.offsets[p], arrays.offsets[p + 1]):
                shared |= arrays.neighbors[edge] == q
    pp, qq, pq, qp = switches.terms
    old = pp * powers[counts[p, mine]] + qq * powers[counts[q, theirs]]
    new = pq * powers[np.uint32(counts[p, theirs] - shared)]
    return old, new + qp * powers[np.uint32(counts[q, mine] - shared)]


@inline
def _rank(
    switches: Switches, old: float, new: float, T: float, highest: float, found: bool
) -> tuple[float, bool]:
    """Return a candidate's ranking key, and whether it beats the partner so far if eligible."""
    rank = switches.rank
    if rank == option.SCORE:
        return new, new > highest
    if rank == option.LAST_OF_EQUALS:
        return new, new >= highest
    if rank == option.DISPLACING:
        return new, new > highest or new <= old
    if rank <= option.PROBABILITY:  # A probability is compared once it is known.
        return new, rank != option.FIRST or not found
    key = (
        new * T - old
        if rank == option.UTILITY and switches.rule <= option.RATIO_OR_EQUAL
        else new - old
    )
    return key, key > highest or rank == option.AGAINST_BEST


@inline
def _chance(switches: Switches, old: float, new: float, T: float, highest: float) -> float:
    """Return a probabilistic rule's probability. Above 1 it is exact only if it is the key."""
    if (
        new > old
        and switches.gains != option.FORMULA
        and (switches.gains == option.CERTAIN or new > highest)
    ):
        return 1.0
    if switches.rank == option.AGAINST_BEST:
        old += highest
    gain = 1 / old - 1 / new if switches.rule == option.HARMONIC else new - old
    exponent = (-gain if switches.rule == option.REVERSED else gain) / T
    if switches.rule == option.SIGMOID:
        chance = 1 / (1 + math.exp(-exponent))
    elif exponent == 0 or (exponent > 0 and switches.rank != option.PROBABILITY):
        return 1.0
    else:
        chance = math.exp(exponent)
    return np.float64(np.float32(chance)) if switches.single_chance else chance


@inline
def _is_drawn_for(switches: Switches, old: float, new: float, T: float, highest: float) -> bool:
    when = switches.when
    if when == option.NO_TIE:
        return new != old
    if when == option.NO_GAIN:
        return new <= old
    if when == option.LEADING:
        return _rank(switches, old, new, T, highest, False)[1]
    return new < old if when == option.LOSS else when != option.ONCE


@inline
def _find_partner(
    arrays: Arrays, switches: Switches, p: int, near: bool, T: float, streams: Streams
) -> tuple[Streams, int]:
    """Run the paper's FindPartner on a sample that is drawn whole before any is judged."""
    wanted = switches.neighbor_sample if near else switches.random_sample
    sampling, size = _sample(arrays, wanted, p, near, streams[0])
    streams, rule, u = (sampling, streams[1]), switches.rule, 0.0
    may_be_hopeless = (rule <= option.SIGMOID) & (switches.rank != option.AGAINST_BEST)
    if switches.when == option.ONCE:
        streams, u = _draw(switches, streams)
    partner, highest = _NOBODY, -np.inf if switches.rank >= option.UTILITY else 0.0
    for index in range(size):
        q = arrays.sample[np.uint64(index)]
        arrays.taken[q] = False
        if near:
            q = arrays.neighbors[arrays.offsets[np.uint64(p)] + q]
        skipped = switches.skip_same_color and arrays.colors[q] == arrays.colors[np.uint32(p)]
        if skipped and switches.when != option.SKIPPED_TOO:
            continue
        old, new = _utilities(arrays, switches, np.uint32(p), q, near)
        if rule == option.RATIO:
            eligible = new * T > old
        elif rule == option.RATIO_OR_EQUAL:
            eligible = new * T >= old
        elif rule == option.POWER:
            eligible = (T > 1 or new > old) and new / old ** (1 / T) > 1
        else:
            if switches.when == option.ALWAYS or _is_drawn_for(switches, old, new, T, highest):
                streams, u = _draw(switches, streams)
            elif switches.when != option.ONCE:
                u = 0.0
            # Nearly every candidate of a cold run ends here, and is spared the formula.
            eligible = not (may_be_hopeless & (new - old < _NEGLIGIBLE * T) & (u > 0) & (T > 0))
        if skipped | (not eligible) | (switches.reject_ties & (new == old)):
            continue
        key, leads = _rank(switches, old, new, T, highest, partner != _NOBODY)
        if leads and rule > option.POWER:
            chance = _chance(switches, old, new, T, highest)
            if switches.rank == option.PROBABILITY:
                key, leads = chance, chance > highest
            leads &= chance > u
        if leads:
            partner, highest = np.int64(q), key  # type: ignore[assignment]
    return streams, partner


@inline
def _pick(
    arrays: Arrays, switches: Switches, p: int, T: float, streams: Streams
) -> tuple[Streams, int]:
    """Look among the neighbours and then in the whole graph, as the policy wires the two."""
    policy, partner = switches.policy, _NOBODY
    for look in range(int(policy == option.RANDOM), 1 if policy == option.LOCAL else 2):
        if look and policy == option.HYBRID and partner != _NOBODY:
            break
        if look and policy == option.INVERTED and partner == _NOBODY:
            break
        streams, found = _find_partner(arrays, switches, p, look == 0, T, streams)
        if policy == option.GRAPH_FIRST and found == _NOBODY:
            continue
        if policy != option.ALWAYS_DRAWN or partner == _NOBODY:
            partner = found
    return streams, partner


@inline
def _recolor(arrays: Arrays, p: np.uint32, color: np.uint16) -> None:
    before, arrays.colors[p] = arrays.colors[p], color
    for edge in range(arrays.offsets[p], arrays.offsets[p + 1]):
        arrays.counts[arrays.neighbors[edge], before] -= 1
        arrays.counts[arrays.neighbors[edge], color] += 1


def _play_round(
    arrays: Arrays, switches: Switches, temperatures: NDArray[np.float64], streams: Streams,
    recount: bool,
) -> tuple[Streams, Tally]:  # fmt: skip
    """Visit every node. Node p gets `temperatures[p]`, or the last if there are fewer."""
    colors, counts, nodes = arrays.colors, arrays.counts, len(arrays.colors)
    for p in range(nodes if recount else 0):
        for color in range(switches.k):
            counts[p, color] = 0
        for edge in range(arrays.offsets[p], arrays.offsets[p + 1]):
            counts[p, colors[arrays.neighbors[edge]]] += 1
    picks = other_color = other_start = 0
    for p in range(nodes):
        T = temperatures[min(p, len(temperatures) - 1)]
        streams, q = _pick(arrays, switches, p, T, streams)
        if q == _NOBODY:
            continue
        mine, theirs = colors[p], colors[q]
        picks += 1
        other_start += arrays.start[p] != arrays.start[q]
        if mine != theirs:
            other_color += 1
            _recolor(arrays, np.uint32(p), theirs)
            _recolor(arrays, np.uint32(q), mine)
    uncut = migrations = 0
    for p in range(nodes):
        uncut += counts[p, colors[p]]
        migrations += colors[p] != arrays.start[p]
    cut = (len(arrays.neighbors) - uncut) // 2
    return streams, (cut, migrations, picks, other_color, other_start)


play_round = jit(_play_round, standalone=True, **NO_ALLOCATION)
