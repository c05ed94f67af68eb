"""Gives each run the config that Hydra would, at a small fraction of the cost.

Hydra composes once for each combination of groups. Overrides of values are then applied to a copy.
"""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jabeja.config import checks
from jabeja.config.interpolation import Resolver, escaped, is_interpolation
from jabeja.config.overrides import FILE_KEYS, TEXT_KEYS, literal
from jabeja.config.schema import DECLARED, FREE_GROUPS, FUNCTION_OPTIONS, GROUPS, RUN_GROUPS
from jabeja.config.search_path import SearchPath
from jabeja.config.tree import Leaves, flatten, is_within, without
from jabeja.config.user_files import UserFiles
from jabeja.config.values import Config
from jabeja.core.errors import JabejaError, JabejaWarning, unknown
from jabeja.plugins.loading import names_function
from jabeja.runs import documents
from jabeja.runs.grid import Point
from jabeja.runs.keys import KEYS

_PATH_KEYS = {*TEXT_KEYS, *FILE_KEYS}
_NO_GROUPS = (*TEXT_KEYS, "preset", "sweep", "space")  # Even where a folder has such a name.


@dataclass(frozen=True)
class _Composition:
    leaves: Leaves
    choices: Mapping[str, Any]
    files: UserFiles
    given: list[str]


