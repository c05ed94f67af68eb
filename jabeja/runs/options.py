"""The values that a built-in option, such as `annealing=exp`, gives to other settings."""

from collections.abc import Mapping

from jabeja.algorithms.table import SETTINGS, find_algorithm
from jabeja.core.settings import Value, declared


def option_defaults(group: str, option: str) -> Mapping[str, Value]:
    """Return the settings that an option sets. A name that is no built-in option sets none."""
    found = SETTINGS[group].options.get(option)
    return found.defaults if found else {}


def changes(settings: Mapping[str, Value]) -> dict[str, Value]:
    """The settings that one would have to type: an option, such as a schedule, has its defaults.

    The store does not say which option's defaults a user's function took, so any one's will do.
    """
    algorithm = find_algorithm(str(settings.get("algorithm", SETTINGS["algorithm"].default)))
    own = declared(algorithm.settings) if algorithm else {}
    usual: dict[str, list[Value]] = {"threads": [1]}
    for key, setting in (SETTINGS | own).items():
        defaults = usual.setdefault(key, [setting.default])
        if key in own and setting.options:
            chosen = setting.options.get(str(settings.get(key, defaults[0])))
            options = [chosen] if chosen else list(setting.options.values())
            for name in {name for option in options for name in option.defaults}:
                usual.setdefault(name, [o.defaults[name] for o in options if name in o.defaults])
    return {
        key: value
        for key, value in settings.items()
        if key != "version" and value not in usual.get(key, ())
    }
