"""The verdict of a search: its winners beside the defaults, on runs that no choice was based on."""

import statistics
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from jabeja.algorithms.table import PROBLEM_KEYS
from jabeja.analysis.means import as_cost, mean_interval, relative_to
from jabeja.core.errors import JabejaError
from jabeja.core.settings import Value
from jabeja.core.text import as_overrides, counted
from jabeja.runs.configurations import varying
from jabeja.runs.record import Run
from jabeja.search.race.scoring import Scorer, mean_of, place_of, rejection, run_all
from jabeja.search.race.selection import Selection
from jabeja.search.race.trial import Trial
from jabeja.search.space.cases import Values


@dataclass(frozen=True, eq=False)
class Finalist:
    """The settings of a winner or of the defaults, and their held-out runs."""

    number: int | None  # The number of the trial, or None for the defaults.
    chosen: Values
    runs: Sequence[Run]  # All instances, seed by seed.
    unbalanced: int = 0  # How many of the runs broke the limit on a part's weight.
    failed: int = 0  # How many held-out runs failed.

    def without_seeds(self, seeds: Collection[Value]) -> "Finalist":
        """Leave out the runs with some seeds."""
        return replace(self, runs=[run for run in self.runs if run.settings["seed"] not in seeds])

    @property
    def label(self) -> str:
        """The finalist's name in tables."""
        return "defaults" if self.number is None else f"trial {self.number}"

    @cached_property
    def by_instance(self) -> dict[str, Sequence[Run]]:
        """The runs by the name of their instance, such as `mesh k=8`."""
        count = len(self.runs) // len({run.settings["seed"] for run in self.runs})
        problems = [{k: run.settings.get(k, "") for k in PROBLEM_KEYS} for run in self.runs[:count]]
        keys, found = varying(problems), {}
        for index, problem in enumerate(problems):
            name = f"{self.runs[index].graph} {as_overrides({k: problem[k] for k in keys})}".strip()
            found[f"{name} ({index + 1})" if name in found else name] = self.runs[index::count]
        return found


@dataclass(frozen=True)
class SearchVerdict:
    """The trials that a search ends with, beside the defaults."""

    objectives: Sequence[str]
    winners: Sequence[Finalist]  # One at most, or a Pareto front in order of the first objective.
    defaults: Finalist | None  # None if they fail, or do not go with the fixed settings.
    unseen: bool = False  # Whether the runs are on test graphs, and not on those of the trials.
    # A sentence on each leader or finalist with a run that failed after the race, by its label.
    failures: Mapping[str, str] = field(default_factory=dict)
    may_keep_defaults: bool = True  # False if `where` excludes them.

    @property
    def finalists(self) -> list[Finalist]:
        """The winners, and then the defaults."""
        return [*self.winners, self.defaults] if self.defaults else list(self.winners)

    @cached_property
    def best(self) -> Finalist:
        """The finalist for the preset: the first winner, unless it fails to beat the defaults."""
        if self.defaults and self.may_keep_defaults and not self.beats_defaults:
            return self.defaults
        return self.winners[0]

    @cached_property
    def beats_defaults(self) -> bool:
        """Whether the first winner fails less often, is more often balanced, or else is better.

        A paired t-test decides the last.
        """
        if not (self.winners and self.defaults):
            return False
        winner, defaults, measure = self.winners[0], self.defaults, self.objectives[0]
        faults = [(each.failed, each.unbalanced) for each in (winner, defaults)]
        if faults[0] != faults[1]:
            return faults[0] < faults[1]
        pairs = zip(self._sample(winner, measure), self._sample(defaults, measure), strict=True)
        change, margin = mean_interval([ours - theirs for ours, theirs in pairs])
        return as_cost(change, measure) < -margin

    @property
    def seeds(self) -> list[int]:
        """The seeds that the means are on."""
        return list(dict.fromkeys(int(run.settings["seed"]) for run in self.finalists[0].runs))

    def answers(self) -> Sequence[Finalist]:
        """Return the finalists whose runs a search outputs: the best, or the Pareto front."""
        return self.winners if len(self.objectives) > 1 and self.winners else [self.best]

    @property
    def instances(self) -> list[str]:
        """The names of the instances that were judged on."""
        return list(self.finalists[0].by_instance)

    @property
    def relative(self) -> bool:
        """Whether the objectives are divided by the defaults' mean on each instance."""
        return len(self.instances) > 1 and self.defaults is not None

    def mean_interval(self, finalist: Finalist, measure: str) -> tuple[float, float]:
        """Return a measure's mean, and half the width of its 95% interval."""
        return mean_interval(self._sample(finalist, measure))

    def scope(self) -> str:
        """Say what the means and their intervals hold for."""
        seeds, count = self.seeds, len(self.instances)
        seen = f"seeds {seeds[0]} to {seeds[-1]}"
        if len(seeds) <= seeds[-1] - seeds[0]:
            seen = f"the {len(seeds)} of {seen} on which no run failed"
        if not self.unseen:
            graphs = {run.graph_checksum for run in self.finalists[0].runs}
            these = "this graph" if len(graphs) == 1 else "these graphs"
            return (
                f"These means are on {seen}, which played no part in the search. The verdict holds "
                f"only for {these}. The key search.test names other graphs to judge on."
            )
        over = "instances" if count > 1 else "seeds, so it holds for that instance alone"
        return (
            f"These means are on {counted(count, 'test instance')} that no trial saw, with {seen}. "
            f"The interval is over the {over}."
        )

    def _sample(self, finalist: Finalist, measure: str) -> list[float]:
        """Return what an interval is over: a mean for each test instance, or for each seed."""
        table = []
        for instance, runs in finalist.by_instance.items():
            values = [run.results.get(measure, 0) for run in runs]
            if self.defaults and self.relative and measure in self.objectives:
                base = mean_of(self.defaults.by_instance[instance], measure)
                values = [relative_to(base, value) for value in values]
            table.append(values)
        rows = table if self.unseen and len(table) > 1 else zip(*table, strict=True)
        return list(map(statistics.fmean, rows))


