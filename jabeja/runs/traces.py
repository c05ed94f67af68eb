"""The columns that a run's trace may have."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Trace
from jabeja.core.errors import JabejaError, unknown
from jabeja.core.settings import DIGEST_MARK
from jabeja.core.text import series

ROUND = "round"  # The column that counts a trace's rows from 0.


@dataclass(frozen=True)
class TraceColumn:
    """A number that a run has for each round."""

    label: str
    # Whether it measures a run. Then it is drawn as a curve, and its last value is a result.
    is_measure: bool = True
    grows: bool = False  # Whether it is a running total, against which curves can be drawn.
    shown: bool = True  # Whether a report draws and tabulates it even if it is not the measure.
    # Computes it from the algorithm's own columns, or gives None. Without this it is one of those.
    derive: Callable[[Trace], NDArray[Any] | None] | None = None


TRACE: dict[str, TraceColumn] = {
    "edge_cut": TraceColumn("edge cut"),
    "swaps": TraceColumn("swaps", grows=True),
    "migrations": TraceColumn("migrations"),
    "temperature": TraceColumn("temperature", is_measure=False),
    "restarted": TraceColumn("restart", is_measure=False),
    "probes": TraceColumn("probes", grows=True, shown=False),
    "refusals": TraceColumn("refusals", grows=True, shown=False),
}


def completed(trace: Trace) -> Trace:
    """Add the columns that are derived from an algorithm's own."""
    derived = {key: each.derive(trace) for key, each in TRACE.items() if each.derive}
    return {**trace, **{k: x for k, x in derived.items() if x is not None and k not in trace}}


def check_against(against: str, algorithms: Iterable[str]) -> None:
    """Raise if no curve of some algorithms could be drawn against a column.

    A column of a user's own trace can be checked only once it has run.
    """
    growing = [ROUND, *(key for key, column in TRACE.items() if column.grows)]
    if against in TRACE and against not in growing:
        raise JabejaError(f"against={against} can fall: choose {series(growing, 'or')}")
    if against not in growing and not any(DIGEST_MARK in each for each in algorithms):
        raise unknown("against", against, growing)


def with_rounds(trace: Trace) -> Trace:
    """Put the column `round` before the others, unless the trace has its own."""
    rounds = len(next(iter(trace.values())))
    return {ROUND: np.arange(rounds), **trace}
