"""The table of cooling schedules. A run works out its temperatures first, then looks them up."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from jabeja.core.errors import JabejaError
from jabeja.core.settings import Option, Value
from jabeja.core.user_function import Signature, UserFunction

if TYPE_CHECKING:
    from jabeja.algorithms.jabeja.settings import JabejaSettings


@dataclass(frozen=True)
class Schedule:
    """How the temperature falls from round to round. It never falls below `T_min`."""

    help: str
    step: Callable[[Any, Any], Any]  # The next temperature from T and delta. A ufunc is fastest.
    defaults: Mapping[str, Value]

    @property
    def option(self) -> Option:
        return Option(self.help, self.defaults)


_GEOMETRIC = {"T": 1.0, "delta": 0.9, "T_min": 1e-5, "restart": 400}

SCHEDULES = {
    "linear": Schedule(
        "T - delta after each round (Rahimian et al.)",
        np.subtract,
        {"T": 2.0, "delta": 0.003, "T_min": 1.0, "restart": 0, "acceptance": "ratio"},
    ),
    "exp": Schedule(
        "T * delta after each round", np.multiply, {**_GEOMETRIC, "acceptance": "metropolis"}
    ),
    "custom": Schedule(
        "as exp, with the sigmoid rule (Puccioni and Insalata)",
        np.multiply,
        {**_GEOMETRIC, "acceptance": "sigmoid"},
    ),
}

USERS_SCHEDULE = Signature(
    "a schedule", ("T", "delta", "round", "T0", "T_min", "rounds"), like=lambda function: "exp"
)


def temperatures(
    settings: "JabejaSettings", user_inputs: UserFunction | None = None, rounds: int | None = None
) -> NDArray[np.float64]:
    """The temperature after 0, 1, ... `rounds` rounds with no restart, in single precision."""
    floor, delta = np.float32(settings.T_min), np.float32(settings.delta)
    series = np.full((rounds or settings.rounds) + 1, delta)
    series[0] = settings.T
    step = None if user_inputs else SCHEDULES[settings.annealing].step
    with np.errstate(all="ignore"):
        if isinstance(step, np.ufunc):
            return np.maximum(step.accumulate(series), floor).astype(np.float64)
        for age, T in enumerate(series[:-1], start=1):
            cooled = step(T, delta) if step else _ask(user_inputs, settings, float(T), age)
            series[age] = max(np.float32(cooled), floor)
    return series.astype(np.float64)


def _ask(schedule: Any, settings: "JabejaSettings", T: float, age: int) -> float:
    """Call a user's schedule, and check what it returns."""
    result = schedule.call(
        T=T,
        round=age,
        delta=float(np.float32(settings.delta)),
        T0=settings.T,
        T_min=settings.T_min,
        rounds=settings.rounds,
        **{name: value for name, value in settings.params if name in schedule.params},
    )
    if not isinstance(result, numbers.Real) or not -math.inf < float(result) < 1e38:
        raise JabejaError(f"{schedule.where}: the schedule gave {result!r} after round {age}")
    return float(result)
