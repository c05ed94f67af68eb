"""Compiles a user's acceptance rule, and explains a failure at the user's own line."""

import dis
import hashlib
import math
import re
import threading
import types
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import overload

from jabeja.algorithms.jabeja.acceptance import Chance
from jabeja.algorithms.jabeja.native import as_one, choose
from jabeja.compiled import OPTIONS
from jabeja.errors import JabejaError
from jabeja.settings import Settings
from jabeja.supplied import UserFunction

_INLINED = {"forceinline": True, **OPTIONS}


class CompiledRule(NamedTuple):
    """A user's rule, ready to be compiled into a kernel."""

    digest: str  # Names the cached kernels that have the rule compiled in. Empty for no caching.
    function: Chance


_compiled: dict[tuple[object, ...], CompiledRule] = {}
_compiling = threading.Lock()


def params_of(rule: UserFunction, settings: Settings) -> tuple[Any, ...]:
    """The values of the rule's own keywords in this run, in the order in which it takes them."""
    given = dict(settings.params)
    for name in rule.arguments[3:]:
        if not isinstance(given.get(name), int | float):
            raise JabejaError(
                f"{rule.where}: a rule is compiled, so params.{name} must be a number, or true "
                "or false"
            )
    return tuple(given[name] for name in rule.arguments[3:])


def compile_rule(rule: UserFunction, params: tuple[Any, ...] = ()) -> CompiledRule:
    """Compile a rule for the types of its params, so that all their values share the result."""
    key = (rule.label, *map(type, params))
    with _compiling:
        if key not in _compiled:
            digest = hashlib.sha256(ascii(key).encode()).hexdigest()[:16]
            try:
                compiled = _checked(_with_helpers(_positional(rule.function), digest, {}), params)
            except Exception as error:  # Not all that numba raises is a NumbaError.
                raise _explained(error, rule.function) from error
            _compiled[key] = CompiledRule(digest if rule.cacheable else "", compiled)
        return _compiled[key]


def rebound(function: Any, **names: object) -> Any:
    """Copy a function, and give some of its global names another meaning in the copy."""
    scope = function.__globals__ | names
    return types.FunctionType(
        function.__code__, scope, None, function.__defaults__, function.__closure__
    )


def _positional(function: Any) -> Any:
    """Copy a function so that it takes every argument by position, keyword-only ones too."""
    copy, code = rebound(function), function.__code__
    count = code.co_argcount + code.co_kwonlyargcount
    copy.__code__, copy.__defaults__ = code.replace(co_argcount=count, co_kwonlyargcount=0), None
    return copy


def _checked(rule: Any, params: tuple[Any, ...]) -> Any:
    with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
        rule.compile((numba.float64,) * 3 + tuple(map(numba.typeof, params)))
    returned = rule.nopython_signatures[0].return_type
    if not isinstance(returned, numba.types.Float | numba.types.Integer | numba.types.Boolean):
        raise TypeError(f"it must always return a probability, True or False, not {returned}")
    return rule


def _with_helpers(function: Any, digest: str, done: dict[object, Any]) -> Any:
    """A compilable copy of the function, whose own Python helpers are compilable too."""
    if function not in done:
        copy = rebound(function)
        # To load a cached kernel, numba imports the module of each function compiled into it.
        copy.__module__, copy.__qualname__ = __name__, f"{copy.__qualname__}_{digest}"
        scope = copy.__globals__
        done[function] = numba.njit(boundscheck=True, **_INLINED)(copy)
        for name in function.__code__.co_names:
            value = getattr(scope.get(name), "py_func", scope.get(name))
            if value is math.exp or value is np.exp:
                scope[name] = _exp
            elif value is math or value is np:
                scope[name] = types.ModuleType(value.__name__)
                vars(scope[name]).update(exp=_exp, __getattr__=value.__getattribute__)
            elif isinstance(value, types.FunctionType) and "numpy" not in value.__module__:
                scope[name] = _with_helpers(value, digest, done)
    return done[function]


def _exp(x: Any) -> Any:
    """Stands in for `exp` in a user's rule, with the same results."""
    return np.exp(x)


@overload(_exp, jit_options=_INLINED)  # type: ignore[untyped-decorator]
def _compiled_exp(x: Any) -> Any:
    def of_float(x: Any) -> Any:
        # A cold run asks for little else, and the library is at its slowest on these.
        if as_one((abs(x) > 746) | (x == 0)):
            return _EXTREMES[choose(x == 0, 1, choose(x > 0, 2, 0))]
        return math.exp(x)

    return of_float if x == numba.float64 else _exp


_EXTREMES = np.array([0.0, 1.0, np.inf])


def _explained(error: Exception, function: Callable[..., Any]) -> JabejaError:
    """numba's report runs to pages. Keep its first cause, and its innermost line of the user's."""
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
    return JabejaError(f"{code.co_filename}, line {line}: cannot compile {code.co_name}: {cause}")
