"""Our trials and their parameters in the form that Optuna stores, and back.

The dashboard plots the parameters, and knows only linear and log axes. So a value drawn evenly in
log(1 - x) is stored as `1 - x`, and one that was multiplied by `3^alpha` as `x / 3^alpha`.
"""

import itertools
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import FrozenTrial, TrialState

from jabeja.search.history import OWN_ATTRIBUTE
from jabeja.search.race.scoring import Trial
from jabeja.search.settings import COUNTS, SearchSettings
from jabeja.search.space.cases import Case, Values
from jabeja.search.space.domains import Choice, Range, Steps
from jabeja.search.space.problem import SearchProblem

Stored = dict[str, tuple[Any, BaseDistribution]]  # Values and distributions, by parameter name.

_SWITCH = CategoricalDistribution([False, True])
_LOG_SPAN = 20  # Uneven steps that span this ratio get a log axis.
_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED, "failed": TrialState.FAIL}


class StudyParameters:
    """The translation between the values of a problem's space and the parameters of its study."""

    def __init__(self, problem: SearchProblem) -> None:
        self._problem = problem
        # For each key, the parameter's name and distribution under each of its cases.
        self._axes = {key: _axes(key, cases) for key, cases in problem.space.cases.items()}

    def stored(self, drawn: Values) -> Stored:
        """Return the parameters of a trial. A value that lies outside the space has none."""
        settings, stored = self._problem.settings(drawn), Stored()
        for key, value in drawn.items():
            case = self._problem.space.case(key, settings)
            if not case or case.given(settings).locate(value) is None:
                continue
            if _has_switch(case):
                stored[f"{key} > 0"] = bool(value), _SWITCH
            if value or not _has_switch(case):
                name, distribution = self._axes[key][self._problem.space.cases[key].index(case)]
                stored[name] = _on_axis(case, value, settings, distribution), distribution
        return stored

    def read(self, params: Mapping[str, Any]) -> dict[str, Any]:
        """Return the values that some parameters stand for. Any other name is kept as it is."""
        values = dict(params)
        for key, cases in self._problem.space.cases.items():
            if values.pop(f"{key} > 0", True) is False:
                values[key] = 0
            for case, (name, _) in zip(cases, self._axes[key], strict=True):
                if name != key and isinstance(values.get(name), int | float | str):
                    settings = {**self._problem.settings({}), **values}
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
            values += [_complement(domain.low), _complement(domain.high)]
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
        value = _complement(value)
    return min(max(value, distribution.low), distribution.high)  # Rounding may have overshot.


def _off_axis(case: Case, value: Any, settings: Values) -> Any:
    if isinstance(value, str):
        return value
    if case.times:
        return value * case.factor(settings)
    return _complement(value) if _is_complement(case) else value


def _has_switch(case: Case) -> bool:
    """Tell whether a case needs a second parameter for 0, which has no place on a log axis."""
    domain = case.domain
    return isinstance(domain, Range) and bool(domain.never) and domain.scale != "linear"


def _is_complement(case: Case) -> bool:
    return isinstance(case.domain, Range) and case.domain.scale == "log_of_1_minus"


def _complement(value: float) -> float:
    return float(1 - Decimal(str(value)))


def encode_trial(
    trial: Trial, stored: Stored, problem: SearchProblem, settings: SearchSettings
) -> FrozenTrial:
    """Make Optuna's record of a trial: its parameters, with the real settings beside them."""
    real = problem.default_values() if trial.origin == "defaults" else trial.chosen
    shown: dict[str, Any] = {key: x for key, x in real.items() if key not in stored}
    values = None
    if trial.state == "failed":
        shown["error"] = trial.error
    else:
        values = list(map(trial.mean, settings.objectives))
        shown["seeds"] = len(trial.scores)
        if problem.algorithm.counts_swaps:
            shown |= {measure: round(trial.mean(measure)) for measure in COUNTS}
    steps = range(1, len(trial.scores) + 1)
    return optuna.create_trial(
        state=_STATES[trial.state],
        values=values,
        params={name: value for name, (value, _) in stored.items()},
        distributions={name: distribution for name, (_, distribution) in stored.items()},
        intermediate_values={seeds: trial.mean(settings.objectives[0], seeds) for seeds in steps},
        user_attrs=shown | {"origin": trial.origin},
        system_attrs={OWN_ATTRIBUTE: _resume_state(trial)},
    )


def _resume_state(trial: Trial) -> dict[str, Any]:
    return {
        "draw": trial.label,
        "coordinates": trial.coordinates,
        "drawn": trial.drawn,
        "chosen": trial.chosen,
        "scores": [list(score.values()) for score in trial.scores],  # In the measures' order.
        "seconds": trial.seconds,
    }


def decode_trial(frozen: FrozenTrial, measures: Sequence[str]) -> Trial:
    """Read one of our finished trials. In format 1 its parameters are its real settings."""
    ours, shown = frozen.system_attrs[OWN_ATTRIBUTE], frozen.user_attrs
    return Trial(
        label=ours["draw"],
        coordinates=ours["coordinates"],
        drawn=ours.get("drawn", frozen.params),
        chosen=ours.get("chosen", frozen.params),
        scores=[dict(zip(measures, score, strict=True)) for score in ours["scores"]],
        state={theirs: name for name, theirs in _STATES.items()}[frozen.state],
        error=shown.get("error", ""),
        origin=shown.get("origin", "sampler"),
        seconds=ours.get("seconds", 0.0),
    )
