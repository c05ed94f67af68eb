"""The interface to an algorithm's scale-free quantities: the module that `Algorithm.scaling` names.

A quantity means the same on any graph, as a temperature relative to the graph's utilities does.
A space may draw quantities in place of real settings, which the module then derives.
"""

import importlib
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, Protocol, cast

from jabeja.algorithms.interface import Algorithm
from jabeja.algorithms.table import ALGORITHMS
from jabeja.core.settings import Setting, Value
from jabeja.graphs import Graph


class Scaling(Protocol):
    """The names that such a module defines. The defaults serve an algorithm that has no module."""

    QUANTITIES: ClassVar[Mapping[str, Setting]] = {}
    STANDS_FOR: ClassVar[Mapping[str, str]] = {}  # The setting that each quantity replaces.
    BY_PRODUCTS: ClassVar[Sequence[str]] = ()  # Further settings that are derived, unless given.
    FAMILIES: ClassVar[Mapping[str, Sequence[str]]] = {}  # Names for several options, for `when`.
    INTERLOCKED: ClassVar[Sequence[str]] = ()  # Settings that can only be checked all together.

    def derive(
        self,
        quantities: Mapping[str, Any],
        given: Mapping[str, Any],
        settings: Any,
        user_inputs: Mapping[str, Any],
        graphs: Sequence[Graph],
    ) -> dict[str, Value]:
        """Derive real settings from quantities, the `given` interlocked settings and the rest."""


def scaling_of(algorithm: Algorithm) -> Scaling:
    """Return the algorithm's scaling module, or a stand-in without quantities."""
    module = importlib.import_module(algorithm.scaling) if algorithm.scaling else Scaling
    return cast(Scaling, module)


@cache
def quantities() -> dict[str, Setting]:
    """Return every algorithm's quantities. They share one namespace with the settings."""
    return {k: v for each in ALGORITHMS.values() for k, v in scaling_of(each).QUANTITIES.items()}


@cache
def stands_for() -> dict[str, str]:
    """Return the setting that each quantity replaces."""
    return {k: v for each in ALGORITHMS.values() for k, v in scaling_of(each).STANDS_FOR.items()}


def members(name: Value) -> Sequence[Value]:
    """Return the options of a family, such as the deterministic rules, or else just the name."""
    families = (scaling_of(each).FAMILIES for each in ALGORITHMS.values())
    return next((each[str(name)] for each in families if name in each), [name])


def derived_by(keys: Collection[str]) -> set[str]:
    """Return the settings that are derived, and not drawn, where a space has these keys."""
    derived: set[str] = set()
    for scaling in map(scaling_of, ALGORITHMS.values()):
        if own := scaling.QUANTITIES.keys() & keys:
            derived |= {*(scaling.STANDS_FOR[key] for key in own), *scaling.BY_PRODUCTS}
    return derived
