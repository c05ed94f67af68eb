"""Decomposition of the objects that a user's function reads, so that they can be hashed."""

import inspect
import os
import random
import sys
import types
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from jabeja.core.libraries import is_library, is_library_file

_PICKLE_PROTOCOL = 4
_GENERATED = ("_abc_impl", "__annotate_func__")  # Members that look like the user's, and are not.


class Indescribable(Exception):
    """A function cannot be given a digest. The message continues a sentence after its name."""


class Opaque(Indescribable):
    """A value cannot be hashed. Code that knows the value's name raises a better message."""

    def __str__(self) -> str:
        return "has a default or an attribute whose value cannot be recorded"


def attribute(value: object, name: str, default: Any = None) -> Any:
    """Read an attribute without running any property or `__getattr__`, which could do anything."""
    found = inspect.getattr_static(value, name, default)
    if isinstance(found, types.GetSetDescriptorType | types.MemberDescriptorType):  # Written in C.
        plain: Any = type if isinstance(value, type) else object
        try:
            return plain.__getattribute__(value, name)
        except AttributeError:
            return default
    return default if isinstance(found, property | cached_property) else found


def uncompiled(value: Any) -> Any:
    """Return the Python function inside one of numba's, and any other value as it is."""
    return attribute(value, "py_func", value)


def is_generator(value: object) -> bool:
    """Tell whether a value is a generator of random numbers."""
    kinds = random.Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator
    return isinstance(value, kinds)  # Named only here, since `np.random` is slow to import.


def library_name(value: Any) -> str | None:
    """Return the dotted name under which a library offers this function or class, or None."""
    name = attribute(value, "__qualname__") or attribute(value, "__name__")
    if isinstance(value, np.ufunc) and getattr(np, str(name), None) is value:
        return f"numpy.{name}"
    home = attribute(value, "__module__") or "scipy.special"  # SciPy's ufuncs name no module.
    if not isinstance(name, str) or not isinstance(home, str) or not is_library(home):
        return None
    found: Any = sys.modules.get(home)
    for part in name.split("."):
        found = getattr(found, part, None)
    return f"{home}.{name}" if found is value else None


def ingredients(value: Any) -> list[Any]:
    """Return what a value wraps, or else what pickle would rebuild it from."""
    if isinstance(value, property | cached_property):
        return [value.fget if isinstance(value, property) else value.func]
    if isinstance(value, staticmethod | classmethod):
        return [isinstance(value, staticmethod), value.__func__]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    # Compiling a function, or caching its results, changes none of them.
    if hasattr(type(value), "cache_info") or hasattr(type(value), "inspect_types"):
        return [getattr(value, "py_func", None) or value.__wrapped__]
    if type(value).__module__.partition(".")[0] == "pandas" and hasattr(value, "axes"):
        # The pickles of pandas differ with its version, and with what else is installed.
        return [np.asarray(each) for each in (value, *value.axes)] + [getattr(value, "name", None)]
    if value is os.environ or isinstance(value, Iterator):
        raise Opaque
    try:
        recipe = value.__reduce_ex__(_PICKLE_PROTOCOL)
    except Exception:
        raise Opaque from None
    if isinstance(recipe, str):
        raise Opaque
    return [list(each) if isinstance(each, Iterator) else each for each in recipe]


def is_machinery(name: str, member: object) -> bool:
    """Tell whether Python, `dataclass` or `Enum` put this member into a class, not the user."""
    if isinstance(member, types.MemberDescriptorType) or name in _GENERATED:
        return True
    function = getattr(member, "__func__", member)
    if isinstance(function, types.FunctionType):
        file = function.__code__.co_filename
        return name.startswith("_") and (file == "<string>" or is_library_file(file))
    return name.startswith("_") and name.endswith("_")
