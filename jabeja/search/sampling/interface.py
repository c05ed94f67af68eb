"""The interface between a search and its sampler."""

import random
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from jabeja.search.race.trial import Trial
from jabeja.search.space.cases import Coordinates, Values


class Proposal(NamedTuple):
    """A point of the space. A key that `values` lacks takes the value at its coordinate."""

    coordinates: Coordinates
    values: Values | None = None


class Sampler(Protocol):
    """A source of proposals, which are asked for batch by batch."""

    # Whether the proposals depend on earlier calls, and not only on the arguments of `begin_batch`.
    # A resumed search repeats all earlier calls to such a sampler, and so restores its state.
    keeps_state: bool

    def begin_batch(self, history: Sequence[Trial], generator: random.Random) -> None:
        """Take in the finished trials. `generator` is seeded for this batch."""

    def ask(self) -> Proposal | None:
        """Return the next proposal, or None if the sampler has finished."""

    def reject(self, *, invalid: bool) -> None:
        """Note that the last proposal will not run, since it is invalid or else a repeat."""
