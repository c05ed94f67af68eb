"""Whether numba is compiling for this command. It does not import numba, which is slow to load."""

import sys
import threading

MESSAGE = "Compiling the engine for these settings. It is done only once."

_unannounced = threading.Lock()  # Taken for good by whoever announces.
_under_way: set[object] = set()


def begin(compilation: object) -> None:
    """Note that a long compilation has begun in this process."""
    _under_way.add(compilation)
    announce()


def announce() -> None:
    """Explain the first compilation, here or in a worker."""
    if _unannounced.acquire(blocking=False):
        print(MESSAGE, file=sys.stderr, flush=True)


def end(compilation: object) -> None:
    """Note that a compilation is over, if it had begun."""
    _under_way.discard(compilation)


def under_way() -> bool:
    """Whether any compilation has begun and not ended."""
    return bool(_under_way)


def keep_quiet() -> None:
    """Announce nothing in this process. A worker leaves that to its client."""
    _unannounced.acquire(blocking=False)
