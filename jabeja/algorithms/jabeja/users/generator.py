"""The `rng` of a compiled policy: NumPy's generator, with two common calls that numba lacks.

numba has no `choice`, and its `integers` needs both bounds and makes an array for each draw.
"""

import ctypes
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload_method, register_jitable, register_model
from numba.np.random.generator_core import NumPyRandomGeneratorTypeModel, next_uint32

from jabeja.algorithms.jabeja.users.views import INLINED, unchanged
from jabeja.core.jit.decorators import OPTIONS, stored_inline

_DRAWS = ("next_uint64", "next_uint32", "next_double")  # The C functions of a bit generator.
_SPAN = 2**32  # Of one draw of `next_uint32`.
_ROUNDING = 1e-6  # How far from 1 the sum of some probabilities may be.


class _Rng(types.NumPyRandomGeneratorType):  # type: ignore[misc]
    """A type of our own, so that other compiled code in the process keeps numba's methods."""

    def __init__(self) -> None:
        super().__init__("rng")
        self.name = "rng"


register_model(_Rng)(NumPyRandomGeneratorTypeModel)
_STANDARD = types.NumPyRandomGeneratorType("generator")


def addresses_of(rng: np.random.Generator) -> dict[str, Any]:
    """Return the fields of the record of facts from which `rng_in` makes this generator again."""
    interface = rng.bit_generator.ctypes
    draws = {f"fnptr_{name}": getattr(interface, name) for name in _DRAWS}
    pointers = {name: ctypes.cast(draw, ctypes.c_void_p).value for name, draw in draws.items()}
    return {"state": interface.state_address, **pointers}


@intrinsic  # type: ignore[untyped-decorator]
def rng_in(_: Any, facts: Any) -> Any:
    """Make the generator whose addresses are in the record of facts."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rng = context.make_helper(builder, signature.return_type)
        bits = context.make_helper(builder, types.NumPyRandomBitGeneratorType("bit_generator"))
        word = context.get_value_type(types.uintp)
        for name in ("state", *(f"fnptr_{draw}" for draw in _DRAWS)):
            field = cgutils.get_record_member(builder, values[0], facts.offset(name), word)
            setattr(bits, name, builder.load(field))
        rng.bit_generator = bits._getvalue()
        return rng._getvalue()

    return _Rng()(facts), emit


@intrinsic  # type: ignore[untyped-decorator]
def _as_standard_generator(_: Any, rng: Any) -> Any:
    """Give the generator numba's own type, and so numba's own methods."""
    return _STANDARD(rng), unchanged


@stored_inline
def _below(rng: Any, bound: Any) -> Any:
    """Draw a whole number from 0 to `bound` - 1 by Lemire's method, as NumPy does."""
    if bound < 1:
        raise ValueError("there is nothing to draw from")
    if bound == 1:
        return 0
    if bound >= _SPAN:
        return np.int64(rng.random() * bound)
    while True:
        product = np.uint64(next_uint32(rng.bit_generator)) * np.uint64(bound)
        low_bits = np.int64(product & np.uint64(_SPAN - 1))
        if low_bits >= bound or low_bits >= _SPAN % bound:  # The first test spares a division.
            return np.int64(product >> np.uint64(32))


def _is_absent(argument: Any) -> bool:
    return argument is None or isinstance(argument, types.NoneType | types.Omitted)


@overload_method(_Rng, "integers", jit_options=INLINED)
def _integers(rng, low, high=None, size=None, dtype=np.int64, endpoint=False):  # type: ignore[no-untyped-def]
    """Choose the compiled form of `Generator.integers` for the arguments that are given."""

    def from_zero(rng, low, high=None, size=None, dtype=np.int64, endpoint=False):  # type: ignore[no-untyped-def]
        return rng.integers(0, low, size, dtype, endpoint)

    def one_draw(rng, low, high=None, size=None, dtype=np.int64, endpoint=False):  # type: ignore[no-untyped-def]
        return low + _below(rng, np.int64(high - low + endpoint))

    def left_to_numba(rng, low, high=None, size=None, dtype=np.int64, endpoint=False):  # type: ignore[no-untyped-def]
        return _as_standard_generator(rng).integers(low, high, size, dtype, endpoint)

    if _is_absent(high):
        return from_zero
    are_whole = isinstance(low, types.Integer) and isinstance(high, types.Integer)
    return one_draw if are_whole and _is_absent(size) else left_to_numba


@overload_method(_Rng, "choice", jit_options=OPTIONS)
def _choice(rng, a, size=None, replace=True, p=None):  # type: ignore[no-untyped-def]
    """Choose the compiled form of `Generator.choice` for the arguments that are given."""

    def one_index(rng, a, size=None, replace=True, p=None):  # type: ignore[no-untyped-def]
        return _indices(rng, a, 1, True, p)[0]

    def indices(rng, a, size=None, replace=True, p=None):  # type: ignore[no-untyped-def]
        return _indices(rng, a, size, replace, p)

    def items(rng, a, size=None, replace=True, p=None):  # type: ignore[no-untyped-def]
        return np.asarray(a)[rng.choice(len(a), size, replace, p)]

    if not isinstance(a, types.Integer):
        return items
    return one_index if _is_absent(size) else indices


@register_jitable  # type: ignore[untyped-decorator]
def _indices(rng: Any, pool: int, size: int, replace: bool, p: Any) -> Any:
    """Draw `size` numbers below `pool`, evenly or with the probabilities `p`."""
    if size > pool and not replace:
        raise ValueError("the sample is larger than what it is drawn from")
    drawn = np.empty(size, np.int64)
    if p is None:
        for place in range(size):
            drawn[place] = _below(rng, pool)
            while not replace and drawn[place] in drawn[:place]:
                drawn[place] = _below(rng, pool)
        return drawn
    chances = np.asarray(p).astype(np.float64)
    if len(chances) != pool or not (chances.min() >= 0 and abs(chances.sum() - 1) < _ROUNDING):
        raise ValueError("p must have a probability for each item, and sum to 1")
    for place in range(size):
        drawn[place] = _weighted(rng, chances)
        if not replace:
            chances[drawn[place]] = 0
    return drawn


@register_jitable  # type: ignore[untyped-decorator]
def _weighted(rng: Any, chances: Any) -> int:
    """Draw an index, each in proportion to its chance."""
    target, total = rng.random() * chances.sum(), 0.0
    for index in range(len(chances)):
        total += chances[index]
        if total > target:
            return index
    raise ValueError("too few items have a probability above 0")
