"""Problem instances, and the configurations that compete in each. This needs no pandas."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from jabeja.algorithms.table import PROBLEM_KEYS, SETTINGS
from jabeja.core.settings import Value
from jabeja.runs.configurations import by_configuration
from jabeja.runs.options import changes
from jabeja.runs.record import Run
from jabeja.runs.spec import Presets, PresetUse, RunSpec

# The default of each problem setting, in the order of a report's columns: numbers before text.
DEFAULT_PROBLEM = {
    key: SETTINGS[key].default
    for key in sorted(PROBLEM_KEYS, key=lambda key: isinstance(SETTINGS[key].default, str))
}


@dataclass(frozen=True, order=True)
class Instance:
    """A graph and a problem to solve on it. Results can be compared only within an instance."""

    graph: str
    checksum: str
    values: tuple[Any, ...]  # One for each key of `DEFAULT_PROBLEM`.

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        """Return a run's instance, with the default of each problem setting that the run lacks."""
        values = (DEFAULT_PROBLEM[k] if row.get(k) is None else row[k] for k in DEFAULT_PROBLEM)
        return cls(row["graph"], row.get("graph_checksum", ""), tuple(values))

    @property
    def problem(self) -> dict[str, Any]:
        return dict(zip(DEFAULT_PROBLEM, self.values, strict=True))

    @property
    def imbalance(self) -> float:
        return float(self.problem["imbalance"])


def instances_of(rows: Sequence[Mapping[str, Any]]) -> list[list[Instance]]:
    """Return, for each run, the instances in which it competes.

    An algorithm that takes no `imbalance` gives the same run whatever the limit. So such a run
    competes at each imbalance that other runs of its graph and problem have, or else at 0.
    """
    # With no imbalance given, an instance has the default of 0.
    at_zero = [Instance.of({**row, "imbalance": None}) for row in rows]
    with_imbalances: dict[Instance, set[Instance]] = {}
    for row, instance in zip(rows, at_zero, strict=True):
        if row.get("imbalance") is not None:
            with_imbalances.setdefault(instance, set()).add(Instance.of(row))
    return [
        sorted(with_imbalances.get(instance, [instance]))
        if row.get("imbalance") is None
        else [Instance.of(row)]
        for row, instance in zip(rows, at_zero, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class Configuration:
    """A graph and every setting but the seed, as it competes in one instance."""

    graph: str  # With a part of its checksum, where two graphs share a name.
    instance: Instance
    settings: Mapping[str, Value]
    runs: Sequence[Run]  # Failed ones too.
    spec: RunSpec | None  # Of the first run. None for runs that were only picked from the store.
    preset_use: PresetUse | None = None

    @cached_property
    def changes(self) -> dict[str, Value]:
        """The settings that differ from their defaults."""
        return changes(self.settings)

    @property
    def preset(self) -> str:
        """The name of the preset that the configuration was run with, or ""."""
        return self.preset_use.name if self.preset_use else ""

    @cached_property
    def selectable(self) -> dict[str, Value]:
        """The graph's name, the settings and the preset, which a sweep file's selectors match."""
        preset = {"preset": self.preset} if self.preset else {}
        return {"graph": self.instance.graph, **self.settings, **preset}

    @cached_property
    def has_rounds(self) -> bool:
        """Whether the algorithm counts swaps and migrations round by round."""
        return any("swaps" in run.results for run in self.runs)


def configurations_of(
    runs: Sequence[Run], specs: Mapping[str, RunSpec], presets: Presets | None = None
) -> list[Configuration]:
    """List each configuration once for each instance in which it competes.

    `specs` holds the known specs by their id. `presets` stands in for them, for stored runs.
    """
    checksums = Counter(name for name, _ in {(run.graph, run.graph_checksum) for run in runs})
    batches = by_configuration(runs)
    described = [batch[0].configuration() for batch in batches]
    present = set[str]().union(*described)
    configurations = []
    for batch, values, instances in zip(batches, described, instances_of(described), strict=True):
        first = batch[0]
        graph, spec = first.graph, specs.get(first.id)
        if checksums[graph] > 1:
            graph += f" ({first.graph_checksum[:8]})"
        stored_uses = (presets[run.id] for run in batch if presets and run.id in presets)
        preset = spec.preset if spec else next(stored_uses, None)
        own = {key: value for key, value in values.items() if not key.startswith("graph")}
        for instance in instances:
            # The problem and one thread hold also for a run whose settings do not name them.
            implied = instance.problem | {"threads": 1}
            settings = own | {key: implied[key] for key in implied if key in present - own.keys()}
            configurations.append(Configuration(graph, instance, settings, batch, spec, preset))
    return configurations
