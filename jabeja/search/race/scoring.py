"""Scoring trials on several seeds, and racing them: hopeless ones stop after the first few."""

import itertools
import statistics
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from jabeja.algorithms.settings import BalancedSettings
from jabeja.analysis.means import as_cost
from jabeja.core.errors import JabejaError
from jabeja.graphs import is_balanced
from jabeja.runs.executor import Executor
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Coordinates, Values
from jabeja.search.space.problem import SearchProblem

# The results on one seed, by measure. Over several graphs they are the graphs' means, and the
# first objective is relative to what the defaults reach on each graph.
Score = Mapping[str, float]


_RIVALS = 32  # Only the latest trials, as the random ones of the start are too easy to beat.
_LEAST_RIVALS = 4  # With fewer earlier trials than this, none is stopped.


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


class Scorer:
    """The scorer of one problem's trials, which gets their runs from an executor."""

    def __init__(
        self, problem: SearchProblem, settings: SearchSettings, executor: Executor
    ) -> None:
        self.problem, self.settings, self._executor = problem, settings, executor

    def runs(
        self, entrants: Sequence[Sequence[RunSpec]], seeds: Sequence[int], *, progress: bool = False
    ) -> list[list[Run]]:
        """Get each entrant's runs, seed by seed. An entrant has one spec for each graph."""
        specs = [spec.with_seed(seed) for each in entrants for seed in seeds for spec in each]
        runs = iter(self._executor.run(specs, progress=progress))
        return [list(itertools.islice(runs, len(each) * len(seeds))) for each in entrants]

    def scores(self, runs: Sequence[Run]) -> list[Score]:
        """Score an entrant's runs, seed by seed."""
        graphs = len(self._baselines)
        return [self._score(runs[i : i + graphs]) for i in range(0, len(runs), graphs)]

    def extend(self, trials: Sequence[Trial], seeds: Sequence[int]) -> list[Trial]:
        """Score the trials on some more seeds, and return those whose runs all succeeded."""
        entrants = [self.problem.specs(trial.chosen) for trial in trials]
        for trial, specs, runs in zip(trials, entrants, self.runs(entrants, seeds), strict=True):
            trial.seconds += sum(run.results.get("seconds", 0) for run in runs)
            if error := next(filter(None, (rejection(specs[0], run) for run in runs)), ""):
                trial.state, trial.error = "failed", error
                trial.unbalanced = all(run.ok for run in runs)
            else:
                trial.scores += self.scores(runs)
        return [trial for trial in trials if trial.state != "failed"]

    def race(
        self,
        batch: Sequence[Trial],
        history: Sequence[Trial],
        report: Callable[[float], None] = lambda _: None,
    ) -> None:
        """Score new trials, and prune those that trail after 1, 2, 4, ... seeds.

        The rule is a variant of asynchronous successive halving (Li et al., 2020): to go on, a
        trial must be in the best half of its rivals, then third, then quarter. Its rivals are
        earlier trials only, so its fate does not depend on where its batch was cut off.
        `report` is called with the work that is done, in trials.
        """
        seeds, objectives = self.settings.scoring_seeds, self.settings.objectives
        racing, done = list(batch), 0
        for one_in in itertools.count(2):
            due = min(2 * done or 1, len(seeds))
            racing, done = self.extend(racing, seeds[done:due]), due
            if done == len(seeds):
                return
            rivals = deque((t.losses(objectives, done) for t in history if t.scores), _RIVALS)
            for trial in (trial for trial in batch if trial.scores):
                own = trial.losses(objectives)
                ahead = sum(dominates(rival, own) for rival in rivals)
                # A rival must lead in every objective, so with two, far fewer do by chance.
                trails = ahead > len(rivals) / one_in ** len(own)
                if trails and len(rivals) >= _LEAST_RIVALS and trial.state == "complete":
                    trial.state = "pruned"
                rivals.append(own)
            racing = [trial for trial in racing if trial.state == "complete"]
            report(len(batch) - len(racing) * (1 - done / len(seeds)))

    def _score(self, runs: Sequence[Run]) -> Score:
        """Average one seed's runs over the graphs. A count that an algorithm lacks is 0."""
        first, *others = self.settings.measures
        pairs = zip(runs, self._baselines, strict=True)
        score = {first: statistics.fmean(run.results[first] / baseline for run, baseline in pairs)}
        for measure in others:
            score[measure] = statistics.fmean(run.results.get(measure, 0) for run in runs)
        return score

    @cached_property
    def _baselines(self) -> list[float]:
        """Each graph's divisor for the first objective: with several graphs, the defaults' mean."""
        if len(self.problem.defaults) == 1:
            return [1]
        first = self.settings.objectives[0]
        by_graph = self.runs([[s] for s in self.problem.defaults], self.settings.scoring_seeds)
        return [
            statistics.fmean(run.results[first] for run in all_succeeded(runs)) or 1
            for runs in by_graph
        ]


def rejection(spec: RunSpec, run: Run) -> str:
    """Return why a run does not count, or "" if it does. An unbalanced cut is too easily low."""
    if not run.ok:
        return run.error
    if isinstance(spec.settings, BalancedSettings):
        balance, imbalance = run.results["balance"], spec.settings.imbalance
        if not is_balanced(balance, imbalance):
            return f"a part is {balance - 1:.1%} over its share, and imbalance={imbalance:g}"
    return ""


def all_succeeded(runs: Sequence[Run]) -> Sequence[Run]:
    """Return the runs, or raise if any failed."""
    for run in runs:
        if not run.ok:
            raise JabejaError(f"a run failed, and the same command retries it: {run.error}")
    return runs
