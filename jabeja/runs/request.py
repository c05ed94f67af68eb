"""What a user asks for, in the one form that a command line and a Python call both come to."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from jabeja.core.errors import JabejaError
from jabeja.runs.command import Command, Files
from jabeja.runs.grid import Point, Sweep
from jabeja.runs.keys import FILE_KEYS
from jabeja.runs.planner import Planner
from jabeja.runs.spec import RunSpec


class Interval(NamedTuple):
    """A range for a search: `interval(low, high)`, under `tag(log, ...)`, `int(...)` or neither."""

    low: float
    high: float
    log: bool
    whole: bool


@dataclass
class Overrides:
    """The values that a user gave, by key."""

    axes: dict[str, list[Any]] = field(default_factory=dict)  # A key's one value, or its several.
    # From Python, a range may also be written as in a space's file.
    intervals: dict[str, Interval | Mapping[str, Any]] = field(default_factory=dict)
    appended: set[str] = field(default_factory=set)  # The keys that came with a `+`.
    deleted: dict[str, Any] = field(default_factory=dict)  # `~key=value`, or None for `~key`.

    def take(self, key: str, default: Any = None) -> Any:
        """Remove a key that can have only one value, and return that value."""
        values = self.axes.pop(key, [default])
        if len(values) > 1 or key in self.intervals:
            raise JabejaError(f"{key} takes one value, and cannot be swept")
        return values[0]

    def take_all(self) -> Point:
        """Remove every key, and return the one value that each may have."""
        return {key: self.take(key) for key in [*self.axes, *self.intervals]}


@dataclass(frozen=True, kw_only=True)
class Request:
    """The settings of a partition, sweep, search or report, with the planner that checks them.

    A command line gives a subclass, which takes its values from Hydra's configs too.
    """

    command: Command
    planner: Planner
    overrides: Overrides = field(default_factory=Overrides)
    sweep: Sweep = field(default_factory=Sweep)  # The overrides replace its values.
    search: Mapping[str, Any] | None = None  # The `search.*` keys of a search.
    named: Collection[str] = ()  # The command keys and `search.*` keys that the user set.
    config_dirs: Sequence[Path] = ()
    config_name: str = ""  # The primary config, if it is not the usual one.

    @classmethod
    def of(cls, command: Command, **fields: Any) -> "Request":
        """Make a request that needs no Hydra."""
        return cls(command=command, planner=Planner([command.presets]), **fields)

    def points(self) -> list[Point]:
        """List the values that are set for each configuration of a grid."""
        return self.sweep.points(self.overrides.axes)

    def specs(self, points: Sequence[Point], repeats: int) -> list[RunSpec]:
        """Plan the distinct runs of some points. Raises `JabejaError` if any is not valid."""
        return self.planner.specs(points, repeats)

    def files(self, points: Sequence[Point], specs: Sequence[RunSpec]) -> Files:
        """Say which of the runs go into which output file."""
        return self.command.files(len(specs))

    def inputs(self, points: Sequence[Point], specs: Sequence[RunSpec]) -> set[object]:
        """Collect every value that may name a file which the runs read."""
        values = [point.get(key) for point in points for key in FILE_KEYS]
        values += [spec.source for spec in specs]
        return {value for value in values if isinstance(value, str | os.PathLike)}

    def for_search(self) -> Overrides:
        """Return the settings that a search keeps fixed, and the values of those that it varies."""
        return self.overrides
