"""The runs of one configuration. Nothing wider is ever averaged."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

from jabeja.algorithms.table import SETTINGS
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec
from jabeja.runs.summary import mean_interval
from jabeja.settings import Value

_PLANNER = Planner()


@dataclass(frozen=True, eq=False)
class Group:
    graph: str  # With a part of its checksum, where two graphs share a name.
    attempts: Sequence[Run]
    # How the runs were asked for. Runs that were only picked from the store have neither.
    point: Point = field(default_factory=dict)
    spec: RunSpec | None = None

    @cached_property
    def runs(self) -> list[Run]:
        """Those that succeeded, by seed."""
        return sorted((r for r in self.attempts if r.ok), key=lambda run: run.settings["seed"])

    @cached_property
    def settings(self) -> dict[str, Value]:
        configuration = self.attempts[0].configuration()
        return {key: v for key, v in configuration.items() if not key.startswith("graph")}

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
        return self.balance > 1

    @property
    def has_rounds(self) -> bool:
        return self.settings["algorithm"] == "jabeja"

    def average(self, result: str) -> float:
        values = [run.results[result] for run in self.runs if result in run.results]
        return statistics.fmean(values) if values else math.nan


def changes(settings: Mapping[str, Value]) -> dict[str, Value]:
    """The settings that one would have to type: defaults follow the schedule and the rule."""
    defaults = {key: setting.default for key, setting in SETTINGS.items()}
    if settings.get("algorithm", "jabeja") == "jabeja":
        annealing = settings.get("annealing", "linear")
        annealing = annealing if annealing in SETTINGS["annealing"].choices else "exp"
        usual = _defaults(annealing, None)["acceptance"]
        rule = settings.get("acceptance", usual)
        rule = rule if rule in SETTINGS["acceptance"].choices else "metropolis"
        defaults |= _defaults(annealing, rule) | {"annealing": "linear", "acceptance": usual}
    return {key: value for key, value in settings.items() if value != defaults.get(key, value)}


@cache
def _defaults(annealing: Value, acceptance: Value | None) -> dict[str, Value]:
    return _PLANNER.spec({"annealing": annealing, "acceptance": acceptance}).settings.values()
