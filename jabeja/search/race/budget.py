"""How far a search may go: a total of trials, or a budget of runs for racing and choosing."""

from collections.abc import Sequence
from dataclasses import dataclass

from jabeja.core.errors import JabejaError
from jabeja.core.text import counted
from jabeja.search.race.stopping import reason_to_stop
from jabeja.search.race.trial import Trial
from jabeja.search.settings import SearchSettings

_CHOOSING_SHARE = 0.14  # Of all runs.
_LEAST_CHOOSING = 16  # Runs, where no budget forbids them.


@dataclass(frozen=True)
class SearchBudget:
    """The limit of a search. A run counts whether it is computed or found in the store."""

    settings: SearchSettings
    instances: int

    def check(self) -> None:
        """Raise if the budget does not hold the defaults and one trial."""
        if 0 < self.settings.budget < 2 * self._whole_race:
            raise JabejaError(
                f"search.budget={self.settings.budget} is too small: the defaults and one trial "
                f"take {2 * self._whole_race} runs, on {counted(self.instances, 'instance')} "
                f"with search.seeds={self.settings.seeds}"
            )

    @property
    def unit(self) -> str:
        """What the limit counts."""
        return "runs" if self.settings.budget else "trials"

    @property
    def total(self) -> int:
        """The limit, in its unit."""
        return self.settings.budget or self.settings.trials

    def used(self, trials: Sequence[Trial]) -> int:
        """Return what some trials have used of the limit."""
        return self.runs(trials) if self.settings.budget else len(trials)

    def runs(self, trials: Sequence[Trial]) -> int:
        """Count the runs of some trials. The defaults run on all pairs, as others' divisors."""
        others = sum(trial.runs for trial in trials if trial.origin != "defaults")
        return others + self._whole_race if trials else 0

    def room(self, trials: Sequence[Trial]) -> int:
        """Return how many more trials fit for certain, even if none of them is stopped early."""
        return 0 if reason_to_stop(trials, self.settings) else self._room_in_total(trials)

    def admitted(self, stored: Sequence[Trial], new: Sequence[Trial]) -> Sequence[Trial]:
        """Return the first of some new trials, up to the total or to the one that ends the race.

        So a study ends at the same trial, wherever its batches were cut off.
        """
        new = new[: self._room_in_total(stored)]
        for count in range(len(new)):
            if reason_to_stop([*stored, *new[:count]], self.settings):
                return new[:count]
        return new

    def _room_in_total(self, trials: Sequence[Trial]) -> int:
        if not (budget := self.settings.budget):
            return max(self.settings.trials - len(trials), 0)
        # The last trial may take from the runs for choosing, as it seldom goes the whole way.
        for_racing = min(round(budget * (1 - _CHOOSING_SHARE)) + self._whole_race, budget)
        spent = self.runs(trials) or self._whole_race
        return max((for_racing - spent) // self._whole_race, 0)

    def ends_racing(self, trials: Sequence[Trial]) -> bool:
        """Tell whether a budget of runs has no more left than choosing needs."""
        return bool(self.settings.budget) and not self._room_in_total(trials)

    def for_choosing(self, trials: Sequence[Trial]) -> int:
        """Return the runs that choosing among some trials may spend."""
        spent = self.runs(trials)
        wanted = max(round(spent * _CHOOSING_SHARE / (1 - _CHOOSING_SHARE)), _LEAST_CHOOSING)
        return max(min(wanted, self.settings.budget - spent), 0) if self.settings.budget else wanted

    @property
    def _whole_race(self) -> int:
        return self.instances * self.settings.seeds
