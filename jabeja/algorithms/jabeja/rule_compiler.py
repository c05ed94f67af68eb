"""Compilation of a user's acceptance rule, with failures explained at the user's own line."""

import dis
import hashlib
import re
import threading
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numba

from jabeja.algorithms.jabeja.acceptance import Chance
from jabeja.algorithms.jabeja.compilable import Copier, rebound
from jabeja.algorithms.settings import Settings
from jabeja.core.errors import JabejaError
from jabeja.core.user_function import UserFunction


class CompiledRule(NamedTuple):
    """A user's rule, ready to be compiled into a kernel."""

    digest: str  # Names the cached kernels that have the rule compiled in. Empty for no caching.
    function: Chance


_compiled: dict[tuple[object, ...], CompiledRule] = {}
_compiling = threading.Lock()


def params_of(rule: UserFunction, settings: Settings) -> tuple[Any, ...]:
    """Return this run's values of the rule's params, in the order of the rule's arguments."""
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
                compiled = _checked(Copier(digest).function(_positional(rule.function)), params)
            except Exception as error:  # Not all that numba raises is a NumbaError.
                raise _explained(error, rule.function) from error
            _compiled[key] = CompiledRule(digest if rule.cacheable else "", compiled)
        return _compiled[key]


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
    if isinstance(returned, numba.types.Optional | numba.types.NoneType):
        raise TypeError("it must always return a value, and some case has no return")
    if not isinstance(returned, numba.types.Float | numba.types.Integer | numba.types.Boolean):
        raise TypeError(f"it must always return a probability, True or False, not {returned}")
    return rule


def _explained(error: Exception, function: Callable[..., Any]) -> JabejaError:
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
    return JabejaError(f"{code.co_filename}, line {line}: cannot compile {code.co_name}: {cause}")
