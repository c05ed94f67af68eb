"""How a setting and a result are declared. Checks, columns, keys and labels follow from that."""

import json
import numbers
import os
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any, Generic, TypeVar, cast

from jabeja.core.errors import JabejaError, unknown
from jabeja.core.user_function import Signature

Value = bool | int | float | str

# Separates the name of a user's function or partition from the digest of its content.
DIGEST_MARK, DIGEST_LENGTH = "@", 10
# Starts the key of each keyword of a user's function, as in `params.beta`.
PARAMS = "params."
Measured = TypeVar("Measured")


@dataclass(frozen=True)
class Setting:
    """A setting's default (which gives its type), meaning and range."""

    default: Value
    help: str
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    choices: Collection[str] = ()  # Names, or a mapping from each name to its help.
    # The settings to which each choice gives defaults, in its file `conf/KEY/CHOICE.yaml`.
    sets: tuple[str, ...] = ()
    function: Signature | None = None  # Allows a user's function, stored as `name@digest`.
    partition: bool = False  # Allows a partition file or array, stored as `name@digest`.
    partial: bool = False  # The partition may leave nodes free.
    problem: bool = False  # Part of the problem: only runs that share its value compete.
    path: bool = False  # The name of a file or folder.
    listed: bool = False  # A list of names or numbers, which `check` gives as a tuple.
    per_part: bool = False  # A list with a positive number for each part, stored as JSON text.
    # By the key of another setting, its values under which this one does nothing. If that holds a
    # user's function, this one also does nothing unless the function names it.
    unused_under: Mapping[str, Collection[Value]] = field(default_factory=dict)
    hint: str = ""  # Follows the error for a value out of range, where one mistake is likely.

    @property
    def takes_list(self) -> bool:
        """Whether a flat list is one value of this setting, and not several to sweep over."""
        return self.partition or self.listed or self.per_part

    @property
    def range(self) -> str:
        """The valid values, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.listed:
            return "a list, such as [a,b]"
        if self.per_part:
            return "a list of two or more positive numbers, such as [2,1,1]"
        if isinstance(self.default, bool):
            return "true or false"
        if isinstance(self.default, str):
            return "a path" if self.path else "text"
        limits = {"at least": self.at_least, "above": self.above, "at most": self.at_most}
        words = " and ".join(f"{word} {x}" for word, x in limits.items() if x is not None)
        kind = "a whole number" if isinstance(self.default, int) else "a finite number"
        return f"{kind}, {words}" if words else kind

    def check(self, name: str, value: Any) -> Any:
        """Return the value in canonical form, so that equal settings hash alike, or raise."""
        if hasattr(value, "item") and getattr(value, "ndim", None) == 0:  # A NumPy scalar.
            value = value.item()
        if self.choices:
            if isinstance(value, str) and (value in self.choices or self.is_label(value)):
                return str(value)
            raise unknown(name, value, self.choices)
        if self.per_part:
            if (text := _number_list(value)) is not None:
                return text
        elif self.listed:
            if isinstance(value, list | tuple) or value == "":
                return tuple(value)
        elif isinstance(self.default, str):
            if isinstance(value, os.PathLike):
                return os.fspath(value)
            # YAML takes a file's name such as 2024 for a number.
            if isinstance(value, str) or type(value) in (int, float) or not self.path:
                return str(value)
        elif isinstance(self.default, bool):
            if isinstance(value, int) and value in (0, 1):
                return bool(value)
        elif (number := self._number(value)) is not None:
            return number
        hint = f" ({self.hint})" if self.hint else ""
        raise JabejaError(f"{name}={value} is out of range: {name} must be {self.range}{hint}")

    def is_label(self, value: str) -> bool:
        """Whether a value stands for a user's function or partition, as `name@digest`."""
        return bool(self.function or self.partition) and DIGEST_MARK in value

    def _number(self, value: Any) -> float | None:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            return None
        if not abs(cast(float, value)) < 1e300:  # NaN and the infinities end here too.
            return None
        # Twelve digits drop the noise of a computed range, as in 0.8500000000000001.
        number: float = float(f"{float(value):.12g}") + 0.0
        if isinstance(self.default, int):
            if not number.is_integer():
                return None
            number = int(value) if isinstance(value, numbers.Integral) else int(number)
        within = (
            (self.at_least is None or number >= self.at_least)
            and (self.above is None or number > self.above)
            and (self.at_most is None or number <= self.at_most)
        )
        return number if within else None


def _number_list(value: Any) -> str | None:
    """Write two or more positive numbers as JSON. No list gives "", and anything else None."""
    if isinstance(value, str) and not value:
        return ""
    with suppress(ValueError, TypeError, RecursionError, JabejaError):
        listed = json.loads(value) if isinstance(value, str) else value
        if not isinstance(listed, Mapping | set) and len(listed) > 1:
            checked = [Setting(1.0, "", above=0).check("", each) for each in listed]
            return "[" + ",".join(f"{each:.12g}" for each in checked) + "]"
    return None


def setting(default: Value, help: str, **limits: Any) -> Any:
    """Declare a field of a `Settings` class; `limits` are the other fields of `Setting`.

    A run's identity holds only the values that differ from these defaults. So a new setting whose
    default keeps the old behaviour leaves stored runs valid, and a default must never change
    unless its algorithm's version does. An option's file in `conf/` may give a run other values.
    """
    return field(default=default, metadata={"setting": Setting(default, help, **limits)})


_declared: dict[type, dict[str, Setting]] = {}


def declared(settings: type) -> dict[str, Setting]:
    """Return the declarations of a dataclass's fields that were made by `setting`, in order."""
    if settings not in _declared:
        made = (each for each in fields(settings) if "setting" in each.metadata)
        _declared[settings] = {each.name: each.metadata["setting"] for each in made}
    return _declared[settings]


@dataclass(frozen=True)
class Result(Generic[Measured]):
    """A result column, which analysis, search and reports take by its name as their *measure*."""

    label: str  # For axes, headers and sentences, such as "edge cut".
    compute: Callable[[Measured], float | None]  # None where an algorithm has no such result.
    lower_is_better: bool | None = True  # None for a fact that is no merit, such as the nodes.
    in_tables: bool = (
        True  # Whether a report's table gives its mean, even if it is not the measure.
    )
