"""The temperatures of a run. They are worked out before it starts, and then looked up."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.schedules import SCHEDULES
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.core.errors import JabejaError
from jabeja.core.user_function import UserFunction


def temperatures(
    settings: JabejaSettings, schedule: UserFunction | None = None, rounds: int | None = None
) -> NDArray[np.float64]:
    """Compute the temperature after 0, 1, ... `rounds` rounds with no restart, in single precision.

    `schedule` is the user's own, if the settings name one.
    """
    floor, delta = np.float32(settings.T_min), np.float32(settings.delta)
    series = np.full((rounds or settings.rounds) + 1, delta)
    series[0] = settings.T
    step: Any = None if schedule else SCHEDULES[settings.annealing].step
    with np.errstate(all="ignore"):
        if isinstance(step, np.ufunc):
            return np.maximum(step.accumulate(series), floor).astype(np.float64)
        for age, T in enumerate(series[:-1], start=1):
            cooled = _ask(schedule, settings, float(T), age) if schedule else step(T, delta)
            series[age] = max(np.float32(cooled), floor)
    return series.astype(np.float64)


def _ask(schedule: UserFunction, settings: JabejaSettings, T: float, age: int) -> float:
    """Call a user's schedule, and check what it returns."""
    result = settings.with_params(schedule)(
        T=T,
        round=age,
        delta=float(np.float32(settings.delta)),
        T0=settings.T,
        T_min=settings.T_min,
        rounds=settings.rounds,
    )
    if not isinstance(result, numbers.Real) or not -math.inf < float(result) < 1e38:
        raise JabejaError(f"{schedule.where}: the schedule gave {result!r} after round {age}")
    return float(result)
