"""Grids of settings, and the files in `sweeps/` that name them."""

import itertools
import logging
import math
import numbers
import os
from collections.abc import Collection, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jabeja.algorithms.table import SETTINGS
from jabeja.core.errors import JabejaError, unknown
from jabeja.core.files import bundled
from jabeja.core.settings import PARAMS
from jabeja.core.text import as_overrides, counted, typed
from jabeja.runs import documents
from jabeja.runs.condition import Condition
from jabeja.runs.keys import KEYS

# The values that are set for one configuration, by key. All others take their defaults.
Point = dict[str, Any]
Axes = Mapping[str, Sequence[Any]]

MOST_RUNS = 200_000
_LOG = logging.getLogger("jabeja")
_KINDS = {
    "grid": (dict, "a mapping"),
    "cases": (list, "a list"),
    "repeats": (int, "a whole number"),
    "where": (str, "a condition, such as T > 2 * T_min"),
    "report": (dict, "a mapping"),
}


@dataclass(frozen=True)
class Sweep:
    """A set of configurations: each case, crossed with the grid. A case may hold lists too."""

    name: str = ""
    grid: Mapping[str, Any] = field(default_factory=dict)
    cases: Sequence[Mapping[str, Any]] = ({},)
    repeats: int | None = None
    where: str = ""  # A condition that the configurations must meet.
    report: Mapping[str, Any] = field(default_factory=dict)  # How a report presents the runs.
    # The texts that stand in quotes in the sweep's file. With no file, no value is in the grammar.
    quoted: Collection[str] | None = None

    def points(self, overrides: Axes | None = None) -> list[Point]:
        """List every combination. A key of `overrides` takes the place of the sweep's own."""
        grids = [
            {**axes_of(self.grid), **axes_of(case), **(overrides or {})} for case in self.cases
        ]
        check_size(sum(math.prod(map(len, axes.values())) for axes in grids))
        return [
            dict(zip(axes, values, strict=True))
            for axes in grids
            for values in itertools.product(*axes.values())
        ]


