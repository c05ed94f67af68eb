"""Noticing that a user's function keeps state, by digesting its values again after it has run."""

import hashlib
import marshal
import types
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from jabeja.core.libraries import is_library
from jabeja.plugins.code import DottedName
from jabeja.plugins.identity import FunctionHasher
from jabeja.plugins.objects import attribute

_PLAIN_TYPES = {type(None), bool, int, float, complex, str, bytes}
_MARSHAL_VERSION = 2  # Later ones also record which objects are shared, which is no state.

Snapshot = list[tuple[str, bytes]]  # The name and the digest of each value that a function reads.


class StateWatch:
    """Tells whether the values that a function reads are still those that it had at first."""

    def __init__(self, function: types.FunctionType) -> None:
        self._function = function
        self._first = _StateHasher(function).snapshot()
        self._change = ""

    def __reduce__(self) -> tuple[Any, ...]:
        """Start afresh in another process, since a snapshot holds only for one copy."""
        return StateWatch, (self._function,)

    def change(self) -> str:
        """Say what the function has changed, in words that follow its name, or else return "".

        A change is remembered, so a later call that undoes it cannot hide it.
        """
        if not self._change and (now := _StateHasher(self._function).snapshot()) != self._first:
            differing = (old or new for old, new in zip_longest(self._first, now) if old != new)
            name, _ = next(differing)
            self._change = f"changes {name}, which outlives a run"
        return self._change


class _StateHasher(FunctionHasher):
    """Digests each value that a function's label covers, quickly enough to do so for every run.

    The result need not be the same in another process, so it does without the source text.
    """

    def __init__(self, function: types.FunctionType) -> None:
        super().__init__(function, pure=False)
        self._snapshot: Snapshot = []

    def snapshot(self) -> Snapshot:
        # A value may have become indescribable, or another thread may be changing it. The snapshot
        # then ends at that value, and so differs from the first.
        with suppress(Exception):
            self._add_function(self._function)
        return self._snapshot

    @contextmanager
    def _value_named(self, name: str) -> Iterator[None]:
        """Give what a block hashes an entry of its own, so that a warning can name it."""
        place, outer_hash = len(self._snapshot), self._hash
        self._snapshot.append((name, b""))
        self._hash = hashlib.sha256()
        yield
        self._snapshot[place] = name, self._hash.digest()
        self._hash = outer_hash

    def _add_code(self, function: types.FunctionType) -> None:
        self._write(str(hash(function.__code__)))

    def _add_attached(self, function: types.FunctionType) -> None:
        with self._value_named("a default argument"):
            self._add_all([function.__defaults__, function.__kwdefaults__])
        with self._value_named(f"an attribute of {function.__name__}"):
            self._add(vars(function))

    def _add_use(self, path: DottedName, scope: dict[str, Any]) -> None:
        with self._value_named(path[0]):
            super()._add_use(path, scope)

    def _add_library(self, dotted: str, recorded: bool = True) -> None:
        self._write(dotted)

    def _add(self, value: Any) -> None:
        if type(value) is np.ndarray and not value.dtype.hasobject:
            self._write(value.dtype.str, str(value.shape))
            self._hash.update(value.tobytes())
        elif _is_plain_table(value):
            self._hash.update(marshal.dumps(value, _MARSHAL_VERSION))
        else:
            super()._add(value)

    def _add_object(self, value: Any) -> None:
        if (function := _wrapped_by_library(value)) is not None:
            self._add(function)  # The wrapper may store what it has compiled, which is no state.
        else:
            super()._add_object(value)


def _wrapped_by_library(value: Any) -> Any:
    """Return the function inside a library's wrapper, such as `numba.vectorize`, or else None."""
    if isinstance(value, np.vectorize):
        return value.pyfunc
    is_wrapper = callable(value) and not isinstance(value, types.FunctionType | type)
    if is_wrapper and is_library(type(value).__module__):
        return attribute(value, "__wrapped__")
    return None


def _is_plain_table(value: Any) -> bool:
    """Tell whether a value is a built-in container that holds only numbers and texts."""
    if type(value) not in (list, tuple, set, frozenset, dict):
        return False
    items = chain(value, value.values()) if type(value) is dict else value
    return _PLAIN_TYPES.issuperset(map(type, items))
