"""The runs that can be compared across instances, by *competitor*: a way of solving any."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import pandas as pd

from jabeja.analysis.instances import Instance
from jabeja.analysis.means import PROCESSOR
from jabeja.analysis.summary import Summary, rows_of, summarise
from jabeja.analysis.table import with_measure
from jabeja.runs.configurations import split
from jabeja.runs.record import CUT


@dataclass(frozen=True, eq=False)
class Benchmark:
    """A table of runs with no gap: each of its competitors has been run on each instance."""

    runs: pd.DataFrame
    measure: str
    competitors: Sequence[str]
    instances: Sequence[Instance]
    left_out: tuple[int, int]  # How many competitors, and how many instances, had gaps.
    copies: Sequence[Sequence[str]]  # The names of each graph that was given several times.
    clock: str = PROCESSOR

    @classmethod
    def of(cls, runs: pd.DataFrame, measure: str = CUT) -> Self:
        """Keep the largest part without gaps of a table of runs with a column `competitor`.

        A competitor that was never run on an instance, or has no such `measure`, does not lose it.
        Copies of one graph are one instance, whatever their names.
        """
        runs = with_measure(runs, measure)
        entrants: dict[Any, set[str]] = dict(
            runs.groupby("instance", sort=False)["competitor"].agg(set).items()
        )
        copies = _drop_copies(entrants)
        runs = runs[runs["instance"].isin(list(entrants))]
        chosen, every = _largest_block(entrants), runs["competitor"].unique()
        competitors = [name for name in every if name in chosen]
        instances = [instance for instance, names in entrants.items() if names >= chosen]
        kept = runs[runs["instance"].isin(instances) & runs["competitor"].isin(competitors)]
        left_out = len(every) - len(competitors), len(entrants) - len(instances)
        return cls(kept, measure, competitors, instances, left_out, copies)

    @property
    def graphs(self) -> int:
        """The number of graphs among the instances."""
        return len({instance.checksum or instance.graph for instance in self.instances})

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The summary of each competitor on each instance."""
        return summarise(self.runs, self.measure, ["competitor", "instance"], self.clock)

    def column(self, competitor: str) -> list[Summary]:
        """Return a competitor's summaries, in the order of `instances`."""
        return [self._cells[competitor, instance] for instance in self.instances]

    @cached_property
    def _cells(self) -> dict[tuple[str, Instance], Summary]:
        keys = zip(self.summary["competitor"], self.summary["instance"], strict=True)
        return dict(zip(keys, rows_of(self.summary), strict=True))


def _drop_copies(entrants: dict[Instance, set[str]]) -> list[list[str]]:
    """Keep only the fullest of the instances that differ just in their name, and list the names."""
    copies = []
    for same in split(entrants, lambda each: (each.checksum or each.graph, each.values)).values():
        kept = max(same, key=lambda instance: len(entrants[instance]))
        for instance in set(same) - {kept}:
            del entrants[instance]
        if len(names := [instance.graph for instance in same]) > 1 and names not in copies:
            copies.append(names)
    return copies


def _largest_block(entrants: Mapping[Instance, set[str]]) -> frozenset[str]:
    """Choose competitors so as to fill the most cells, with several of them on several graphs."""
    lineups = list(dict.fromkeys(map(frozenset, entrants.values())))
    if not lineups:
        return frozenset()

    def size(names: frozenset[str]) -> tuple[bool, bool, int]:
        shared = [instance for instance, present in entrants.items() if present >= names]
        graphs = {(instance.graph, instance.checksum) for instance in shared}
        return len(names) > 1, len(graphs) > 1, len(names) * len(shared)

    overlaps = (first & second for first in lineups for second in lineups)
    candidates = dict.fromkeys([frozenset.intersection(*lineups), *overlaps])
    return max(filter(None, candidates), key=size)