class Sieve:
    """A filter that applies `where=` to the runs of a grid, and counts what it leaves out."""

    def __init__(self, where: Condition) -> None:
        where.check_keys(["graph", "graph_checksum", *SETTINGS, *filter(_is_param, where.keys)])
        self._where = where
        self._seen: list[Point] = []  # Each configuration's values of the condition's keys.
        self.tested = self._left_out = 0  # Runs.

    def kept(self, configuration: Point, repeats: int) -> list[int]:
        """Return the numbers of those repeats of a configuration that meet the condition."""
        first = SETTINGS["seed"].check("seed", configuration["seed"])
        runs = (configuration | {"seed": first + number} for number in range(repeats))
        numbers = [number for number, run in enumerate(runs) if self._where.holds(run)]
        self._seen.append({k: configuration[k] for k in self._where.keys if k in configuration})
        self.tested += repeats
        self._left_out += repeats - len(numbers)
        return numbers

    def conclude(self, repeats: int) -> None:
        """Say how much was left out. Raises if that is everything, or if no run has a key."""
        for key in self._where.keys:
            if not any(key in values for values in self._seen):
                raise JabejaError(f"{self._where}: none of these runs has {key}")
        self._where.check_names(self._seen)
        noun, runs_each = ("run", 1) if "seed" in self._where.keys else ("configuration", repeats)
        total = counted(self.tested // runs_each, noun)
        if self._left_out == self.tested:
            raise JabejaError(f"{self._where} holds for none of the {total}")
        _LOG.info(f"{self._where} leaves out {self._left_out // runs_each:,} of {total}.")


class InvalidPoint(JabejaError):
    """The values of one configuration are out of range, or do not go together."""

    def among(self, points: Sequence[Point]) -> JabejaError:
        """Restate the error for a whole grid, which `where=` can rid of such a configuration."""
        is_mistyped = str(self).startswith("unknown ")
        if len(points) == 1 or is_mistyped:
            return JabejaError(str(self))
        return JabejaError(f"{self}; where= can leave such combinations out of the grid")


def _is_param(key: str) -> bool:
    return key.startswith(PARAMS)


def check_size(runs: int) -> None:
    if runs > MOST_RUNS:
        raise JabejaError(f"this sweep has over {MOST_RUNS:,} runs, the limit: split it up")


def at_most_the_limit(values: Iterable[Any]) -> list[Any]:
    """List the values, but refuse an endless series before it fills the memory."""
    listed = list(itertools.islice(values, MOST_RUNS + 1))
    check_size(len(listed))
    return listed


def sweep_folders(config_dirs: Sequence[Path] = ()) -> list[Path]:
    return [*(folder / "sweeps" for folder in config_dirs), Path("sweeps"), bundled("sweeps")]


def load_sweep(name: str, config_dirs: Sequence[Path] = ()) -> Sweep:
    """Read a sweep by its name or its file's path."""
    path = documents.find("sweep", name, sweep_folders(config_dirs))
    document = documents.read(path)
    for key, value in document.items():
        if key not in _KINDS:
            raise JabejaError(f"{path}: {unknown('key', key, _KINDS)}")
        kind, in_words = _KINDS[key]
        if not isinstance(value, kind):
            raise JabejaError(f"{path}: `{key}` must be {in_words}")
    cases = checked_cases(document.pop("cases", [{}]), f"{path}: `cases`")
    return Sweep(path.stem, cases=cases, quoted=documents.quoted_texts(path), **document)


def checked_cases(cases: Any, shown_as: str) -> list[Mapping[str, Any]]:
    """List a sweep's cases, or raise unless there are some and each is a mapping."""
    listed = at_most_the_limit(cases) if _is_sequence(cases) else []
    if not (listed and all(isinstance(case, Mapping) for case in listed)):
        raise JabejaError(f"{shown_as} must list one or more cases, such as [{{'k': 2, 'T': 3}}]")
    return listed


def flat(settings: Mapping[str, Any]) -> Point:
    """Spell out `params={"beta": 1}` as `params.beta`."""
    point = dict(settings)
    if (params := point.pop("params", None)) is None:
        return point
    if not isinstance(params, Mapping):
        raise JabejaError('params takes names and values, as params.beta=2 or params={"beta": 2}')
    return {f"{PARAMS}{name}": value for name, value in params.items()} | point


def values_of(key: str, value: Any) -> list[Any]:
    """List the values to sweep over: a list's items, or else the one value that was given."""
    if not _is_sequence(value) or hasattr(value, "columns"):  # A DataFrame is one value.
        return [value]
    if key == "graph":  # A list of pairs, a matrix and a table of edges are each one graph.
        several = isinstance(value, list | tuple) and not any(map(_is_edge, value[:1]))
        return list(value) if several else [value]
    if key in KEYS and KEYS[key].takes_list and isinstance(value, Sized):
        single = numbers.Number if KEYS[key].choices else numbers.Number | str | os.PathLike
        if len(value) and all(isinstance(each, single) for each in value):  # type: ignore[attr-defined]
            return [value]
    return at_most_the_limit(value)


def _is_sequence(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def _is_edge(item: object) -> bool:
    """Tell whether an item is an edge or a node's neighbours, and no graph of its own."""
    if isinstance(item, list | tuple):
        return not any(map(_is_sequence, item[:1]))
    return getattr(item, "ndim", None) == 1 and not getattr(item, "dtype").names  # noqa: B009


def as_typed(axes: Axes) -> str:
    """Write axes as on the command line: `T=1,2 k=4`."""
    return as_overrides({key: ",".join(map(typed, values)) for key, values in axes.items()})


def axes_of(settings: Mapping[str, Any]) -> dict[str, list[Any]]:
    """List the values of each key."""
    axes = {str(key): values_of(str(key), value) for key, value in flat(settings).items()}
    for key, values in axes.items():
        if not values:
            raise JabejaError(f"{key} has an empty list of values")
    return axes
