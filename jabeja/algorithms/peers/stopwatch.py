"""Timing a user's partitioner, with the programs that it runs and without its start-up."""

import builtins
import sys
import threading
import time
from contextlib import ExitStack
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

if sys.platform != "win32":
    import resource


class Stopwatch:
    """A timer of a `with` block, less what it spends on first imports and in numba's compiler.

    `seconds` is the processor time of this process and of the programs that it waited for. A block
    that waits may be using a GPU or a server, so it counts at least its elapsed time.
    """

    seconds = 0.0

    def __enter__(self) -> Self:
        self._thread, self._pauses = threading.get_ident(), 0
        self._hooks = ExitStack()
        if "numba" in sys.modules:
            self._pause_for_numba()
        self._import, builtins.__import__ = builtins.__import__, self._untimed_import
        self._hooks.callback(setattr, builtins, "__import__", self._import)
        self._used = -_usage()
        return self

    def __exit__(self, *_: object) -> None:
        elapsed, processor, waits = self._used + _usage()
        self._hooks.close()
        self.seconds = float(max(processor, elapsed if waits else 0))

    def _pause(self) -> None:
        if threading.get_ident() == self._thread:
            self._pauses += 1
            if self._pauses == 1:
                self._used += _usage()

    def _resume(self) -> None:
        if threading.get_ident() == self._thread:
            self._pauses -= 1
            if self._pauses == 0:
                self._used -= _usage()

    def _untimed_import(self, *arguments: Any, **keywords: Any) -> Any:
        self._pause()
        try:
            return self._import(*arguments, **keywords)
        finally:
            self._resume()

    def _pause_for_numba(self) -> None:
        from numba.core import event

        hooks = {"on_start": lambda *_: self._pause(), "on_end": lambda *_: self._resume()}
        listener = type("Pauser", (event.Listener,), hooks)()
        self._hooks.enter_context(event.install_listener("numba:compiler_lock", listener))


def _usage() -> NDArray[np.float64]:
    """Return running totals of elapsed seconds, processor seconds and this process's waits."""
    if sys.platform == "win32":  # Windows counts no waits or children, so elapsed time serves.
        return np.array([time.perf_counter(), time.process_time(), time.perf_counter()])
    own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    processor = time.process_time() + children.ru_utime + children.ru_stime
    return np.array([time.perf_counter(), processor, own.ru_nvcsw])
