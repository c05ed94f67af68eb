"""Configurations, which are runs less their seed: grouping by them, and telling them apart."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from jabeja.algorithms.interface import release_of
from jabeja.algorithms.table import SETTINGS
from jabeja.core.settings import DIGEST_MARK, PARAMS, Value
from jabeja.runs.record import Run

BUDGET = "rounds"  # A sweep over this setting has a winner for each of its values.
NULL = "null"  # How a table shows a param that is None.
_FUNCTION_KEYS = [key for key, setting in SETTINGS.items() if setting.function]

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


def split(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """Group items by a key, in order of first appearance."""
    parts: dict[Key, list[Item]] = {}
    for item in items:
        parts.setdefault(key(item), []).append(item)
    return parts


def by_configuration(runs: Iterable[Run]) -> list[list[Run]]:
    """Group the runs that differ in nothing but the seed, in order of first appearance."""
    return list(split(runs, lambda run: tuple(run.configuration().items())).values())


def with_nulls(configurations: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Write `NULL` for each param that is None in one configuration and has a value in another.

    A run does not record a param that is None. That its functions do take the param shows in
    another configuration of the same functions.
    """
    taken: dict[tuple[Value, ...], dict[str, Value]] = {}
    functions = list(map(_functions_of, configurations))
    for own, configuration in zip(functions, configurations, strict=True):
        params = (key for key in configuration if key.startswith(PARAMS))
        taken.setdefault(own, {}).update(dict.fromkeys(params, NULL))
    return [
        {**configuration, **{key: NULL for key in taken[own] if key not in configuration}}
        for own, configuration in zip(functions, configurations, strict=True)
    ]


def _functions_of(configuration: Mapping[str, Value]) -> tuple[Value, ...]:
    """Return the labels of the user's functions in a configuration."""
    values = (configuration.get(key, "") for key in _FUNCTION_KEYS)
    return tuple(value for value in values if DIGEST_MARK in str(value))


def varying(configurations: Sequence[Mapping[str, Value]]) -> list[str]:
    """Return the keys whose values differ between configurations.

    A key that an algorithm lacks does not vary on that account, and a checksum or version counts
    only where one graph's name, or one algorithm, has several. A run that names no `threads` has 1.
    """
    values: dict[str, set[object]] = {}
    for configuration in with_nulls(configurations):
        for key, value in ({**configuration, "threads": configuration.get("threads", 1)}).items():
            values.setdefault(key, set()).add(value)

    def has_several(value: Callable[[Mapping[str, Value]], object], *owner: str) -> bool:
        groups = split(configurations, lambda each: tuple(map(each.get, owner))).values()
        return any(len(set(map(value, group))) > 1 for group in groups)

    varies = {key: len(found) > 1 for key, found in values.items()}
    varies["graph_checksum"] = has_several(lambda each: each.get("graph_checksum"), "graph")
    # One release of an algorithm may have another version on some graphs and with some settings.
    others = values.keys() - {"version"}
    varies["version"] = has_several(
        lambda each: release_of(str(each.get("version"))), "algorithm"
    ) or has_several(lambda each: each.get("version"), *others)
    return [key for key in values if varies[key]]


def distinguishing_keys(
    configurations: Sequence[Mapping[str, Value]], asked: Collection[str]
) -> list[str]:
    """Return `graph` and the keys that vary, less those that are neither needed nor `asked` for."""
    keys = list(dict.fromkeys(["graph", *varying(configurations)]))
    for key in reversed(keys[1:]):
        if key not in asked and key != "algorithm":
            rest = [other for other in keys if other != key]
            if len({tuple(map(each.get, rest)) for each in configurations}) == len(configurations):
                keys = rest
    return keys


def without_digests(labels: Iterable[str]) -> dict[str, str]:
    """Map each label, such as `name@digest`, to its name alone, unless another shares that name."""
    names = {label: label.rpartition(DIGEST_MARK)[0] or label for label in labels}
    uses = Counter(names.values())
    return {label: name for label, name in names.items() if uses[name] == 1}
