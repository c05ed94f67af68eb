"""A stored sweep at a glance, as the history and the dashboard show it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from jabeja.analysis.instances import Instance, instances_of
from jabeja.analysis.seeds import Seeds
from jabeja.core.text import as_overrides
from jabeja.runs.configurations import distinguishing_keys, varying
from jabeja.runs.measures import Terms
from jabeja.runs.origin import Origin
from jabeja.runs.recipes import values_by_key
from jabeja.runs.record import CUT, Run
from jabeja.runs.store import Store
from jabeja.runs.sweep_records import SweepRecord


@dataclass(frozen=True)
class SweepOverview:
    """A sweep's record, with those of its runs that the store has."""

    record: SweepRecord
    runs: Sequence[Run]

    @classmethod
    def of(cls, record: SweepRecord, store: Store) -> Self:
        """Read a sweep's runs, and give them the measure that its record keeps for them."""
        runs = [
            replace(run, results={**run.results, record.measure: record.measured[run.id]})
            if run.id in record.measured
            else run
            for run in store.runs_of(record)
        ]
        return cls(record, runs)

    @cached_property
    def origin(self) -> Origin:
        """The sweep's origin. If an earlier release kept none, its last run tells a part of it."""
        if self.record.origin and self.record.origin.date:
            return self.record.origin
        provenances = (run.provenance for run in self.runs)
        last = max(provenances, key=lambda each: each.get("date", ""), default={})
        return Origin(last.get("date", ""), version=last.get("jabeja", ""))

    @cached_property
    def settings(self) -> Mapping[str, Sequence[str]]:
        """The values of each setting."""
        rows = ({"graph": x.graph, "algorithm": x.algorithm, **x.settings} for x in self.runs)
        return self.record.settings or values_by_key(rows)

    @cached_property
    def measure(self) -> str:
        """The sweep's measure, or else the cut, if it was stopped before any run was measured."""
        is_known = any(self.record.measure in run.results for run in self.runs)
        return self.record.measure if is_known else CUT

    @cached_property
    def configurations(self) -> list[Seeds]:
        """The runs of each configuration."""
        return Seeds.of_each_configuration(self.runs, self.measure)

    @cached_property
    def asked(self) -> list[str]:
        """The keys that the user set, if those are known."""
        points = self.record.recipe.points if self.record.recipe else ()
        return list(dict.fromkeys(key for point in points for key in point))

    @cached_property
    def keys(self) -> list[str]:
        """The keys that tell the configurations apart."""
        rows = [each.attempts[0].configuration() for each in self.configurations]
        varies = varying(rows)
        return [key for key in distinguishing_keys(rows, self.asked) if key in varies]

    @cached_property
    def leaders(self) -> dict[Instance, Seeds]:
        """The configuration with the best mean on each instance, among those with valid runs."""
        rows = [each.attempts[0].configuration() for each in self.configurations]
        best: dict[Instance, Seeds] = {}
        for seeds, instances in zip(self.configurations, instances_of(rows), strict=True):
            for instance in instances:
                competes = seeds.mean is not None and seeds.are_valid(instance.imbalance)
                if competes and (instance not in best or seeds.cost < best[instance].cost):
                    best[instance] = seeds
        return best

    def leaders_in_words(self) -> list[str]:
        """Write a line for each leader, such as "cut 412.5 with graph=mesh T=2"."""
        lines = []
        for seeds in self.leaders.values():
            values = seeds.attempts[0].configuration()
            shown = {key: values[key] for key in ("graph", *self.keys) if key in values}
            lines.append(f"{Terms.of(self.measure).noun} {seeds.mean:g} with {as_overrides(shown)}")
        return list(dict.fromkeys(lines))
