"""Studies of format 1, which go on in the space that they began with.

They have no trial of the defaults and no starts, and their parameters are real settings. Nothing
here may change: such a study is found by the digest of `Format1Problem.identity`.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from jabeja.core.files import bundled
from jabeja.core.user_function import UserFunction
from jabeja.runs.spec import RunSpec
from jabeja.search.former.format_2 import Format2Study
from jabeja.search.race.trial import Trial
from jabeja.search.space.cases import Space
from jabeja.search.space.domains import Choice, Range
from jabeja.search.space.problem import SearchProblem
from jabeja.search.study.parameters import Stored

_OPTIONS = ("annealing", "acceptance", "policy", "init")


def former_folders(folders: Sequence[Path]) -> list[Path]:
    """Return the user's folders of spaces, and the folder of format 1's bundled spaces."""
    ours = bundled("conf") / "space"
    return [*(folder for folder in folders if folder != ours), ours / "format-1"]


class Format1Problem(SearchProblem):
    """A problem that keeps every case of its space, and names functions as format 1 did."""

    def identity(self) -> dict[str, Any]:
        return {
            "runs": [_former_id(self.partial_spec({"graph": source})) for source in self.sources],
            "fixed": self._fixed_interlocked(),
            "space": self.space.identity(),
            "options": [
                _former_id(self.partial_spec({key: value}))
                for key in _OPTIONS
                for case in self.space.cases.get(key, ())
                for value in cast(Choice, case.domain).values
            ],
        }

    def _refined(self, space: Space) -> Space:
        return space


class Format1Study(Format2Study):
    """A study of format 1."""

    format = 1

    def _initial_trials(self) -> list[Trial]:
        return []

    def _stored(self, trial: Trial) -> Stored:
        stored = Stored()
        for key in filter(trial.chosen.__contains__, self.problem.space.cases):
            value, (distribution, values) = trial.chosen[key], _distribution(self.problem, key)
            ranged = not isinstance(distribution, CategoricalDistribution)
            if min(values) <= value <= max(values) if ranged else value in values:
                stored[key] = value, distribution  # An enqueued value may lie outside.
        return stored


def _former_id(spec: RunSpec) -> str:
    """Return the id that a run had in format 1, which labelled a user's functions otherwise."""
    labels: dict[str, Any] = {
        key: each.former_label or each.label
        for key, each in spec.user_inputs.items()
        if isinstance(each, UserFunction) and key != "algorithm"
    }
    return replace(spec, settings=replace(spec.settings, **labels, params=())).id


def _distribution(problem: SearchProblem, key: str) -> tuple[BaseDistribution, list[Any]]:
    """Return one distribution that spans all of a key's real values, and their extremes."""
    ends = _extremes(problem, key)
    domains = [case.domain for case in problem.space.cases[key]]
    scales = {domain.scale for domain in domains if isinstance(domain, Range)}
    if not scales:
        return CategoricalDistribution(ends), ends
    whole = all(isinstance(end, int) for end in ends)
    log = min(ends) > 0 and scales == {"log"}
    return (IntDistribution if whole else FloatDistribution)(min(ends), max(ends), log=log), ends


def _extremes(problem: SearchProblem, key: str) -> list[Any]:
    """Return a key's choices and the ends of its ranges, whatever the other keys are."""
    found: list[Any] = []
    for case in problem.space.cases.get(key, ()):
        variants = [problem.settings({})]
        if case.times:
            variants += [{case.times[1]: x} for x in _extremes(problem, case.times[1])]
        for domain in map(case.given, variants):
            if isinstance(domain, Range):
                found += [domain.low, domain.high, 0] if domain.never else [domain.low, domain.high]
            else:
                found += domain.values
    return list(dict.fromkeys(found))
