"""The config's keys and groups, derived from the declarations of the settings."""

from collections.abc import Mapping, Sized
from typing import Any

from jabeja.algorithms.peers.settings import OWN
from jabeja.algorithms.table import ALGORITHMS, SETTINGS
from jabeja.core.settings import Setting, declared
from jabeja.graphs.load import GRAPH_OPTIONS
from jabeja.runs.keys import KEYS
from jabeja.runs.options import RUN_GROUPS
from jabeja.runs.request import COMMAND_KEYS

COMMAND_GROUPS = ("backend", "search")
GROUPS = (*RUN_GROUPS, *COMMAND_GROUPS)

# Keys that came after configs could have keys of their own. Where an interpolation reads one of
# these words, it is such a key of the user's, and means nothing to us.
NEWER_KEYS = (
    "name",
    "where",
    "measure",
    "against",
    "within",
    "baseline",
    "turns",
    "activity",
    "walk_length",
    "utility",
)

# The built-in option whose defaults a user's function takes, where that is known before loading it.
FUNCTION_OPTIONS = {"annealing": "exp", "policy": "hybrid"}

_SET_BY = {key: group for group in RUN_GROUPS for key in KEYS[group].sets}
# The groups that no other group's option selects from, as a schedule selects a rule.
FREE_GROUPS = tuple(group for group in RUN_GROUPS if group not in _SET_BY)
# Where in its group's option a setting stands, unless it is overridden: T in annealing.T.
NESTED_KEYS = {key: f"{group}.{key}" for key, group in _SET_BY.items() if key not in GROUPS}
_FLAT_KEYS = {nested: key for key, nested in NESTED_KEYS.items()}
_FLAT_KEYS |= {f"{group}.name": group for group in RUN_GROUPS}

# The name of the OmegaConf resolver that calls `default_of`.
DEFAULT_RESOLVER = "jabeja.default"


def flat_key(key: str) -> str:
    """Return the planner's name for a config key: T for annealing.T, and graph for graph.name."""
    return _FLAT_KEYS.get(key, key)


def is_command_key(key: str) -> bool:
    """Tell whether a key is certain to concern the command as a whole, and not one run."""
    is_ours = key in COMMAND_KEYS and key not in NEWER_KEYS
    return is_ours or key.partition(".")[0] in COMMAND_GROUPS


def built_in_names(group: str) -> list[str]:
    """List the values that a group's `name` may have, apart from users' own files."""
    return list(KEYS[group].choices) or [str(KEYS[group].default)] if group in RUN_GROUPS else []


def settings_of(algorithm: object) -> Mapping[str, Setting]:
    """Return the settings of a named algorithm. Any other name is that of a user's partitioner."""
    return declared(ALGORITHMS.get(str(algorithm or SETTINGS["algorithm"].default), OWN).settings)


def default_of(key: str, algorithm: object, sizes: object) -> Any:
    """Return the default of a setting that depends on the run's algorithm or its parts' sizes."""
    if key == "k" and sizes and isinstance(sizes, Sized):
        return len(sizes.split(",") if isinstance(sizes, str) else sizes)
    return _or_null(settings_of(algorithm).get(key, SETTINGS[key]).default)


def fallback_of(key: str) -> Any:
    """Return the value of a nested key that its group's option lacks.

    A schedule or a rule gives None, as the planner must see which one a user's function is like.
    """
    group = _SET_BY[key]
    return None if KEYS[group].function and group != "policy" else KEYS[key].default


def _or_null(default: object) -> object:
    return None if default == "" else default


def _starting_value(key: str, setting: Setting) -> object:
    if key in NESTED_KEYS:
        return f"${{oc.select:{NESTED_KEYS[key]},{fallback_of(key) or 'null'}}}"
    if key == "timeout" or (key in GRAPH_OPTIONS and isinstance(setting.default, bool)):
        return None  # There is no limit, or the file's format decides.
    defaults = {settings_of(name).get(key, setting).default for name in (*ALGORITHMS, OWN.name)}
    if key == "k" or len(defaults) > 1:
        return f"${{{DEFAULT_RESOLVER}:{key}}}"
    return _or_null(setting.default)


# Every key that is no group, at its default. Our commands read this for `conf/declared.yaml`.
DECLARED: dict[str, Any] = {
    key: _starting_value(key, setting)
    for key, setting in (KEYS | COMMAND_KEYS).items()
    if key not in (*GROUPS, *NEWER_KEYS)
} | {"params": {}}
