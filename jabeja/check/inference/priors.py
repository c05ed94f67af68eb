"""The prior over programs: each value that a field may have, and its surprisal in bits.

A program's *cost* is the sum of its values' bits, as in minimum description length. The search
tries cheap programs first, and names the cheapest of those that replay equally. The bits only order
programs, and never prove one.
"""

from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product
from typing import Any

from jabeja.check.model.program import ALL_NEIGHBORS, GEOMETRIC_FLOOR, LINEAR_FLOOR, Draws, Program

Options = dict[Any, float]  # The bits of each value.

_SWITCHES: dict[str, Options] = {
    "init": {"round_robin": 0, "batch": 7, "random": 7},
    "policy": {
        "hybrid": 0, "overwritten": 3, "inverted": 3.5, "graph_first": 5, "local": 6, "random": 6,
        "always_drawn": 7,
    },
    "terms": {
        "right": 0, "new_p_twice": 4, "new_q_twice": 4.5, "old_p_twice": 6.5, "old_q_twice": 6.5,
        "p_only": 7,
    },
    "discount": {"none": 0, "neighbors": 3.5, "adjacent": 3.5, "adjacent_other_color": 5.5},
    "rule": {
        "ratio": 0, "metropolis": 1, "sigmoid": 3.5, "harmonic": 3.5, "power": 4.5,
        "ratio_or_equal": 4, "reversed": 6,
    },
    "gains": {"formula": 0, "certain": 1.5, "certain_if_highest": 4},
    "single_chance": {False: 0, True: 2},
    "rank": {
        "score": 0, "probability": 1.2, "utility": 1.5, "last": 2.5, "displacing": 4.5,
        "positive_gain": 6, "gain": 6, "last_of_equals": 6, "against_best": 6, "first": 6.5,
    },
    "reject_ties": {False: 0, True: 1.2},
    "skip_same_color": {False: 0, True: 1},
    "cooling": {"subtract": 0, "multiply": 1, "complement": 2.5, "never": 3.5},
    "at_floor": {"clamp": 0, "dip": 3, "stay": 4},
    "cools_after": {"round": 0, "node": 4, "both": 6},
    "first_step": {"usual": 0, "skipped": 3.5, "early": 5},
    "precision": {"single": 0, "double_T": 2, "double": 2.5, "double_delta": 3},
    "aged": {False: 0, True: 4},
    "restart_mode": {
        "never": 0, "period": 2, "after_floor": 2.5, "unchanged": 2.5, "period_start": 2.6,
        "once": 3, "stall": 4, "listed": 12,
    },
    "restart_then_cool": {False: 0, True: 2},
}  # fmt: skip
_SOURCES: Options = {"own": 0, "sampling": 0.3, 42: 4, "fresh": 5}
_METHODS: Options = {
    "double": 0, "float": 0.7, 1000: 2.5, 10**6: 3, 100: 3, 10**4: 3, 10**5: 4, 2**31 - 1: 3.5,
}  # fmt: skip
_OCCASIONS: Options = {
    "always": 0, "no_gain": 1, "loss": 1.5, "leading": 2, "no_tie": 2.5, "once": 4,
    "skipped_too": 4,
}  # fmt: skip
_DRAWS: Options = {
    Draws(source, method, when): _SOURCES[source] + _METHODS[method] + _OCCASIONS[when]
    for source, method, when in product(_SOURCES, _METHODS, _OCCASIONS)
}
_LOW_FLOORS = {10.0**-digits: 2 + abs(digits - 4) / 4 for digits in range(1, 11) if digits != 5}
_SEEDS = (0, 1, 2, 3, 4, 5, 7, 10, 42, 100, 123, 1234, 12345)

_OTHER_CONSTANT = 5.0  # A constant that is not as stated, and has one significant digit.
_PER_DIGIT = 3.0  # Each further digit. A final 5 counts half.
_UNUSUAL = 3.0  # A constant outside the range that people use.
_IN_THE_NAME = 3.0  # A number that the name gives for something else.
_UNSTATED = 0.6  # Scales the bits of a setting of which the name says nothing.
LEAST_FACTOR = 0.5  # A delta from here up is more likely a factor than a step.
_SHORTEST_WAIT = 10  # Nobody restarts more often, though that can mimic other coolings.
_MOST_PARTS = 32


