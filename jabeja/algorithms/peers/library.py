"""Calling a partitioning library in a process of its own.

The libraries hold the GIL, keep their random state between calls, print, and abort on some inputs.
With a new process for each run they run side by side, repeatably, and can be stopped.
"""

import hashlib
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import ALONE, Context, Outcome
from jabeja.algorithms.peers.integer_graph import IntegerGraph
from jabeja.algorithms.settings import BalancedSettings
from jabeja.core.errors import JabejaError
from jabeja.core.subprocesses.child import Child, Crashed, TimedOut
from jabeja.graphs import Graph
from jabeja.graphs.graph import FREE

LibrarySettings = TypeVar("LibrarySettings", bound=BalancedSettings)
# A function that only calls the library, and returns each node's part.
Call = Callable[[], Any]

# Idle threads of NumPy's linear algebra spin, which would count as the partitioner's time.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")

# The codes by which a library colours its messages for a terminal (ECMA-48's control sequences).
_COLOR_CODE = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")

_prepared: list[Call] = []  # In the child process, between its two calls.


@dataclass(frozen=True)
class PeerInput:
    """The input of an outside library: the graph, the limit on a part, the seed and the threads."""

    graph: IntegerGraph
    limit: int  # The most that a part may weigh, in the node weights of `graph`.
    seed: int
    threads: int
    folder: Path  # For a library that reads only files.
    pins: NDArray[np.int32] | None = None  # The part in which each node must end, or `FREE`.


def call_library(
    library: str,
    set_up: Callable[[PeerInput, LibrarySettings], Call],
    graph: Graph,
    settings: LibrarySettings,
    context: Context = ALONE,
) -> Outcome:
    """Partition a graph with a library, and recount the cut. A part may be over the limit.

    `set_up` runs in the child process, where it imports the library and converts the graph. Only
    the call that it returns is timed, and held to `context.timeout`. Raises `JabejaError` if the
    library fails, crashes, runs out of time or returns no partition.
    """
    if settings.k > graph.nodes:
        raise JabejaError(f"k={settings.k} is more than the {graph.nodes} nodes of {graph.name}")
    if settings.k == 1:  # Some libraries refuse to do nothing.
        return Outcome(np.zeros(graph.nodes, np.int32), {"edge_cut": np.zeros(1, np.int64)}, 0.0)
    pins = context.user_inputs.get("fixed")
    failed = f"{library} failed on {graph.name} at k={settings.k}"
    with Child(ONE_THREAD) as child:
        whole = IntegerGraph.of(graph)
        total = int(whole.node_weights.sum())
        limit = min(settings.part_limits(total)[0], total)
        seed = _hashed(settings.seed)
        problem = PeerInput(whole, limit, seed, context.threads, child.folder, pins)
        call = partial(child.call, while_waiting=partial(context.heartbeat, 0.0))
        try:
            call(_prepare, set_up, problem, settings)
            colors, processor, elapsed = call(_partition, timeout=context.timeout)
        except TimedOut:
            raise JabejaError(f"{failed}: no answer within timeout={context.timeout:g}") from None
        except Crashed as crash:
            last_words = _plain(child.output()).strip().splitlines()[-1:]
            raise JabejaError(": ".join([failed, str(crash), *last_words])) from None
        except JabejaError as error:
            raise JabejaError(f"{failed}: {_plain(str(error))}") from None
    if colors.shape != (graph.nodes,) or colors.min() < 0 or colors.max() >= settings.k:
        raise JabejaError(f"{library} gave no partition of {graph.name} into {settings.k} parts")
    if pins is not None and (moved := np.count_nonzero((pins != FREE) & (pins != colors))):
        raise JabejaError(f"{failed}: it moved {moved:,} of the fixed nodes")
    colors = colors.astype(np.int32)
    trace = {"edge_cut": np.array([graph.cut(colors)])}
    seconds = processor if context.threads == 1 else elapsed
    return Outcome(colors, trace, seconds, wall_seconds=elapsed, cpu_seconds=processor)


def _plain(message: str) -> str:
    return _COLOR_CODE.sub("", message)


def _hashed(seed: int) -> int:
    """Hash a seed to 31 bits above 0, since C's `srand` takes 0 for 1 and METIS -1 for none."""
    digest = hashlib.sha256(str(seed).encode()).digest()
    return int.from_bytes(digest) % (2**31 - 1) + 1


def _prepare(set_up: Callable[[PeerInput, Any], Call], problem: PeerInput, settings: Any) -> None:
    _prepared.append(_explained(partial(set_up, problem, settings)))


def _partition() -> tuple[NDArray[Any], float, float]:
    """Return the parts, and the processor and elapsed seconds."""
    processor, elapsed = time.process_time(), time.perf_counter()
    colors = _explained(_prepared[0])
    processor, elapsed = time.process_time() - processor, time.perf_counter() - elapsed
    return np.asarray(colors), processor, elapsed


def _explained(call: Call) -> Any:
    try:
        return call()
    except Exception as error:
        raise JabejaError(f"{type(error).__name__}: {error}") from None
