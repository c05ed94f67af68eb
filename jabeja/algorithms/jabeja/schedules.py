"""The table of cooling schedules. Each one's defaults are in its file in `conf/annealing/`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from jabeja.core.user_function import Signature


@dataclass(frozen=True)
class Schedule:
    """The way that the temperature falls from round to round, down to `T_min` at the lowest."""

    help: str
    step: Callable[[Any, Any], Any]  # The next temperature from T and delta. A ufunc is fastest.


SCHEDULES = {
    "linear": Schedule("T - delta after each round (Rahimian et al.)", np.subtract),
    "exp": Schedule("T * delta after each round", np.multiply),
    "custom": Schedule("as exp, with the sigmoid rule (Puccioni and Insalata)", np.multiply),
}

USERS_SCHEDULE = Signature(
    "a schedule",
    ("T", "delta", "round", "T0", "T_min", "rounds"),
    like=lambda function: "exp",
    on_request=("restarts", "cuts", "swaps", "temperatures"),
)
