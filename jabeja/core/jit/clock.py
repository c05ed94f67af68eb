"""Clocks that leave out numba's compile time, and a listener that announces compilations."""

import threading
import time
from typing import Any

import numpy as np
from numba.core import event
from numpy.typing import NDArray

from jabeja.core.jit import notice


class _CompilerClock(threading.local, event.Listener):  # type: ignore[misc]
    """A listener that adds up each thread's time in compiling or loading compiled code."""

    depth = 0
    seconds = np.zeros(2)  # By each of `_now`'s clocks.

    def on_start(self, _: object) -> None:
        if self.depth == 0:
            self.seconds = self.seconds - _now()
        self.depth += 1

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.seconds = self.seconds + _now()


class _Announcer(event.Listener):  # type: ignore[misc]
    """A listener that announces long compilations. A cache hit raises no such event."""

    def on_start(self, started: Any) -> None:
        if (function := started.data["dispatcher"].py_func) in worth_announcing:
            notice.begin(function)

    def on_end(self, ended: Any) -> None:
        notice.end(ended.data["dispatcher"].py_func)


worth_announcing: set[object] = set()  # The functions that take long to compile.
_compiler = _CompilerClock()
event.register("numba:compiler_lock", _compiler)
event.register("numba:compile", _Announcer())


def clocks() -> NDArray[np.float64]:
    """Return this thread's processor time and the elapsed time, less those in the compiler."""
    return _now() - _compiler.seconds


def clock() -> float:
    """Return the first of `clocks`."""
    return float(clocks()[0])


def _now() -> NDArray[np.float64]:
    return np.array([time.thread_time(), time.perf_counter()])
