"""Settling what a space leaves open, once the defaults of its settings are known."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from jabeja.core.errors import warn
from jabeja.core.settings import PARAMS, Value
from jabeja.search.space.cases import DRAWN_FIRST, Case, Space, Values, combinations
from jabeja.search.space.domains import Choice, Range, in_order

_NARROW = 2  # A param whose range is no wider than this was probably meant to take fractions.


def without_nulls(space: Space, complete: Callable[[Values], Values]) -> Space:
    """Put each key's default in the place of a null among its choices.

    `complete` gives the value of every key, from the values that were drawn so far.
    """
    cases: dict[str, list[Case]] = {}
    for key, own in space.cases.items():
        # Only these keys' options give defaults to others, and they come first.
        options = {name: cases[name][0].domain.every_value for name in DRAWN_FIRST if name in cases}
        cases[key] = [new for case in own for new in _with_default(key, case, options, complete)]
    return replace(space, cases=cases)


def _with_default(
    key: str,
    case: Case,
    options: Mapping[str, Sequence[Value]],
    complete: Callable[[Values], Values],
) -> list[Case]:
    """Fill in a case's null. If the default differs between options, each gets its own case."""
    if not (isinstance(case.domain, Choice) and None in case.domain.values):
        return [case]
    variants = []
    for option in combinations(options):
        settings = complete(option)
        default: Any = settings.get(key)  # A param's default may be None itself.
        values = dict.fromkeys(default if each is None else each for each in case.domain.values)
        when = {name: (settings[name],) for name in option}
        if all(settings[name] in case.when.get(name, when[name]) for name in option):
            variants.append(Case(Choice(tuple(values)), {**case.when, **when}))
    if len({variant.domain for variant in variants}) == 1:
        return [replace(case, domain=variants[0].domain)]
    return variants


def with_types(space: Space, defaults: Values) -> Space:
    """Order each choice of numbers, and make a param's range whole if its ends and default are."""
    cases = {
        key: [_typed(key, case, defaults.get(key)) for case in own]
        for key, own in space.cases.items()
    }
    return replace(space, cases=cases)


def _typed(key: str, case: Case, default: Value | None) -> Case:
    if not isinstance(domain := case.domain, Range) or not key.startswith(PARAMS):
        return replace(case, domain=in_order(domain))
    if domain.step:  # The step has settled that.
        return case
    low, high = float(domain.low), float(domain.high)
    if domain.whole or (type(default) is int and low.is_integer() and high.is_integer()):
        if not domain.whole and high - low <= _NARROW:
            warn(f"{key} gets only whole numbers: for fractions, make its default {default:.1f}")
        return replace(case, domain=replace(domain, low=int(low), high=int(high), whole=True))
    return replace(case, domain=replace(domain, low=low, high=high))
