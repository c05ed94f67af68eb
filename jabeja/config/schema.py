"""The config's keys and groups, derived from the declarations of the settings."""

from collections.abc import Mapping, Sized
from typing import Any

from jabeja.algorithms.interface import Algorithm
from jabeja.algorithms.peers.settings import OWN
from jabeja.algorithms.table import ALGORITHMS, SETTINGS
from jabeja.config.harness import HARNESS
from jabeja.core.settings import Setting, declared
from jabeja.graphs.options import GRAPH_OPTIONS
from jabeja.runs.keys import KEYS

RUN_GROUPS = ("graph", "policy", "annealing", "acceptance")
STEERING_GROUPS = ("backend", "search")
GROUPS = (*RUN_GROUPS, *STEERING_GROUPS)

# The built-in option whose defaults a user's function takes, where that is known before loading it.
FUNCTION_OPTIONS = {"annealing": "exp"}

_IMPLIED = {
    key for group in RUN_GROUPS for each in KEYS[group].options.values() for key in each.defaults
}
# The groups that no other group's option selects from, as a schedule selects a rule.
FREE_GROUPS = tuple(group for group in RUN_GROUPS if group not in _IMPLIED)

# The settings that follow a group until they are overridden, as T follows annealing.T.
FOLLOWERS = {
    key: f"{group}.{key}"
    for group in RUN_GROUPS
    for option in KEYS[group].options.values()
    for key in option.defaults
    if key not in GROUPS
}
_FLAT_KEYS = {source: key for key, source in FOLLOWERS.items()}
_FLAT_KEYS |= {f"{group}.name": group for group in RUN_GROUPS}

# The name of the OmegaConf resolver that calls `default_of`.
DEFAULT_RESOLVER = "jabeja.default"


def flat_key(key: str) -> str:
    """The planner's name for a config key: T for annealing.T, and graph for graph.name."""
    return _FLAT_KEYS.get(key, key)


def is_steering(key: str) -> bool:
    """Whether a key concerns the command as a whole, and not one run."""
    return key in HARNESS or key.partition(".")[0] in STEERING_GROUPS


def settings_of(algorithm: object) -> Mapping[str, Setting]:
    """The settings of the algorithm with this name. Any other name is a user's partitioner's."""
    found: Algorithm = ALGORITHMS.get(str(algorithm or SETTINGS["algorithm"].default), OWN)
    return declared(found.settings)


def default_of(key: str, algorithm: object, sizes: object) -> Any:
    """The default of a setting that depends on the run's algorithm or on its parts' sizes."""
    if key == "k" and sizes and isinstance(sizes, Sized):
        return len(sizes.split(",") if isinstance(sizes, str) else sizes)
    return _or_null(settings_of(algorithm).get(key, SETTINGS[key]).default)


def _or_null(default: object) -> object:
    return None if default == "" else default


def _starting_value(key: str, setting: Setting) -> object:
    if key in FOLLOWERS:
        return f"${{oc.select:{FOLLOWERS[key]},null}}"
    if key in GRAPH_OPTIONS and isinstance(setting.default, bool):
        return None  # The file's format decides.
    if key == "timeout":
        return None
    defaults = {settings_of(name).get(key, setting).default for name in (*ALGORITHMS, OWN.name)}
    if key == "k" or len(defaults) > 1:
        return f"${{{DEFAULT_RESOLVER}:{key}}}"
    return _or_null(setting.default)


# What `conf/config.yaml` starts from: every key that is no group. Null stands for the default.
DECLARED: dict[str, Any] = {
    key: _starting_value(key, setting)
    for key, setting in (KEYS | HARNESS).items()
    if key not in GROUPS
} | {"params": {}}
