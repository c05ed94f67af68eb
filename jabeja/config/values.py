"""The config of one run: what Hydra would compose, and which of the user's files set it."""

import json
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from omegaconf import MISSING

from jabeja.config.interpolation import Resolver, is_interpolation
from jabeja.config.schema import (
    DECLARED,
    GROUPS,
    NESTED_KEYS,
    NEWER_KEYS,
    built_in_names,
    default_of,
    fallback_of,
    flat_key,
    settings_of,
)
from jabeja.config.tree import Leaves, flatten, is_within, nest
from jabeja.core.errors import JabejaError
from jabeja.core.files import bundled
from jabeja.core.settings import PARAMS
from jabeja.runs import documents
from jabeja.runs.grid import Point
from jabeja.runs.keys import KEYS, is_key
from jabeja.runs.options import RUN_GROUPS
from jabeja.runs.request import COMMAND_KEYS

GLOBAL_ADVICE = (
    "to set top-level keys, make `# @package _global_` the first line, with no byte-order mark"
)


@dataclass
class UserFiles:
    """The keys that the user's files in one composition set."""

    values: Leaves = field(default_factory=dict)
    origins: dict[str, Path] = field(default_factory=dict)  # The file of each key.
    groups: set[str] = field(default_factory=set)  # The groups that the files select from.
    # Keys with the value `???`. Merging drops that mark wherever the key has a default.
    mandatory: set[str] = field(default_factory=set)
    interpolations: list[tuple[str, Any]] = field(default_factory=list)  # Also if overridden.

    def add(self, file: Path, package: str) -> None:
        """Read the composition's next file, whose keys go under `package`."""
        document = documents.read(file)
        selections = [
            each for each in document.pop("defaults", None) or () if isinstance(each, dict)
        ]
        for entry in (name for each in selections for name in each):
            group = entry.split()[-1].lstrip("/").partition("@")[0]
            if not (file == bundled("conf") / "config.yaml" and group in GROUPS):
                self.groups.add(group)
            if group.startswith("hydra/"):
                self.origins[group] = file
        for key in document:
            if "." in key and not key.startswith(PARAMS) and not package.startswith("hydra"):
                raise JabejaError(f"{file}: Hydra does not split `{key}` at its dots: nest it")
        for key, value in flatten(document, package).items():
            self.origins[key] = file
            if value == MISSING:
                self.mandatory.add(key)
            elif value != {}:
                self.values[key] = value
            if is_interpolation(value):
                self.interpolations.append((key, value))


