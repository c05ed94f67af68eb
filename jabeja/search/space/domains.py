"""The values that a search may give one setting."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar

from jabeja.core.errors import JabejaError, unknown
from jabeja.core.settings import Value
from jabeja.core.text import typed

# Each scale's transform, in whose result values are spread evenly, and its inverse.
_SCALES: dict[str, tuple[Callable[[float], float], Callable[[float], float]]] = {
    "linear": (float, float),
    "log": (math.log, math.exp),
    "log_of_1_minus": (lambda x: math.log(1 - x), lambda y: 1 - math.exp(y)),
}
_SCALES_IN_WORDS = {"log": "on a log scale", "log_of_1_minus": "on a log scale of 1 - x"}
_MOST_LISTED = 6  # Steps of a range; more are described by their ends.
_STEPS = 1000  # Values keep just the digits that tell this many positions in a range apart.
_FEW = 200  # A model treats a domain with no more values than this as steps.
_LISTABLE = 100_000  # The most values that a search lists, to find the last untried ones.


@dataclass(frozen=True)
class Choice:
    """A domain of unordered values, which an index picks from."""

    values: tuple[Value, ...]

    @property
    def every_value(self) -> Sequence[Value]:
        """All the values of the domain."""
        return self.values

    @property
    def choices(self) -> int:
        """The number of indices. A domain that takes a position from 0 to 1 has 0."""
        return len(self.values)

    def in_words(self) -> str:
        """List the values."""
        return ",".join(typed("null" if each is None else each) for each in self.values)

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

    @property
    def every_value(self) -> Sequence[Value]:
        """All the values of the domain."""
        return self.values

    def in_words(self) -> str:
        """List the values, or give their ends if they are many."""
        if len(self.values) <= _MOST_LISTED:
            return ",".join(map(typed, self.values))
        return f"{typed(self.values[0])} to {typed(self.values[-1])}, {len(self.values)} steps"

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
    step: float = 0  # If above 0, the values are `low` and its multiples further on, up to `high`.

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

    @property
    def spacing(self) -> float:
        """The gap between two neighbouring values, or 0 if the range has all fractions."""
        return self.step or int(self.whole)

    @property
    def every_value(self) -> Sequence[Value]:
        """All the values of the domain, or none if they are fractions or too many to list."""
        if not self.spacing or (gaps := round((self.high - self.low) / self.spacing)) > _LISTABLE:
            return []
        values = (self.nearest(self.low + gap * self.spacing) for gap in range(gaps + 1))
        return [*values, *([0] if self.never else [])]

    def in_words(self) -> str:
        """Describe the range, as in "1 to 8, on a log scale, whole numbers"."""
        words = [f"{typed(self.low)} to {typed(self.high)}", _SCALES_IN_WORDS.get(self.scale)]
        if self.spacing:
            is_each_number = self.whole and self.spacing == 1
            words.append("whole numbers" if is_each_number else f"in steps of {typed(self.step)}")
        return ", ".join(filter(None, [*words, "or 0" if self.never else ""]))

    def nearest(self, number: float) -> float:
        """Return the value that is nearest to a number, where the range has a `spacing`."""
        within = min(max(number, self.low), self.high)
        if not self.step:
            return round(within)
        value = self.low + round((within - self.low) / self.step) * self.step
        return round(value) if self.whole else float(f"{value:.12g}")

    def at(self, position: float) -> float:
        """Return the value at a position, rounded to the digits that matter."""
        if position > 1 - self.never:
            return 0
        position /= 1 - self.never
        value = self._unrounded(position)
        if self.spacing:
            return self.nearest(value)
        step = abs(self._unrounded(position + 1 / _STEPS) - value) or math.ulp(value)
        return min(max(round(value, -math.floor(math.log10(step))), self.low), self.high)

    def locate(self, value: Value) -> float | None:
        """Return the position of a value, or None if it is out of range."""
        if self.never and value == 0:
            return 1 - self.never / 2
        if isinstance(value, str) or not self.low <= value <= self.high:
            return None
        if self.step and value != self.nearest(value):
            return None
        start, end = self._ends()
        return (_SCALES[self.scale][0](value) - start) / (end - start) * (1 - self.never)

    def levels(self) -> list[float]:
        """Return the position of each value, unless there are many."""
        if self.high - self.low >= _FEW * self.spacing:
            return []
        return [position for position in map(self.locate, self.every_value) if position is not None]

    def _unrounded(self, position: float) -> float:
        start, end = self._ends()
        return _SCALES[self.scale][1](start + position * (end - start))

    def _ends(self) -> tuple[float, float]:
        forth = _SCALES[self.scale][0]
        below = above = 0.499 * self.spacing  # So that rounding does not short-change the ends.
        if self.scale == "log":  # A logarithm needs an end above 0.
            below = min(below, self.low / 2)
        elif self.scale == "log_of_1_minus":
            above = min(above, (1 - self.high) / 2)
        return forth(self.low - below), forth(self.high + above)


Domain = Choice | Steps | Range


def complement(value: float) -> float:
    """Return `1 - value`, without the noise of binary fractions."""
    return float(1 - Decimal(str(value)))


def even_step(values: Sequence[Any]) -> float:
    """Return the gap between two or more values if they are evenly rising numbers, or else 0."""
    if any(type(value) not in (int, float) for value in values):
        return 0
    gaps = {Decimal(f"{b:.12g}") - Decimal(f"{a:.12g}") for a, b in itertools.pairwise(values)}
    if len(gaps) != 1 or (gap := gaps.pop()) <= 0:
        return 0
    return int(gap) if all(type(value) is int for value in values) else float(gap)


def in_order(domain: Domain) -> Domain:
    """Make `Steps` of a choice among three or more numbers, as `range(...)` gives."""
    if isinstance(domain, Choice):
        numbers = [x for x in domain.values if not isinstance(x, str | bool | None)]
        if len(numbers) == len(domain.values) > 2:
            return Steps(tuple(sorted(numbers)))
    return domain
