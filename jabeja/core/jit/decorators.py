"""The package's numba decorators, and a disk cache that cannot go stale.

numba's private names serve only speed, and recovery from a damaged cache. Each is looked for first,
and where a release of numba lacks it, numba does as it would by default.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from jabeja.core.jit.clock import worth_announcing

Function = TypeVar("Function", bound=Callable[..., Any])

# Options that numba does not document. Compiled code gives the same results without them.
_UNDOCUMENTED = ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper", "forceinline")
_CACHE_METHODS = ("load_overload", "save_overload", "flush", "disable")


def _supported(options: dict[str, Any]) -> dict[str, Any]:
    """Leave out the undocumented options that this numba lacks. It would raise as it compiles."""
    try:
        from numba.core.cpu import CPUTargetOptions as known
    except ImportError:
        known = None
    gone = {name for name in _UNDOCUMENTED if not hasattr(known, name)}
    return {name: value for name, value in options.items() if name not in gone}


# IEEE arithmetic, so that dividing by zero gives an infinity, and threads that really overlap.
OPTIONS = {"nogil": True, "error_model": "numpy"}
# For a function that makes no arrays, and so can do without reference counts on those it is given.
NO_ALLOCATION = _supported({"_nrt": False})
_INNER = _supported({"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **OPTIONS})
_INLINED = _supported({"forceinline": True, **_INNER, **NO_ALLOCATION})

_ROOT = Path(__file__).parents[2]
_DEEPEST_ON_WINDOWS = 120  # Of a path's 260 characters, a cache file needs the rest.
_TESTED_NUMBA = (0, 68)  # The release in which loading a standalone function is known to be safe.


def jit(
    function: Function,
    variant: str = "",
    on_disk: bool = True,
    standalone: bool = False,
    **options: Any,
) -> Function:
    """Compile a function that Python calls, on first use, and keep the result on disk.

    numba names its cache files after the function and watches only the file that defines it. The
    name therefore gets a digest of the whole package, whose other files are compiled into it, and
    the `variant`, which tells apart closures made from one definition. A `standalone` function
    needs nothing of numba's runtime, and is loaded without it.
    """
    options = _supported(options)
    # The name is part of a cache file's, and Windows limits the length of a path.
    identity = f"{function.__qualname__} {variant} {options} {_INLINED}"
    origin = hashlib.sha256(identity.encode()).hexdigest()[:8]
    function.__qualname__ = f"{function.__name__}_{origin}_{_digest(_package_of(function))}"
    worth_announcing.add(function)
    try:
        with _cache_within_reach():
            dispatcher = numba.njit(cache=on_disk, **OPTIONS, **options)(function)
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return cast(Function, numba.njit(**OPTIONS, **options)(function))
    stored = getattr(dispatcher, "_cache", None)
    if all(hasattr(stored, method) for method in _CACHE_METHODS):
        # Without NO_ALLOCATION, every function counts references, and so needs the runtime.
        _guard_loading(stored, standalone and bool(NO_ALLOCATION))
        _guard_saving(stored)
    return cast(Function, dispatcher)


@contextmanager
def _cache_within_reach() -> Iterator[None]:
    """Send the cache to the user's folder if its paths in the package may be too long."""
    is_too_deep = sys.platform == "win32" and len(str(_ROOT)) > _DEEPEST_ON_WINDOWS
    if not is_too_deep or getattr(numba.config, "CACHE_DIR", None) != "":
        yield
        return
    from platformdirs import user_cache_dir

    numba.config.CACHE_DIR = str(Path(user_cache_dir("jabeja"), "numba"))
    try:
        yield
    finally:
        numba.config.CACHE_DIR = ""


def _guard_saving(stored: Any) -> None:
    """Let a run go on if its compiled code cannot be saved."""
    save = stored.save_overload

    def save_if_possible(*arguments: object, **keywords: object) -> None:
        with suppress(OSError):
            save(*arguments, **keywords)

    stored.save_overload = save_if_possible


def _guard_loading(stored: Any, standalone: bool) -> None:
    """Take a damaged cache file for a missing one. numba has no public hook, and would raise."""
    # numba's loader first imports its whole compiler, and SciPy: a third of a short command's time.
    direct = standalone and numba.__version__.startswith("{}.{}.".format(*_TESTED_NUMBA))
    load = getattr(stored, "_load_overload", None) if direct else None
    load = load or stored.load_overload

    def load_or_forget(*arguments: object, **keywords: object) -> Any:
        try:
            return load(*arguments, **keywords)
        except Exception:
            try:
                stored.flush()
            except OSError:
                stored.disable()
            return None

    stored.load_overload = load_or_forget


def inner(function: Function) -> Function:
    """Compile a function that only other compiled functions call. It is cached with them."""
    return cast(Function, numba.njit(**_INNER)(function))


def inline(function: Function) -> Function:
    """Compile a function into each compiled function that calls it. It cannot allocate.

    Counting references to each array of a tuple at each call would cost more than the work itself.
    """
    return cast(Function, numba.njit(**_INLINED)(function))


def stored_inline(function: Function) -> Function:
    """Compile a function into a user's own, and keep it on disk so that an edit need not wait."""
    dispatcher = jit(function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    worth_announcing.discard(function)
    return dispatcher


def _package_of(function: Callable[..., Any]) -> Path:
    """Return the folder of the algorithm, or else of the top subpackage, that has a function."""
    folder = Path(function.__code__.co_filename).parent
    roots = (_ROOT / "algorithms", _ROOT)
    return next((each for each in (folder, *folder.parents) if each.parent in roots), folder)


@cache
def _digest(folder: Path) -> str:
    files = Path(__file__), *sorted(folder.rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:8]
