"""Ja-Be-Ja on a weighted graph: annealed changes and exchanges of colour along the boundary.

Balance is kept by a market. Weight in a part has a price, which rises while the part is above the
limit and falls while it is below, and a toll on top that grows with the load. A node that can pay
takes the colour that it wants. One that cannot looks for a partner to exchange with.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.chance import Stream, below, exponential
from jabeja.algorithms.multilevel.coloring import Coloring, enlist, loss, move, save_if_best
from jabeja.algorithms.multilevel.level import Level
from jabeja.compiled import inline, jit

_FAR_ODDS = 16  # One wish in so many is for any colour, not a neighbour's.
_NEIGHBOR_SAMPLE = 3
_BOUNDARY_PER_GUEST = 8  # A round adds one node of the whole graph for so many on the boundary.
_WORK_PER_BEAT = 30_000_000


class Schedule(NamedTuple):
    """A temperature and a stiffness for each round, and what stays the same."""

    temperatures: NDArray[np.float64]
    stiffnesses: NDArray[np.float64]  # The toll for each unit of weight above the limit.
    price_rate: float  # The share of its toll that enters a part's price after each round.
    partners: int


class _Round(NamedTuple):
    temperature: float
    stiffness: float
    prices: NDArray[np.float64]
    partners: int


@jit
def anneal(
    level: Level,
    coloring: Coloring,
    prices: NDArray[np.float64],
    schedule: Schedule,
    first: int,
    stream: Stream,
) -> int:
    """Run rounds from `first` on, and return the next one when it is time for a heartbeat."""
    totals = coloring.totals[0]
    for index in range(first, len(schedule.temperatures)):
        if totals.work > _WORK_PER_BEAT:
            return index
        stiffness = schedule.stiffnesses[index]
        now = _Round(schedule.temperatures[index], stiffness, prices, schedule.partners)
        _visit_boundary(level, coloring, now, stream)
        for color in range(len(prices)):
            toll = stiffness * (coloring.loads[color] - totals.limit)
            prices[color] = max(prices[color] + schedule.price_rate * toll, 0.0)
    return len(schedule.temperatures)


@inline
def _visit_boundary(level: Level, coloring: Coloring, now: _Round, stream: Stream) -> None:
    """Visit the nodes that have a chance to move, and drop the others from the list."""
    totals = coloring.totals[0]
    # Where room is dear, it pays to cut off a leaf deep inside a part. The guests find those.
    for _ in range(totals.listed // _BOUNDARY_PER_GUEST + 1):
        enlist(coloring, below(stream, len(coloring.colors)))
    index = 0
    while index < totals.listed:
        p = coloring.boundary[index]
        rent = level.node_weights[p] * now.prices[coloring.colors[p]]
        if coloring.outside[p] > 0 or coloring.degrees[p] <= rent + 2 * now.temperature:
            _visit(level, coloring, now, p, stream)
            index += 1
        else:
            totals.listed -= 1
            coloring.boundary[index] = coloring.boundary[totals.listed]
            coloring.is_listed[p] = False
    totals.work += 5 * index + len(now.prices)


@inline
def _visit(level: Level, coloring: Coloring, now: _Round, p: int, stream: Stream) -> None:
    old, weight = coloring.colors[p], level.node_weights[p]
    # Metropolis' rule, with the draw made first: most visits then end without a look at an edge.
    allowance = now.temperature * exponential(stream)
    refund = -_charge(coloring, now, old, -weight)
    if coloring.degrees[p] - 2 * coloring.outside[p] >= allowance + refund:
        return
    coloring.totals[0].work += 45
    new = _wanted_color(level, coloring, p, stream)
    if new == old:
        return
    allowance -= loss(level, coloring, p, new)
    if _charge(coloring, now, new, weight) >= allowance + refund or coloring.sizes[old] == 1:
        partner = _find_partner(level, coloring, now, p, new, allowance, stream)
        if partner < 0:
            return
        move(level, coloring, partner, old)
    move(level, coloring, p, new)
    save_if_best(coloring)


@inline
def _charge(coloring: Coloring, now: _Round, color: int, weight: int) -> float:
    """What it costs to add weight to a part, at the price and toll that hold half way."""
    over = coloring.loads[color] - coloring.totals[0].limit + weight / 2
    return weight * max(now.prices[color] + now.stiffness * over, 0.0)


@inline
def _wanted_color(level: Level, coloring: Coloring, p: int, stream: Stream) -> int:
    """Mostly the first other colour in a sample of p's neighbours; now and then any colour."""
    if coloring.outside[p] == 0 or below(stream, _FAR_ODDS) == 0:
        return below(stream, len(coloring.loads))
    start, count = level.offsets[p], level.offsets[p + 1] - level.offsets[p]
    for _ in range(_NEIGHBOR_SAMPLE):
        color: int = coloring.colors[level.neighbors[start + below(stream, count)]]
        if color != coloring.colors[p]:
            break
    return color


@inline
def _find_partner(
    level: Level,
    coloring: Coloring,
    now: _Round,
    p: int,
    new: int,
    allowance: float,
    stream: Stream,
) -> int:
    """A boundary node of colour `new` that can take p's for less than the allowance, or -1."""
    old, totals = coloring.colors[p], coloring.totals[0]
    if allowance <= 0 and coloring.loads[old] <= totals.limit:
        return -1  # If an exchange is worth it all the same, the partner will ask.
    for _ in range(now.partners):
        q: int = coloring.boundary[below(stream, totals.listed)]
        totals.work += 8
        if coloring.colors[q] != new:
            continue
        shift = level.node_weights[p] - level.node_weights[q]
        cost = _charge(coloring, now, new, shift) + _charge(coloring, now, old, -shift)
        cost += loss(level, coloring, q, old)
        # An edge between the two stays cut, though each counted it as a gain.
        if cost < allowance and cost + 2 * _edge_weight(level, p, q) < allowance:
            return q
    return -1


@inline
def _edge_weight(level: Level, p: int, q: int) -> float:
    for edge in range(level.offsets[p], level.offsets[p + 1]):
        if level.neighbors[edge] == q:
            return level.weights[edge]  # type: ignore[no-any-return]
    return 0.0
