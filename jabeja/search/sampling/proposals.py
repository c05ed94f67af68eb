"""Turning a sampler's proposals into trials that are valid and new."""

import itertools
import random
from collections.abc import Iterator, Sequence

from jabeja.core.errors import JabejaError
from jabeja.search.race.trial import Trial
from jabeja.search.sampling.interface import Proposal, Sampler
from jabeja.search.settings import SearchSettings
from jabeja.search.space.problem import SearchProblem

_ATTEMPTS = 30  # Proposals that a sampler may make for one trial, before that is drawn at random.
_RANDOM_DRAWS = 1000  # After so many draws without a new point, a finite space is listed,
_MOST_LISTED = 100_000  # up to so many of its points.


class Proposer:
    """The source of a study's trials: the `first` ones, and then a sampler's.

    Its trials follow from the seed and the finished trials. That is why a resumed search goes on
    exactly as an undisturbed one would. `stream` goes into the seed and the labels, so that each
    process of a shared search has trials of its own.
    """

    def __init__(
        self,
        problem: SearchProblem,
        settings: SearchSettings,
        sampler: Sampler,
        first: Sequence[Trial] = (),
        stream: str = "",
    ) -> None:
        self._problem, self._settings, self._sampler = problem, settings, sampler
        self._first, self.stream = first, stream
        self._batch: Iterator[Trial] = iter(())
        # How many trials were finished when that batch began, and how many there are with its own.
        self._start = self._given = -1
        self.ending = ""  # Why there are no more trials, once that is so.

    def check_sampler(self) -> None:
        """Raise if the sampler cannot be made, as when a user's function returns none."""
        self._sampler.begin_batch([], random.Random(0))

    def next_trials(self, trials: Sequence[Trial], start: int, count: int) -> list[Trial]:
        """Return the next trials of a batch, which are fewer than `count` if none is left.

        Args:
            trials: The finished trials.
            start: How many of them came before this batch. It knows nothing of the others.
            count: How many trials are wanted.
        """
        if self._start < 0 and self._sampler.keeps_state:
            self._replay(trials[:start])
        if (self._start, self._given) != (start, len(trials)):
            self._batch = itertools.islice(self._after(trials[:start]), len(trials) - start, None)
        batch = list(itertools.islice(self._batch, count))
        self._start, self._given = start, len(trials) + len(batch)
        return batch

    def _replay(self, history: Sequence[Trial]) -> None:
        """Ask the sampler for each finished batch again, which brings its state up to date."""
        size = self._settings.batch
        for start in range(0, len(history), size):
            list(itertools.islice(self._after(history[:start]), len(history[start : start + size])))

    def _after(self, history: Sequence[Trial]) -> Iterator[Trial]:
        """Yield trials to follow a history, for as long as there are new ones."""
        self.ending = ""
        done = sum(trial.origin != "enqueued" for trial in history)
        yield from self._first[done:]
        generator = random.Random(f"{self._settings.seed} {len(history)} {self.stream}")
        self._sampler.begin_batch(history, generator)
        tried: set[object] = {
            trial.point for trial in (*history, *self._first) if trial.has_settings
        }
        for number in itertools.count(max(done, len(self._first))):
            if (trial := self._new_trial(tried, generator)) is None:
                return
            tried.add(trial.point)
            trial.label = f"{number}{self.stream}"
            yield trial

    def _new_trial(self, tried: set[object], generator: random.Random) -> Trial | None:
        """Return the sampler's next valid and untried trial, or failing that a random one."""
        only_repeats = True
        for _ in range(_ATTEMPTS):
            if (proposal := self._sampler.ask()) is None:
                self.ending = "the sampler has finished"
                return None
            trial = self._trial_at(proposal)
            if trial and self._is_new(trial, tried):
                return trial
            self._sampler.reject(invalid=trial is None)
            only_repeats &= trial is not None
        if only_repeats and not self._problem.space.is_finite:
            self.ending = "the sampler proposes only points that have been tried"
            return None
        for proposal in self._any_points(generator):
            if (trial := self._trial_at(proposal)) and self._is_new(trial, tried):
                trial.origin, self.ending = "random", ""
                return trial
        return None

    def _any_points(self, generator: random.Random) -> Iterator[Proposal]:
        """Yield random points, and then each point of a finite space. Notes how far that went."""
        space = self._problem.space
        self.ending = f"{_RANDOM_DRAWS:,} random draws found no point that is allowed and untried"
        for _ in range(_RANDOM_DRAWS):
            yield Proposal(space.random_coordinates(generator))
        if space.is_finite:
            points = space.every_point(self._problem.settings)
            for values in itertools.islice(points, _MOST_LISTED):
                yield Proposal(space.random_coordinates(generator), values)
            if next(points, None) is None:
                self.ending = "no point of the space is left to try"

    def _trial_at(self, proposal: Proposal) -> Trial | None:
        """Make a proposal's trial. There is none if its values clash, or `where` excludes them."""
        drawn, coordinates = self._problem.draw(*proposal)
        try:
            return Trial("", coordinates, drawn, self._problem.realise(drawn))
        except JabejaError:
            return None

    def _is_new(self, trial: Trial, tried: set[object]) -> bool:
        """Tell whether a trial's settings are untried. Those of the defaults are the empty set."""
        repeats_defaults = frozenset() in tried and self._problem.is_defaults(trial.chosen)
        return trial.point not in tried and not repeats_defaults
