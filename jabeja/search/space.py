"""Search spaces, and the files in `conf/space/` that describe them."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jabeja.algorithms.table import SETTINGS
from jabeja.errors import JabejaError, unknown
from jabeja.files import bundled
from jabeja.runs import documents
from jabeja.search.domains import Choice, Domain, Range
from jabeja.settings import Value

# What a sampler proposes: for each dimension a position from 0 to 1, or the index of a choice.
Coordinates = dict[str, float]
Chosen = dict[str, Value]

# Other settings' defaults follow these, so they are chosen first.
LEADING = ("annealing", "acceptance")
# The planner checks these, as they may also name a file or an option of the user's own.
OPEN_ENDED = (*LEADING, "policy", "init")
_UNSEARCHABLE = ("algorithm", "k", "imbalance")
_CASE_KEYS = ("when", "choice", "range", "scale", "never", "times")


@dataclass(frozen=True)
class Case:
    """A domain, which applies while each key of `when` has one of the values listed for it."""

    domain: Domain
    when: Mapping[str, tuple[Value, ...]] = field(default_factory=dict)
    times: tuple[float, str] | None = None  # A base, and the key that is its exponent.

    def needs(self) -> list[str]:
        return [*self.when, *(self.times[1:] if self.times else ())]

    def given(self, settings: Mapping[str, Value]) -> Domain:
        """The domain, once the settings that it needs are known."""
        if self.times and isinstance(self.domain, Range):
            base, key = self.times
            return self.domain.times(base, float(settings.get(key, 0)))
        return self.domain


@dataclass(frozen=True)
class Space:
    """The cases of each searched key. The first that applies holds; if none does, the default."""

    name: str
    cases: Mapping[str, Sequence[Case]]
    fixed: Mapping[str, Value] = field(default_factory=dict)

    def __post_init__(self) -> None:
        undecided = set(self.cases)
        for key in self.searched():
            if key in _UNSEARCHABLE:
                raise JabejaError(f"{key} cannot be searched: run one search for each value")
            for other in undecided.intersection(
                k for case in self.cases[key] for k in case.needs()
            ):
                raise JabejaError(f"{key} depends on {other}, which must come before it")
            undecided.remove(key)

    def searched(self) -> list[str]:
        """The keys, in the order in which they are chosen."""
        return list(dict.fromkeys(key for key in (*LEADING, *self.cases) if key in self.cases))

    def without(self, keys: Iterable[str]) -> "Space":
        dropped = set(keys)
        return Space(self.name, {k: c for k, c in self.cases.items() if k not in dropped})

    def replacing(self, domains: Mapping[str, Domain]) -> "Space":
        """These domains take the place of their keys' cases, and of any fixed value."""
        cases = {key: [Case(domain)] for key, domain in domains.items()}
        added = {key: cases[key] for key in sorted(cases)}  # First, as others may depend on them.
        fixed = {key: value for key, value in self.fixed.items() if key not in domains}
        return Space(self.name, added | dict(self.without(domains).cases), fixed)

    def dimensions(self) -> dict[str, int]:
        """The number of choices in each, or 0 for a position.

        All ranges of a key share one dimension, and every trial has every dimension. So a sampler
        can model them jointly, and what it learns about "hot" under one rule serves the next.
        """
        return {
            _dimension(key, case.domain): case.domain.choices
            for key in self.searched()
            for case in self.cases[key]
        }

    def choose(self, coordinates: Coordinates, settings: Callable[[Chosen], Chosen]) -> Chosen:
        """The values at some coordinates. `settings` gives every key's, from those so far."""
        chosen: Chosen = {}
        for key in self.searched():
            known = settings(chosen)
            for case in self.cases[key]:
                if all(known.get(other) in values for other, values in case.when.items()):
                    chosen[key] = case.given(known).at(coordinates[_dimension(key, case.domain)])
                    break
        return chosen

    def extremes(self, key: str, defaults: Mapping[str, Value]) -> list[Value]:
        """A key's choices and the ends of its ranges, whatever the other keys are."""
        found: list[Value] = []
        for case in self.cases.get(key, ()):
            variants = [defaults]
            if case.times:
                variants += [{case.times[1]: x} for x in self.extremes(case.times[1], defaults)]
            for domain in map(case.given, variants):
                if isinstance(domain, Range):
                    found += [domain.low, domain.high, *[0] * bool(domain.never)]
                else:
                    found += domain.values
        return list(dict.fromkeys(found))


