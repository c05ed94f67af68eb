"""A trial's real settings as the parameters that Optuna stores and its dashboard plots.

The dashboard opens only with the parameters that have one distribution in all trials, and it knows
only linear and log axes. So each distribution is wide enough for the whole space and the defaults,
and a setting that lies just below 1 is stored as `1 - x`.
"""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from jabeja.core.errors import JabejaError
from jabeja.search.space.cases import Values
from jabeja.search.space.domains import Choice, Domain, Range, Steps, complement
from jabeja.search.space.problem import SearchProblem

Stored = dict[str, tuple[Any, BaseDistribution]]  # Values and distributions, by parameter name.

_ONE_MINUS = "1 - "
# Derived settings' extremes are sought at so many points, mostly at the ends of the ranges.
_PROBES = 100
_MARGIN = 3  # A derived setting's range reaches at least this factor beyond those extremes.
_IN_PLACE_OF_0 = 1e-5  # Stands for 1 - x where x is 1, as a log axis has no 0.
_NEAREST_TO_ONE = 1e-8  # No derived setting comes nearer, since it has single precision.
_LOG_SPAN = 20  # Steps that span this ratio get a log axis.


class StudyParameters:
    """The parameters of a problem's study."""

    def __init__(self, problem: SearchProblem) -> None:
        self._problem, self._cases = problem, problem.space.cases

    def stored(self, chosen: Values) -> Stored:
        """Return the parameters of a trial. A value that has no place on its axis is left out."""
        stored = Stored()
        for name, value in self._on_axes(self._problem.real_values(chosen)):
            # An enqueued value may lie beyond the range, which then grows for its trial alone.
            distribution = self._distributions.get(name) or self._spanning(name, [value])
            if isinstance(distribution, CategoricalDistribution):
                if value in distribution.choices:
                    stored[name] = value, distribution
            elif _fits(value, distribution):
                low, high = min(distribution.low, value), max(distribution.high, value)
                stored[name] = value, type(distribution)(low, high, log=distribution.log)
        return stored

    def _on_axes(self, real: Values) -> Iterator[tuple[str, Any]]:
        """Yield the name and the value of the parameter for each of some settings."""
        for key, value in real.items():
            if self._is_near_one(key, real) and _is_number(value) and float(value) <= 1:
                yield _ONE_MINUS + key, complement(float(value)) or _IN_PLACE_OF_0
            else:
                yield key, value

    def _is_near_one(self, key: str, real: Values) -> bool:
        if key in self._cases:
            domains = (case.domain for case in self._cases[key])
            return any(isinstance(d, Range) and d.scale == "log_of_1_minus" for d in domains)
        if not (when := self._problem.scaling.NEAR_ONE.get(key)):
            return False
        settings = self._problem.settings(real)
        return all(settings.get(other) in values for other, values in when.items())

    @cached_property
    def _distributions(self) -> dict[str, Any]:
        values: dict[str, list[Any]] = {}
        for real in self._extremes():
            for name, value in self._on_axes(real):
                values.setdefault(name, []).append(value)
        return {name: self._spanning(name, own) for name, own in values.items()}

    def _extremes(self) -> Iterator[Values]:
        """Yield settings between which all others lie."""
        problem, generator = self._problem, random.Random(0)
        for key in (key for key in problem.varied if key in self._cases):
            for domain in (case.domain for case in self._cases[key] if not case.times):
                yield from ({key: value} for value in _ends(domain))
        yield problem.default_values()
        for _ in range(_PROBES if any(map(self._is_derived, problem.varied)) else 0):
            point = problem.space.random_coordinates(generator)
            for name, choices in problem.space.dimensions().items():
                point[name] = point[name] if choices else generator.choice([0, point[name], 1])
            with suppress(JabejaError):  # The values clash there.
                yield problem.realise(problem.draw(point)[0])

    def _is_derived(self, key: str) -> bool:
        return key not in self._cases or any(case.times for case in self._cases[key])

    def _spanning(self, name: str, values: list[Any]) -> Any:
        """Return the distribution that holds some values of a parameter, on its scale."""
        key = name.removeprefix(_ONE_MINUS)
        domains = [case.domain for case in self._cases.get(key, ())]
        numbers = list(filter(_is_number, values))
        if not numbers or (domains and all(isinstance(each, Choice) for each in domains)):
            return CategoricalDistribution(list(dict.fromkeys(values)))
        low, high = min(numbers), max(numbers)
        whole = all(isinstance(number, int) for number in numbers)
        if self._is_derived(key) and low > 0 and not whole:
            low = 10.0 ** math.floor(math.log10(low / _MARGIN))
            high = 10.0 ** math.ceil(math.log10(high * _MARGIN))
            if key != name:
                low, high = _NEAREST_TO_ONE, 1.0
            return FloatDistribution(low, high, log=True)
        log = low > 0 and any(map(_is_logarithmic, domains))
        return (IntDistribution if whole else FloatDistribution)(low, high, log=log)


def settings_of(params: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that some parameters stand for. Any other name is kept as it is."""
    settings = {}
    for name, value in params.items():
        if name.startswith(_ONE_MINUS) and _is_number(value):
            name, value = name.removeprefix(_ONE_MINUS), complement(value)
        settings[name] = value
    return settings


def _ends(domain: Domain) -> Sequence[Any]:
    if not isinstance(domain, Range):
        return domain.values
    return [domain.low, domain.high, 0] if domain.never else [domain.low, domain.high]


def _fits(value: Any, axis: IntDistribution | FloatDistribution) -> bool:
    """Tell whether a value has a place on an axis, if that is made long enough."""
    if not _is_number(value) or (axis.log and value <= 0):
        return False
    return isinstance(axis, FloatDistribution) or isinstance(value, int)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _is_logarithmic(domain: Domain) -> bool:
    if isinstance(domain, Steps):  # Unlike even steps, these crowd at the low end.
        low, middle, high = (domain.at(position) for position in (0, 0.5, 1))
        return high >= _LOG_SPAN * low and middle < high / 3
    return isinstance(domain, Range) and domain.scale != "linear"
