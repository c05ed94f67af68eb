"""Copies of a user's function, and of all that it reads, in a form that numba can compile.

numba takes globals as constants, but knows only numbers, arrays, tuples, modules and compiled
functions. Helpers, dicts, lists and objects that hold parameters are turned into those.
"""

import dis
import inspect
import math
import numbers
import types
from functools import partial
from typing import Any

import numba
import numpy as np
from numba.extending import overload

from jabeja.algorithms.jabeja.native import as_one, choose
from jabeja.algorithms.jabeja.users.passes import Guarded
from jabeja.algorithms.jabeja.users.views import INLINED
from jabeja.core.libraries import is_library, is_library_file

# Only compiled code calls a copy, and to leave out its wrappers halves the time to compile it.
_CHECKED = {"boundscheck": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, **INLINED}
# Said of code that could kill the process: by overflowing the stack, or by a write out of bounds.
UNCHECKED = "which compiled code does not check"
_EXP_RANGE = 746  # Beyond this, `exp` is 0 or infinite in double precision.
_EXP_EXTREMES = np.array([0.0, 1.0, np.inf])


def by_position(function: Any) -> Any:
    """Copy a function so that it takes each named argument by position, and takes no others."""
    code = function.__code__
    plain = code.replace(
        co_argcount=code.co_argcount + code.co_kwonlyargcount,
        co_kwonlyargcount=0,
        co_flags=code.co_flags & ~inspect.CO_VARKEYWORDS,
    )
    return types.FunctionType(plain, function.__globals__, None, None, function.__closure__)


class Copier:
    """A maker of compilable copies, of one function and of each helper that it reaches."""

    def __init__(self) -> None:
        self._copies: dict[object, Any] = {}
        self._unfinished: set[object] = set()  # The callers of the function that is being copied.
        self._modules: dict[int, types.ModuleType] = {}

    def function(self, original: Any, pipeline: type[Guarded] = Guarded) -> Any:
        """Copy a function for numba, which compiles it when it is first called."""
        if original in self._unfinished:
            raise ValueError(f"{original.__name__} calls itself, to a depth {UNCHECKED}")
        if "flat" in original.__code__.co_names:
            raise ValueError(f"it uses flat, {UNCHECKED}")
        if original not in self._copies:
            self._unfinished.add(original)
            code, scope = original.__code__, dict(original.__globals__)
            cells = tuple(types.CellType() for _ in code.co_freevars)
            copy = types.FunctionType(code, scope, None, original.__defaults__, cells)
            self._copies[original] = numba.njit(pipeline_class=pipeline, **_CHECKED)(copy)
            for name in scope.keys() & _global_names(code):
                scope[name] = self._value(scope[name])
            for cell, theirs in zip(cells, original.__closure__ or (), strict=True):
                cell.cell_contents = self._value(theirs.cell_contents)
            self._unfinished.remove(original)
        return self._copies[original]

    def _value(self, value: Any) -> Any:
        value = getattr(value, "py_func", value)
        if value is math.exp or value is np.exp:
            return _exp
        if isinstance(value, partial):
            return self.function(_spelled_out(value))
        if isinstance(value, types.FunctionType):
            return value if is_library_file(value.__code__.co_filename) else self.function(value)
        if isinstance(value, types.ModuleType):
            ours = value is math or value is np or not is_library(value.__name__)
            return self._attributes(value, value.__name__) if ours else value
        if _numba_knows(value):
            return value
        if (table := _numbers_in(value)) is not None:
            return table
        if isinstance(value, type) and not is_library(value.__module__):
            return self._attributes(value, value.__name__)
        plain = not callable(value) and not hasattr(value, "__len__")
        return self._attributes(value, type(value).__name__) if plain else value

    def _attributes(self, value: Any, name: str) -> types.ModuleType:
        """Wrap a value in a module, whose attributes numba looks up as it compiles."""
        if id(value) not in self._modules:  # numba asks twice, and must get the same one.
            module = self._modules[id(value)] = types.ModuleType(name)
            vars(module)["__getattr__"] = lambda attribute: self._value(getattr(value, attribute))
        return self._modules[id(value)]


def _global_names(code: types.CodeType) -> set[str]:
    """List the names that some code may look up, in its comprehensions and inner functions too."""
    nested = (each for each in code.co_consts if isinstance(each, types.CodeType))
    names = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    return names.union(*map(_global_names, nested))


def _numba_knows(value: Any) -> bool:
    try:
        return not isinstance(value, list) and numba.typeof(value) is not None
    except Exception:  # The type of exception depends on numba's version.
        return False


def _numbers_in(value: Any) -> Any:
    """Turn a list of numbers into an array, and named numbers into a record. Else return None."""
    if isinstance(value, list):
        keys, items = list(range(len(value))), value
    elif hasattr(value, "keys") and not isinstance(value, type):  # A dict, or a pandas Series.
        keys = list(value.keys())
        items = [value[key] for key in keys]
    else:
        return None
    if keys == list(range(len(keys))) and all(isinstance(x, numbers.Real) for x in items):
        return np.array(items)
    named = {
        key: item
        for key, item in zip(keys, items, strict=True)
        if isinstance(key, str) and isinstance(item, numbers.Real)
    }
    fields = [(key, np.asarray(item).dtype) for key, item in named.items()]
    return np.array([tuple(named.values())], fields)[0] if named else None


def _spelled_out(preset: "partial[Any]") -> Any:
    """Return a plain function that does what a `partial` does."""
    free = [name for name in inspect.signature(preset).parameters if name not in preset.keywords]
    leading = {f"_{index}": value for index, value in enumerate(preset.args)}
    passed = [*leading, *(f"{name}={name}" for name in (*free, *preset.keywords))]
    scope = {"_function": preset.func, **leading, **preset.keywords}
    return eval(f"lambda {', '.join(free)}: _function({', '.join(passed)})", scope)


def _exp(x: Any) -> Any:
    """Stand in for `exp` in a user's rule, with the same results."""
    return np.exp(x)


@overload(_exp, jit_options=INLINED)  # type: ignore[untyped-decorator]
def _compiled_exp(x: Any) -> Any:
    def of_float(x: Any) -> Any:
        # A cold run asks for little else, and the library is at its slowest on these.
        if as_one((abs(x) > _EXP_RANGE) | (x == 0)):
            return _EXP_EXTREMES[choose(x == 0, 1, choose(x > 0, 2, 0))]
        return math.exp(x)

    return of_float if x == numba.float64 else _exp
