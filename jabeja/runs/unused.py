"""Finds the settings that were given but do nothing, by what each declares in `unused_under`."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

from jabeja.core.settings import DIGEST_MARK, declared
from jabeja.core.text import series
from jabeja.core.user_function import UserFunction
from jabeja.runs.configurations import split
from jabeja.runs.spec import RunSpec


def unused_settings(
    given: Collection[str], specs: Sequence[RunSpec], searched: Collection[str] = ()
) -> Iterator[str]:
    """Word a warning for each given setting that matters to no run, or that makes equal runs.

    The keys that are `searched` will take other values than they have in these specs.
    """
    for own in split(specs, lambda spec: spec.algorithm).values():
        for key, setting in declared(type(own[0].settings)).items():
            can_be_judged = any(other not in searched for other in setting.unused_under)
            if key in given and can_be_judged and (causes := _causes_to_report(key, own)):
                yield f"{key} does nothing {series(causes, 'or')}"


def _causes_to_report(key: str, specs: Sequence[RunSpec]) -> list[str]:
    """Say why a setting does nothing, if that is so in all runs or makes some of them equal."""
    ignoring = [spec for spec in specs if _cause(key, spec)]
    by_cause = split(ignoring, partial(_cause, key))
    if len(ignoring) == len(specs):
        return list(by_cause)
    return [cause for cause, runs in by_cause.items() if _differ_in(key, runs)]


def _cause(key: str, spec: RunSpec) -> str:
    """Say why a setting does nothing in a run, or else return ""."""
    for other, values in declared(type(spec.settings))[key].unused_under.items():
        value, function = getattr(spec.settings, other), spec.user_inputs.get(other)
        if isinstance(function, UserFunction):
            if key not in function.arguments or key in function.params:
                return f"under {other}={value.rpartition(DIGEST_MARK)[0]}, which does not take it"
        elif value in values:
            return f"under {other}={value}"
    return ""


def _differ_in(key: str, specs: Sequence[RunSpec]) -> bool:
    """Tell whether two of some runs differ in one setting and in nothing else."""

    def all_else(spec: RunSpec) -> tuple[object, ...]:
        return spec.graph, *(spec.settings.values() | {key: None}).items()

    alike = split(specs, all_else).values()
    return any(len({getattr(spec.settings, key) for spec in runs}) > 1 for runs in alike)
