"""The option files in `conf/`, such as `annealing/exp.yaml`, as far as they can do without Hydra.

An option is a named value of a group, and gives defaults to other settings. The commands have
Hydra compose the files. The Python functions read them here, and so leave a user's Hydra app alone.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from jabeja.algorithms.table import SETTINGS, find_algorithm
from jabeja.core.errors import JabejaError
from jabeja.core.files import bundled
from jabeja.core.settings import Value, declared
from jabeja.core.text import series
from jabeja.plugins.loading import names_function
from jabeja.runs import documents
from jabeja.runs.grid import Point
from jabeja.runs.keys import KEYS

# A schedule selects a rule, so it comes first.
RUN_GROUPS = ("graph", "policy", "annealing", "acceptance")
_OVERRIDE = "override /{0}@_global_.{0}"  # How one group's file selects an option of another.


@cache
def option_files(group: str) -> dict[str, Path]:
    """Find a group's files in `conf/`, by the name of their option."""
    return {path.stem: path for path in sorted((bundled("conf") / group).glob("*.yaml"))}


@cache
def option_defaults(group: str, option: str, *, built_in: bool = True) -> Mapping[str, Any]:
    """Read the settings that an option's file sets, if it has one, its group's own among them.

    Without `built_in`, only the user's files count, whose values a search keeps fixed.
    """
    if (path := option_files(group).get(option)) is None:
        return {}
    if not built_in and is_built_in(group, path):
        return {group: option}
    own = documents.read(path)
    values: Point = {k: KEYS[k].default for k in KEYS[group].sets if built_in and k in RUN_GROUPS}
    for entry in own.pop("defaults", None) or ():
        if isinstance(entry, dict):
            values |= {key: entry[o] for key in RUN_GROUPS if (o := _OVERRIDE.format(key)) in entry}
        elif entry != option:
            values |= option_defaults(group, entry, built_in=built_in)
    return values | {group if key == "name" else key: value for key, value in own.items()}


def reread() -> None:
    """Forget the files, so that a long-lived process sees an edit."""
    for cached in (option_files, option_defaults, is_plain, is_built_in):
        cached.cache_clear()


@cache
def is_plain(group: str, path: Path) -> bool:
    """Tell whether an option's file holds nothing that only Hydra can give a meaning."""
    document, sets = documents.skim(path), KEYS[group].sets
    for entry in document.pop("defaults", None) or ():
        selects = isinstance(entry, dict) and entry.keys() <= set(map(_OVERRIDE.format, sets))
        if not (selects or str(entry) in option_files(group)):
            return False
    special = any(mark in str(document) for mark in ("${", "???"))
    return bool(document) and not special and document.keys() <= {"name", *sets} - {*RUN_GROUPS}


@cache
def is_built_in(group: str, path: Path) -> bool:
    """Tell whether a file in `conf/` is plain and has its own name as `name`, unlike a copy.

    Its values, even if edited, are defaults. Those of any other file count as if they were typed.
    """
    if group not in RUN_GROUPS or path != option_files(group).get(path.stem):
        return False
    is_choice = group == "graph" or path.stem in KEYS[group].choices
    return is_choice and documents.skim(path).get("name") == path.stem and is_plain(group, path)


def with_options(point: Point) -> Point:
    """Replace each option that a point names by the values in its file, under the point's own."""
    values = {key: value for key, value in point.items() if value is not None or key not in KEYS}
    for group in RUN_GROUPS:
        option = values.get(group)
        if isinstance(option, str) and (implied := option_defaults(group, option)):
            if not is_plain(group, path := option_files(group)[option]):
                allowed = series(["name", *(k for k in KEYS[group].sets if k not in RUN_GROUPS)])
                raise JabejaError(
                    f"{path} is more than plain values of {allowed}: mend it, or if only Hydra can "
                    "read it, use the jabeja command"
                )
            values = {**implied, **values, group: checked_name(group, implied.get(group), path)}
    return values


def checked_name(group: str, name: Any, file: Path) -> Any:
    """Return the `name` in an option's file, which must be a choice or a user's function."""
    choices = KEYS[group].choices
    if name and (not choices or name in list(choices) or names_function(name)):
        return name
    raise JabejaError(f"{file} needs a `name`: {series(choices or ['that of a graph'], 'or')}")


def changes(settings: Mapping[str, Value]) -> dict[str, Value]:
    """Return the settings that one would have to type: those that are not at their defaults.

    With a user's function, a value counts as a default if any built-in option gives it.
    """
    algorithm = find_algorithm(str(settings.get("algorithm", SETTINGS["algorithm"].default)))
    own = declared(algorithm.settings) if algorithm else {}
    usual = {key: [setting.default] for key, setting in (SETTINGS | own).items()}
    for group in filter(own.__contains__, RUN_GROUPS):
        chosen = settings.get(group, usual[group][0])
        options = [chosen] if chosen in own[group].choices else own[group].choices
        files = [option_defaults(group, option) for option in options]
        for key in own[group].sets:
            usual[key] = [file.get(key, own[key].default) for file in files]
    usual["threads"] = [1]
    return {
        key: value
        for key, value in settings.items()
        if key != "version" and value not in usual.get(key, ())
    }
