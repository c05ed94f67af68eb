"""The values that a search may give one setting."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from jabeja.core.errors import JabejaError, unknown
from jabeja.core.settings import Value

# Each scale's transform, in whose result values are spread evenly, and its inverse.
_SCALES: dict[str, tuple[Callable[[float], float], Callable[[float], float]]] = {
    "linear": (float, float),
    "log": (math.log, math.exp),
    "log_of_1_minus": (lambda x: math.log(1 - x), lambda y: 1 - math.exp(y)),
}
_STEPS = 1000  # Values keep just the digits that tell this many positions in a range apart.
_FEW = 200  # A model treats a domain with no more values than this as steps.


@dataclass(frozen=True)
class Choice:
    """A domain of unordered values, which an index picks from."""

    values: tuple[Value, ...]

    @property
    def choices(self) -> int:
        """The number of indices. A domain that takes a position from 0 to 1 has 0."""
        return len(self.values)

    def at(self, index: float) -> Value:
        """Return the value with an index."""
        return self.values[int(index)]

    def locate(self, value: Value) -> float | None:
        """Return the index of a value, or None if the domain lacks it."""
        return self.values.index(value) if value in self.values else None

    def levels(self) -> list[float]:
        """Return no positions, since a choice has indices."""
        return []


@dataclass(frozen=True)
class Steps:
    """A domain of rising numbers. A position from 0 to 1 picks one, so neighbours stay close."""

    values: tuple[float, ...]

    choices: ClassVar[int] = 0

    def at(self, position: float) -> float:
        """Return the value at a position."""
        return self.values[min(int(position * len(self.values)), len(self.values) - 1)]

    def locate(self, value: Value) -> float | None:
        """Return the position of a value, or None if the domain lacks it."""
        if value not in self.values:
            return None
        return (self.values.index(value) + 0.5) / len(self.values)

    def levels(self) -> list[float]:
        """Return the position of each value, unless there are many."""
        count = len(self.values)
        return [(index + 0.5) / count for index in range(count)] if count <= _FEW else []


@dataclass(frozen=True)
class Range:
    """Numbers from `low` to `high`, both included, which a position from 0 to 1 picks from."""

    low: float
    high: float
    scale: str = "linear"
    whole: bool = False
    # The share of positions that give 0. They are the highest, as "never" follows "seldom".
    never: float = 0.0

    choices: ClassVar[int] = 0

    def __post_init__(self) -> None:
        if self.scale not in _SCALES:
            raise unknown("scale", self.scale, _SCALES)
        if not self.low < self.high:
            raise JabejaError(f"a range must rise, and {self.low:g} to {self.high:g} does not")
        if self.scale == "log" and self.low <= 0:
            raise JabejaError(f"a log scale must start above 0, not at {self.low:g}")
        if self.scale == "log_of_1_minus" and self.high >= 1:
            raise JabejaError(f"scale log_of_1_minus must end below 1, not at {self.high:g}")
        if not 0 <= self.never < 1:
            raise JabejaError(f"never={self.never:g} must be at least 0 and below 1")

    def at(self, position: float) -> float:
        """Return the value at a position, rounded to the digits that matter."""
        if position > 1 - self.never:
            return 0
        position /= 1 - self.never
        value = self._unrounded(position)
        if self.whole:
            return int(min(max(round(value), self.low), self.high))
        step = abs(self._unrounded(position + 1 / _STEPS) - value) or math.ulp(value)
        return min(max(round(value, -math.floor(math.log10(step))), self.low), self.high)

    def locate(self, value: Value) -> float | None:
        """Return the position of a value, or None if it is out of range."""
        if self.never and value == 0:
            return 1 - self.never / 2
        if isinstance(value, str) or not self.low <= value <= self.high:
            return None
        start, end = self._ends()
        return (_SCALES[self.scale][0](value) - start) / (end - start) * (1 - self.never)

    def levels(self) -> list[float]:
        """Return the position of each value, unless there are many."""
        if not self.whole or self.high - self.low >= _FEW:
            return []
        values = [*range(int(self.low), int(self.high) + 1), *([0] if self.never else [])]
        return [position for position in map(self.locate, values) if position is not None]

    def _unrounded(self, position: float) -> float:
        start, end = self._ends()
        return _SCALES[self.scale][1](start + position * (end - start))

    def _ends(self) -> tuple[float, float]:
        forth = _SCALES[self.scale][0]
        margin = 0.499 if self.whole else 0  # So that rounding does not short-change the ends.
        return forth(self.low - margin), forth(self.high + margin)


Domain = Choice | Steps | Range


def in_order(domain: Domain) -> Domain:
    """Make `Steps` of a choice among three or more numbers, as `range(...)` gives."""
    if isinstance(domain, Choice):
        numbers = [x for x in domain.values if not isinstance(x, str | bool)]
        if len(numbers) == len(domain.values) > 2:
            return Steps(tuple(sorted(numbers)))
    return domain
