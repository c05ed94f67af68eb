"""The child process's side of `custom.py`, which calls the user's function."""

import faulthandler
import io
import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout, suppress
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Outcome
from jabeja.algorithms.peers.integer_graph import IntegerGraph
from jabeja.algorithms.peers.observer import Observer
from jabeja.algorithms.peers.own_results import results_and_trace, split_answer
from jabeja.algorithms.peers.stopwatch import Stopwatch
from jabeja.algorithms.settings import BalancedSettings
from jabeja.core.errors import JabejaError
from jabeja.core.subprocesses import pickling
from jabeja.core.user_function import UserFunction, at_users_line
from jabeja.graphs import Graph
from jabeja.graphs.parts import as_colors

_STACK_FILE = "stack.txt"  # Where the interpreter writes the stack on a crash or a timeout.
_LONGEST_TIMER = 10**6  # Seconds. Longer ones overflow on some platforms.


class _Forms:
    """A graph in each form that a partitioner may ask for, made on first use."""

    def __init__(self, graph: Graph, folder: Path) -> None:
        # The function knows the nodes only by their rows.
        self.graph, self.folder = replace(graph, labels=np.arange(graph.nodes)), folder
        given = graph.node_weights
        self.node_weights = np.ones(graph.nodes, np.int64) if given is None else given

    @cached_property
    def matrix(self) -> Any:
        return self.graph.as_matrix()

    @cached_property
    def metis_file(self) -> Path:
        return IntegerGraph.of(self.graph, shrink=False).write_metis(self.folder)


# What `load` leaves for `call`.
_forms: _Forms
_function: UserFunction
_arguments: dict[str, Any]
_observer = cache(Observer)  # One for each process, by its folder.


def load(pickled: bytes, graph: Graph | None, settings: BalancedSettings, folder: Path) -> None:
    """Do all that is not the partitioner's own work. With no `graph`, the last one is used again.

    Each run unpickles the function anew, and so finds its global variables as they were at first.
    """
    global _forms, _function, _arguments
    (folder / _STACK_FILE).write_bytes(b"")
    if graph is not None:
        _forms = _Forms(graph, folder)
    _observer(folder).begin()
    with _observer(folder).listening():
        _function = pickling.loads(pickled)
    offered: dict[str, Callable[[], Any]] = {
        "graph": lambda: _forms.matrix.copy(),
        "k": lambda: settings.k,
        "seed": lambda: settings.seed,
        "imbalance": lambda: settings.imbalance,
        "node_weights": _forms.node_weights.copy,
        "max_part_weight": lambda: settings.part_limits(int(_forms.node_weights.sum()))[0],
        "metis_file": _copy_of_metis_file,
    }
    wanted = {name: make() for name, make in offered.items() if name in _function.arguments}
    _arguments = wanted | dict(settings.params)


def call(k: int, timeout: float | None) -> Outcome:
    """Call the function that was loaded, and return its checked parts, results and trace."""
    began, observer = time.monotonic(), _observer(_forms.folder)
    try:
        with (
            _restoring_surroundings(),
            _recording_stack(timeout),
            Stopwatch() as stopwatch,
            observer.listening(untimed=stopwatch.paused),
        ):
            answer = _function.call(**_arguments)
    except JabejaError:
        raise
    except BaseException as error:  # The function may call `sys.exit`.
        raise at_users_line(error, _function.function.__code__.co_filename) from None
    finally:
        if "metis_file" in _arguments:
            shutil.rmtree(Path(_arguments["metis_file"]).parent, ignore_errors=True)
    if timeout is not None and time.monotonic() - began > timeout:
        where = last_place(_function, _forms.folder)
        raise JabejaError(f"{where}: no answer within timeout={timeout:g}")
    (parts, returned), name = split_answer(answer), _function.function.__name__
    try:
        colors = _checked(parts, _forms.graph, k)
    except Exception as error:
        raise JabejaError(f"{_function.where}: {name} returned no partition: {error}") from None
    try:
        results, trace = results_and_trace(returned)
    except (ValueError, TypeError, OverflowError) as error:
        raise JabejaError(f"{_function.where}: {name} returned bad results: {error}") from None
    seconds, observed = stopwatch.processor, observer.observation()
    return Outcome(colors, trace, seconds, results, stopwatch.elapsed, observed=observed)


def last_place(function: UserFunction, folder: Path) -> str:
    """Name the file and line that a function was on when it crashed or ran out of time."""
    file = function.function.__code__.co_filename
    escaped = re.escape(file.encode("ascii", "backslashreplace").decode())
    with suppress(OSError):
        stack = (folder / _STACK_FILE).read_text(encoding="ascii", errors="replace")
        if innermost := re.search(rf'File "{escaped}", line (\d+)', stack):
            return f"{file}, line {innermost[1]}"
    return function.where


def _checked(answer: Any, graph: Graph, k: int) -> NDArray[np.int32]:
    if answer is None:
        raise ValueError("it returned None")
    colors = as_colors(answer, graph)
    if (highest := colors.max()) >= k:
        node = colors.argmax()
        raise ValueError(f"node {node} is in part {highest}, but k={k} has parts 0 to {k - 1}")
    return colors


def _copy_of_metis_file() -> str:
    """Copy the METIS file to an empty folder, so that no run finds what another wrote beside it."""
    return str(shutil.copy(_forms.metis_file, tempfile.mkdtemp(dir=_forms.folder)))


@contextmanager
def _restoring_surroundings() -> Iterator[None]:
    """Keep a run's changes to the folder, the environment and `sys.stdout` from the next run."""
    environment = dict(os.environ)
    out, err = (
        io.TextIOWrapper(io.FileIO(each, "w", closefd=False), errors="replace", write_through=True)
        for each in (1, 2)
    )
    try:
        with chdir("."), redirect_stdout(out), redirect_stderr(err):
            yield
    finally:
        if environment != os.environ:
            os.environ.clear()
            os.environ.update(environment)


@contextmanager
def _recording_stack(timeout: float | None) -> Iterator[None]:
    with (_forms.folder / _STACK_FILE).open("wb") as file:
        faulthandler.enable(file)
        if timeout is not None:
            faulthandler.dump_traceback_later(min(timeout, _LONGEST_TIMER), file=file)
        try:
            yield
        finally:
            faulthandler.cancel_dump_traceback_later()
            faulthandler.disable()
