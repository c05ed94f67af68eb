"""The one-time notice that numba is compiling. This module avoids the slow import of numba."""

import sys
import threading

MESSAGE = "Compiling the engine for these settings. It is done only once."

_unannounced = threading.Lock()  # Acquired by the first announcement, and never released.
_under_way: set[object] = set()


def begin(compilation: object) -> None:
    """Note that a long compilation has begun in this process."""
    _under_way.add(compilation)
    announce()


def announce() -> None:
    """Print the notice, unless it has been printed. The compilation may be a worker's."""
    if _unannounced.acquire(blocking=False):
        print(MESSAGE, file=sys.stderr, flush=True)


def end(compilation: object) -> None:
    """Note that a compilation is over, if it had begun."""
    _under_way.discard(compilation)


def under_way() -> bool:
    """Tell whether any compilation has begun and not ended."""
    return bool(_under_way)


def keep_quiet() -> None:
    """Announce nothing in this process. A worker leaves that to its client."""
    _unannounced.acquire(blocking=False)
