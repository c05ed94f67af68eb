"""The temperatures of a `Program`, rounded as Java rounds them."""

import math
from collections.abc import Iterator, Sequence
from struct import Struct
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.check.program import Program

_FLOAT = Struct("f")


class Heat(NamedTuple):
    """How a round starts."""

    T: float  # As the acceptance rule gets it.
    restarted: bool
    waited: int  # The restart rule's count at the end of the round before.


def single(value: float) -> float:
    """The nearest Java float."""
    try:
        return float(_FLOAT.unpack(_FLOAT.pack(value))[0])
    except OverflowError:
        return math.copysign(math.inf, value)


def heats(program: Program, cuts: Sequence[int], nodes: int) -> Iterator[Heat]:
    """Yield the start of each round. A restart rule that watches the cut reads it in `cuts`."""
    cool = _Cooling(program, nodes)
    T = cool.rounded(program.T)
    hot = T if program.restart_to is None else cool.rounded(program.restart_to)
    if program.first_step == "early":
        T = cool(T)
    mode, age, waited, restarted, lowest = program.restart_mode, 0, 0, False, math.inf
    for done in range(len(cuts)):
        yield Heat(_power(T, age) if program.aged else T, restarted, waited)
        if done or program.first_step != "skipped":
            T = cool(T)
        age, cut = age + 1, cuts[done]
        if mode == "never":
            continue
        if restarted and mode != "once":
            waited = 0
        if mode == "after_floor":
            waited = waited + 1 if cool.floor >= T else 0
        elif mode == "unchanged":
            waited = waited + 1 if done and cut == cuts[done - 1] else 0
        elif mode == "stall":
            waited, lowest = 0 if cut < lowest else waited + 1, min(lowest, cut)
        elif done or mode != "period":  # That one lets round 0 pass.
            waited += 1
        listed = program.restart if isinstance(program.restart, tuple) else ()
        restarted = waited == program.restart or done + 1 in listed
        if restarted:
            T, age = cool(hot) if program.restart_then_cool else hot, 0


def within_round(program: Program, T: float, nodes: int) -> NDArray[np.float64]:
    """The temperature after 0, 1, ... `nodes` visits, or only T where it holds for the round."""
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
    """Takes the temperature from the start of one round to the start of the next."""

    def __init__(self, program: Program, nodes: int) -> None:
        self.program, self.nodes = program, nodes
        self.rounded = single if program.precision in ("single", "double_delta") else float
        is_float = program.precision in ("single", "double_T")
        step = _step(program, single(program.delta) if is_float else program.delta)
        self.step, self.floor = self.rounded(step), self.rounded(program.floor)
        if not is_float:
            self.step = step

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
    """What is taken off T, or T's factor."""
    return 1 - delta if program.cooling == "complement" else delta


def _power(T: float, age: int) -> float:
    try:
        return float(T**age)
    except OverflowError:
        return math.inf
