"""Nested configs as flat dictionaries with dotted keys, which are quick to copy and to change."""

from collections.abc import Mapping
from typing import Any

Leaves = dict[str, Any]


def flatten(node: Any, key: str = "") -> Leaves:
    """Return the leaves under a node that sits at `key`. A list and an empty mapping are leaves."""
    if not isinstance(node, Mapping) or (key and not node):
        return {key: node}
    leaves: Leaves = {}
    for name, child in node.items():
        leaves |= flatten(child, f"{key}.{name}" if key else str(name))
    return leaves


def nest(leaves: Mapping[str, Any]) -> dict[str, Any]:
    """Undo `flatten`."""
    root: dict[str, Any] = {}
    for key, value in leaves.items():
        *parents, name = key.split(".")
        node = root
        for parent in parents:
            if not isinstance(node.get(parent), dict):
                node[parent] = {}
            node = node[parent]
        node[name] = dict(value) if isinstance(value, dict) else value
    return root


def is_within(key: str, ancestor: str) -> bool:
    """Whether a key is `ancestor` itself or lies under it."""
    return key == ancestor or key.startswith(f"{ancestor}.")


def without(leaves: Mapping[str, Any], ancestor: str) -> Leaves:
    """Return the leaves without a key and all that lies under it."""
    return {key: value for key, value in leaves.items() if not is_within(key, ancestor)}