@dataclass(frozen=True)
class Config:
    """A composition with one point's overrides applied."""

    leaves: Leaves  # Unresolved.
    choices: Mapping[str, Any]  # Each group's option.
    files: UserFiles
    given: Collection[str]  # The keys and groups that the user's files and overrides set.
    resolver: Resolver

    def resolve(self, key: str) -> Any:
        """Return the value of a leaf as Hydra gives it, or None if there is no such leaf."""
        value = self.leaves.get(key)
        if not is_interpolation(value):
            return value
        if value != DECLARED.get(key):
            return self.resolver.resolve(self.leaves, self.choices, key)
        # OmegaConf takes longer over the built-in interpolations than a small run takes in all.
        if key in NESTED_KEYS:
            return self._from_option(key)
        sizes = self.resolve("sizes") if key == "k" else None
        return default_of(key, self.resolve("algorithm"), sizes)

    def with_leaves(self, leaves: Leaves) -> "Config":
        """Return a copy that has some more leaves, or other values for some."""
        return replace(self, leaves=self.leaves | leaves)

    def as_dict(self, section: str = "") -> dict[str, Any]:
        """Return the whole config or one top-level key of it, nested and resolved."""
        keys = [key for key in self.leaves if not section or is_within(key, section)]
        return nest({key: self.resolve(key) for key in keys})

    def value(self, key: str) -> Any:
        """Return the value of a setting or a command key. For a group, that is its `name`."""
        if key in NEWER_KEYS and key not in self.leaves:
            return KEYS[key].default if key in KEYS else None
        if key in NEWER_KEYS and self.is_variable(key):
            return None
        if f"{key}.name" in self.leaves:
            key = f"{key}.name"
        elif key in NESTED_KEYS and key not in self.leaves:
            return self._from_option(key)
        value = self.resolve(key)
        if value == MISSING:
            raise self._missing(key)
        if not isinstance(value, str):
            return value
        if "{'name': " in value and is_interpolation(self.leaves[key]):
            raise JabejaError(
                f"{key}={self.leaves[key]} holds a whole group: for its option, add .name, as in "
                "${graph.name}"
            )
        return _typed(key, value, interpolated=is_interpolation(self.leaves[key]))

    @cached_property
    def given_settings(self) -> list[str]:
        """The planner's keys for the settings that the user set."""
        return [key for key in dict.fromkeys(map(flat_key, self.given)) if is_key(key)]

    def run_values(self) -> Point:
        """Return the flat values for a `Planner`, which knows the defaults of all the others."""
        settings = settings_of(self.value("algorithm"))
        groups = [group for group in RUN_GROUPS if group in settings]
        nested = [key for group in groups for key in KEYS[group].sets]
        values = {key: self.value(key) for key in (*self.given_settings, *groups, *nested)}
        if is_interpolation(self.leaves.get("params")):
            values |= flatten(self.resolve("params"), "params")
        values.pop("preset", None)  # The planner has applied it.
        return values

    def fixed_settings(self, varied: Collection[str]) -> Point:
        """Return the settings that a search must keep fixed, because the user gave them a value.

        `varied` holds the keys for which the user gave a range. A search may also vary any setting
        that was left open. So in `T=${alpha} k=3`, T stays `${alpha}`, and follows each trial.
        """
        fixed = [key for key in self.given_settings if key not in varied and not self._is_null(key)]
        open_keys = self._open_keys(fixed, varied)
        self._check_options_are_constant(fixed, open_keys)
        followers = [key for key in fixed if self.reads(key, open_keys)]
        # A follower may read any key of the user's option, so groups keep that option selected.
        as_written = [*followers, *RUN_GROUPS] if followers else []
        return {key: self.override(key) if key in as_written else self.value(key) for key in fixed}

    def override(self, key: str) -> Any:
        """Return the override that would set a planner's key as it is set here."""
        if key not in RUN_GROUPS:
            return self.leaves[key] if key in self.leaves else self.value(key)
        file = self.files.origins.get(f"{key}.name") or self.files.origins.get(key)
        option = self.choices.get(key)
        is_users = option and option not in built_in_names(key)
        return option if is_users and (not file or file.parent.name == key) else self.value(key)

    def check_complete(self, searched: Iterable[str] = ()) -> None:
        """Raise if a key that is marked `???` has no value, and is not `searched` either."""
        present = {*searched, *self.given, *self.given_settings}
        for key in sorted(self.files.mandatory):
            if flat_key(key) not in present and not any(is_within(k, key) for k in present):
                raise self._missing(key)

    def reads(self, key: str, others: Collection[str]) -> bool:
        """Whether a key is an interpolation of the user's that consults any of the others."""
        is_users = is_interpolation(value := self.leaves.get(key)) and value != DECLARED.get(key)
        return is_users and self.resolver.reads(self.leaves, self.choices, key, others)

    def is_variable(self, key: str) -> bool:
        """Tell whether a key is a variable of the user's, which some interpolation reads."""
        root = key if key.partition(".")[0] in GROUPS else key.partition(".")[0]
        tree = [each for each in self.leaves if is_within(each, root)]
        return any(
            self.with_leaves({reader: value}).reads(reader, tree)
            for reader, value in (*self.leaves.items(), *self.files.interpolations)
            if reader not in tree and is_interpolation(value)
        )

    def _is_null(self, key: str) -> bool:
        return key in self.leaves and self.leaves[key] is None

    def _open_keys(self, fixed: Collection[str], varied: Collection[str]) -> list[str]:
        """List the config's keys for all settings that are not fixed, such as T and annealing.T."""
        params = [key for key in varied if key.startswith(PARAMS)]  # A param need not be a leaf.
        settings = [key for key in (*self.leaves, *params) if is_key(flat_key(key))]
        return [key for key in settings if flat_key(key) not in fixed]

    def _check_options_are_constant(self, fixed: Collection[str], open_keys: list[str]) -> None:
        """Refuse a fixed value such as `annealing.T: ${alpha}`, if the search may vary alpha.

        A trial sets top-level keys, so only an interpolation in one of those can follow it.
        """
        for key in NESTED_KEYS.keys() & fixed:
            comes_from_option = self.leaves.get(key, DECLARED[key]) == DECLARED[key]
            if comes_from_option and self.reads(NESTED_KEYS[key], open_keys):
                raise JabejaError(
                    f"{NESTED_KEYS[key]} reads a setting that the search may vary: fix that "
                    f"setting, or put the interpolation in {key} itself"
                )

    def _from_option(self, key: str) -> Any:
        """Return the value that a group's option gives to a setting."""
        value = self.resolve(NESTED_KEYS[key]) if NESTED_KEYS[key] in self.leaves else MISSING
        return fallback_of(key) if value == MISSING else value

    def _missing(self, key: str) -> JabejaError:
        where = f" in {self.files.origins[key]}" if key in self.files.origins else ""
        return JabejaError(f"{key} is ???{where}, so it needs a value: add {flat_key(key)}=VALUE")


def _typed(key: str, text: str, *, interpolated: bool) -> Any:
    """Convert text to a number or a switch if its key takes one: `oc.env` gives only text."""
    setting = KEYS.get(key) or COMMAND_KEYS.get(key)
    with suppress(ValueError, RecursionError):
        if setting and not isinstance(setting.default, str):
            return json.loads(text.lower())
        if interpolated and key.startswith(PARAMS):
            number = json.loads(text)
            return number if isinstance(number, int | float) and str(number) == text else text
    return text
