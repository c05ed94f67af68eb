"""The table of acceptance rules. Each rule's defaults are in its file in `conf/acceptance/`.

The formulas are plain Python here, and `acceptance.py` compiles them into the kernel.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from jabeja.algorithms.jabeja.arguments import COMMON, EXAMPLE
from jabeja.core.errors import JabejaError
from jabeja.core.user_function import Signature, UserFunction

# Below this exponent a probability is less than the least draw, 2**-53.
_NEVER = -37.5


@dataclass(frozen=True)
class Rule:
    """A rule that decides from two nodes' `old` and `new` utility and `T` whether they may swap."""

    help: str
    chance: Callable[[float, float, float], float]  # May exceed 1. Accepts if it beats a draw.
    # A cheap test that spares most candidates the formula: true only where no draw could win.
    hopeless: Callable[[float, float, float], bool] = lambda old, new, T: False
    deterministic: bool = False  # The chance is 0 or 1, and at T <= 1 only gains are eligible.
    aged: bool = False  # The formula gets T**r for T, with r rounds since the last restart.
    scales_new: bool = False  # rank=utility orders by new * T - old, and not by new - old.


def _boltzmann(old: float, new: float, T: float) -> float:
    return math.exp((new - old) / T)


def _far_worse(old: float, new: float, T: float) -> bool:
    return new - old < _NEVER * T


RULES = {
    "ratio": Rule(
        "new * T > old (Rahimian et al.)",
        lambda old, new, T: 1.0 if new * T > old else 0.0,
        lambda old, new, T: not new * T > old,
        deterministic=True,
        scales_new=True,
    ),
    "metropolis": Rule("with probability exp((new - old) / T)", _boltzmann, _far_worse),
    "sigmoid": Rule(
        "with probability 1 / (1 + exp(-(new - old) / T)) (Puccioni and Insalata)",
        lambda old, new, T: 1 / (1 + math.exp(-(new - old) / T)),
        _far_worse,
    ),
    "harmonic": Rule(
        "with probability exp((1 / old - 1 / new) / T) (Díaz and Ruffa)",
        lambda old, new, T: math.exp((1 / old - 1 / new) / T),
        lambda old, new, T: new - old < _NEVER * T * old * new,
    ),
    "aged": Rule(
        "with probability exp((new - old) / T^r), r rounds after a restart (Ding and Chen)",
        _boltzmann,
        _far_worse,
        aged=True,
    ),
    "power": Rule(
        "new / old^(1 / T) > 1 (Minotti and Santarossa)",
        lambda old, new, T: 1.0 if new / old ** (1 / T) > 1 else 0.0,
        # In the second case the power overflows.
        lambda old, new, T: (T <= 1) & (old >= 1) & (new <= old) | (T <= 2**-10) & (old >= 2),
        deterministic=True,
    ),
}
DETERMINISTIC_RULES = tuple(name for name, rule in RULES.items() if rule.deterministic)


def on_typical_pair(rule: UserFunction, params: Mapping[str, Any]) -> Callable[..., Any]:
    """Make a function of `old`, `new` and `T` from a user's rule, which may name further facts.

    Those are made up, for a pair of neighbours that share the utility evenly. `params` may hold
    those of other functions too. The result raises `JabejaError` if the rule fails.
    """
    own = {name: value for name, value in params.items() if name in rule.params}
    wanted = USERS_RULE.requested_by(rule)

    def chance(*numbers: float) -> Any:
        old, new, T = np.array(numbers, float)  # NumPy divides by zero as compiled code does.
        # The counts that give these utilities under the default alpha=2.
        before, after = np.sqrt(np.abs([old, new]) / 2)
        facts = EXAMPLE | {"d_pp": before, "d_qq": before, "d_pq": after, "d_qp": after}
        return rule.call(old, new, T, **{name: facts[name] for name in wanted}, **own)

    return chance


def oddities(rule: UserFunction, params: Mapping[str, Any], T: float) -> list[str]:
    """Try a user's rule on a bad swap and a good one, and say what is probably a mistake."""
    chance = on_typical_pair(rule, params)
    try:
        of_bad, of_good = float(chance(10, 9, T)), float(chance(9, 10, T))
    except (JabejaError, TypeError, ValueError):  # Compiling the rule, or the run, reports these.
        return []
    if math.isnan(of_bad) or math.isnan(of_good):
        old, new = (10, 9) if math.isnan(of_bad) else (9, 10)
        return [f"{rule.where}: the rule gives NaN for old={old}, new={new}, and NaN never accepts"]
    if of_bad > of_good:
        return [
            f"{rule.where}: the rule gives a bad swap (old=10, new=9) a higher chance than a "
            "good one (old=9, new=10); a higher utility is better, so check its signs"
        ]
    return []


def _most_like(rule: UserFunction) -> str:
    """Name the rule that a user's is like: `ratio` if it says yes or no, and else `metropolis`."""
    chance = on_typical_pair(rule, rule.params if USERS_RULE.requested_by(rule) else {})
    try:
        answers = chance(4.0, 5.0, 1.0), chance(5.0, 4.0, 1.0)
    except JabejaError:
        return "metropolis"  # Compiling it, or the run, will point at the line.
    return "ratio" if all(isinstance(each, bool | np.bool_) for each in answers) else "metropolis"


USERS_RULE = Signature(
    "an acceptance rule",
    ("old", "new", "T"),
    positional=True,
    like=_most_like,
    on_request=("q", "d_pp", "d_pq", "d_qq", "d_qp", "best", *(x for x in COMMON if x != "T")),
)
USERS_UTILITY = Signature("a utility", (), on_request=("d", "alpha", *COMMON))