def choice_of(key: str, values: Iterable[Any]) -> Choice:
    """A checked choice."""
    return Choice(tuple(dict.fromkeys(_checked(key, value) for value in values)))


def range_of(key: str, low: Any, high: Any, *, whole: bool = False, **shape: Any) -> Range:
    """A checked range; `shape` is its `scale` and `never`."""
    low, high = _checked(key, low), _checked(key, high)
    if isinstance(low, str | bool):
        raise JabejaError(f"{key} is no number: give it a choice of values, not a range")
    if shape.get("never"):
        _checked(key, 0)
    try:
        return Range(low, high, whole=whole or isinstance(low, int), **shape)
    except JabejaError as error:
        raise JabejaError(f"{key}: {error}") from error


def load_space(name: str, folders: Sequence[Path] = ()) -> Space:
    """Read a space by its name or its file's path."""
    path = documents.find("space", name, [*folders, bundled("conf") / "space"])
    document = documents.read(path)
    try:
        cases = {
            key: [_case(key, each) for each in (entry if isinstance(entry, list) else [entry])]
            for key, entry in document.items()
            if isinstance(entry, list | dict)
        }
        fixed = {key: _checked(key, value) for key, value in document.items() if key not in cases}
        return Space(path.stem, {key: each for key, each in cases.items() if each}, fixed)
    except JabejaError as error:
        raise JabejaError(f"{path}: {error}") from error


def _case(key: str, entry: object) -> Case:
    if not isinstance(entry, dict):
        raise JabejaError(f"{key} needs {{range: [LOW, HIGH]}} or {{choice: [A, B, ...]}}")
    for name in entry.keys() - _CASE_KEYS:
        raise JabejaError(f"{key}: {unknown('field', name, _CASE_KEYS)}")
    match {name: value for name, value in entry.items() if name != "when"}:
        case {"choice": [_, *_] as values, **rest} if not rest:
            domain: Domain = choice_of(key, values)
        case {"range": [low, high], **rest} if "choice" not in rest:
            if not isinstance(never := rest.get("never", 0), int | float):
                raise JabejaError(f"{key}: never={never} must be a share, such as 0.5")
            domain = range_of(key, low, high, scale=str(rest.get("scale", "linear")), never=never)
        case _:
            return _case(key, None)
    if not isinstance(when := entry.get("when", {}), dict):
        raise JabejaError(f"{key}: `when` must look like {{annealing: [exp, custom]}}")
    conditions = {}
    for other, listed in when.items():
        values = choice_of(other, listed if isinstance(listed, list) else [listed]).values
        conditions[other] = tuple(SETTINGS[other].check(other, value) for value in values)
    return Case(
        domain, conditions, _power(key, entry["times"], domain) if "times" in entry else None
    )


def _power(key: str, text: object, domain: Domain) -> tuple[float, str]:
    base, _, exponent = (word.strip() for word in str(text).partition("^"))
    numeric = exponent in SETTINGS and type(SETTINGS[exponent].default) in (int, float)
    if not (numeric and re.fullmatch(r"\d{1,9}(\.\d+)?", base) and float(base) > 0):
        raise JabejaError(f"{key}: `times` must look like 3^alpha")
    if not isinstance(domain, Range) or domain.whole or domain.scale != "log":
        raise JabejaError(f"{key}: `times` needs a range of fractional numbers with scale: log")
    return float(base), exponent


def _checked(key: str, value: Any) -> Any:
    if key == "seed":
        raise JabejaError("a search picks its runs' seeds: for another search, set search.seed")
    if key not in SETTINGS:
        raise unknown("setting", key, SETTINGS)
    return str(value) if key in OPEN_ENDED else SETTINGS[key].check(key, value)


def _dimension(key: str, domain: Domain) -> str:
    return f"{key} of {domain.choices}" if domain.choices else key
