"""Scoring trials on (instance, seed) pairs, which stand in one order for all."""

import itertools
import random
import statistics
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from jabeja.algorithms.settings import BalancedSettings
from jabeja.analysis.means import relative_to
from jabeja.core.errors import JabejaError
from jabeja.runs.executor import Executor
from jabeja.runs.record import Run, broken_constraint
from jabeja.runs.spec import RunSpec
from jabeja.search.race.trial import Score, Trial
from jabeja.search.settings import SearchSettings
from jabeja.search.space.problem import SearchProblem

Pair = tuple[tuple[int, ...], int]  # The index of an instance (of all, if pooled), and a seed.


class Scorer:
    """The scorer of one problem's trials, which gets their runs from an executor.

    Among several instances, a run's objectives are divided by the defaults' mean on its instance.
    A `pooled` score is the mean over all instances, with only the first objective divided: that is
    what studies of the earlier formats hold.
    """

    def __init__(
        self,
        problem: SearchProblem,
        settings: SearchSettings,
        executor: Executor,
        *,
        pooled: bool = False,
    ) -> None:
        self.problem, self.settings, self.executor = problem, settings, executor
        self._pooled, count = pooled, len(problem.instances)
        self.relative = settings.objectives[: 1 if pooled else None] if count > 1 else ()
        # Shuffled, since a folder's graphs of one kind tend to follow each other.
        order = random.Random(f"{settings.seed} order").sample(range(count), count)
        self._order = [tuple(range(count))] if pooled else [(index,) for index in order]
        self.runs_a_pair = len(self._order[0])
        self.racing_pairs = self.pairs(settings.scoring_seeds)

    def pairs(self, seeds: Iterable[int]) -> list[Pair]:
        """List the pairs of some seeds in the order of a race: all instances, seed by seed."""
        return [(instance, seed) for seed in seeds for instance in self._order]

    def extend(self, trials: Sequence[Trial], pairs: Sequence[Pair]) -> list[Trial]:
        """Score the trials on some more pairs, and return those whose runs all succeeded."""
        wanted = [(index, seed) for indices, seed in pairs for index in indices]
        instances = {index: self.problem.instances[index] for index, _ in wanted}
        specs = []
        for trial in trials:
            own = self.problem.specs(trial.chosen, list(instances.values()))
            by_index = dict(zip(instances, own, strict=True))
            specs.append([by_index[index].with_seed(seed) for index, seed in wanted])
        for trial, own, runs in zip(trials, specs, run_all(self.executor, specs), strict=True):
            trial.runs += len(runs)
            trial.seconds += sum(run.results.get("seconds", 0) for run in runs)
            if rejected := [pair for pair in zip(own, runs, strict=True) if rejection(*pair)]:
                trial.state, trial.error = "failed", rejection(*rejected[0])
                trial.failed_on = place_of(rejected[0][1])
                trial.unbalanced = all(run.ok for run in runs)
            else:
                left = iter(runs)
                trial.scores += [self._score({i: next(left) for i in each}) for each, _ in pairs]
        return [trial for trial in trials if trial.state != "failed"]

    def pairs_of(self, trial: Trial) -> list[tuple[int, int]]:
        """List the instance and the seed of each run that a trial had in the race."""
        order = [*self.racing_pairs[trial.entry :], *self.racing_pairs[: trial.entry]]
        return [(index, seed) for indices, seed in order for index in indices][: trial.runs]

    def baseline(self, instance: int, measure: str) -> float:
        """Return the defaults' mean on an instance, by which the trials' results are divided."""
        return mean_of(self._defaults[instance], measure)

    def _score(self, runs: Mapping[int, Run]) -> Score:
        """Score the runs of one pair, by instance. A count that an algorithm lacks is 0."""
        return {
            measure: statistics.fmean([self._value(run, i, measure) for i, run in runs.items()])
            for measure in self.settings.measures
        }

    def _value(self, run: Run, instance: int, measure: str) -> float:
        value = run.results.get(measure, 0)
        if measure not in self.relative:
            return value
        base = self.baseline(instance, measure)
        return value / (base or 1) if self._pooled else relative_to(base, value)

    @cached_property
    def _defaults(self) -> list[Sequence[Run]]:
        seeds = self.settings.scoring_seeds
        specs = [[spec.with_seed(seed) for seed in seeds] for spec in self.problem.defaults]
        by_instance = run_all(self.executor, specs)
        return [[run for run in runs if run.ok] or all_succeeded(runs) for runs in by_instance]


def run_all(
    executor: Executor, groups: Sequence[Sequence[RunSpec]], *, progress: bool = False
) -> list[list[Run]]:
    """Get the runs of several groups of specs at once, which keeps all workers busy."""
    runs = iter(executor.run([spec for group in groups for spec in group], progress=progress))
    return [list(itertools.islice(runs, len(group))) for group in groups]


def mean_of(runs: Sequence[Run], measure: str) -> float:
    """Return a measure's mean over some runs."""
    return statistics.fmean([run.results[measure] for run in runs])


def place_of(run: Run) -> str:
    """Say where a run was, as in "mesh with seed 3"."""
    return f"{run.graph} with seed {run.settings['seed']}"


def rejection(spec: RunSpec, run: Run) -> str:
    """Return why a run does not count, or "" if it does. An unbalanced cut is too easily low."""
    if not run.ok:
        return run.error
    if isinstance(spec.settings, BalancedSettings):
        return broken_constraint(run.row(), spec.settings.imbalance)
    return ""


def all_succeeded(runs: Sequence[Run]) -> Sequence[Run]:
    """Return the runs, or raise if any failed."""
    for run in runs:
        if not run.ok:
            raise JabejaError(f"a run failed, and the same command retries it: {run.error}")
    return runs
