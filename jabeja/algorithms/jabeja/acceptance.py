"""The table of rules in compiled form. Each function takes a rule's number in that table.

The number is a constant wherever these are compiled in, so only that rule's branch is left.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from jabeja.algorithms.jabeja.rules import RULES
from jabeja.core.jit.decorators import inline

USERS_OWN = len(RULES)  # The number of a user's rule.

_inline_once = cache(inline)  # Rules share formulas.


def _dispatch(formulas: Sequence[Callable[..., Any]], number: int = 0) -> Callable[..., Any]:
    """Chain the formulas into one compiled `if rule == 0: ... elif rule == 1: ...`."""
    formula = _inline_once(formulas[number])
    if number == len(formulas) - 1:
        return inline(lambda rule, old, new, T: formula(old, new, T))
    later = _dispatch(formulas, number + 1)
    return inline(
        lambda rule, old, new, T: (
            formula(old, new, T) if rule == number else later(rule, old, new, T)
        )
    )


chance = _dispatch([rule.chance for rule in RULES.values()])
hopeless = _dispatch([rule.hopeless for rule in RULES.values()])
# By rule number, with a last entry for a user's rule.
AGED = np.array([*(rule.aged for rule in RULES.values()), False])
SCALES_NEW = np.array([*(rule.scales_new for rule in RULES.values()), False])
