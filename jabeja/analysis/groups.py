"""The summary of one configuration's runs, alone and as a *group* in one instance.

Nothing wider than a configuration is ever averaged.
"""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from jabeja.algorithms.interface import Trace
from jabeja.analysis.benchmark import Instance, Sample, SampleScore, instances_of
from jabeja.analysis.means import FROM_TRACE, as_cost, mean_interval
from jabeja.core.settings import Value
from jabeja.runs.configurations import by_configuration
from jabeja.runs.options import changes
from jabeja.runs.record import CUT, Run
from jabeja.runs.spec import RunSpec


@dataclass(frozen=True, eq=False)
class ConfigurationSummary:
    """Statistics over runs that differ only in their seed. Each is NaN if no run succeeded."""

    attempts: Sequence[Run]  # Failed runs included.
    measure: str = field(default=CUT, kw_only=True)  # A key of `RESULTS` or `FROM_TRACE`.

    @cached_property
    def runs(self) -> list[Run]:
        """The runs that succeeded, ordered by seed."""
        return sorted((r for r in self.attempts if r.ok), key=lambda run: run.settings["seed"])

    @cached_property
    def values(self) -> list[float]:
        """The measure's value in each of `runs`."""
        return [run.results[self.measure] for run in self.runs]

    @cached_property
    def mean(self) -> float:
        return self.average(self.measure)

    @cached_property
    def margin(self) -> float:
        """Half the width of the mean's 95% Student interval."""
        return mean_interval(self.values)[1] if self.runs else math.nan

    @property
    def cost(self) -> float:
        """The mean as a sort key, which puts the best first and a total failure last."""
        return as_cost(self.mean, self.measure) if self.runs else math.inf

    @property
    def best(self) -> float:
        return min(self.values, key=lambda value: as_cost(value, self.measure), default=math.nan)

    @property
    def balance(self) -> float:
        """The balance of the least balanced run."""
        return max((run.results["balance"] for run in self.runs), default=math.nan)

    def average(self, result: str) -> float:
        """Return the mean of any result, over the runs that have it."""
        values = [run.results[result] for run in self.runs if result in run.results]
        return statistics.fmean(values) if values else math.nan

    def z_score(self, value: float) -> float:
        """Return how many standard deviations a value lies above the mean of two or more runs."""
        gap, spread = value - self.mean, statistics.stdev(self.values)
        if not gap:
            return 0.0
        return gap / spread if spread else math.copysign(math.inf, gap)


@dataclass(frozen=True, eq=False)
class Group(ConfigurationSummary):
    """A configuration's runs, held to the balance limit of one instance."""

    graph: str  # With a part of its checksum, where two graphs share a name.
    instance: Instance
    settings: Mapping[str, Value]
    spec: RunSpec | None  # Of the first run. None for runs that were only picked from the store.

    @cached_property
    def sample(self) -> Sample:
        rows = [run.row() for run in self.attempts]
        return Sample.of(rows, self.instance.imbalance, self.measure)

    @cached_property
    def changes(self) -> dict[str, Value]:
        """The settings that differ from their defaults."""
        return changes(self.settings)

    @cached_property
    def traits(self) -> dict[str, Value]:
        """The graph's name, the settings and the preset, which a sweep file's selectors match."""
        name = self.spec and self.spec.point.get("preset")
        preset = {"preset": str(name)} if name else {}
        return {"graph": self.attempts[0].graph, **self.settings, **preset}

    @property
    def valid(self) -> bool:
        """Whether every run succeeded and is balanced."""
        return self.sample.score.lost == 0

    @property
    def rank_key(self) -> tuple[SampleScore, float]:
        """The order of an instance's groups: by score, and then by the mean of all their runs."""
        return self.sample.score, self.cost

    @property
    def has_rounds(self) -> bool:
        """Whether the algorithm counts swaps and migrations round by round."""
        return any("swaps" in run.results for run in self.runs)

    def judged_by(self, measure: str, trace: Callable[[Run], Trace]) -> "Group":
        """Return this group under another measure, which may be one that only a trace gives."""

        def completed(run: Run) -> Run:
            value = FROM_TRACE[measure].compute(trace(run)) if run.ok else None
            return run if value is None else replace(run, results={**run.results, measure: value})

        attempts = list(map(completed, self.attempts)) if measure in FROM_TRACE else self.attempts
        return replace(self, attempts=attempts, measure=measure)

    def share_of_random_cut(self) -> float:
        """Return the mean cut as a share of the expected cut of a random colouring."""
        assert self.spec is not None  # Only the spec holds the graph.
        graph, shares = self.spec.graph, np.array(self.spec.settings.shares())
        chance_of_same_part = ((shares / shares.sum()) ** 2).sum()
        expected = graph.cut(np.arange(graph.nodes)) * (1 - chance_of_same_part)
        return float(self.average(CUT) / expected) if expected else math.nan


def groups_of(runs: Sequence[Run], specs: Mapping[str, RunSpec], measure: str = CUT) -> list[Group]:
    """Make a group of each configuration in each instance in which it competes.

    `specs` holds the known specs by their id. Runs that have no such `measure` are left out.
    """
    checksums = Counter(name for name, _ in {(run.graph, run.graph_checksum) for run in runs})
    batches = by_configuration(run for run in runs if measure in run.results or not run.ok)
    configurations = [attempts[0].configuration() for attempts in batches]
    present = set[str]().union(*configurations)
    groups = []
    for attempts, configuration, instances in zip(
        batches, configurations, instances_of(configurations), strict=True
    ):
        first = attempts[0]
        graph, spec = first.graph, specs.get(first.id)
        if checksums[graph] > 1:
            graph += f" ({first.graph_checksum[:8]})"
        own = {key: value for key, value in configuration.items() if not key.startswith("graph")}
        for instance in instances:
            # The problem and one thread hold also for a run whose settings do not name them.
            implied = instance.problem | {"threads": 1}
            settings = own | {key: implied[key] for key in implied if key in present - own.keys()}
            groups.append(Group(attempts, graph, instance, settings, spec, measure=measure))
    return groups
