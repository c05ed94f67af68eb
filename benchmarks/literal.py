"""The baseline: the paper's pseudo-code at its defaults, compiled as it is written.

It recounts neighbours and calls `pow` for every candidate, and recounts the cut each round.
Its helpers are inlined as the kernel's are, so that it pays for that work and not for calls.
"""

import numba
import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.core.jit.decorators import inline
from jabeja.graphs import Graph

Ints = NDArray[np.int64]


def run(graph: Graph, settings: JabejaSettings) -> tuple[int, int]:
    """The final cut and the swaps."""
    colors = np.arange(1, graph.nodes + 1) % settings.k
    state = np.array([(settings.seed ^ 0x5DEECE66D) % 2**48])
    neighbors = graph.neighbors.astype(np.int64)
    T, delta = np.float32(settings.T), np.float32(settings.delta)
    cut, swaps = _run(
        graph.offsets, neighbors, colors, state, settings.rounds, settings.alpha, T, delta
    )
    return cut, swaps


@inline
def _next_int(state: Ints, bound: int) -> int:
    while True:
        state[0] = (state[0] * 0x5DEECE66D + 0xB) & (2**48 - 1)
        bits = state[0] >> 17
        if bound & (bound - 1) == 0:
            return int((bound * bits) >> 31)
        if bits - bits % bound + bound - 1 < 2**31:
            return int(bits % bound)


@inline
def _sample(state: Ints, pool: Ints, size: int, without: int, sample: Ints) -> None:
    found = 0
    while found < size:
        q = pool[_next_int(state, len(pool))]
        repeated = q == without
        for earlier in range(found):
            repeated |= sample[earlier] == q
        if not repeated:
            sample[found] = q
            found += 1


@inline
def _degree(offsets: Ints, neighbors: Ints, colors: Ints, p: int, color: int) -> float:
    d = 0
    for edge in range(offsets[p], offsets[p + 1]):
        if colors[neighbors[edge]] == color:
            d += 1
    return float(d)


@inline
def _partner(
    offsets: Ints, neighbors: Ints, colors: Ints, p: int, candidates: Ints, alpha: float,
    T: np.float32,
) -> int:  # fmt: skip
    best, highest = -1, 0.0
    for q in candidates:
        old = _degree(offsets, neighbors, colors, p, colors[p]) ** alpha
        old += _degree(offsets, neighbors, colors, q, colors[q]) ** alpha
        new = _degree(offsets, neighbors, colors, p, colors[q]) ** alpha
        new += _degree(offsets, neighbors, colors, q, colors[p]) ** alpha
        if new * T > old and new > highest:
            best, highest = q, new
    return best


@numba.njit  # type: ignore[untyped-decorator]
def _run(
    offsets: Ints, neighbors: Ints, colors: Ints, state: Ints, rounds: int, alpha: float,
    T: np.float32, delta: np.float32,
) -> tuple[int, int]:  # fmt: skip
    everyone, scratch = np.arange(len(colors)), np.empty(6, np.int64)
    cut = swaps = 0
    for _ in range(rounds):
        for p in range(len(colors)):
            near = neighbors[offsets[p] : offsets[p + 1]]
            if len(near) > 3:
                _sample(state, near, 3, -1, scratch)
                near = scratch[:3]
            q = _partner(offsets, neighbors, colors, p, near, alpha, T)
            if q < 0:
                _sample(state, everyone, 6, p, scratch)
                q = _partner(offsets, neighbors, colors, p, scratch, alpha, T)
            if q >= 0:
                colors[p], colors[q] = colors[q], colors[p]
                swaps += 1
        T = max(T - delta, np.float32(1))
        cut = 0
        for p in range(len(colors)):
            for edge in range(offsets[p], offsets[p + 1]):
                cut += colors[neighbors[edge]] != colors[p]
    return cut // 2, swaps
