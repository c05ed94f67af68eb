"""Compilation of a user's function, with failures explained at the user's own line."""

import dis
import re
import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numba
import numpy as np

from jabeja.algorithms.jabeja.users.calls import FACTS, NUMBERS, POLICY, RULE
from jabeja.algorithms.jabeja.users.compilable import Copier, by_position
from jabeja.algorithms.jabeja.users.generator import rng_in
from jabeja.algorithms.jabeja.users.passes import Guarded, GuardedPolicy, WrongAnswer
from jabeja.algorithms.jabeja.users.views import colors_at, graph_in, pointer
from jabeja.core.errors import JabejaError
from jabeja.core.jit.decorators import stored_inline
from jabeja.core.user_function import UserFunction

# The C function that a kernel calls. It passes on the arguments that the user's function names.
_ADAPTER = """
def adapter(old, new, T, facts, params):
    try:
        answer = function({arguments})
    except Exception:
        facts.failed_role, facts.old, facts.new, facts.T = {role}, old, new, {T}
        return 0.0
    return deliver(facts, answer)
"""
# How the adapter makes each argument from the record of facts.
_SOURCES = {name: f"facts.{name}" for name in NUMBERS} | {
    "graph": "graph_in(facts)",
    "rng": "rng_in(facts)",
    "colors": "colors_at(facts.colors, facts.nodes)",
    "start": "colors_at(facts.start, facts.nodes)",
}
_RULE_SOURCES = {name: name for name in ("old", "new", "T")}
_NUMERIC = numba.types.Float, numba.types.Integer, numba.types.Boolean
# Causes for which a function is wrong, and would fail in plain Python too.
_READ_ONLY = "it writes to a read-only array, which colors and any global array are"
_MISTAKES = re.compile(f"NameError|{_READ_ONLY}")


class Compiled(NamedTuple):
    """A user's function as machine code, or else the reason why it is not."""

    adapter: Any = None
    obstacle: str = ""  # With the user's file and line.


_compiled: dict[tuple[object, ...], Compiled] = {}
_compiling = threading.Lock()


def packed(params: Mapping[str, Any]) -> np.ndarray[Any, Any]:
    """Put those of a function's params that are numbers into the record that its adapter reads."""
    numbers = {name: x for name, x in params.items() if isinstance(x, int | float)}
    fields = [(name, np.asarray(x).dtype) for name, x in numbers.items()]
    # The last field keeps a record without params from being empty.
    return np.array([(*numbers.values(), 0)], np.dtype([*fields, ("", "i8")], align=True))


def compile_function(
    function: UserFunction, role: int, facts: Sequence[str | None], params: Mapping[str, Any]
) -> Compiled:
    """Compile a function for the types of its params, so that all their values share the result.

    For each argument in turn, `facts` has the name of the fact that it gets, or None for a param.
    Raises `JabejaError` if the function is wrong, and not merely beyond numba.
    """
    record = packed(params).dtype
    constants = {name: x for name, x in params.items() if name not in (record.names or ())}
    key = function.label, role, record, repr(constants)
    with _compiling:
        if key not in _compiled:
            try:
                with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
                    _compiled[key] = Compiled(_adapter(function, role, facts, record, constants))
            except Exception as error:  # Not all that numba raises is a NumbaError.
                obstacle = _explained(error, function.function)
                if isinstance(error, WrongAnswer) or _MISTAKES.search(obstacle):
                    raise JabejaError(obstacle) from error
                _compiled[key] = Compiled(obstacle=obstacle)
        return _compiled[key]


def _adapter(
    function: UserFunction,
    role: int,
    facts: Sequence[str | None],
    record: np.dtype[Any],
    constants: Mapping[str, Any],
) -> Any:
    """Compile a function, inside the C function that gives it its arguments."""
    pipeline = GuardedPolicy if role == POLICY else Guarded
    copy = Copier().function(by_position(function.function), pipeline)
    deliver = _deliver_sample if role == POLICY else _deliver_number
    scope = {"graph_in": graph_in, "rng_in": rng_in, "colors_at": colors_at}
    scope |= {"function": copy, "deliver": deliver}
    scope |= {f"constant_{name}": value for name, value in constants.items()}
    sources = _SOURCES | (_RULE_SOURCES if role == RULE else {})
    arguments = (
        sources[fact] if fact else f"constant_{name}" if name in constants else f"params['{name}']"
        for name, fact in zip(function.named_arguments, facts, strict=True)
    )
    exec(_ADAPTER.format(arguments=", ".join(arguments), role=role, T=sources["T"]), scope)

    signature = numba.float64(*[numba.float64] * 3, *map(numba.from_dtype, (FACTS, record)))
    try:
        return numba.cfunc(signature, forceinline=True)(scope["adapter"])
    finally:  # An answer of the wrong type explains a failure better than numba can.
        if role != POLICY and copy.nopython_signatures:
            _check_numeric(copy.nopython_signatures[0].return_type)


@stored_inline
def _deliver_number(facts: Any, answer: Any) -> float:
    return float(np.float64(answer))


@stored_inline
def _deliver_sample(facts: Any, sample: Any) -> float:
    """Copy as much of a policy's sample as fits to where the kernel looks, and return its size."""
    candidates = numba.carray(pointer(facts.candidates), facts.most_candidates, np.int64)
    for place in range(min(len(sample), len(candidates))):
        candidates[place] = sample[place]
    return float(len(sample))


def _check_numeric(returned: Any) -> None:
    """Raise unless the type that a rule or a utility returns is that of a number."""
    if isinstance(returned, numba.types.Optional | numba.types.NoneType):
        raise WrongAnswer("it must always return a value, and some case has no return")
    if not isinstance(returned, _NUMERIC):
        raise WrongAnswer(f"it must always return a number, True or False, not {returned}")


def _explained(error: Exception, function: Callable[..., Any]) -> str:
    """Cut numba's pages of report down to the first cause and the user's innermost line."""
    code, report = function.__code__, re.sub(r"\x1b\[\d*m", "", str(error))
    file = re.escape(re.split(r"[\\/]", code.co_filename)[-1])
    place = re.search(rf'{file}", line (\d+)|{file} \((\d+)\)', report)
    # An undefined name comes with no place, so its first use is looked up.
    steps = dis.get_instructions(code)
    uses = (s.positions.lineno for s in steps if s.positions and f"name '{s.argval}'" in report)
    line = (place[1] or place[2]) if place else next(uses, code.co_firstlineno)
    causes = [each.strip() for each in report.splitlines() if each.strip()]
    causes = [each for each in causes if not each.startswith("Failed in nopython")]
    cause = causes[0] if causes else type(error).__name__
    if cause.endswith(":") and len(causes) > 1:
        cause = f"{cause} {causes[1].removeprefix('>>> ')}"
    if re.search(r"modify readonly|setitem\(readonly", cause):
        cause = _READ_ONLY
    return f"{code.co_filename}, line {line}: cannot compile {code.co_name}: {cause}"
