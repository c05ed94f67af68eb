"""A run's temperatures: worked out before it starts, or round by round if they depend on it."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.arguments import read_only
from jabeja.algorithms.jabeja.schedules import SCHEDULES, USERS_SCHEDULE
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.core.errors import JabejaError
from jabeja.core.user_function import UserFunction

_STOP = "stop"  # What a schedule returns to end its run.


class UsersSchedule:
    """A user's schedule, with one run's settings."""

    def __init__(self, function: UserFunction, settings: JabejaSettings) -> None:
        self._function, self._call = function, settings.with_params(function)
        self._floor = np.float32(settings.T_min)
        self._wanted = USERS_SCHEDULE.requested_by(function)
        self._settings = {
            "delta": float(np.float32(settings.delta)),
            "T0": settings.T,
            "T_min": settings.T_min,
            "rounds": settings.rounds,
        }

    @property
    def watches_run(self) -> bool:
        """Whether the schedule names anything of the run so far."""
        return bool(self._wanted)

    def after(self, trace: Mapping[str, NDArray[Any]], age: int, restarts: int) -> float | None:
        """Return the temperature after the last round of a trace, or None to end the run there.

        `age` is the number of rounds since the start or the last restart. Raises `JabejaError` if
        the schedule fails or gives anything else.
        """
        columns = {"cuts": "edge_cut", "swaps": "swaps", "temperatures": "temperature"}
        so_far = {
            name: read_only(trace[columns[name]]) if name in columns else restarts
            for name in self._wanted
        }
        T = float(trace["temperature"][-1])
        result = self._call(T=T, round=age, **self._settings, **so_far)
        if isinstance(result, str) and result == _STOP:
            return None
        if not isinstance(result, numbers.Real) or not -math.inf < float(result) < 1e38:
            raise JabejaError(
                f"{self._function.where}: the schedule gave {result!r} after round {age}, and not "
                f'a temperature or "{_STOP}"'
            )
        return float(max(np.float32(result), self._floor))


def temperatures(
    settings: JabejaSettings, schedule: UserFunction | None = None, rounds: int | None = None
) -> NDArray[np.float64]:
    """Compute the temperature after 0, 1, ... `rounds` rounds with no restart, in single precision.

    `schedule` is the user's own, if the settings name one. The series is shorter if that stops the
    run. A schedule that watches the run is shown one that improves in every round.
    """
    floor, delta = np.float32(settings.T_min), np.float32(settings.delta)
    series = np.full((rounds or settings.rounds) + 1, delta)
    series[0] = settings.T
    if schedule:
        return _asking(UsersSchedule(schedule, settings), series.astype(np.float64))
    step = SCHEDULES[settings.annealing].step
    with np.errstate(all="ignore"):
        if isinstance(step, np.ufunc):
            return np.maximum(step.accumulate(series), floor).astype(np.float64)
        for age, T in enumerate(series[:-1], start=1):
            series[age] = max(np.float32(step(T, delta)), floor)
    return series.astype(np.float64)


def _asking(schedule: UsersSchedule, series: NDArray[np.float64]) -> NDArray[np.float64]:
    """Fill in a series from its first temperature, by asking a schedule for each next one."""
    swaps = np.arange(1, len(series))
    imagined = {"temperature": series, "swaps": swaps, "edge_cut": swaps[::-1].astype(float)}
    for age in range(1, len(series)):
        T = schedule.after({key: column[:age] for key, column in imagined.items()}, age, 0)
        if T is None:
            return series[:age]
        series[age] = T
    return series
