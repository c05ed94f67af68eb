"""The settings that every algorithm takes, and those that say how large its parts may be."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from jabeja.core.errors import JabejaError
from jabeja.core.settings import PARAMS, Value, declared, setting
from jabeja.core.user_function import UserFunction
from jabeja.graphs import Graph
from jabeja.graphs.graph import upper_limits


@dataclass(frozen=True)
class Settings:
    """The settings that every algorithm takes. An instance is always valid."""

    k: int = setting(4, "number of parts", at_least=1, problem=True)
    seed: int = setting(0, "seed of the run", at_least=-(2**63), at_most=2**63 - 1)
    # The keywords of the user's own functions, as sorted pairs of a name and a value.
    params: tuple[tuple[str, Value], ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        for name, declaration in declared(type(self)).items():
            object.__setattr__(self, name, declaration.check(name, getattr(self, name)))

    def values(self) -> dict[str, Value]:
        """Return every setting by its key, `params.NAME` included."""
        own = {name: getattr(self, name) for name in declared(type(self))}
        return own | {PARAMS + name: value for name, value in self.params}

    def with_params(self, function: UserFunction) -> Callable[..., Any]:
        """Return a user's function with its own `params` of these settings filled in."""
        own = {name: value for name, value in self.params if name in function.params}
        return partial(function.call, **own)

    def shares(self) -> list[float]:
        """Return the size that each part should have, relative to the others."""
        return [1] * self.k

    def unsupported(self, graph: Graph) -> str:
        """Say what the algorithm cannot do with these settings on a graph, if there is anything."""
        return ""

    def warnings(self, graph: Graph, user_inputs: Mapping[str, Any]) -> list[str]:
        """Say why these settings, though legal, are probably not what the user meant.

        `user_inputs` holds the user's functions and partitions, by the setting that names each.
        """
        return []

    def warnings_after(
        self, graph: Graph, trace: Callable[[], dict[str, Any]], user_inputs: Mapping[str, Any]
    ) -> list[str]:
        """Say what a finished run shows to be amiss. `trace` fetches the run's trace."""
        return []


@dataclass(frozen=True)
class BalancedSettings(Settings):
    """The settings of an algorithm that may trade balance for a lower cut."""

    imbalance: float = setting(
        0.0,
        "how far a part may exceed its share, as a fraction: 0.03 is 3%",
        at_least=0,
        problem=True,
    )

    def part_limits(self, total_weight: int) -> list[int]:
        """Compute the most that each part may weigh."""
        return upper_limits(total_weight, self.shares(), self.imbalance)

    def warnings(self, graph: Graph, user_inputs: Mapping[str, Any]) -> list[str]:
        if self.imbalance < 1:
            return []
        return [f"imbalance={self.imbalance:g} allows {self.imbalance:.0%} more: for 3%, say 0.03"]


@dataclass(frozen=True)
class SizedSettings(Settings):
    """The settings of an algorithm that can make parts of unequal size."""

    sizes: str = setting(
        "", "the parts' relative sizes, as [2,1,1]; sets k", per_part=True, problem=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sizes and (parts := len(self.shares())) != self.k:
            raise JabejaError(f"sizes={self.sizes} has {parts} parts, but k={self.k}: leave k out")

    def shares(self) -> list[float]:
        return json.loads(self.sizes) if self.sizes else super().shares()

    @classmethod
    def shares_in(cls, sizes: object) -> list[float]:
        """Check a value of `sizes`, and return its numbers: none, if it is empty."""
        return list(json.loads(declared(cls)["sizes"].check("sizes", sizes) or "[]"))


@dataclass(frozen=True)
class ConnectedSettings(Settings):
    """The settings of an algorithm that can keep each part in one piece."""

    connected: bool = setting(False, "make every part connected", problem=True)


@dataclass(frozen=True)
class PinnedSettings(Settings):
    """The settings of an algorithm that can keep some nodes in given parts."""

    fixed: str = setting(
        "none",
        "a partition file with the nodes that must end in a given part, and -1 for the others",
        choices=("none",),
        partition=True,
        partial=True,
        problem=True,
    )
