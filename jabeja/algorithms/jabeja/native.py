"""The few machine-level pieces that the kernel's speed rests on. None is tied to one processor."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from jabeja.core.jit.decorators import inline

_I32, _I64 = ir.IntType(32), ir.IntType(64)


@inline
def at(array: NDArray[Any], index: int) -> Any:
    """Return `array[index]`, without the test for a negative index."""
    return array[np.uint64(index)]


# A table's narrow entry as a signed word, since numba mixes unsigned and signed into a float.
wide = cast(Callable[[Any], int], np.int64)


def _instruction(signature: Any, emit: Callable[..., Any]) -> Callable[..., Any]:
    """Make a numba intrinsic, whose body `emit(builder, *arguments)` writes in LLVM IR."""
    typed = signature, lambda _, builder, __, arguments: emit(builder, *arguments)
    # numba reads the number of arguments off the function that it is given.
    typers = (lambda _, a: typed, lambda _, a, b: typed, lambda _, a, b, c: typed)
    return cast(Callable[..., Any], intrinsic(typers[len(signature.args) - 1]))


def _remainder(builder: Any, dividend: Any, divisor: Any) -> Any:
    narrow = builder.trunc(dividend, _I32), builder.trunc(divisor, _I32)
    return builder.zext(builder.urem(*narrow), _I64)


def _choose(builder: Any, condition: Any, yes: Any, no: Any) -> Any:
    chosen = builder.select(condition, yes, no)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
    return chosen


def _as_one(builder: Any, condition: Any) -> Any:
    wide = builder.zext(condition, _I32)
    hidden = builder.asm(ir.FunctionType(_I32, [_I32]), "", "=r,0", [wide], side_effect=False)
    return builder.icmp_unsigned("!=", hidden, _I32(0))


_int, _float, _bool = types.int64, types.float64, types.boolean

# `a % b` for 31-bit numbers, without the tests for zero and for signs.
remainder = _instruction(_int(_int, _int), _remainder)
trailing_zeros = _instruction(_int(_int), lambda builder, x: builder.cttz(x, ir.IntType(1)(0)))
# A float's bits, which order non-negative floats as their values do.
bits = _instruction(_int(_float), lambda builder, x: builder.bitcast(x, _I64))
# `yes if condition else no`, with no branch to mispredict.
choose = _instruction(_int(_bool, _int, _int), _choose)
# A compound condition as one branch, for where the whole is predictable and its parts are not.
as_one = _instruction(_bool(_bool), _as_one)
