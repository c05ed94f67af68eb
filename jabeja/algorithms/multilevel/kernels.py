"""The tools that the compiled kernels share: their decorator, prefetching and random numbers."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.level import Clusters, Level
from jabeja.core.jit.decorators import NO_ALLOCATION, Function, inline, jit

# The state of a SplitMix64 generator: one word, which the caller owns.
Stream = NDArray[np.uint64]

# A long kernel returns after about this much work, so that its cycle can be cancelled.
WORK_PER_CALL = 30_000_000

# On a large level memory is the bottleneck, so a loop prefetches for this many turns ahead.
LOOKAHEAD = 8

_QUANTILES = 4096
_EXPONENTIAL = -np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls with all the arrays that it needs.

    Without allocation there are no reference counts, so it compiles, loads and runs faster. Where
    a kernel casts an argument, as in `np.int64(old)`, that spares the callee a second compilation.
    """
    return jit(function, standalone=True, no_cfunc_wrapper=True, **NO_ALLOCATION)


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Ask the processor to cache an entry, as `prefetch(array, index)`. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, arguments[1:]), ir.IntType(8).as_pointer())
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        for_reading, in_all_caches, as_data = word(0), word(3), word(1)
        builder.call(function, [address, for_reading, in_all_caches, as_data])

    return types.void(array, types.int64), generate


@inline
def look_ahead(level: Level, order: NDArray[np.int32], turn: int, labels: Clusters) -> None:
    """Prefetch the edges of later nodes in `order`, and their neighbours' labels.

    Prefetching goes in stages, since each load gives the address of the next.
    """
    if turn + 2 * LOOKAHEAD >= len(order):
        return
    prefetch(level.offsets, order[turn + 2 * LOOKAHEAD])
    p = order[turn + LOOKAHEAD]
    prefetch(level.node_weights, p)
    for edge in (level.offsets[p], level.offsets[p + 1] - 1):
        prefetch(level.neighbors, edge)
        prefetch(level.weights, edge)
    p = order[turn + LOOKAHEAD // 4]
    for edge in range(level.offsets[p], level.offsets[p + 1]):
        prefetch(labels, level.neighbors[edge])


def new_stream(rng: np.random.Generator) -> Stream:
    return rng.bit_generator.random_raw(1)


@inline
def below(stream: Stream, bound: int) -> int:
    """Draw a whole number from 0 to `bound - 1`, for a bound of up to 2**32 (SplitMix64)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(((bits >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))  # type: ignore[return-value]


@inline
def exponential(stream: Stream) -> float:
    """Draw an exponential variate of mean 1, from a table, since a logarithm is slow."""
    return _EXPONENTIAL[below(stream, _QUANTILES)]  # type: ignore[no-any-return]
