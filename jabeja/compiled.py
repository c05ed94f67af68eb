"""How the package uses numba: one decorator, a cache that cannot go stale, and honest timing."""

import hashlib
import sys
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# IEEE arithmetic, so that dividing by zero gives an infinity, and threads that really overlap.
OPTIONS = {"nogil": True, "error_model": "numpy"}
# For a function that makes no arrays, and so can do without reference counts on those it is given.
NO_ALLOCATION: dict[str, Any] = {"_nrt": False}


def jit(function: Function, variant: str = "", on_disk: bool = True, **options: Any) -> Function:
    """Compile a function that Python calls, on first use, and keep the result on disk.

    numba names its cache files after the function and watches only the file that defines it. The
    name therefore gets a digest of the whole folder, whose other files are compiled into it, and
    the `variant`, which tells apart closures made from one definition.
    """
    function.__qualname__ += f"_{variant}_{_digest(Path(function.__code__.co_filename).parent)}"
    _worth_announcing.add(function)
    try:
        return cast(Function, numba.njit(cache=on_disk, **OPTIONS, **options)(function))
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return cast(Function, numba.njit(**OPTIONS, **options)(function))


def standalone(function: Function) -> Function:
    """Let a `jit` function that needs nothing of numba's runtime load without it, a second sooner.

    numba otherwise loads its whole compiler, and SciPy, before it looks in its cache.
    """
    stored: Any = getattr(function, "_cache", None)
    # This reaches inside numba, so only in the release that it is tested on.
    if numba.version_info.short == (0, 68) and hasattr(stored, "_load_overload"):

        def load(signature: object, context: object) -> Any:
            with stored._guard_against_spurious_io_errors():
                return stored._load_overload(signature, context)

        stored.load_overload = load
    return function


def inner(function: Function) -> Function:
    """Compile a function that only other compiled functions call. It is cached with them."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def inline(function: Function) -> Function:
    """Compile a function into each compiled function that calls it. It cannot allocate.

    Counting references to each array of a tuple at each call would cost more than the work itself.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **OPTIONS, **NO_ALLOCATION}
    return cast(Function, numba.njit(forceinline=True, **options)(function))


@cache
def _digest(folder: Path) -> str:
    sources = b"".join(
        path.read_bytes() for path in (Path(__file__), *sorted(folder.rglob("*.py")))
    )
    return hashlib.sha256(sources).hexdigest()[:8]


class _CompilerTime(threading.local):
    depth = 0
    seconds = 0.0


_compiler = _CompilerTime()


class _CompilerClock(event.Listener):  # type: ignore[misc]
    """Adds up the time that each thread spends compiling or loading compiled code."""

    def on_start(self, _: object) -> None:
        if _compiler.depth == 0:
            _compiler.seconds -= time.thread_time()
        _compiler.depth += 1

    def on_end(self, _: object) -> None:
        _compiler.depth -= 1
        if _compiler.depth == 0:
            _compiler.seconds += time.thread_time()


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the long silence of a first use. A cache hit raises no such event."""

    announced = False

    def on_start(self, compiling: Any) -> None:
        if not self.announced and compiling.data["dispatcher"].py_func in _worth_announcing:
            self.announced = True
            print("Compiling the engine for these settings. It is done only once.", file=sys.stderr)

    def on_end(self, _: object) -> None:
        pass


_worth_announcing: set[object] = set()
event.register("numba:compiler_lock", _CompilerClock())
event.register("numba:compile", _Announcer())


def clock() -> float:
    """This thread's processor time in seconds, less what it spent in the compiler."""
    return time.thread_time() - _compiler.seconds
