"""The temperatures of a `Program`, rounded as Java rounds them."""

import math
from collections.abc import Iterator, Sequence
from ctypes import c_float
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.check.model.program import Program


class RoundStart(NamedTuple):
    """The state of the schedule at the start of a round."""

    T: float  # The temperature that the acceptance rule gets.
    restarted: bool
    waited: int  # The rounds that the restart rule had counted at the end of the round before.


def single(value: float) -> float:
    """Round a number to the nearest Java float."""
    return c_float(value).value


def round_starts(program: Program, cuts: Sequence[int], nodes: int) -> Iterator[RoundStart]:
    """Yield the start of each round. A restart rule that watches the cut reads it in `cuts`."""
    cool = _Cooling(program, nodes)
    T = cool.rounded(program.T)
    hot = T if program.restart_to is None else cool.rounded(program.restart_to)
    if program.first_step == "early":
        T = cool(T)
    mode, age, waited, restarted, lowest = program.restart_mode, 0, 0, False, math.inf
    listed = program.restart if isinstance(program.restart, tuple) else ()
    for done in range(len(cuts)):
        yield RoundStart(_power(T, age) if program.aged else T, restarted, waited)
        if done or program.first_step != "skipped":
            T = cool(T)
        age, cut = age + 1, cuts[done]
        if mode == "never":
            continue
        if restarted and mode != "once":
            waited = 0
        if mode == "after_floor":
            is_waiting = cool.floor >= T
        elif mode == "unchanged":
            is_waiting = done > 0 and cut == cuts[done - 1]
        elif mode == "stall":
            is_waiting, lowest = cut >= lowest, min(lowest, cut)
        else:
            is_waiting = done > 0 or mode != "period"  # "period" does not count round 0.
        waited = waited + 1 if is_waiting else 0
        restarted = waited == program.restart or done + 1 in listed
        if restarted:
            T, age = cool(hot) if program.restart_then_cool else hot, 0


def within_round(program: Program, T: float, nodes: int) -> NDArray[np.float64]:
    """Return the temperature after 0, 1, ... `nodes` visits, or just T if it holds all round."""
    floor = single(program.floor)
    if program.cools_after == "round" or program.cooling == "never" or floor == T:
        return np.array([T], np.float64)
    series = np.full(nodes + 1, _step(program, single(program.delta)), np.float32)
    series[0] = T
    with np.errstate(all="ignore"):
        series = (np.subtract if program.cooling == "subtract" else np.multiply).accumulate(series)
    series[1:] = np.maximum(series[1:], floor)
    return series.astype(np.float64)


class _Cooling:
    """A function from the temperature at the start of one round to that of the next."""

    def __init__(self, program: Program, nodes: int) -> None:
        self.program, self.nodes = program, nodes
        self.rounded = single if program.precision in ("single", "double_delta") else float
        self.step, self.floor = _step(program, program.delta), self.rounded(program.floor)
        if program.precision in ("single", "double_T"):  # Delta is a float.
            self.step = self.rounded(_step(program, single(program.delta)))

    def __call__(self, T: float) -> float:
        program = self.program
        if program.cooling == "never":
            return T
        if program.cools_after != "round":
            T = float(within_round(program, T, self.nodes)[-1])
            if program.cools_after == "node":
                return T
        if program.at_floor != "clamp" and self.floor >= T:
            return self.floor if program.at_floor == "dip" else T
        T = self.rounded(T - self.step if program.cooling == "subtract" else T * self.step)
        return max(T, self.floor) if program.at_floor == "clamp" else T


def _step(program: Program, delta: float) -> float:
    """Return the amount that is subtracted from T, or the factor that T is multiplied by."""
    return 1 - delta if program.cooling == "complement" else delta


def _power(T: float, age: int) -> float:
    try:
        return float(T**age)
    except OverflowError:
        return math.inf
