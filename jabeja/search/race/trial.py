"""A trial: some settings, and what they have scored so far."""

import statistics
from dataclasses import dataclass, field
from typing import NamedTuple

from jabeja.search.space.cases import Coordinates, Values


class TrialScore(NamedTuple):
    """The result on one seed. Over several graphs it is their mean, with cuts made relative."""

    edge_cut: float
    swaps: float
    migrations: float


@dataclass
class Trial:
    """One point of a search, on its way from a sampler's coordinates to scores."""

    label: str  # Two processes that give a proposal the same label have made the same proposal.
    coordinates: Coordinates  # Empty outside the space, as for the defaults.
    drawn: Values  # The values of the space's keys: settings, and scale-free quantities.
    chosen: Values  # The real settings that those come to. The defaults have none.
    scores: list[TrialScore] = field(default_factory=list)  # One for each seed, in order.
    state: str = "complete"  # Or "pruned" or "failed".
    error: str = ""
    unbalanced: bool = False  # It failed because a part was too heavy, and not because a run did.
    origin: str = "sampler"  # Or "defaults", "start" or "enqueued".
    seconds: float = 0.0  # Of its runs, whether they were computed or found in the store.

    def mean(self, seeds: int | None = None) -> TrialScore:
        """The mean over the first few seeds, or over all that were run."""
        return TrialScore(*map(statistics.fmean, zip(*self.scores[:seeds], strict=True)))

    def objectives(self, pareto: bool, seeds: int | None = None) -> tuple[float, ...]:
        """What is minimised: the mean cut, and for a Pareto search the mean swaps."""
        return self.mean(seeds)[: 2 if pareto else 1]


def dominates(one: tuple[float, ...], other: tuple[float, ...]) -> bool:
    """Whether some objectives are nowhere worse than others, and somewhere better."""
    return one != other and all(a <= b for a, b in zip(one, other, strict=True))
