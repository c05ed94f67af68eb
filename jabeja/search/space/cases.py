"""A search space: the values that each key may take, given those of the keys before it."""

import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from jabeja.algorithms.table import PROBLEM_KEYS
from jabeja.core.errors import JabejaError
from jabeja.core.settings import Value
from jabeja.search.space.domains import Domain, Range
from jabeja.search.space.scaling import STANDS_FOR

# A sampler's proposal: for each dimension a position from 0 to 1, or the index of a choice.
Coordinates = dict[str, float]
Values = dict[str, Value]

# Other settings' defaults depend on these keys, so they are drawn first. The keys and their order
# are part of the digests of stored studies, and must never change.
DRAWN_FIRST = ("annealing", "acceptance")
# A study has one algorithm, and the results of different problems cannot be compared.
_UNSEARCHABLE = ("algorithm", *PROBLEM_KEYS)
_LARGEST_LOG = 200  # Beyond every setting's range, and far from an overflow.


@dataclass(frozen=True)
class Case:
    """A domain, which applies while each key of `when` has one of the values listed for it."""

    domain: Domain
    when: Mapping[str, tuple[Value, ...]] = field(default_factory=dict)
    times: tuple[float, str] | None = None  # A base, and the key that is its exponent.

    def identity(self) -> dict[str, Any]:
        """Return the case in the form that the digest of a study covers."""
        fields = asdict(self)
        if not fields["domain"].get("step"):  # Earlier releases had no such field.
            fields["domain"].pop("step", None)
        return fields

    def dependencies(self) -> list[str]:
        """Return the keys that the case depends on."""
        return [*self.when, *(self.times[1:] if self.times else ())]

    def applies(self, settings: Mapping[str, Value]) -> bool:
        """Tell whether the case's `when` holds."""
        return all(settings.get(key) in values for key, values in self.when.items())

    def narrowed(self, possible: Sequence[Mapping[str, Value]]) -> "Case":
        """Narrow `when` to the values that can occur, and drop a condition that always holds."""
        seen = {key: {settings.get(key) for settings in possible} for key in self.when}
        when = {
            key: tuple(value for value in values if value in seen[key])
            for key, values in self.when.items()
            if not seen[key] <= set(values)
        }
        return replace(self, when=when)

    def given(self, settings: Mapping[str, Value]) -> Domain:
        """Return the domain under some settings, which `times` may depend on."""
        if self.times and isinstance(self.domain, Range):
            ends = self.domain.low, self.domain.high
            low, high = (float(f"{end * self.factor(settings):.6g}") for end in ends)
            return replace(self.domain, low=low, high=high)
        return self.domain

    def factor(self, settings: Mapping[str, Value]) -> float:
        """Return the factor that `times` multiplies the range by."""
        base, key = self.times or (1, "")
        logarithm = float(settings.get(key, 0)) * math.log(base)
        return math.exp(min(max(logarithm, -_LARGEST_LOG), _LARGEST_LOG))


