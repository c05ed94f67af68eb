"""What a search needs to know of an algorithm: the module that `Algorithm.scaling` names.

It declares quantities that mean the same on any graph, such as a temperature relative to the
graph's utilities. A space may draw those in place of real settings, which the module derives.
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
    """The names that such a module defines."""

    QUANTITIES: ClassVar[Mapping[str, Setting]]
    STANDS_FOR: ClassVar[Mapping[str, str]]  # The setting that each quantity takes the place of.
    BY_PRODUCTS: ClassVar[
        Sequence[str]
    ]  # Further settings that are derived, unless they are given.
    FAMILIES: ClassVar[Mapping[str, Sequence[str]]]  # Names for several options, for `when`.
    INTERLOCKED: ClassVar[Sequence[str]]  # Settings that can only be checked all together.

    def derive(
        self,
        quantities: Mapping[str, Any],
        given: Mapping[str, Any],
        settings: Any,
        user_inputs: Mapping[str, Any],
        graphs: Sequence[Graph],
    ) -> dict[str, Value]:
        """Real settings from quantities, the `given` interlocked settings and all the others."""


class _Unscaled:
    """Stands in for the module of an algorithm whose settings are searched as they are."""

    QUANTITIES: ClassVar[Mapping[str, Setting]] = {}
    STANDS_FOR: ClassVar[Mapping[str, str]] = {}
    BY_PRODUCTS: ClassVar[Sequence[str]] = ()
    FAMILIES: ClassVar[Mapping[str, Sequence[str]]] = {}
    INTERLOCKED: ClassVar[Sequence[str]] = ()


def scaling_of(algorithm: Algorithm) -> Scaling:
    """The algorithm's module, or one without quantities."""
    module = importlib.import_module(algorithm.scaling) if algorithm.scaling else _Unscaled
    return cast(Scaling, module)


@cache
def quantities() -> dict[str, Setting]:
    """Every algorithm's quantities. They share one namespace with the settings."""
    return {k: v for each in ALGORITHMS.values() for k, v in scaling_of(each).QUANTITIES.items()}


@cache
def stands_for() -> dict[str, str]:
    """The setting that each of those takes the place of."""
    return {k: v for each in ALGORITHMS.values() for k, v in scaling_of(each).STANDS_FOR.items()}


def members(name: Value) -> Sequence[Value]:
    """The options of a family, such as the deterministic rules. Any other value stands alone."""
    families = (scaling_of(each).FAMILIES for each in ALGORITHMS.values())
    return next((each[str(name)] for each in families if name in each), [name])


def derived_by(keys: Collection[str]) -> set[str]:
    """The settings that are derived, and not drawn, where a space has these keys."""
    derived: set[str] = set()
    for scaling in map(scaling_of, ALGORITHMS.values()):
        if own := scaling.QUANTITIES.keys() & keys:
            derived |= {*(scaling.STANDS_FOR[key] for key in own), *scaling.BY_PRODUCTS}
    return derived