def judge(selection: Selection, scorer: Scorer) -> SearchVerdict:
    """Run the winners' settings and the defaults on the held-out seeds, and on any test graphs.

    A run that fails counts against its finalist, and the means leave out that seed for all.
    """
    problem, seeds = scorer.problem, scorer.settings.held_out_seeds
    entrants: dict[int | None, Values] = dict(selection.winners.items())
    if problem.has_defaults:
        entrants[None] = {}
    by_instance = (problem.specs(chosen, problem.judged) for chosen in entrants.values())
    specs = [[spec.with_seed(seed) for seed in seeds for spec in own] for own in by_instance]
    by_entrant = run_all(scorer.executor, specs, progress=True)
    failures = {
        f"trial {number}": _choosing_failure(number, trial)
        for number, trial in selection.failed.items()
    }
    finalists: list[Finalist] = []
    lost_seeds: set[Value] = set()
    for (number, chosen), own, runs in zip(entrants.items(), specs, by_entrant, strict=True):
        failed = [run for run in runs if not run.ok]
        unbalanced = sum(map(bool, map(rejection, own, runs))) - len(failed)
        finalist = Finalist(number, chosen, runs, unbalanced, len(failed))
        if failed:
            failures[finalist.label] = _held_out_failure(finalist, failed[0])
        with_own = lost_seeds | {run.settings["seed"] for run in failed}
        if len(with_own) <= len(seeds) // 2:  # Else too few seeds would be left to judge by.
            finalists.append(finalist)
            lost_seeds = with_own
    finalists = [each.without_seeds(lost_seeds) for each in finalists]
    winners = [each for each in finalists if each.number is not None]
    defaults = next((each for each in finalists if each.number is None), None)
    if not (winners or (defaults and problem.allows_defaults)):
        cause = next(iter(failures.values()), "See the dashboard.")
        raise JabejaError(f"no trial ran on all of its seeds without a failure. {cause}")
    return SearchVerdict(
        scorer.settings.objectives,
        winners,
        defaults,
        unseen=bool(problem.tests),
        failures=failures,
        may_keep_defaults=problem.allows_defaults,
    )


def _choosing_failure(number: int, trial: Trial) -> str:
    return f"Trial {number} failed in the final choice, on {trial.failed_on}: {trial.error}"


def _held_out_failure(finalist: Finalist, first: Run) -> str:
    subject = "The defaults" if finalist.number is None else f"Trial {finalist.number}"
    return (
        f"{subject} failed in {finalist.failed} of {len(finalist.runs)} held-out runs, first on "
        f"{place_of(first)}: {first.error}"
    )
