"""Pickling of users' functions, so that another process or machine runs what this one would."""

import functools
import io
import marshal
import pickle
import sys
import threading
import types
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from typing import Any

import cloudpickle

from jabeja.core.errors import JabejaError
from jabeja.core.libraries import is_library
from jabeja.core.user_function import UserFunction

_registry = threading.Lock()  # cloudpickle has one registry for all threads.
_PYTHON = bytes(sys.version_info[:2])  # Starts each pickle, as bytecode is for one version only.
_CACHED_FUNCTION = type(functools.cache(len))
_WITH_SETTER = 6  # The length of a recipe of `__reduce__` that ends in a function to set the state.


def dumps(value: object) -> bytes:
    """Pickle a value, with the code and variables that it uses from the user's own modules.

    Importing those modules at the other end would miss whatever was assigned since their import,
    and may not be possible there. If one holds something unpicklable, the last resort is to import
    all but those that a function's digest read. Raises `JabejaError` if that fails too.
    """
    with _registry:
        with suppress(Exception):
            return _dumps(value, [name for name in sys.modules.copy() if "." not in name])
        try:
            return _dumps(value, [])
        except Exception as error:
            raise JabejaError(
                f"your function uses something that cannot be sent to the process that runs it "
                f"({error}): create that inside the function"
            ) from error


def loads(pickled: bytes) -> Any:
    """Undo `dumps`. Raises `JabejaError` if that fails, as it does for want of a library."""
    if not pickled.startswith(_PYTHON):
        theirs, ours = (".".join(map(str, each[:2])) for each in (pickled, _PYTHON))
        raise JabejaError(f"a worker has Python {ours}, and this client has {theirs}")
    try:
        return pickle.loads(memoryview(pickled)[len(_PYTHON) :])
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise JabejaError(f"your function cannot be loaded where it is to run: {cause}") from error


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A pickler that registers modules with cloudpickle only until `cleanup` is closed."""

    def __init__(self, file: io.BytesIO, cleanup: ExitStack) -> None:
        super().__init__(file)
        self._cleanup = cleanup

    def send_by_value(self, module_names: Iterable[str]) -> None:
        """Register the user's own modules among these, unless they are registered already."""
        for name in set(module_names) - {"__main__", *cloudpickle.list_registry_pickle_by_value()}:
            module = sys.modules.get(name)
            if name and getattr(module, "__name__", None) == name and not is_library(name):
                cloudpickle.register_pickle_by_value(module)
                self._cleanup.callback(cloudpickle.unregister_pickle_by_value, module)

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, UserFunction):
            self.send_by_value(value.modules)
        if isinstance(value, types.CodeType):  # cloudpickle drops the file name, which errors cite.
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, _CACHED_FUNCTION) and not _is_importable(value.__module__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        recipe = super().reducer_override(value)
        if isinstance(value, type) and isinstance(recipe, tuple) and len(recipe) == _WITH_SETTER:
            make, arguments, state, items, pairs, set_state = recipe
            return make, arguments, (set(vars(value)), set_state, state), items, pairs, _reset_class
        return recipe


def _is_importable(module_name: str) -> bool:
    return module_name != "__main__" and module_name in sys.modules


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    """Rebuild a function under `functools.lru_cache`, which pickle can only import."""
    return functools.lru_cache(**parameters)(function)


def _reset_class(kind: type, saved: tuple[set[str], Callable[[type, Any], None], Any]) -> None:
    """Give a class just its saved attributes, since cloudpickle reuses one that it has loaded."""
    names, set_state, state = saved
    for name in vars(kind).keys() - names:
        if not name.startswith("__"):
            delattr(kind, name)
    set_state(kind, state)


def _dumps(value: object, by_value: Iterable[str]) -> bytes:
    file = io.BytesIO()
    with ExitStack() as cleanup:
        pickler = _Pickler(file, cleanup)
        pickler.send_by_value(by_value)
        file.write(_PYTHON)
        pickler.dump(value)
    return file.getvalue()
