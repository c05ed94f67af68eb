"""The kernel's side of a call to a user's function.

The kernel knows the function only by its address, so an edit to it recompiles no kernel.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from jabeja.core.jit.decorators import inline

RULE, UTILITY, POLICY = 1, 2, 3  # The values of `failed_role` below.

# The numbers that a function may name. The kernel sets them before each call.
_REALS = ("old", "new", "T", "best", "d_pp", "d_pq", "d_qq", "d_qp", "d", "alpha")
_INTEGERS = ("p", "q", "round", "attempt")
NUMBERS = (*_REALS, *_INTEGERS)
# The addresses and sizes of the arrays and of the generator, which hold for a whole run.
_PLACES = (
    *("nodes", "arcs", "offsets", "ends", "edge_weights", "colors", "start"),
    *("candidates", "most_candidates"),
    *("state", "fnptr_next_uint64", "fnptr_next_uint32", "fnptr_next_double"),
)
FACTS = np.dtype(
    [(name, "f8") for name in _REALS]
    + [(name, "i8") for name in (*_INTEGERS, *_PLACES)]
    + [("failed_role", "i8")]  # The role of the function that raised an exception, or 0.
)
MEMO = np.dtype([("d", "f8"), ("worth", "f8")])
MEMO_SLOTS = 8  # For each node, and a power of two. A node is asked about one `d` for each colour.


class Hook(NamedTuple):
    """The addresses of a C function `double(old, new, T, facts*, params*)` and of its params."""

    code: int = 0  # 0 if the user gave no such function.
    params: int = 0


class Hooks(NamedTuple):
    """A run's hooks, and the one record of `FACTS` that they read."""

    facts: NDArray[np.void]
    rule: Hook
    utility: Hook
    policy: Hook
    memo: NDArray[np.void]  # The utility's recent answers. Empty if they may change during a run.
    takes_attempts: bool  # Whether the policy names `attempt`.


class Fault(Exception):
    """A user's function has failed. The facts of that call are still in their record."""


class NoNumber(Fault):
    """A utility gave NaN."""


class NoNode(Fault):
    """A policy gave a candidate, now in `q`, that is not a node."""


class TooManyCandidates(Fault):
    """A policy gave more than `most_candidates` at once."""


class TooManyAttempts(Fault):
    """A policy goes on giving samples with no partner in them."""


@inline
def ask(hook: Hook, facts: Any, old: float = 0.0, new: float = 0.0, T: float = 0.0) -> float:
    """Call a user's function, and return its answer. That of a policy is the sample's size.

    A rule gets its first three arguments directly, which is quicker than through the record.
    """
    answer: float = _call_address(hook.code, old, new, T, facts, hook.params)
    if facts.failed_role:
        raise Fault
    return answer


@inline
def users_utility(hooks: Hooks, node: int, d: float) -> float:
    """Return what `d` is worth to a node under the user's utility, from the memo if it is there."""
    remembers = len(hooks.memo) > 0
    slot = np.uint64(node * MEMO_SLOTS + (int(d) & MEMO_SLOTS - 1))
    if remembers and hooks.memo[slot].d == d:
        return float(hooks.memo[slot].worth)
    facts = hooks.facts[0]
    facts.p, facts.d = node, d
    worth = ask(hooks.utility, facts)
    if np.isnan(worth):
        raise NoNumber
    if remembers:
        hooks.memo[slot].d, hooks.memo[slot].worth = d, worth
    return worth


@intrinsic  # type: ignore[untyped-decorator]
def _call_address(_: Any, code: Any, old: Any, new: Any, T: Any, facts: Any, params: Any) -> Any:
    """Call the C function of a `Hook`."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        code, old, new, T, facts, params = values
        double, pointer = ir.DoubleType(), ir.IntType(8).as_pointer()
        kind = ir.FunctionType(double, [double, double, double, pointer, pointer])
        pointers = builder.bitcast(facts, pointer), builder.inttoptr(params, pointer)
        return builder.call(builder.inttoptr(code, kind.as_pointer()), (old, new, T, *pointers))

    real, address = types.float64, types.int64
    return real(address, real, real, real, facts, address), emit
