"""The runs of one configuration. Nothing wider is ever averaged."""

import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from jabeja.analysis.benchmark import Sample, Score
from jabeja.analysis.instances import Instance, instances_of
from jabeja.analysis.means import mean_interval
from jabeja.core.settings import Value
from jabeja.runs.configurations import by_configuration
from jabeja.runs.grid import Point
from jabeja.runs.options import changes
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec

# How each configuration was asked for, by the id of its first run.
Origins = Mapping[str, tuple[Point, RunSpec]]


@dataclass(frozen=True, eq=False)
class Group:
    """A configuration's runs, as they compete in one instance."""

    graph: str  # With a part of its checksum, where two graphs share a name.
    instance: Instance
    settings: Mapping[str, Value]
    attempts: Sequence[Run]
    # How the runs were asked for. Runs that were only picked from the store have neither.
    point: Point = field(default_factory=dict)
    spec: RunSpec | None = None

    @cached_property
    def runs(self) -> list[Run]:
        """Those that succeeded, by seed."""
        return sorted((r for r in self.attempts if r.ok), key=lambda run: run.settings["seed"])

    @cached_property
    def sample(self) -> Sample:
        return Sample.of([run.row() for run in self.attempts], self.instance.imbalance)

    @cached_property
    def changes(self) -> dict[str, Value]:
        return changes(self.settings)

    @cached_property
    def traits(self) -> dict[str, Value]:
        """What a selector sees."""
        preset = {"preset": str(self.point["preset"])} if self.point.get("preset") else {}
        return {"graph": self.attempts[0].graph, **self.settings, **preset}

    @cached_property
    def cuts(self) -> list[float]:
        return [run.results["edge_cut"] for run in self.runs]

    @cached_property
    def mean(self) -> float:
        return self.average("edge_cut")

    @cached_property
    def margin(self) -> float:
        """Half the width of the mean's 95% interval."""
        return mean_interval(self.cuts)[1] if self.runs else math.nan

    @property
    def balance(self) -> float:
        """That of the worst run."""
        return max((run.results["balance"] for run in self.runs), default=math.nan)

    @property
    def unbalanced(self) -> bool:
        """Whether a run is over the instance's limit."""
        return self.sample.unbalanced > 0

    @property
    def valid(self) -> bool:
        """Whether every run succeeded and is balanced."""
        return self.sample.score.lost == 0

    @property
    def place(self) -> tuple[Score, float]:
        """Orders an instance's groups: by losses and balanced cuts, and else by any cuts."""
        return self.sample.score, self.mean if self.runs else math.inf

    @property
    def has_rounds(self) -> bool:
        """Whether its algorithm counts swaps and migrations round by round."""
        return any("swaps" in run.results for run in self.runs)

    def average(self, result: str) -> float:
        values = [run.results[result] for run in self.runs if result in run.results]
        return statistics.fmean(values) if values else math.nan


def groups_of(runs: Sequence[Run], origins: Origins) -> list[Group]:
    """Group runs by configuration. One that competes in several instances has a group in each."""
    checksums = Counter(name for name, _ in {(run.graph, run.graph_checksum) for run in runs})
    batches = by_configuration(runs)
    configurations = [attempts[0].configuration() for attempts in batches]
    present = {key for each in configurations for key in each}
    groups = []
    for attempts, configuration, instances in zip(
        batches, configurations, instances_of(configurations), strict=True
    ):
        first = attempts[0]
        mark = f" ({first.graph_checksum[:8]})" if checksums[first.graph] > 1 else ""
        point, spec = origins.get(first.id) or (Point(), None)
        own = {key: value for key, value in configuration.items() if not key.startswith("graph")}
        for instance in instances:
            # These hold for every run, also for one that does not name them.
            implied: Point = {"imbalance": instance.imbalance, "sizes": "", "threads": 1}
            settings = own | {key: implied[key] for key in implied if key in present - own.keys()}
            groups.append(Group(first.graph + mark, instance, settings, attempts, point, spec))
    return groups
