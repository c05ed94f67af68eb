"""A user's partitioner, run in a child process so that nothing it does can harm other runs.

A process serves one function run after run, until one crashes it or runs out of time. The child's
side is `custom_child.py`.
"""

import sys
import weakref
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from jabeja.algorithms.interface import ALONE, Context, Outcome
from jabeja.algorithms.peers import custom_child
from jabeja.algorithms.peers.library import ONE_THREAD
from jabeja.algorithms.settings import BalancedSettings
from jabeja.core.errors import JabejaError
from jabeja.core.subprocesses import pickling
from jabeja.core.subprocesses.child import Child, ChildPool, Crashed, TimedOut
from jabeja.core.user_function import UserFunction
from jabeja.graphs import Graph

# The order of a set of strings must not depend on which process gets the run.
_ENVIRONMENT = {**ONE_THREAD, "PYTHONHASHSEED": "0"}
_STACK_SECONDS = 0.3  # After the timeout, for the child to write down where it is.
_LOADING_SECONDS = 300  # Beyond the timeout, for starting, importing and converting the graph.

_pickles: dict[int, bytes] = {}  # By the id of each `UserFunction`, for as long as it lives.


def partition(graph: Graph, settings: BalancedSettings, context: Context = ALONE) -> Outcome:
    """Call `context.user_inputs["algorithm"]`, check its answer, and recount the cut.

    Raises `JabejaError`, which points to the user's code, if the function raises, exits, crashes,
    runs out of time or returns no partition. A part over the limit is no error.
    """
    function: UserFunction = context.user_inputs["algorithm"]
    pickled = _pickled(function)
    with context.shared(_Pools).borrow(function) as process:
        try:
            outcome: Outcome = process.run(function, pickled, graph, settings, context)
        except BaseException as error:
            if not isinstance(error, JabejaError) or process.has_children():
                process.close()
            raise
    if outcome.trace:
        return outcome
    return replace(outcome, trace={"edge_cut": np.array([graph.cut(outcome.colors)])})


class _Process(Child):
    """A child process, which keeps the graph of its last run."""

    def __init__(self) -> None:
        super().__init__(_ENVIRONMENT)
        self._graph = ""  # The checksum of the graph that the child holds.
        self._in_mid_line = False

    def run(
        self,
        function: UserFunction,
        pickled: bytes,
        graph: Graph,
        settings: BalancedSettings,
        context: Context,
    ) -> Outcome:
        def while_waiting() -> None:
            self._pass_on_output()
            context.heartbeat(0.0)

        call = partial(self.call, while_waiting=while_waiting)
        timeout = context.timeout
        new_graph = None if graph.checksum == self._graph else graph
        self._graph = ""  # Unknown, should loading fail.
        try:
            loading = timeout and timeout + _LOADING_SECONDS
            call(custom_child.load, pickled, new_graph, settings, self.folder, timeout=loading)
            self._graph = graph.checksum
            answer: Outcome = call(
                custom_child.call, settings.k, timeout, timeout=timeout and timeout + _STACK_SECONDS
            )
            return answer
        except (Crashed, TimedOut) as error:
            cause = error if isinstance(error, Crashed) else f"no answer within timeout={timeout:g}"
            where = custom_child.last_place(function, self.folder)
            self._pass_on_output()
            self.close()
            raise JabejaError(f"{where}: {cause}") from None
        finally:
            self._pass_on_output()
            if self._in_mid_line:
                self._show("\n")

    def _pass_on_output(self) -> None:
        if text := self.output():
            self._show(text)

    def _show(self, text: str) -> None:
        """Write to standard error, since standard output is for the results."""
        self._in_mid_line = not text.endswith("\n")
        with suppress(OSError, ValueError):
            sys.stderr.write(text)


class _Pools:
    """A worker's processes, by function, since what a process has loaded counts for its runs."""

    def __init__(self) -> None:
        self._by_label: dict[str, ChildPool[_Process]] = {}

    def borrow(self, function: UserFunction) -> AbstractContextManager[_Process]:
        return self._by_label.setdefault(function.label, ChildPool(_Process)).borrow()

    def close(self) -> None:
        for pool in list(self._by_label.values()):
            pool.close()


def prepare(settings: BalancedSettings, user_inputs: Mapping[str, Any]) -> None:
    """Raise if the function cannot be sent to another process."""
    _pickled(user_inputs["algorithm"])


def _pickled(function: UserFunction) -> bytes:
    if id(function) not in _pickles:
        try:
            # The child's copy serves one run, so there is nothing to watch in it.
            unwatched = replace(function, state_change=None, depends_change=None)
            _pickles[id(function)] = pickling.dumps(unwatched)
        except JabejaError as error:
            raise JabejaError(f"{function.where}: {error}") from error
        weakref.finalize(function, _pickles.pop, id(function), None)
    return _pickles[id(function)]
