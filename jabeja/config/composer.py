"""Gives each run the config that Hydra would, at a small fraction of the cost.

Hydra composes once for each combination of groups. Overrides of values are then applied to a copy.
"""

from collections.abc import Collection, Mapping
from typing import Any

from jabeja.config import checks
from jabeja.config.interpolation import Resolver, escaped, is_interpolation
from jabeja.config.overrides import TEXT_KEYS, literal
from jabeja.config.schema import DECLARED, FREE_GROUPS, FUNCTION_OPTIONS, GROUPS
from jabeja.config.search_path import SearchPath
from jabeja.config.tree import Leaves, flatten, is_within, without
from jabeja.config.values import Config
from jabeja.core.errors import JabejaError, unknown, warn
from jabeja.plugins.loading import names_function
from jabeja.runs import documents
from jabeja.runs.grid import Point
from jabeja.runs.keys import FILE_KEYS, KEYS
from jabeja.runs.options import RUN_GROUPS

_PATH_KEYS = {*TEXT_KEYS, *FILE_KEYS}
_NO_GROUPS = (*TEXT_KEYS, "preset", "sweep", "space")  # Even where a folder has such a name.
_MESH, _ANY_GRAPH = KEYS["graph"].default, "*"  # The second is an option that sets only a name.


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
        self.customised = bool(self.search_path.user_folders)
        self._appended, self._deleted = appended, deleted or {}
        self._resolver = Resolver(self.search_path.name)
        self._listed = self.search_path.choices() if self.customised else GROUPS
        self._options: dict[tuple[str, str], bool] = {}
        self._compositions: dict[str, Config] = {}
        self._checked: set[tuple[object, ...]] = set()
        self._warned: set[str] = set()

    def config(self, point: Mapping[str, Any]) -> Config:
        """Make the config for some overrides. Raises `JabejaError` if any of it would be lost."""
        groups, values = self._split(point)
        if (selection := repr(groups)) not in self._compositions:
            self._compositions[selection] = self._compose(groups)
        base = self._compositions[selection]
        given = [*base.given, *(key for key in groups if key in point), *values]
        leaves = _overridden(base.leaves, values)
        choices = base.choices
        if "graph" in point and "graph.name" in values:  # Hydra would have selected this graph.
            choices = {**choices, "graph": values["graph.name"]}
        config = Config(leaves, choices, base.files, given, self._resolver)

        if (kind := (selection, *values)) not in self._checked:
            checks.check_keys(config, base.leaves, values, self._appended)
            checks.check_groups(config, point)
            checks.check_no_sweeps(config)
            self._checked.add(kind)
        return config

    def run_values(self, point: Mapping[str, Any], *, complete: bool = True) -> Point:
        """Return the flat values of one run. If `complete`, every `???` must have a value."""
        config = self.config(point)
        if complete:
            config.check_complete()
        for text in checks.warnings(config, point):
            self.warn_once(text)
        return config.run_values()

    def warn_once(self, text: str) -> None:
        """Give a warning, unless another of the command's runs has given it."""
        if text not in self._warned:
            self._warned.add(text)
            warn(text)

    def group_overrides(self, point: Mapping[str, Any]) -> list[str]:
        """Write a point's choices of groups in Hydra's grammar."""
        return self._in_grammar(self._split(point)[0])

    def overrides(self, point: Mapping[str, Any]) -> list[str]:
        """Write all of a point in Hydra's grammar."""
        groups, values = self._split(point)
        deletions = [f"~{key}" for key in self._deleted if not self.is_group(key)]
        changes = [f"++{key}={literal(value)}" for key, value in values.items()]
        return [*self._in_grammar(groups), *deletions, *changes]

    def _split(self, point: Mapping[str, Any]) -> tuple[Point, Leaves]:
        """Split a point into its choices of groups, where None deletes one, and its values."""
        groups: Point = {}
        values: Leaves = {}
        for key, value in point.items():
            if key in _PATH_KEYS and is_interpolation(value) and documents.exists(str(value)):
                value = escaped(value)  # A file of just this name is meant as it is.
            if isinstance(value, dict):
                values |= flatten(value, key) if value else {}
            elif key in GROUPS and value in (None, "null"):
                groups[key], values[key] = None, None
            elif key == "graph" and not self._selects(key, value):
                if self.customised:  # In place of an option of the user's, and all that it sets.
                    groups[key] = _ANY_GRAPH if self._selects(key, _MESH) else _MESH
                values["graph.name"] = value
            elif self._selects(key, value):
                groups[key] = value
            elif key in RUN_GROUPS and KEYS[key].function and names_function(value):
                groups[key] = FUNCTION_OPTIONS.get(key)
                values[f"{key}.name"] = value
            elif self.is_group(key):
                group = key.partition("@")[0]
                raise unknown(group, value, self.search_path.options(group))
            else:
                values[key] = value
        return groups, values

    def is_group(self, key: str) -> bool:
        """Tell whether a key names a group, whose values are the files in a folder."""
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
            if key == "graph":  # Ours hold only a name, which spares a composition for each.
                found = bool(self.search_path.user_file("/".join(option)))
            else:
                found = key.startswith("hydra/") or self.search_path.has_option(*option)
            self._options[option] = found
        return self._options[option]

    def _in_grammar(self, groups: Point) -> list[str]:
        """Write overrides for some groups, with a `+` for each that the defaults list lacks."""
        chosen = {key: option for key, option in groups.items() if option is not None}
        listed = {*self._listed}
        if self.customised:  # A chosen option may bring groups of its own.
            certain = [key for key in groups if key in listed or key in self._appended]
            first = [_selection(key, chosen[key], listed) for key in certain if key in chosen]
            listed |= self.search_path.choices(first).keys() - certain
        overrides = [_selection(key, option, listed) for key, option in chosen.items()]
        overrides += [f"~{key}" for key in groups if key not in chosen and key in listed]
        for key, option in self._deleted.items():
            if self.is_group(key) and key not in groups:
                overrides.append(f"~{key}" if option is None else f"~{key}={literal(str(option))}")
        return overrides

    def _compose(self, groups: Point) -> Config:
        overrides = self._in_grammar(groups)
        leaves, choices = self.search_path.compose(overrides)
        files = self.search_path.user_files(overrides)
        for key, expected in self._deleted.items():
            if self.is_group(key):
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
        return Config(leaves, choices, files, given, self._resolver)


def _selection(group: str, option: object, listed: Collection[str]) -> str:
    prefix = "" if group in listed or group.startswith("hydra/") else "+"
    return f"{prefix}{group}={literal(option if isinstance(option, list) else str(option))}"


def _overridden(leaves: Leaves, values: Leaves) -> Leaves:
    """Copy the leaves and set some values. A value for `a.b` replaces `a` and `a.b.c` too."""
    leaves = dict(leaves)
    for key, value in values.items():
        if key not in leaves:
            leaves = without(leaves, key)
            parent = key.rpartition(".")[0]
            if isinstance(name := leaves.pop(parent, None), str) and parent in GROUPS:
                leaves[f"{parent}.name"] = name  # A file's `graph: 3elt` means this.
        leaves[key] = value
    return leaves
