"""The digest that storage format 1 gave a function, by which old studies and presets name it.

This digest misses some edits, so no new run is stored under it. It must never change.
"""

import hashlib
import numbers
import types
from collections.abc import Iterator

import numpy as np

from jabeja.plugins.code import nested
from jabeja.plugins.objects import attribute, uncompiled


def former_digest(function: types.FunctionType, file_text: str) -> str:
    """Digest the function's file, its bytecode and the plain values that it reads."""
    try:
        description = "\n".join([file_text, *_behavior(function, set())])
        return hashlib.sha256(description.encode()).hexdigest()[:10]
    except (ValueError, RecursionError):  # Format 1 could not load such a function either.
        return ""


def _behavior(value: object, seen: set[int], names: tuple[str, ...] = ()) -> Iterator[str]:
    """Yield texts that describe a function's code and each value that it reads from outside."""
    value = uncompiled(value)
    if isinstance(value, types.FunctionType):
        if id(value) in seen:
            return
        seen.add(id(value))
        names = tuple(name for code in nested(value.__code__) for name in code.co_names)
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
        yield str(attribute(value, "__name__", type(value).__name__))
