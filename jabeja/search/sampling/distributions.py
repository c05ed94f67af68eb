"""A space's domains as the Optuna distributions from which a sampler draws.

A sampler sees each key under its own name and in its own units, wherever Optuna has such a
distribution. The exceptions have telling names: `1 - delta`, `T / 3^alpha`, `restart > 0`, and
`rank (2)` for the second of several entries of a key.
"""

from collections.abc import Callable, Sequence
from typing import Any, cast

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from jabeja.core.errors import JabejaError
from jabeja.core.settings import Value
from jabeja.search.space.cases import Case, Values
from jabeja.search.space.domains import Range, Steps, complement, even_step
from jabeja.search.space.problem import SearchProblem

Parameters = dict[str, tuple[Any, BaseDistribution]]  # Values and their distributions, by name.
Suggest = Callable[[str, BaseDistribution], Any]  # Asks a sampler for one parameter's value.

_SWITCH = CategoricalDistribution([False, True])
_TYPED_DIGITS = 6  # A value with no more digits was typed, as into a grid, and is not rounded.


class SampledSpace:
    """The translation between the values of a space's keys and a sampler's parameters."""

    def __init__(self, problem: SearchProblem) -> None:
        self._problem = problem
        self._parameters = {
            key: [_Parameter(key, case, number) for number, case in enumerate(cases, start=1)]
            for key, cases in problem.space.cases.items()
        }

    def sample(self, suggest: Suggest) -> Values:
        """Ask for the value of each key that applies, given the values of the keys before it."""
        drawn: Values = {}
        for key in self._parameters:
            settings = self._problem.settings(drawn)
            if parameter := self._applying(key, settings):
                drawn[key] = parameter.sample(suggest, settings)
        return drawn

    def parameters_of(self, drawn: Values) -> Parameters:
        """Return the parameters from which `sample` would make some values."""
        settings, found = self._problem.settings(drawn), Parameters()
        for key, value in drawn.items():
            if parameter := self._applying(key, settings):
                found |= parameter.of(value, settings)
        return found

    def _applying(self, key: str, settings: Values) -> "_Parameter | None":
        return next((each for each in self._parameters[key] if each.case.applies(settings)), None)


class _Parameter:
    """One case of a key, as a sampler sees it."""

    def __init__(self, key: str, case: Case, number: int) -> None:
        self.case, domain = case, case.domain
        self._is_complement = isinstance(domain, Range) and domain.scale == "log_of_1_minus"
        name = f"1 - {key}" if self._is_complement else key
        if case.times:
            name += f" / {case.times[0]:g}^{case.times[1]}"
        self._name = name if number == 1 else f"{name} ({number})"
        self._switch = f"{key} > 0" if isinstance(domain, Range) and domain.never else ""
        self._distribution = (
            _of_range(domain) if isinstance(domain, Range) else _of_listed(domain.values)
        )

    def sample(self, suggest: Suggest, settings: Values) -> Value:
        """Ask for the parameter, and return the key's value, rounded as the space rounds."""
        if self._switch and not suggest(self._switch, _SWITCH):
            return 0
        suggested = suggest(self._name, self._distribution)
        if isinstance(self._distribution, CategoricalDistribution):
            return cast(Value, suggested)
        if not self._distribution.low <= suggested <= self._distribution.high:
            raise JabejaError(
                f"the sampler gave {self._name}={suggested}, which is outside {self._distribution}"
            )
        domain = self.case.given(settings)
        if not isinstance(domain, Range):
            return min(cast(Steps, domain).values, key=lambda value: abs(value - suggested))
        value = complement(suggested) if self._is_complement else float(suggested)
        if self.case.times:
            value *= self.case.factor(settings)
        if domain.spacing:
            return domain.nearest(value)
        value = min(max(value, domain.low), domain.high)  # Arithmetic may have overshot an end.
        if value == float(f"{value:.{_TYPED_DIGITS}g}"):
            return value
        return domain.at(cast(float, domain.locate(value)))

    def of(self, value: Any, settings: Values) -> Parameters:
        """Return the parameters that stand for one of the key's values."""
        found: Parameters = {self._switch: (bool(value), _SWITCH)} if self._switch else {}
        if self._switch and not value:
            return found
        if not isinstance(self._distribution, CategoricalDistribution):
            if self.case.times:
                value /= self.case.factor(settings)
            value = complement(value) if self._is_complement else value
            value = min(max(value, self._distribution.low), self._distribution.high)
        return found | {self._name: (value, self._distribution)}


def _of_range(domain: Range) -> IntDistribution | FloatDistribution:
    """Make a range's distribution. Optuna has no steps on a log scale, so those are rounded to."""
    if domain.scale == "log_of_1_minus":
        return FloatDistribution(complement(domain.high), complement(domain.low), log=True)
    log = domain.scale == "log"
    step = None if log else domain.step or None
    if domain.whole:
        return IntDistribution(int(domain.low), int(domain.high), log=log, step=int(step or 1))
    return FloatDistribution(domain.low, domain.high, log=log, step=step)


def _of_listed(
    values: Sequence[Any],
) -> IntDistribution | FloatDistribution | CategoricalDistribution:
    """Make the distribution of listed values: a range if they are evenly spaced, else a choice."""
    if len(values) > 2 and (step := even_step(values)):
        whole = all(isinstance(value, int) for value in values)
        return _of_range(Range(values[0], values[-1], whole=whole, step=step))
    return CategoricalDistribution(values)
