"""Cooling schedules, worked out before a run so that the kernel only looks them up."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.settings import JabejaSettings

# A user's schedule: the next temperature from the present one and the rounds since a restart.
Schedule = Callable[[float, int], float]


def cooling(settings: JabejaSettings, schedule: Schedule | None = None) -> NDArray[np.float64]:
    """The temperature after 0, 1, ... `rounds` rounds with no restart, in single precision."""
    floor = np.float32(settings.T_min)
    steps = np.full(settings.rounds + 1, settings.delta, dtype=np.float32)
    steps[0] = settings.T
    with np.errstate(all="ignore"):
        if schedule is None:
            step = np.subtract if settings.annealing == "linear" else np.multiply
            steps = np.maximum(step.accumulate(steps), floor)
        else:
            for age in range(1, len(steps)):
                steps[age] = max(np.float32(schedule(float(steps[age - 1]), age)), floor)
    return steps.astype(np.float64)
