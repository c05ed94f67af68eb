"""The interface to an algorithm's scale-free quantities: the module that `Algorithm.scaling` names.

A quantity means the same on any graph, as a temperature relative to the graph's utilities does.
A space may draw quantities in place of real settings, which the module then derives.
"""

import importlib
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, ClassVar, Protocol, cast

from jabeja.algorithms.interface import Algorithm
from jabeja.algorithms.table import ALGORITHMS
from jabeja.core.settings import Setting, Value


class Scaling(Protocol):
    """The names that such a module defines. The defaults serve an algorithm that has no module."""

    QUANTITIES: ClassVar[Mapping[str, Setting]] = {}
    STANDS_FOR: ClassVar[Mapping[str, str]] = {}  # The setting that each quantity replaces.
    BY_PRODUCTS: ClassVar[Sequence[str]] = ()  # Further settings that are derived, unless given.
    FAMILIES: ClassVar[Mapping[str, Sequence[str]]] = {}  # Names for several options, for `when`.
    # Derived settings that lie just below 1, each with the `when` under which it does.
    NEAR_ONE: ClassVar[Mapping[str, Mapping[str, Sequence[str]]]] = {}
    INTERLOCKED: ClassVar[Sequence[str]] = ()  # Settings that can only be checked all together.
    # Makes real settings of: the quantities, the interlocked settings that the user gave,
    # the other settings, the user's inputs and the graphs.
    derive: ClassVar[Callable[..., dict[str, Value]]]
    SCALE_BOUND: ClassVar[Sequence[str]] = ()  # Settings whose good values depend on the graph.
    # Takes the settings, the user's inputs and the graphs, and returns a function from the values
    # of some trials to their scale-free features.
    features: ClassVar[Callable[..., Callable[[Mapping[str, Any]], list[Any]]]]


def scaling_of(algorithm: Algorithm) -> Scaling:
    """Return the algorithm's scaling module, or a stand-in without quantities."""
    module = importlib.import_module(algorithm.scaling) if algorithm.scaling else Scaling
    return cast(Scaling, module)


# The tables of all algorithms together. Quantities share one namespace with the settings.
_SCALINGS = [scaling_of(algorithm) for algorithm in ALGORITHMS.values()]
QUANTITIES = {key: quantity for each in _SCALINGS for key, quantity in each.QUANTITIES.items()}
STANDS_FOR = {key: setting for each in _SCALINGS for key, setting in each.STANDS_FOR.items()}
FAMILIES = {name: options for each in _SCALINGS for name, options in each.FAMILIES.items()}


def derived_by(keys: Collection[str]) -> set[str]:
    """Return the settings that are derived, and not drawn, where a space has these keys."""
    derived: set[str] = set()
    for scaling in _SCALINGS:
        if own := scaling.QUANTITIES.keys() & keys:
            derived |= {*(scaling.STANDS_FOR[key] for key in own), *scaling.BY_PRODUCTS}
    return derived
