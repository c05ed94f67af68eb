"""Pickles users' functions, so that another process or machine runs what this one would."""

import io
import marshal
import pickle
import sys
import threading
import types
from contextlib import ExitStack, suppress
from typing import Any

import cloudpickle

from jabeja.core.errors import JabejaError
from jabeja.core.libraries import is_library

_registry = threading.Lock()  # cloudpickle has one registry for all threads.
_PYTHON = bytes(sys.version_info[:2])  # Starts each pickle, as bytecode is for one version only.


def dumps(value: object) -> bytes:
    """Pickle a value, with the code and variables that it uses from the user's own modules.

    Importing those at the other end would miss whatever was assigned since their import, and may
    not be possible there. It is the last resort, for a module that holds something unpicklable.
    Raises `JabejaError` if that fails too.
    """
    with _registry:
        with suppress(Exception), ExitStack() as registered:
            skipped = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
            for name, module in list(sys.modules.items()):
                own_name = getattr(module, "__name__", None) if "." not in name else None
                if name == own_name and name not in skipped and not is_library(name):
                    cloudpickle.register_pickle_by_value(module)
                    registered.callback(cloudpickle.unregister_pickle_by_value, module)
            return _dumps(value)
        try:
            return _dumps(value)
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
    def reducer_override(self, value: object) -> Any:
        if isinstance(value, types.CodeType):  # cloudpickle drops the file name, which errors cite.
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def _dumps(value: object) -> bytes:
    file = io.BytesIO()
    file.write(_PYTHON)
    _Pickler(file).dump(value)
    return file.getvalue()
