"""A table of runs, sorted by instance and competitor."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from jabeja.analysis.instances import Instance, Row, instances_of
from jabeja.graphs.measures import is_balanced

_TICK = 1e-6  # The store's resolution in seconds. No run counts as faster.


class Score(NamedTuple):
    """How well some runs did. Less is better, and the share of losses comes before the cut."""

    lost: float  # The share of the runs that failed or are unbalanced.
    cut: float  # The mean of the others, and infinite if there are none.

    @classmethod
    def of(cls, cuts: Sequence[float]) -> "Score":
        """Score runs by their cuts, with infinity for each loss."""
        valid = [cut for cut in cuts if cut < math.inf]
        # Rounded, so that equal cuts have equal means however many there are.
        mean = float(f"{statistics.fmean(valid):.12g}") if valid else math.inf
        return cls((len(cuts) - len(valid)) / len(cuts), mean)


@dataclass(frozen=True)
class Sample:
    """One competitor's runs on one instance, by seed."""

    cuts: tuple[float, ...]  # Infinite for a run that failed or is unbalanced.
    seconds: tuple[float, ...]  # NaN for a run that failed.

    @classmethod
    def of(cls, rows: Sequence[Row], imbalance: float) -> "Sample":
        """Hold runs to the limit on the balance that `imbalance` sets."""
        cuts, seconds = [], []
        for row in sorted(rows, key=lambda row: row.get("seed", 0)):
            finished = row.get("status", "ok") == "ok"
            valid = finished and is_balanced(row["balance"], imbalance)
            cuts.append(row["edge_cut"] if valid else math.inf)
            seconds.append(max(row["seconds"], _TICK) if finished else math.nan)
        return cls(tuple(cuts), tuple(seconds))

    @cached_property
    def score(self) -> Score:
        return Score.of(self.cuts)

    @property
    def failed(self) -> int:
        return sum(map(math.isnan, self.seconds))

    @property
    def unbalanced(self) -> int:
        return self.cuts.count(math.inf) - self.failed

    @cached_property
    def mean_seconds(self) -> float:
        """The mean time of the runs that finished, and NaN if none did."""
        return statistics.fmean([t for t in self.seconds if not math.isnan(t)] or [math.nan])


@dataclass(frozen=True)
class Benchmark:
    """Competitors, and instances that each of them has been run on."""

    competitors: Sequence[str]
    instances: Sequence[Instance]
    samples: Mapping[tuple[Instance, str], Sample]  # It may hold more than those pairs.

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Benchmark":
        """Sort runs by instance, and by their `competitor` column.

        Not to have been run is no loss. So where the table has gaps, this keeps its largest part
        that has none, and `left_out` counts the rest.
        """
        cells: dict[tuple[Instance, str], list[Row]] = {}
        for row, instances in zip(rows, instances_of(rows), strict=True):
            for instance in instances:
                cells.setdefault((instance, row["competitor"]), []).append(row)
        entrants: dict[Instance, set[str]] = {}
        for instance, competitor in cells:
            entrants.setdefault(instance, set()).add(competitor)
        chosen = _largest_block(entrants)
        return cls(
            [name for name in dict.fromkeys(name for _, name in cells) if name in chosen],
            [instance for instance, names in entrants.items() if names >= chosen],
            {cell: Sample.of(runs, cell[0].imbalance) for cell, runs in cells.items()},
        )

    @property
    def graphs(self) -> int:
        """The number of graphs among the instances."""
        return len({(instance.graph, instance.checksum) for instance in self.instances})

    @property
    def left_out(self) -> tuple[int, int]:
        """How many competitors, and how many instances, were left out for gaps in the table."""
        instances, competitors = (len({cell[side] for cell in self.samples}) for side in (0, 1))
        return competitors - len(self.competitors), instances - len(self.instances)

    def column(self, competitor: str) -> list[Sample]:
        """A competitor's samples, in the order of `instances`."""
        return [self.samples[instance, competitor] for instance in self.instances]


def _largest_block(entrants: Mapping[Instance, set[str]]) -> frozenset[str]:
    """Choose competitors so as to fill the most cells, with several of them on several graphs."""
    fields = list(dict.fromkeys(map(frozenset, entrants.values())))
    if not fields:
        return frozenset()

    def size(names: frozenset[str]) -> tuple[bool, bool, int]:
        shared = [instance for instance, present in entrants.items() if present >= names]
        graphs = {(instance.graph, instance.checksum) for instance in shared}
        return len(names) > 1, len(graphs) > 1, len(names) * len(shared)

    overlaps = (first & second for first in fields for second in fields)
    candidates = dict.fromkeys([frozenset.intersection(*fields), *overlaps])
    return max(filter(None, candidates), key=size)
