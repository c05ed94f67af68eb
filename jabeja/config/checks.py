"""Finds what a config says that would otherwise be lost, or that can hardly be meant."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from jabeja.config.grammar import is_call
from jabeja.config.interpolation import is_interpolation
from jabeja.config.schema import (
    DECLARED,
    FUNCTION_OPTIONS,
    GROUPS,
    NESTED_KEYS,
    NEWER_KEYS,
    built_in_names,
    flat_key,
    settings_of,
)
from jabeja.config.tree import Leaves
from jabeja.config.values import GLOBAL_ADVICE, Config
from jabeja.core.errors import JabejaError, suggestion, unknown
from jabeja.core.settings import PARAMS
from jabeja.core.text import typed
from jabeja.plugins.loading import names_function
from jabeja.runs.keys import FILE_KEYS, KEYS, is_key
from jabeja.runs.options import RUN_GROUPS, checked_name, option_defaults


def is_known(key: str) -> bool:
    """Whether the command reads a key. A search checks its own."""
    fixed = (*DECLARED, *NEWER_KEYS, *GROUPS, "backend.name", "backend.address")
    return key in fixed or is_key(flat_key(key)) or key.startswith("search.")


def unknown_key(key: str, leaves: Leaves) -> JabejaError:
    """Make the error for a key that nothing reads."""
    known = [*DECLARED, *NEWER_KEYS, *GROUPS, *NESTED_KEYS.values(), *filter(is_known, leaves)]
    error = unknown("key", key, known)
    if key.isidentifier() and any(map(names_function, leaves.values())):
        return JabejaError(f"{error} (a keyword of your own function is {PARAMS}{key})")
    return error


def check_keys(
    config: Config, composed: Leaves, overrides: Collection[str], appended: Collection[str]
) -> None:
    """Refuse a key that nothing reads. `composed` is the config before the `overrides`."""
    for key in config.leaves:
        if not is_known(key) and not config.is_variable(key):
            if key in appended and not suggestion(key, [*DECLARED, *GROUPS]):
                raise JabejaError(
                    f"nothing reads +{key}, and no config folder has such a group: name the "
                    f"folder that holds {key}/ by --config-dir"
                )
            raise _unread(key, config)
    for key in overrides:
        if key.startswith("search.") and not any(k.startswith("search.") for k in composed):
            raise JabejaError(f"{key} needs a search: add search=tpe")


def check_groups(config: Config, point: Mapping[str, Any]) -> None:
    """Refuse an option with no name, and a file's value where an option must be selected."""
    if isinstance(search := config.leaves.get("search"), str):
        raise JabejaError(f"`search: {search}` selects no option: {_selecting('search', search)}")
    for group in (*RUN_GROUPS, "backend"):
        option, name = config.choices.get(group), f"{group}.name"
        if option and not config.leaves.keys() & {group, name}:
            raise JabejaError(f"the config of {group}={option} needs a `name`")
        file = config.files.origins.get(group) or config.files.origins.get(name)
        is_own_file = file is not None and (file.parent.name, file.stem) == (group, option)
        if file and is_own_file and group in RUN_GROUPS and name in config.leaves.keys() - point:
            checked_name(group, config.value(group), file)
        flat = config.leaves.get(group) if group in RUN_GROUPS and group not in point else None
        if flat and (kept := _others_defaults(config, group)):
            raise JabejaError(
                f"{config.files.origins.get(group)}: `{group}: {flat}` changes only the name, and "
                f"would keep another option's {kept}: {_selecting(group, flat)}"
            )
        if is_own_file or group not in point or name in point or point[group] != option:
            continue
        named_alike = option in built_in_names(group) or group in config.leaves
        if named_alike and (found := config.leaves.get(name, config.leaves.get(group))) != option:
            raise JabejaError(
                f"{group}={option} would be overridden by {found}, which {file} sets as a value: "
                + _selecting(group, found)
            )


def check_no_sweeps(config: Config) -> None:
    """Refuse a line such as `T: range(2,4)` in a config file, which Hydra takes for a text."""
    for key, text in config.files.values.items():
        setting = flat_key(key)
        is_in_force = config.leaves.get(key) == text and setting in KEYS
        if is_in_force and setting not in FILE_KEYS and is_call(text):
            raise JabejaError(
                f"{config.files.origins[key]}: a config gives {setting} one value, and not {text}: "
                "put that line under hydra.sweeper.params, or in the grid of a sweep file"
            )


def warnings(config: Config, point: Mapping[str, Any]) -> Iterator[str]:
    """Say what Hydra allows in this config, though it is hardly meant."""
    for key, source in NESTED_KEYS.items():
        if source in point and key in config.leaves and not is_interpolation(config.leaves[key]):
            yield f"{source} has no effect, since {key} is set too"
    for group in RUN_GROUPS:
        on_line = f"{group}.name" in point
        if (on_line or config.files.origins) and (kept := _others_defaults(config, group)):
            name = config.value(group)
            yield (
                f"{group}.name={name} changes only the name, and keeps the defaults of another "
                f"option ({kept}): {f'say {group}={name}' if on_line else _selecting(group, name)}"
            )


def _others_defaults(config: Config, group: str) -> str:
    """List the values that come from the selected option, though its `name` is another's."""
    name = config.value(group)
    like = FUNCTION_OPTIONS.get(group) if names_function(name) else name
    if like not in list(KEYS[group].choices) or group not in settings_of(config.value("algorithm")):
        return ""
    return ", ".join(
        f"{key}={typed(value)}"
        for key, default in option_defaults(group, like).items()
        if key in KEYS[group].sets and key not in config.given_settings
        if not is_interpolation(default) and (value := config.value(key)) not in (None, default)
    )


def _selecting(group: str, option: object) -> str:
    return f"select it in the file with `defaults: [override /{group}: {option}]`"


def _unread(key: str, config: Config) -> JabejaError:
    if (file := config.files.origins.get(key)) is None:
        return unknown_key(key, {k: v for k, v in config.leaves.items() if k != key})
    group, _, name = key.partition(".")
    if name and group in config.choices and (is_known(name) or group not in GROUPS):
        return JabejaError(f"{file}: nothing reads `{name}` in the {group} config: {GLOBAL_ADVICE}")
    return JabejaError(f"{file}: {unknown_key(key, config.leaves)}")
