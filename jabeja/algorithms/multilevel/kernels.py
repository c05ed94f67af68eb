"""What the compiled kernels share: their decorator, and random numbers."""

import numpy as np
from numpy.typing import NDArray

from jabeja.compiled import NO_ALLOCATION, Function, inline, jit

# The state of a SplitMix64 generator: one word, which the caller owns.
Stream = NDArray[np.uint64]

# A long kernel returns after about this much work, so that its cycle can be cancelled.
WORK_PER_CALL = 30_000_000

_QUANTILES = 4096
_EXPONENTIAL = -np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls with all the arrays that it needs.

    Without allocation there are no reference counts, so it compiles, loads and runs faster.
    """
    return jit(function, standalone=True, no_cfunc_wrapper=True, **NO_ALLOCATION)


def new_stream(rng: np.random.Generator) -> Stream:
    return rng.bit_generator.random_raw(1)


@inline
def below(stream: Stream, bound: int) -> int:
    """A random whole number from 0 to `bound - 1`, for a bound of up to 2**32."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(((bits >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))  # type: ignore[return-value]


@inline
def exponential(stream: Stream) -> float:
    """An exponential variate of mean 1, from a table, since a logarithm is slow."""
    return _EXPONENTIAL[below(stream, _QUANTILES)]  # type: ignore[no-any-return]
