"""The acceptance rules, and a cheap test that spares most candidates the formula and the draw.

`rule` is a constant wherever these are compiled in, so only its own branch is left.
"""

import math
from collections.abc import Callable

from jabeja.algorithms.jabeja.native import inline

# The order of `settings.RULES`, then a function that the user supplied.
RATIO, METROPOLIS, SIGMOID, HARMONIC, AGED, POWER, SUPPLIED = range(7)

Chance = Callable[[float, float, float], float]  # A supplied rule, of old, new and T.

# Below this exponent a probability is less than the least draw, 2**-53.
_NEVER = -37.5


@inline
def chance(rule: int, old: float, new: float, T: float) -> float:
    """A candidate is eligible if this exceeds its draw. For `aged`, `T` is already T**r."""
    if rule == RATIO:
        return 1.0 if new * T > old else 0.0
    if rule == POWER:
        return 1.0 if new / old ** (1 / T) > 1 else 0.0
    if rule == SIGMOID:
        return 1 / (1 + math.exp(-(new - old) / T))
    if rule == HARMONIC:
        return math.exp((1 / old - 1 / new) / T)
    return math.exp((new - old) / T)


@inline
def hopeless(rule: int, old: float, new: float, T: float) -> bool:
    """True only where no draw could make the candidate eligible."""
    if rule == RATIO:
        return not new * T > old
    if rule == POWER:
        return (T <= 1) & (old >= 1) & (new <= old) | (T <= 2**-10) & (old >= 2)  # Or overflows.
    if rule == HARMONIC:
        return new - old < _NEVER * T * old * new
    return new - old < _NEVER * T
