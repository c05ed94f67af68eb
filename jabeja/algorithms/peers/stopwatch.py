"""Timing a user's partitioner, with the programs that it runs and without its start-up."""

import builtins
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from jabeja.core.subprocesses import descendants


class Stopwatch:
    """A timer of a `with` block, less what it spends on first imports and in numba's compiler.

    `processor` counts this process's threads and the programs that it started.
    """

    processor = elapsed = 0.0

    def __enter__(self) -> Self:
        self._thread, self._pauses = threading.get_ident(), 0
        self._hooks, self._hears_numba = ExitStack(), False
        self._listen_to_numba()
        self._import, builtins.__import__ = builtins.__import__, self._untimed_import
        self._hooks.callback(setattr, builtins, "__import__", self._import)
        self._living_before = descendants.seconds_of_living()
        self._used = -_usage()
        return self

    def __exit__(self, *_: object) -> None:
        self.elapsed, processor = (self._used + _usage()).tolist()
        self._hooks.close()
        self.processor = max(processor + descendants.seconds_of_living() - self._living_before, 0.0)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave a block out, unless it is in another thread, beside which the work goes on."""
        self._pause()
        try:
            yield
        finally:
            self._resume()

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
        with self.paused():
            module = self._import(*arguments, **keywords)
            self._listen_to_numba()  # The function may import it only now.
            return module

    def _listen_to_numba(self) -> None:
        """Pause whenever numba compiles, as soon as its module of events has been loaded."""
        event = sys.modules.get("numba.core.event")
        if self._hears_numba or event is None or not hasattr(event, "install_listener"):
            return
        self._hears_numba = True
        hooks = {"on_start": lambda *_: self._pause(), "on_end": lambda *_: self._resume()}
        listener = type("Pauser", (event.Listener,), hooks)()
        self._hooks.enter_context(event.install_listener("numba:compiler_lock", listener))


def _usage() -> NDArray[np.float64]:
    """Return running totals of elapsed seconds, and of processor seconds with ended children."""
    processor = time.process_time() + descendants.usage_of_ended().seconds
    return np.array([time.perf_counter(), processor])