class Priors:
    """The options for each field of a `Program`, given what is stated about it."""

    def __init__(self, base: Program, stated: Iterable[str], numbers: Iterable[float], nodes: int):
        """`base` has the `stated` fields as stated. `numbers` are all those in the file's name."""
        self.base, stated, numbers = base, set(stated), [each for each in numbers if each > 0]
        small = dict.fromkeys((each for each in numbers if each <= 10), _OTHER_CONSTANT + 1)
        whole = [int(each) for each in numbers if each % 1 == 0 and each < 2**63]
        sizes = dict.fromkeys(range(1, 11), 10.0)
        options: dict[str, Options] = {
            **_SWITCHES,
            "k": {k: 4 + 1.5 * k.bit_length() for k in range(2, min(_MOST_PARTS, nodes) + 1)}
            | {4: 4},
            "seed": dict.fromkeys((*_SEEDS, *whole), 8.0) | {1: 6, 42: 6},
            "neighbor_sample": sizes | {ALL_NEIGHBORS: 6},
            "random_sample": sizes,
            "alpha": small | _usually(1, 4, _decimals(0.1, 6)) | {1.0: 2.5, 2.0: 3},
            "T": small
            | _usually(1, 3, _decimals(0.01, 1000) | _decimals(1, 3, digits=3))
            | {1.0: 1.5, 2.0: 3},
            "T_min": {None: 0, LINEAR_FLOOR: 1.5, GEOMETRIC_FLOOR: 1.5, 0.0: 3}
            | _decimals(0.1, 1.9)
            | _LOW_FLOORS
            | {LINEAR_FLOOR: 1.5},
            "restart_to": {None: 0, **_decimals(0.1, 10), **small, 1.0: 3, 2.0: 3, base.T: 2},
            "draws": _DRAWS,
        }
        if "cooling" not in stated and base.delta >= LEAST_FACTOR:
            options["cooling"] = options["cooling"] | {"multiply": 0, "subtract": 1}
        for name, choices in options.items():
            if name in stated:  # Any other value than the stated one costs, even the default.
                choices = {value: max(bits, 1) for value, bits in choices.items()}
            elif name in ("init", "neighbor_sample", "random_sample", "alpha", "T"):
                choices = {value: bits * _UNSTATED for value, bits in choices.items()}
            if name in stated or name not in _SWITCHES:
                choices = choices | {getattr(base, name): 0}
            options[name] = _sorted(choices)
        self.options = options
        self.deltas = _delta_options(base.delta, numbers)

    def values(self, program: Program, name: str) -> Options:
        """Return a field's options, cheapest first. Those of `delta` depend on the cooling."""
        return self.deltas[program.cooling] if name == "delta" else self.options[name]

    def bits(self, program: Program, name: str) -> float:
        """Return the bits of one field's value."""
        value = getattr(program, name)
        if name == "delta":
            return self.deltas[program.cooling].get(value, _OTHER_CONSTANT + digit_bits(value))
        if name != "restart":
            return self.options[name].get(value, _OTHER_CONSTANT)
        if isinstance(value, tuple):
            return _PER_DIGIT * len(value)
        if value == self.base.restart:
            return 0
        # A single restart at the end of round 400 has waited for 401 rounds.
        waits = (value, value - 1) if program.restart_mode == "once" else (value,)
        is_hasty = value < _SHORTEST_WAIT and program.restart_mode.startswith("period")
        return min(map(digit_bits, waits)) + (_OTHER_CONSTANT if is_hasty else 0)

    def cost(self, program: Program) -> float:
        """Return the bits of a whole program."""
        return sum(self.bits(program, name) for name in Program._fields)


@cache
def digit_bits(number: float) -> float:
    """Return the bits of a number's significant digits after the first."""
    digits = f"{number:.8e}".partition("e")[0].replace(".", "").rstrip("0")
    further = max(len(digits) - 1, 0)
    return _PER_DIGIT * (further - 0.5 if further and digits.endswith("5") else further)


def _delta_options(stated: float, numbers: list[float]) -> dict[str, Options]:
    """Return the options of `delta` under each cooling. `numbers` are those in the file's name."""
    named = {each: _IN_THE_NAME for each in numbers if each < 1} | {stated: 0}
    steps = _decimals(1e-5, 0.99)
    factors = {round(1 - step, 8): bits for step, bits in steps.items()} | {0.9: _IN_THE_NAME}
    return {
        "subtract": _sorted(steps | named),
        "multiply": _sorted(factors | named),
        "complement": _sorted(named),
        "never": {stated: 0},
    }


def _decimals(low: float, high: float, digits: int = 2) -> Options:
    """Return the bits of every number in a range that has at most `digits` significant digits."""
    numbers = (
        float(f"{mantissa}e{exponent}")
        for exponent in range(-digits - 5, 4)
        for mantissa in range(10 ** (digits - 1), 10**digits)
    )
    return {each: _OTHER_CONSTANT + digit_bits(each) for each in numbers if low <= each <= high}


def _usually(low: float, high: float, options: Options) -> Options:
    """Make the options in the usual range cheaper, and the others dearer."""
    return {
        value: bits + (-1 if low <= value <= high else _UNUSUAL) for value, bits in options.items()
    }


def _sorted(options: Mapping[Any, float]) -> Options:
    return dict(sorted(options.items(), key=lambda option: option[1]))
