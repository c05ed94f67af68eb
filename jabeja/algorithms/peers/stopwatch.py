"""Timing a user's partitioner, with the programs that it runs and without its start-up."""

import builtins
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, Self

import numpy as np
import psutil
from numpy.typing import NDArray

if sys.platform != "win32":
    import resource


class Stopwatch:
    """A timer of a `with` block, less what it spends on first imports and in numba's compiler.

    `processor` counts this process's threads and the programs that it started. `has_children` says
    whether any may exist, since it takes a while to look for them.
    """

    processor = elapsed = 0.0

    def __init__(self, has_children: Callable[[], bool]) -> None:
        self._has_children = has_children

    def __enter__(self) -> Self:
        self._thread, self._pauses = threading.get_ident(), 0
        self._hooks = ExitStack()
        if "numba" in sys.modules:
            self._pause_for_numba()
        self._import, builtins.__import__ = builtins.__import__, self._untimed_import
        self._hooks.callback(setattr, builtins, "__import__", self._import)
        self._living = self._of_living_children()
        self._used = -_usage()
        return self

    def __exit__(self, *_: object) -> None:
        self.elapsed, processor = (self._used + _usage()).tolist()
        self._hooks.close()
        self.processor = max(processor + self._of_living_children() - self._living, 0.0)

    def _of_living_children(self) -> float:
        """Add up the processor time of the programs that still run, as a pool's workers do."""
        if not self._has_children():
            return 0.0
        total = 0.0
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                total += sum(child.cpu_times()[:4])  # A process's time, with its ended children's.
        return total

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
    """Return running totals of elapsed seconds, and of processor seconds with ended children."""
    processor = time.process_time()
    if sys.platform != "win32":
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        processor += children.ru_utime + children.ru_stime
    return np.array([time.perf_counter(), processor])
