"""A trial, and the comparison of trials."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from jabeja.analysis.means import as_cost
from jabeja.core.settings import Value
from jabeja.search.space.cases import Coordinates, Values

# The results of one run, by measure. Among several instances, the objectives are relative to what
# the defaults reach on the run's instance.
Score = Mapping[str, float]


@dataclass
class Trial:
    """One point of a search, on its way from a sampler's coordinates to scores."""

    label: str  # Two processes that give a proposal the same label have made the same proposal.
    coordinates: Coordinates  # Empty outside the space.
    drawn: Values  # The values of the space's keys: settings, and scale-free quantities.
    chosen: Values  # The real settings that `drawn` comes to. The defaults have none.
    scores: list[Score] = field(default_factory=list)  # One for each (instance, seed) pair.
    entry: int = 0  # The place in the circular order of the pairs that its first score is on.
    state: str = "complete"  # Or "pruned" or "failed".
    error: str = ""
    unbalanced: bool = False  # The trial failed because a part was too heavy, though its runs ran.
    # Or "defaults", "start", "carried", "enqueued", or "random" if the sampler had no new point.
    origin: str = "sampler"
    runs: int = 0  # The runs that it asked for, whether computed, found in the store or failed.
    seconds: float = 0.0  # The time of those runs.
    failed_on: str = ""  # The graph and the seed of the run that failed.
    # The commands that repeat the trial's runs, by their caption.
    commands: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_proposed(self) -> bool:
        """Whether the search chose the trial's values, and neither a user nor a file did."""
        return self.origin in ("sampler", "random")

    @cached_property
    def point(self) -> frozenset[tuple[str, Value]]:
        """The real settings as a set, which is equal in two trials with the same runs."""
        return frozenset(self.chosen.items())

    @property
    def has_settings(self) -> bool:
        """Whether the trial stands for any settings. An enqueued one with bad values does not."""
        return bool(self.chosen) or self.origin == "defaults"

    def mean(self, measure: str, runs: int | None = None) -> float:
        """Return a measure's mean over the first `runs` runs, or over all."""
        return statistics.fmean([score[measure] for score in self.scores[:runs]])

    def losses(self, measures: Sequence[str], runs: int | None = None) -> tuple[float, ...]:
        """Return the means of some measures, each signed so that lower is better."""
        return tuple(as_cost(self.mean(measure, runs), measure) for measure in measures)

    def standing(self, measures: Sequence[str]) -> tuple[float, ...]:
        """Return a key that sorts trials by how far they came in the race, and then by losses."""
        return -len(self.scores), *self.losses(measures)


def distinct(trials: Sequence[Trial]) -> list[Trial]:
    """Keep the first of all trials that have the same settings, and so the same results."""
    by_settings: dict[object, Trial] = {}
    for trial in trials:
        by_settings.setdefault(trial.point, trial)
    return list(by_settings.values())


def dominates(one: tuple[float, ...], other: tuple[float, ...]) -> bool:
    """Tell whether the losses `one` Pareto-dominate `other`: none is higher, and one is lower."""
    return one != other and all(a <= b for a, b in zip(one, other, strict=True))


def pareto_front(trials: Sequence[Trial], objectives: Sequence[str]) -> list[Trial]:
    """Return the trials that no other dominates, in order of their losses."""
    front: list[Trial] = []
    for trial in sorted(trials, key=lambda trial: trial.losses(objectives)):
        # With two objectives at most, only the latest member can dominate the next trial.
        if not (front and dominates(front[-1].losses(objectives), trial.losses(objectives))):
            front.append(trial)
    return front
