"""A port of java.util.Random. Each draw takes a state, and returns the next state and a value."""

import numpy as np

from jabeja.core.jit.decorators import inline

_MULTIPLIER, _INCREMENT = 0x5DEECE66D, 0xB


def seeded(seed: int) -> int:
    """Return the state of `new java.util.Random(seed)`."""
    return (seed ^ _MULTIPLIER) % 2**48


@inline
def _next(state: int) -> int:
    return (state * _MULTIPLIER + _INCREMENT) & (2**48 - 1)


@inline
def next_int(state: int, bound: int) -> tuple[int, int]:
    """Draw as `nextInt(bound)` does."""
    while True:
        state = _next(state)
        bits = state >> 17
        if bound & (bound - 1) == 0:
            return state, (bound * bits) >> 31
        value = int(np.uint32(np.uint32(bits) % np.uint32(bound)))
        if bits - value <= 2**31 - bound:
            return state, np.int64(value)  # type: ignore[return-value]


@inline
def next_float(state: int) -> tuple[int, float]:
    """Draw as `nextFloat()` does."""
    state = _next(state)
    return state, (state >> 24) * 2.0**-24


@inline
def next_double(state: int) -> tuple[int, float]:
    """Draw as `nextDouble()` does, which takes two steps."""
    first = _next(state)
    second = _next(first)
    return second, ((first >> 22 << 27) + (second >> 21)) * 2.0**-53
