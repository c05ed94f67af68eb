"""Any sampler of Optuna's as the sampler of a search.

The sampler works on a study of its own, in memory, through Optuna's ask and tell. That study has
the keys of the space as parameters, and for each trial the value that `estimates.py` gives it. The
stored study, which the dashboard shows, has the real settings and the measured means.
"""

import random
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import optuna
from optuna.distributions import CategoricalDistribution, IntDistribution
from optuna.exceptions import ExperimentalWarning
from optuna.samplers import BaseSampler
from optuna.study import StudyDirection
from optuna.trial import TrialState

from jabeja.analysis.means import as_cost
from jabeja.core.errors import JabejaError
from jabeja.core.user_function import at_users_line, users_file_in
from jabeja.search.optuna_log import quiet_optuna
from jabeja.search.race.evidence import Excerpt, informative
from jabeja.search.race.trial import Trial
from jabeja.search.sampling.distributions import Parameters, SampledSpace
from jabeja.search.sampling.estimates import Estimator
from jabeja.search.sampling.interface import Proposal
from jabeja.search.settings import SearchSettings
from jabeja.search.space.problem import SearchProblem

# A sampler with no state gets these anew for each batch, so few keep a long search's time linear.
_EXCERPT = Excerpt(first=20, best=30, latest=70)


class _PrivateStudy(optuna.Study):
    """A study in memory, which notes a sampler's call of `stop`."""

    def __init__(self, sampler: BaseSampler, objectives: Sequence[str]) -> None:
        self.memory, self.is_stopped = optuna.storages.InMemoryStorage(), False
        minimised = (as_cost(1, key) > 0 for key in objectives)
        directions = [StudyDirection.MINIMIZE if x else StudyDirection.MAXIMIZE for x in minimised]
        self.id = self.memory.create_new_study(directions, "proposals")
        super().__init__("proposals", self.memory, sampler)

    def stop(self) -> None:
        self.is_stopped = True

    def overwrite(self, trial: optuna.Trial, parameters: Parameters) -> None:
        """Give a running trial the parameters that were really run, which are rounded."""
        id = self.memory.get_trial_id_from_study_id_trial_number(self.id, trial.number)
        for name, (value, distribution) in parameters.items():
            self.memory.set_trial_param(
                id, name, distribution.to_internal_repr(value), distribution
            )


class OptunaSampler:
    """A search's sampler that passes each question on to one of Optuna's.

    Args:
        problem: The problem whose space is sampled.
        settings: The settings of the search.
        create: Makes Optuna's sampler from a seed.
        keeps_state: Whether one such sampler serves the whole search. If not, each batch gets a new
            one, with fresh estimates of a limited number of trials. That keeps a long search fast,
            and suits a sampler that goes by the finished trials alone.
    """

    def __init__(
        self,
        problem: SearchProblem,
        settings: SearchSettings,
        create: Callable[[int], BaseSampler],
        keeps_state: bool,
    ) -> None:
        self.keeps_state = keeps_state
        self._problem, self._settings, self._create = problem, settings, create
        self._space = SampledSpace(problem)
        self._parameters: dict[str, Parameters] = {}  # Of the finished trials, by label.
        self._study: _PrivateStudy | None = None
        self._told: set[str] = set()  # The labels of the trials that the study has.
        self._running: list[optuna.Trial] = []
        self._worst: tuple[float, ...] | None = None  # The highest losses that were told.

    def begin_batch(self, history: Sequence[Trial], generator: random.Random) -> None:
        self._generator, objectives = generator, self._settings.objectives
        estimator = Estimator(history, objectives)
        with self._guarded():
            if self._study is None or not self.keeps_state:
                self._study = _PrivateStudy(self._create(generator.getrandbits(32)), objectives)
                self._told, self._running, self._worst = set(), [], None
            known = history if self.keeps_state else informative(history, objectives, _EXCERPT)
            new = [trial for trial in known if trial.label not in self._told and trial.coordinates]
            losses = {each.label: estimator.losses(each) for each in new if each.state != "failed"}
            if every := [*losses.values(), *filter(None, [self._worst])]:
                self._worst = tuple(map(max, zip(*every, strict=True)))
            for trial in new:
                self._tell(self._study, trial, losses.get(trial.label, self._worst))
            while self._running:  # Another process was quicker to store these.
                self._study.tell(self._running.pop(), state=TrialState.FAIL)

    def ask(self) -> Proposal | None:
        assert self._study is not None
        if self._study.is_stopped:
            return None
        with self._guarded():
            self._running.append(trial := self._study.ask())
            values = self._space.sample(lambda name, among: _suggest(trial, name, among))
        # A key that does not apply needs a coordinate all the same.
        return Proposal(self._problem.space.random_coordinates(self._generator), values)

    def reject(self, *, invalid: bool) -> None:
        assert self._study is not None
        outcome = self._outcome(self._worst if invalid else None)
        with self._guarded():
            self._study.tell(self._running.pop(), **outcome)

    def _tell(self, study: _PrivateStudy, trial: Trial, losses: tuple[float, ...] | None) -> None:
        """Finish the oldest running trial with a trial's result, or add one that was not asked."""
        if trial.label not in self._parameters:
            self._parameters[trial.label] = self._space.parameters_of(trial.drawn)
        parameters, outcome = self._parameters[trial.label], self._outcome(losses)
        self._told.add(trial.label)
        if trial.origin == "sampler" and self._running:
            study.overwrite(asked := self._running.pop(0), parameters)
            study.tell(asked, **outcome)
            return
        params = {name: value for name, (value, _) in parameters.items()}
        distributions = {name: distribution for name, (_, distribution) in parameters.items()}
        study.add_trial(optuna.create_trial(params=params, distributions=distributions, **outcome))

    def _outcome(self, losses: tuple[float, ...] | None) -> dict[str, Any]:
        """Return the state and the values with which Optuna ends a trial of some losses.

        Most samplers ignore a pruned or failed trial, and would go on proposing its like. So every
        trial with losses counts as complete.
        """
        if losses is None:
            return {"state": TrialState.FAIL}
        values = list(map(as_cost, losses, self._settings.objectives))
        return {"state": TrialState.COMPLETE, "values": values}

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Run a sampler's code without Optuna's chatter, and restate any exception in one line."""
        try:
            with quiet_optuna(), warnings.catch_warnings():
                warnings.simplefilter("ignore", ExperimentalWarning)
                yield
        except JabejaError:
            raise
        except Exception as error:
            file = users_file_in(error)
            cause = at_users_line(error, file) if file else f"{type(error).__name__}: {error}"
            hint = ""
            if len(self._running) > 1 and file:
                hint = " (if it needs each trial's value before the next, set search.batch=1)"
            if isinstance(error, ModuleNotFoundError):
                hint = f" (install {error.name}, and the same command resumes)"
            raise JabejaError(f"the sampler failed: {cause}{hint}") from error


def _suggest(trial: optuna.Trial, name: str, distribution: Any) -> Any:
    """Ask a trial's sampler for a value of one distribution."""
    if isinstance(distribution, CategoricalDistribution):
        return trial.suggest_categorical(name, distribution.choices)
    suggest = (
        trial.suggest_int if isinstance(distribution, IntDistribution) else trial.suggest_float
    )
    low, high = distribution.low, distribution.high
    return suggest(name, low, high, step=distribution.step, log=distribution.log)
