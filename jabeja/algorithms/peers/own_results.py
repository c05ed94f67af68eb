"""The results and the trace that a user's partitioner may return beside its parts."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Trace


def split_answer(answer: Any) -> tuple[Any, Mapping[Any, Any]]:
    """Divide a partitioner's answer into its parts and its dict of results, which may be empty."""
    is_pair = isinstance(answer, tuple | list) and len(answer) == 2
    return (answer[0], answer[1]) if is_pair and isinstance(answer[1], Mapping) else (answer, {})


def results_and_trace(returned: Mapping[Any, Any]) -> tuple[dict[str, float], Trace]:
    """Sort a partitioner's dict into numbers and sequences. None and NaN stand for no result.

    Raises:
        ValueError: If a value is neither, or if the sequences differ in length.
    """
    results, trace = {}, {}
    for name, value in returned.items():
        if not (isinstance(name, str) and name.isidentifier()):
            raise ValueError(f"{name!r} is no name for a result: use letters, digits and _")
        value = value.item() if getattr(value, "ndim", None) == 0 else value
        if not (value is None or isinstance(value, Real)):
            trace[name] = _column(name, value)
        elif value is not None and not math.isnan(number := float(value)):
            if math.isinf(number):
                raise ValueError(f"its result {name} is infinite")
            results[name] = int(number) if number.is_integer() else number
    if len({len(column) for column in trace.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(column)}" for name, column in trace.items())
        raise ValueError(f"the columns of its trace must have one length, but {lengths}")
    return results, {name: column for name, column in trace.items() if len(column)}


def _column(name: str, value: Any) -> NDArray[Any]:
    """Return a sequence of numbers as an array."""
    try:
        column = np.array(value)
    except ValueError:  # The value is a list of lists of different lengths.
        column = np.array(None)
    if column.ndim != 1 or column.dtype.kind not in "biuf":
        raise ValueError(f"its result {name} must be a number, or a flat list of numbers")
    return column
