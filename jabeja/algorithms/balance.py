"""What balance means for the algorithms that take a limit on the weight of a part."""

import math
from dataclasses import dataclass
from fractions import Fraction

from jabeja.settings import Settings, setting


@dataclass(frozen=True)
class BalancedSettings(Settings):
    """What every algorithm takes that may trade balance for a lower cut."""

    imbalance: float = setting(
        0.0, "how far a part may exceed an even share, as a fraction: 0.03 is 3%", at_least=0
    )

    def doubts(self) -> list[str]:
        if self.imbalance < 1:
            return []
        return [f"imbalance={self.imbalance:g} allows {self.imbalance:.0%} more: for 3%, say 0.03"]


def part_limit(total_weight: int, k: int, imbalance: float = 0.0) -> int:
    """The most that a part may weigh: floor((1 + imbalance) * ceil(total_weight / k))."""
    even_share = -(-total_weight // k)
    # In decimal, as the user wrote it: in binary, 1.15 * 100 falls short of 115.
    return math.floor((1 + Fraction(str(imbalance))) * even_share)
