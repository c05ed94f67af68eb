"""The random numbers: java.util.Random for sampling, and SplitMix64 for acceptance."""

import numpy as np

from jabeja.algorithms.jabeja.native import remainder, trailing_zeros
from jabeja.core.jit.decorators import inline

# java.util.Random keeps 48 bits. Here they are the top of a 64-bit word, so overflow masks them.
_MULTIPLIER = 0x5DEECE66D
_INCREMENT = 0xB << 16


def sampling_stream(seed: int) -> np.uint64:
    """Return the state of `new java.util.Random(seed)`."""
    return np.uint64(((seed ^ _MULTIPLIER) << 16) % 2**64)


@inline
def next_int(state: np.uint64, bound: int) -> tuple[np.uint64, int]:
    """Draw as Java's `nextInt(bound)` does, for a bound from 2. Return the new state too."""
    # Under a power of two Java takes the top bits, which the remainder then leaves as they are.
    shift = 64 - trailing_zeros(bound) if bound & (bound - 1) == 0 else 33
    while True:
        state = state * np.uint64(_MULTIPLIER) + np.uint64(_INCREMENT)
        bits = np.int64(state >> np.uint64(shift))
        value = remainder(bits, bound)
        if bits - value <= 2**31 - bound:
            return state, value


@inline
def uniform(seed: int, counter: int) -> float:
    """Draw number `counter` of SplitMix64, strictly between 0 and 1.

    Any draw can be had without those before it, so one whose outcome is certain can be left out.
    """
    z = np.uint64(seed) + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z ^= z >> np.uint64(31)
    return float((np.int64(z >> np.uint64(12)) + 0.5) * 2.0**-52)
