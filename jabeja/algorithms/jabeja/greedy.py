"""The proof that a run has turned greedy for good, after which the kernel may leave work out."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.colored_graph import ColoredGraph
from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES, RULES, Rule
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.algorithms.jabeja.users.binding import Binding
from jabeja.algorithms.jabeja.users.calls import RULE, Fault

_MOST_PARTS = 64  # Beyond this, asking whether a run has settled costs as much as a round.
_MOST_DEGREES = 20  # Beyond this, a user's rule has too many cases to try.

_is_known_greedy: dict[tuple[object, ...], bool] = {}  # By all that `_is_greedy` depends on.


def greedy_from(
    settings: JabejaSettings,
    graph: ColoredGraph,
    temperatures: NDArray[np.float64],
    binding: Binding,
) -> int | None:
    """Find the round from which only swaps that raise the utility are eligible, if provable."""
    degrees = len(graph.powers)
    # `settled` is a proof only where utilities are whole numbers, added without rounding.
    whole = graph.alpha.is_integer() and 0 < degrees < 2 ** (50 / graph.alpha)
    if not whole or settings.restart or settings.k > _MOST_PARTS:
        return None
    if settings.acceptance in DETERMINISTIC_RULES:
        return _after_last(temperatures > 1)
    if settings.acceptance in RULES:
        if not settings.reject_ties:  # A tie may be accepted at any temperature.
            return None
        highest_utility = 2 * (degrees - 1) ** graph.alpha
        is_warm = _may_accept_a_loss(RULES[settings.acceptance], highest_utility, temperatures)
        return _after_last(is_warm)
    rule = binding.functions.get(RULE)
    if not (rule and rule.function.cacheable and degrees <= _MOST_DEGREES):
        return None
    last = float(temperatures[-1])
    case = last, degrees, graph.alpha, settings.reject_ties
    key = rule.function.label, settings.params, case
    if key not in _is_known_greedy:
        _is_known_greedy[key] = _is_greedy(binding.chance, *case)
    return _after_last(temperatures != last) if _is_known_greedy[key] else None


def _may_accept_a_loss(
    rule: Rule, highest_utility: float, temperatures: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """Tell for each round whether a rule with a probability could still accept a worse utility.

    Utilities are whole numbers here. So the loss that is likeliest to be accepted is a fall by 1
    from the highest utility, and a rule that cannot accept that one accepts none.
    """
    if rule.aged:  # The formula is given T to the power of the round.
        with np.errstate(over="ignore", under="ignore"):
            temperatures = temperatures ** np.arange(len(temperatures))
    old, new = highest_utility, highest_utility - 1
    return np.array([not rule.hopeless(old, new, T) for T in temperatures])


def _after_last(is_warm: NDArray[np.bool_]) -> int:
    """Return the round that follows the last warm one."""
    return int(np.flatnonzero(is_warm).max(initial=-1)) + 1


def _is_greedy(
    chance: Callable[[float, float, float], float],
    T: float,
    degrees: int,
    alpha: float,
    reject_ties: bool,
) -> bool:
    """Tell whether a rule refuses every `old` and `new` of this graph that is no gain."""
    utilities = sorted({a**alpha + b**alpha for a in range(degrees) for b in range(a + 1)})
    cases = combinations_with_replacement(utilities, 2)
    try:
        return not any(
            chance(old, new, T) > 0 for new, old in cases if new < old or not reject_ties
        )
    except Fault:  # The run itself may never meet that case.
        return False
