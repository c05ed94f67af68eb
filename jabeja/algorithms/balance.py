"""The settings that say how large the parts may be, for the algorithms that take them."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from jabeja.errors import JabejaError
from jabeja.graphs.graph import Graph
from jabeja.graphs.measures import fair_weights
from jabeja.settings import Settings, declared, setting


@dataclass(frozen=True)
class BalancedSettings(Settings):
    """The settings of an algorithm that may trade balance for a lower cut."""

    imbalance: float = setting(
        0.0, "how far a part may exceed its share, as a fraction: 0.03 is 3%", at_least=0
    )

    def part_limits(self, total_weight: int) -> list[int]:
        """The most that each part may weigh: floor((1 + imbalance) * ceil(its share))."""
        # In decimal, as the user wrote it: in binary, 1.15 * 100 falls short of 115.
        slack = 1 + Fraction(str(self.imbalance))
        return [math.floor(slack * fair) for fair in fair_weights(total_weight, self.shares())]

    def doubts(self, graph: Graph, supplied: Mapping[str, Any]) -> list[str]:
        if self.imbalance < 1:
            return []
        return [f"imbalance={self.imbalance:g} allows {self.imbalance:.0%} more: for 3%, say 0.03"]


@dataclass(frozen=True)
class SizedSettings(Settings):
    """The settings of an algorithm that can make parts of unequal size."""

    sizes: str = setting("", "the parts' relative sizes, as [2,1,1]; sets k", per_part=True)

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
