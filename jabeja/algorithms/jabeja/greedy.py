"""The proof that a run has turned greedy for good, after which the kernel may leave work out."""

from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.colored_graph import ColoredGraph
from jabeja.algorithms.jabeja.rule_compiler import CompiledRule
from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES
from jabeja.algorithms.jabeja.settings import JabejaSettings

_MOST_PARTS = 64  # Beyond this, asking whether a run has settled costs as much as a round.
_MOST_DEGREES = 20  # Beyond this, a user's rule has too many cases to try.


def greedy_from(
    settings: JabejaSettings,
    graph: ColoredGraph,
    temperatures: NDArray[np.float64],
    rule: CompiledRule | None,
    params: tuple[float, ...],
) -> int | None:
    """Find the round from which only swaps that raise the utility are eligible, if provable."""
    degrees = len(graph.powers)
    # `settled` is a proof only where utilities are whole numbers, added without rounding.
    whole = graph.alpha.is_integer() and 0 < degrees < 2 ** (50 / graph.alpha)
    if not whole or settings.restart or settings.k > _MOST_PARTS:
        return None
    last, alpha, reject_ties = float(temperatures[-1]), graph.alpha, settings.reject_ties
    if settings.acceptance in DETERMINISTIC_RULES:
        warm = temperatures > 1
    elif rule and rule.digest and _is_greedy(rule, params, last, degrees, alpha, reject_ties):
        warm = temperatures != last
    else:
        return None
    return int(np.flatnonzero(warm).max(initial=-1)) + 1


@lru_cache
def _is_greedy(
    rule: CompiledRule,
    params: tuple[float, ...],
    T: float,
    degrees: int,
    alpha: float,
    reject_ties: bool,
) -> bool:
    """Tell whether a rule refuses every `old` and `new` of this graph that is no gain."""
    if degrees > _MOST_DEGREES:
        return False
    utilities = sorted({a**alpha + b**alpha for a in range(degrees) for b in range(a + 1)})
    cases = combinations_with_replacement(utilities, 2)
    try:
        return not any(
            rule.function(old, new, T, *params) > 0
            for new, old in cases
            if new < old or not reject_ties
        )
    except Exception:  # The run itself may never meet that case.
        return False
