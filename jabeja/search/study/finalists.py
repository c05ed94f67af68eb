"""The finalists of a stored study: their held-out runs, and the means to run other settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Self

from jabeja.core.errors import JabejaError
from jabeja.runs import documents
from jabeja.runs.executor import Executor
from jabeja.runs.grid import Point
from jabeja.runs.measures import Measure
from jabeja.runs.planner import Planner
from jabeja.runs.rebuilds import current_build
from jabeja.runs.spec import RunSpec
from jabeja.search.history import HELD_OUT_ATTRIBUTE, VERDICT_ATTRIBUTE, TrialHistory, trial_number
from jabeja.search.race.scoring import all_succeeded
from jabeja.search.race.verdict import Finalist, SearchVerdict
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Values

_DEFAULTS = "defaults"


@dataclass(frozen=True)
class StoredSettings:
    """What the finalists of a study ran with."""

    fixed: Point
    chosen: Mapping[str, Values]  # By the label of each winner.
    instances: Sequence[Point]  # The instances that the verdict is on.
    planner: Planner = field(default_factory=Planner)

    @classmethod
    def of(cls, history: TrialHistory, executor: Executor) -> Self:
        """Read them from the study, or for one of an earlier release from its preset."""
        planner = Planner(versioned=partial(current_build, executor=executor))
        if stored := history.attributes.get(VERDICT_ATTRIBUTE):
            if stored["from Python"]:
                raise JabejaError(
                    "a graph, function or array came from Python, and not from a file"
                )
            return cls(stored["fixed"], stored["chosen"], stored["instances"], planner)
        path = Path(executor.store.folder, "presets", f"{history.name}.yaml")
        preset = documents.read(path) if path.is_file() else {}
        if "graph" not in preset:
            raise JabejaError("the study does not name its graph's file: repeat its search command")
        instance = {"graph": preset.pop("graph")}
        fixed = {key: preset.pop(key) for key in history.attributes["fixed"] if key in preset}
        label = f"trial {history.attributes['winner']['trial']}"
        return cls(fixed, {label: preset} if preset else {}, [instance], planner)

    def specs(self, chosen: Values, seeds: Sequence[int]) -> list[RunSpec]:
        """Plan the runs of some settings on all instances, seed by seed."""
        specs = [self.planner.spec(self.fixed | chosen | each) for each in self.instances]
        return [spec.with_seed(seed) for seed in seeds for spec in specs]


def stored_verdict(history: TrialHistory, executor: Executor) -> SearchVerdict:
    """Return a study's verdict, with its held-out runs from the store, or else run again."""
    listed: dict[str, list[str]] = history.attributes.get(HELD_OUT_ATTRIBUTE, {})
    wanted = [id for ids in listed.values() for id in ids]
    stored = executor.store.get(wanted)
    executor.objectives = [Measure.of(key) for key in history.measures]
    if listed and stored.keys() >= set(wanted):
        by_label = {
            label: executor.measured([stored[id] for id in ids]) for label, ids in listed.items()
        }
    else:
        settings = StoredSettings.of(history, executor)
        runs_each = len(next(iter(listed.values()), ()))
        seeds = _held_out_seeds(history, runs_each // len(settings.instances))
        by_label = {
            label: list(all_succeeded(executor.run(settings.specs(chosen, seeds))))
            for label, chosen in {**settings.chosen, _DEFAULTS: {}}.items()
            if label in listed or not listed
        }
    defaults = Finalist(None, {}, by_label.pop(_DEFAULTS)) if _DEFAULTS in by_label else None
    winners = [Finalist(trial_number(label), {}, runs) for label, runs in by_label.items()]
    return SearchVerdict(history.measures, winners, defaults, history.judged_on_others)


def _held_out_seeds(history: TrialHistory, count: int) -> Sequence[int]:
    """Return the seeds on which a study's winner was judged.

    An earlier release did not list them. Then they follow from the search's seed, and from `count`,
    the number of held-out seeds, which is 0 if that was not stored either.
    """
    if listed := history.attributes.get(VERDICT_ATTRIBUTE, {}).get("seeds"):
        return list(listed)
    usual = SearchSettings(seed=history.attributes["search"]["seed"]).held_out_seeds
    return range(usual.start, usual.start + count) if count else usual