@dataclass(frozen=True)
class Space:
    """The cases of each searched key. The first that applies holds, or else the key's default."""

    name: str
    cases: Mapping[str, Sequence[Case]]  # Put in the order in which the keys are drawn.
    fixed: Mapping[str, Value] = field(default_factory=dict)
    starts: Sequence[Values] = ()  # Promising values, for a sampler to try first.
    where: str = ""  # A condition that every trial must meet.

    def __post_init__(self) -> None:
        order = [key for key in (*DRAWN_FIRST, *self.cases) if key in self.cases]
        object.__setattr__(self, "cases", {key: self.cases[key] for key in order})
        undecided = set(self.cases)
        for key in self.cases:
            if key in _UNSEARCHABLE:
                together = f", or {key}=A,B with search.combine=true" * (key in PROBLEM_KEYS)
                raise JabejaError(
                    f"{key} cannot be searched: run one search for each value{together}"
                )
            if (setting := STANDS_FOR.get(key)) in self.cases:
                raise JabejaError(f"{key} sets {setting}, so a space can have only one of them")
            needed = {other for case in self.cases[key] for other in case.dependencies()}
            for other in undecided & needed:
                raise JabejaError(f"{key} depends on {other}, which must come before it")
            undecided.remove(key)

    def identity(self) -> list[list[object]]:
        """Return each key with its cases, in the form that the digest of a study covers."""
        return [[key, *(case.identity() for case in cases)] for key, cases in self.cases.items()]

    def without(self, keys: Iterable[str]) -> "Space":
        """Leave out some keys, and the quantities that stand for them."""
        dropped = set(keys)
        kept = (key for key in self.cases if not dropped & {key, STANDS_FOR.get(key)})
        return replace(self, cases={key: self.cases[key] for key in kept})

    def replacing(self, cases: Mapping[str, Case]) -> "Space":
        """Let these cases take the place of their keys' own, and of any fixed value."""
        added = {key: [cases[key]] for key in sorted(cases)}  # First, as others may depend on them.
        fixed = {key: value for key, value in self.fixed.items() if key not in cases}
        return replace(self, cases={**added, **self.without(cases).cases}, fixed=fixed)

    def reachable(self, complete: Callable[[Values], Values]) -> "Space":
        """Leave out the cases that no trial can come to, such as those of another schedule.

        `complete` gives the value of every key, from the values that were drawn so far.
        """
        kept: dict[str, Sequence[Case]] = {}
        for key, cases in self.cases.items():
            needed = {other for case in cases for other in case.when}
            axes = {k: _outcomes(kept[k]) for k in kept if needed and k in {*needed, *DRAWN_FIRST}}
            if all(axes.values()):
                possible = list(map(complete, combinations(axes)))
                reached = [self.case(key, settings) for settings in possible]
                cases = [case.narrowed(possible) for case in cases if case in reached]
            if cases:
                kept[key] = cases
        return replace(self, cases=kept)

    def dimensions(self) -> dict[str, int]:
        """Return the number of choices in each dimension, or 0 for a position.

        All ranges of a key share one dimension, and every trial has every dimension. So a sampler
        can model them jointly, and what it learns about "hot" under one rule serves the next.
        """
        return {
            dimension_of(key, case.domain): case.domain.choices
            for key, cases in self.cases.items()
            for case in cases
        }

    def levels(self, dimension: str) -> list[float]:
        """Return the positions of a dimension's values if it has only a few, or else none."""
        return self._levels.get(dimension, [])

    @cached_property
    def _levels(self) -> dict[str, list[float]]:
        domains = {key: {case.domain for case in cases} for key, cases in self.cases.items()}
        return {key: own.pop().levels() for key, own in domains.items() if len(own) == 1}

    @property
    def is_finite(self) -> bool:
        """Whether the values of every key can be listed."""
        return all(case.domain.every_value for cases in self.cases.values() for case in cases)

    def every_point(self, complete: Callable[[Values], Values]) -> Iterator[Values]:
        """Yield each combination of values of a finite space. `complete` is as for `reachable`."""

        def extensions(drawn: Values, keys: Sequence[str]) -> Iterator[Values]:
            if not keys:
                yield drawn
            elif case := self.case(keys[0], complete(drawn)):
                for value in case.domain.every_value:
                    yield from extensions(drawn | {keys[0]: value}, keys[1:])
            else:
                yield from extensions(drawn, keys[1:])

        return extensions({}, list(self.cases))

    def random_coordinates(self, generator: random.Random) -> Coordinates:
        """Draw coordinates evenly."""
        return {
            name: generator.randrange(choices) if choices else generator.random()
            for name, choices in self.dimensions().items()
        }

    def case(self, key: str, settings: Mapping[str, Value]) -> Case | None:
        """Return the case of a key that applies under some settings."""
        return next((case for case in self.cases.get(key, ()) if case.applies(settings)), None)


def dimension_of(key: str, domain: Domain) -> str:
    """Return the name of the coordinate that picks a key's value from a domain."""
    return f"{key} of {domain.choices}" if domain.choices else key


def _outcomes(cases: Sequence[Case]) -> list[Value | None]:
    """List the values that a key may get, with None for its default. Empty if it has a range."""
    values: list[Value | None] = [None] if cases[-1].when else []
    for case in cases:
        if isinstance(case.domain, Range):
            return []
        values += case.domain.values
    return values


def combinations(axes: Mapping[str, Sequence[Value | None]]) -> Iterator[Values]:
    """Yield each combination of the keys' values, leaving out a key whose value is None."""
    for values in itertools.product(*axes.values()):
        yield {key: x for key, x in zip(axes, values, strict=True) if x is not None}
