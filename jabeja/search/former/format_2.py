"""Studies of format 2, whose parameters are the values that were drawn.

The dashboard knows only linear and log axes. So a value drawn evenly in log(1 - x) is stored as
`1 - x`, and one that was multiplied by `3^alpha` as `x / 3^alpha`. Nothing here may change.
"""

import itertools
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from jabeja.search.former.format_3 import FormerStudy
from jabeja.search.race.trial import Trial
from jabeja.search.space.cases import Case, Values
from jabeja.search.space.domains import Choice, Range, Steps, complement
from jabeja.search.study.parameters import Stored

_SWITCH = CategoricalDistribution([False, True])
_LOG_SPAN = 20  # Uneven steps that span this ratio get a log axis.


class Format2Study(FormerStudy):
    """A study of format 2. Its trials run on all graphs at once, seed by seed."""

    format = 2
    pooled = True

    def _identifying(self) -> dict[str, Any]:
        keys = {key: getattr(self.settings, key) for key in ("seed", "seeds", "batch")}
        is_pareto = len(self.settings.objectives) > 1
        return {"sampler": self._recorded_sampler, **keys, "pareto": is_pareto}

    def notices(self) -> list[str]:
        return [
            *super().notices(),
            "It keeps the space and the parameters of the release that began it. "
            "To search the current space, give a new search.name=.",
        ]

    @cached_property
    def _axes(self) -> dict[str, list[tuple[str, BaseDistribution]]]:
        """For each key, the parameter's name and distribution under each of its cases."""
        return {key: _axes(key, cases) for key, cases in self.problem.space.cases.items()}

    def _stored(self, trial: Trial) -> Stored:
        """Return the parameters of a trial. A value that lies outside the space has none."""
        settings, stored = self.problem.settings(trial.drawn), Stored()
        for key, value in trial.drawn.items():
            case = self.problem.space.case(key, settings)
            if not case or case.given(settings).locate(value) is None:
                continue
            if _has_switch(case):
                stored[f"{key} > 0"] = bool(value), _SWITCH
            if value or not _has_switch(case):
                name, distribution = self._axes[key][self.problem.space.cases[key].index(case)]
                stored[name] = _on_axis(case, value, settings, distribution), distribution
        return stored

    def _wanted(self, params: Mapping[str, Any]) -> dict[str, Any]:
        """Return the values that some parameters stand for. Any other name is kept as it is."""
        values = dict(params)
        for key, cases in self.problem.space.cases.items():
            if values.pop(f"{key} > 0", True) is False:
                values[key] = 0
            for case, (name, _) in zip(cases, self._axes[key], strict=True):
                if name != key and isinstance(values.get(name), int | float | str):
                    settings = {**self.problem.settings({}), **values}
                    values[key] = _off_axis(case, values.pop(name), settings)
        return values


def _axes(key: str, cases: Sequence[Case]) -> list[tuple[str, BaseDistribution]]:
    """Return each case's parameter name and distribution. Optuna allows a name only one kind."""
    kinds = [(_name(key, case), _kind(_distribution([case]))) for case in cases]
    axes = []
    for name, kind in kinds:
        alike = [case for case, each in zip(cases, kinds, strict=True) if each == (name, kind)]
        ambiguous = any(other == name and each != kind for other, each in kinds)
        axes.append((f"{name} ({kind})" if ambiguous else name, _distribution(alike)))
    return axes


def _name(key: str, case: Case) -> str:
    if case.times:
        return f"{key} / {case.times[0]:g}^{case.times[1]}"
    return f"1 - {key}" if _is_complement(case) else key


def _kind(distribution: BaseDistribution) -> str:
    if not isinstance(distribution, IntDistribution | FloatDistribution):
        return "choice"
    scale = "log" if distribution.log else "linear"
    return f"whole, {scale}" if isinstance(distribution, IntDistribution) else scale


def _distribution(cases: Sequence[Case]) -> BaseDistribution:
    """Return one distribution that spans some cases of one kind."""
    values: list[Any] = []
    for case in cases:
        if not isinstance(domain := case.domain, Range):
            values += domain.values
        elif _is_complement(case):
            values += [complement(domain.low), complement(domain.high)]
        else:
            values += [0 if domain.never and not _has_switch(case) else domain.low, domain.high]
    if isinstance(domain, Choice):
        return CategoricalDistribution(list(dict.fromkeys(values)))
    low, high, step = min(values), max(values), None
    if isinstance(domain, Steps):
        gaps = {Decimal(str(b)) - Decimal(str(a)) for a, b in itertools.pairwise(domain.values)}
        step = float(gaps.pop()) if len(gaps) == len(cases) == 1 else None
        log = not step and 0 < _LOG_SPAN * low <= high
        whole = all(isinstance(value, int) for value in domain.values)
    else:
        log, whole = domain.scale != "linear", domain.whole and not _is_complement(cases[0])
    if whole:
        return IntDistribution(low, high, log=log, step=int(step or 1))
    return FloatDistribution(low, high, log=log, step=step)


def _on_axis(case: Case, value: Any, settings: Values, distribution: BaseDistribution) -> Any:
    if not isinstance(distribution, FloatDistribution):
        return value
    if case.times:
        value = float(f"{value / case.factor(settings):.6g}")
    elif _is_complement(case):
        value = complement(value)
    return min(max(value, distribution.low), distribution.high)  # Rounding may have overshot.


def _off_axis(case: Case, value: Any, settings: Values) -> Any:
    if isinstance(value, str):
        return value
    if case.times:
        return value * case.factor(settings)
    return complement(value) if _is_complement(case) else value


def _has_switch(case: Case) -> bool:
    """Tell whether a case needs a second parameter for 0, which has no place on a log axis."""
    domain = case.domain
    return isinstance(domain, Range) and bool(domain.never) and domain.scale != "linear"


def _is_complement(case: Case) -> bool:
    return isinstance(case.domain, Range) and case.domain.scale == "log_of_1_minus"