class Composer:
    """Turns points into configs.

    `appended` holds the keys that were typed with a `+`. `deleted` holds those typed with a `~`,
    each with the value that it must have, or None.
    """

    def __init__(
        self,
        search_path: SearchPath | None = None,
        appended: Collection[str] = (),
        deleted: Mapping[str, Any] | None = None,
    ) -> None:
        self.search_path = search_path or SearchPath()
        self.config_dirs = self.search_path.named_folders
        self.customised = bool(self.search_path.user_folders)
        self._appended, self._deleted = appended, deleted or {}
        self._resolver = Resolver(self.search_path.name)
        self._listed = self.search_path.choices() if self.customised else GROUPS
        self._options: dict[tuple[str, str], bool] = {}
        self._compositions: dict[str, _Composition] = {}
        self._checked: set[tuple[object, ...]] = set()
        self._warned: set[str] = set()

    def folders(self, group: str) -> list[Path]:
        """Where a group's files may be, the user's first."""
        return self.search_path.folders(group)

    def config(self, point: Mapping[str, Any]) -> Config:
        """The config for some overrides. Raises `JabejaError` if any of it would be lost."""
        groups, values = self._split(point)
        if (selection := repr(groups)) not in self._compositions:
            self._compositions[selection] = self._compose(groups)
        base = self._compositions[selection]
        given = [*base.given, *(key for key in groups if key in point), *values]
        leaves = _overridden(base.leaves, values)
        config = Config(leaves, base.choices, base.files, given, self._resolver)

        if (kind := (selection, *values)) not in self._checked:
            checks.check_keys(config, base.leaves, values, self._appended)
            checks.check_groups(config, point)
            self._checked.add(kind)
        return config

    def run_values(self, point: Mapping[str, Any], *, complete: bool = True) -> Point:
        """The flat values of one run. If `complete`, every `???` must have been given a value."""
        config = self.config(point)
        if complete:
            config.check_complete()
        for doubt in checks.doubts(config, point):
            if doubt not in self._warned:
                self._warned.add(doubt)
                warnings.warn(doubt, JabejaWarning, stacklevel=2)
        return config.run_values()

    def group_overrides(self, point: Mapping[str, Any]) -> list[str]:
        """A point's choices of groups, in Hydra's grammar."""
        return self._in_grammar(self._split(point)[0])

    def overrides(self, point: Mapping[str, Any]) -> list[str]:
        """All of a point, in Hydra's grammar."""
        groups, values = self._split(point)
        deletions = [f"~{key}" for key in self._deleted if not self._is_group(key)]
        changes = [f"++{key}={literal(value)}" for key, value in values.items()]
        return [*self._in_grammar(groups), *deletions, *changes]

    def _split(self, point: Mapping[str, Any]) -> tuple[Point, Leaves]:
        """A point's choices of groups, where None deletes one, and its values."""
        groups: Point = {}
        values: Leaves = {}
        for key, value in point.items():
            if key in _PATH_KEYS and is_interpolation(value) and documents.exists(str(value)):
                value = escaped(value)  # A file of just this name is meant as it is.
            if isinstance(value, dict):
                values |= flatten(value, key) if value else {}
            elif key in GROUPS and value in (None, "null"):
                groups[key], values[key] = None, None
            elif key == "graph" and (value == KEYS[key].default or not self._selects(key, value)):
                if self.customised:  # In place of an option of the user's, and all that it sets.
                    groups[key] = KEYS[key].default
                values["graph.name"] = value
            elif self._selects(key, value):
                groups[key] = value
            elif key in RUN_GROUPS and KEYS[key].function and names_function(value):
                groups[key] = FUNCTION_OPTIONS.get(key)
                values[f"{key}.name"] = value
            elif self._is_group(key):
                group = key.partition("@")[0]
                raise unknown(group, value, self.search_path.options(group))
            else:
                values[key] = value
        return groups, values

    def _is_group(self, key: str) -> bool:
        if key in GROUPS or key in DECLARED:
            return key in GROUPS
        return key not in _NO_GROUPS and bool(self.search_path.options(key.partition("@")[0]))

    def _selects(self, key: str, value: object) -> bool:
        """Whether an override chooses one or more options of a group."""
        if key in _NO_GROUPS or not (key in GROUPS or self.customised):
            return key.startswith("hydra/")
        if isinstance(value, list):
            return key not in GROUPS and bool(value) and all(self._selects(key, v) for v in value)
        if (option := (key.partition("@")[0], str(value))) not in self._options:
            self._options[option] = key.startswith("hydra/") or self.search_path.has_option(*option)
        return self._options[option]

    def _in_grammar(self, groups: Point) -> list[str]:
        """Overrides for some groups, with a `+` for each that the defaults list lacks."""

        def written(keys: Sequence[str], listed: Collection[str]) -> list[str]:
            chosen = {key: groups[key] for key in keys if groups[key] is not None}
            return [
                f"{'' if key in listed or key.startswith('hydra/') else '+'}{key}="
                + literal(value if isinstance(value, list) else str(value))
                for key, value in chosen.items()
            ]

        listed = {*self._listed}
        if self.customised:  # A chosen option may bring groups of its own.
            certain = [key for key in groups if key in listed or key in self._appended]
            listed |= self.search_path.choices(written(certain, listed)).keys() - certain
        dropped = [key for key, value in groups.items() if value is None and key in listed]
        deletions = [
            f"~{key}" if value is None else f"~{key}={literal(str(value))}"
            for key, value in self._deleted.items()
            if self._is_group(key) and key not in groups
        ]
        return [*written(list(groups), listed), *(f"~{key}" for key in dropped), *deletions]

    def _compose(self, groups: Point) -> _Composition:
        overrides = self._in_grammar(groups)
        leaves, choices = self.search_path.compose(overrides)
        files = self.search_path.user_files(overrides)
        for key, expected in self._deleted.items():
            if self._is_group(key):
                if key == "search":  # What files add to it would still ask for a search.
                    leaves = without(leaves, key)
                continue
            if not checks.is_known(key) and not any(is_within(each, key) for each in leaves):
                raise checks.unknown_key(key, leaves)
            found = Config(leaves, choices, files, (), self._resolver)
            if expected is not None and (value := found.resolve(key)) != expected:
                raise JabejaError(f"cannot delete {key}={expected}: its value is {value}")
            leaves = without(leaves, key)
        # A copy of one of our own interpolations sets nothing.
        given = [
            key
            for key, value in files.values.items()
            if key in leaves and not (is_interpolation(value) and value == DECLARED.get(key))
        ]
        given += sorted(group for group in files.groups if choices.get(group))
        # The defaults list of `conf/config.yaml` itself may have been edited.
        given += [key for key in FREE_GROUPS if choices.get(key) not in (None, KEYS[key].default)]
        return _Composition(leaves, choices, files, given)


def _overridden(leaves: Leaves, values: Leaves) -> Leaves:
    """A copy of the leaves with some values set, each in place of what was above or below it."""
    leaves = dict(leaves)
    for key, value in values.items():
        if key not in leaves:
            leaves = without(leaves, key)
            parent = key.rpartition(".")[0]
            if isinstance(name := leaves.pop(parent, None), str) and parent in GROUPS:
                leaves[f"{parent}.name"] = name  # As a file's `graph: 3elt` stands for.
        leaves[key] = value
    return leaves
