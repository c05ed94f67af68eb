"""The partitions that are kept for recombination: good ones, and unlike one another."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.level import Colors, Level


class Partition(NamedTuple):
    """What a cycle gives."""

    excess: int  # The weight above the limit, over all parts.
    cut: float
    colors: Colors
    prices: NDArray[np.float64]  # Where the market ended, for a child to start from.

    @property
    def rank(self) -> tuple[int, float]:
        """Lower is better, and no cut makes up for worse balance."""
        return self.excess, self.cut


class _Member(NamedTuple):
    partition: Partition
    cut_edges: NDArray[np.uint8]  # A bit an edge: the same however the parts are numbered.


class Population:
    """Partitions of one graph, best first."""

    def __init__(self, level: Level) -> None:
        sources = level.sources()
        once = sources < level.neighbors
        self._ends = sources[once], level.neighbors[once].astype(np.int64)
        self._members: list[_Member] = []

    def __len__(self) -> int:
        return len(self._members)

    @property
    def best(self) -> Partition:
        return self._members[0].partition

    def add(self, partition: Partition, spacing: float, size: int) -> None:
        """Admit a partition, then keep the best `size`.

        Of two whose cuts differ in at most `spacing` of their edges, only the better stays.
        """
        cut_edges = np.packbits(partition.colors[self._ends[0]] != partition.colors[self._ends[1]])
        radius = spacing * _count_bits(cut_edges)
        near = [_Member(partition, cut_edges)]
        far: list[_Member] = []
        for member in self._members:
            (near if _count_bits(cut_edges ^ member.cut_edges) <= radius else far).append(member)
        survivor = min(near, key=_rank)
        members = [survivor, *far] if survivor is near[0] else self._members
        self._members = sorted(members, key=_rank)[:size]

    def parents(self, count: int, rng: np.random.Generator) -> list[Partition]:
        """Up to `count` members, of which the first has won a tournament of two."""
        others = [member.partition for member in self._members]
        first = others.pop(rng.integers(len(others), size=2).min())
        return [first, *(others[index] for index in rng.permutation(len(others))[: count - 1])]


def _rank(member: _Member) -> tuple[int, float]:
    return member.partition.rank


def _count_bits(bits: NDArray[np.uint8]) -> int:
    return int(np.bitwise_count(bits).sum())
