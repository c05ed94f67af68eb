"""Acceptance rules and cooling schedules that users write in Python."""

import hashlib
import inspect
import math
import numbers
import traceback
import types
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.algorithms.jabeja.temperature import Schedule
from jabeja.errors import JabejaError, unknown
from jabeja.graphs.text import read_text, user_path
from jabeja.settings import DIGEST_MARK

_RULE_ARGUMENTS = ("old", "new", "T")
_SCHEDULE_ARGUMENTS = ("T", "delta", "round", "T0", "T_min", "rounds")


@dataclass(frozen=True)
class UserFunction:
    """A function, and a label that changes whenever its behaviour may."""

    label: str
    function: Callable[..., Any]

    def call(self, *arguments: Any, **keywords: Any) -> Any:
        """Call it in Python, and turn any exception into a pointer to the user's line."""
        try:
            with np.errstate(all="ignore"):
                return self.function(*arguments, **keywords)
        except Exception as error:
            raise _at_users_line(error, self.function.__code__.co_filename) from error


def names_function(value: object) -> bool:
    return callable(value) or (isinstance(value, str) and (".py:" in value or value[-3:] == ".py"))


def load_function(source: str | Callable[..., Any]) -> UserFunction:
    """From `FILE.py:NAME`, from `FILE.py` if it defines just one function, or as it is."""
    if callable(source):
        function, prefix, text = getattr(source, "py_func", source), "", ""
        if not isinstance(function, types.FunctionType):
            raise JabejaError(f"{source!r} is not a plain Python function")
    else:
        file, _, name = (source, "", "") if source.endswith(".py") else source.rpartition(":")
        path = user_path(file)
        text = read_text(path)
        function, prefix = _define(path, text, name.partition(DIGEST_MARK)[0]), f"{path.name}:"
    digest = hashlib.sha256("\n".join([text, *_behavior(function, set())]).encode()).hexdigest()
    return UserFunction(f"{prefix}{function.__name__}{DIGEST_MARK}{digest[:10]}", function)


def is_certain(rule: UserFunction) -> bool:
    """Check a rule's arguments, and tell whether it says yes or no rather than how likely."""
    code = rule.function.__code__
    names = tuple(inspect.signature(rule.function).parameters)
    misplaced = names != _RULE_ARGUMENTS and set(names) == set(_RULE_ARGUMENTS)
    if len(names) != 3 or misplaced:
        raise JabejaError(
            f"{code.co_filename}, line {code.co_firstlineno}: an acceptance rule takes "
            f"(old, new, T), not ({', '.join(names)})"
        )
    try:  # NumPy's floats divide by zero as the compiled rule will.
        answers = [rule.call(*np.array(case)) for case in ((4.0, 5.0, 1.0), (5.0, 4.0, 1.0))]
    except JabejaError:
        return False  # Compiling it, or the run, will point at the line.
    return all(isinstance(answer, bool | np.bool_) for answer in answers)


def as_schedule(schedule: UserFunction, settings: JabejaSettings) -> Schedule:
    """Hand a schedule the arguments that it names, and check what it returns."""
    code = schedule.function.__code__
    where = f"{code.co_filename}, line {code.co_firstlineno}"
    names = tuple(inspect.signature(schedule.function).parameters)
    for name in names:
        if name not in _SCHEDULE_ARGUMENTS:
            raise JabejaError(f"{where}: {unknown('schedule argument', name, _SCHEDULE_ARGUMENTS)}")
    fixed = {"delta": float(np.float32(settings.delta)), "T0": settings.T}
    fixed |= {"T_min": settings.T_min, "rounds": settings.rounds}

    def next_temperature(T: float, age: int) -> float:
        known = {"T": T, "round": age, **fixed}
        result = schedule.call(**{name: known[name] for name in names})
        if not isinstance(result, numbers.Real) or not -math.inf < float(result) < 1e38:
            raise JabejaError(f"{where}: the schedule gave {result!r} after round {age}")
        return float(result)

    return next_temperature


def _define(path: Path, text: str, name: str) -> types.FunctionType:
    # A namespace that no import can find makes its functions travel to workers by value.
    namespace: dict[str, Any] = {"__name__": "user_functions", "__file__": str(path)}
    try:
        exec(compile(text, path, "exec"), namespace)
    except (Exception, SystemExit) as error:
        raise _at_users_line(error, str(path)) from error
    defined = {
        key: function
        for key, value in namespace.items()
        if isinstance(function := getattr(value, "py_func", value), types.FunctionType)
    }
    if not defined:
        raise JabejaError(f"{path} defines no function")
    if not name and len(defined) > 1:
        raise JabejaError(f"{path} defines {', '.join(defined)}: name one, as {path}:NAME")
    if name and name not in defined:
        raise JabejaError(f"{path}: {unknown('function', name, defined)}")
    return defined[name or next(iter(defined))]


def _at_users_line(error: BaseException, file: str) -> JabejaError:
    if isinstance(error, SyntaxError):
        return JabejaError(f"{file}, line {error.lineno}: {error.msg}")
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
    where = f"{file}, line {lines[-1]}" if lines else file
    return JabejaError(f"{where}: {type(error).__name__}: {error}")


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _behavior(value: object, seen: set[int], names: tuple[str, ...] = ()) -> Iterator[str]:
    """A description of a function's code and of every value that it reads from outside."""
    value = getattr(value, "py_func", value)
    if isinstance(value, types.FunctionType):
        if id(value) in seen:
            return
        seen.add(id(value))
        names = tuple(_names(value.__code__))
        read = [value.__globals__[name] for name in names if name in value.__globals__]
        read += [cell.cell_contents for cell in value.__closure__ or ()]
        for each in (value.__code__, *read, *(value.__defaults__ or ())):
            yield from _behavior(each, seen, names)
    elif isinstance(value, types.CodeType):
        yield f"{value.co_code.hex()}{value.co_names}{value.co_varnames}"
        for constant in value.co_consts:
            yield from _behavior(constant, seen)
    elif isinstance(value, types.ModuleType):  # As in `parameters.STEEPNESS`.
        yield value.__name__
        for name in names:
            yield from _behavior(vars(value).get(name), seen)
    elif isinstance(value, np.ndarray):
        yield value.tobytes().hex()
    elif isinstance(value, numbers.Number | str | tuple | list | dict):
        yield repr(value)
    else:
        yield getattr(value, "__name__", type(value).__name__)
