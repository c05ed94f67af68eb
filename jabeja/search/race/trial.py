"""A trial: some settings, and what they have scored so far."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from jabeja.analysis.means import as_cost
from jabeja.search.space.cases import Coordinates, Values

# The results on one seed, by measure. Over several graphs they are the graphs' means, and the
# first objective is relative to what the defaults reach on each graph.
Score = Mapping[str, float]


@dataclass
class Trial:
    """One point of a search, on its way from a sampler's coordinates to scores."""

    label: str  # Two processes that give a proposal the same label have made the same proposal.
    coordinates: Coordinates  # Empty outside the space, as for the defaults.
    drawn: Values  # The values of the space's keys: settings, and scale-free quantities.
    chosen: Values  # The real settings that `drawn` comes to. The defaults have none.
    scores: list[Score] = field(default_factory=list)  # One for each seed, in order.
    state: str = "complete"  # Or "pruned" or "failed".
    error: str = ""
    unbalanced: bool = False  # The trial failed because a part was too heavy, though its runs ran.
    origin: str = "sampler"  # Or "defaults", "start" or "enqueued".
    seconds: float = 0.0  # The time of its runs, whether computed or found in the store.

    def mean(self, measure: str, seeds: int | None = None) -> float:
        """Return a measure's mean over the first `seeds` seeds, or over all that were run."""
        return statistics.fmean(score[measure] for score in self.scores[:seeds])

    def losses(self, measures: Sequence[str], seeds: int | None = None) -> tuple[float, ...]:
        """Return the means of some measures, each signed so that lower is better."""
        return tuple(as_cost(self.mean(measure, seeds), measure) for measure in measures)


def dominates(one: tuple[float, ...], other: tuple[float, ...]) -> bool:
    """Tell whether the losses `one` Pareto-dominate `other`: none is higher, and one is lower."""
    return one != other and all(a <= b for a, b in zip(one, other, strict=True))
