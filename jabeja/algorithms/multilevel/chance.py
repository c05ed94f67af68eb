"""Random numbers for compiled code, from a state that the caller owns."""

import numpy as np
from numpy.typing import NDArray

from jabeja.compiled import inline

# The one word of a SplitMix64 generator.
Stream = NDArray[np.uint64]

_QUANTILES = 4096
_EXPONENTIAL = -np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES)


def new_stream(rng: np.random.Generator) -> Stream:
    return rng.integers(2**64, size=1, dtype=np.uint64)


@inline
def below(stream: Stream, bound: int) -> int:
    """A whole number from 0 to `bound - 1`, for a bound of up to 2**32."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(((bits >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))  # type: ignore[return-value]


@inline
def exponential(stream: Stream) -> float:
    """An exponential variate of mean 1, from a table: a logarithm would cost more than a visit."""
    return _EXPONENTIAL[below(stream, _QUANTILES)]  # type: ignore[no-any-return]
