"""The verdict of a search: its winners beside the defaults, on runs that no choice was based on."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from jabeja.algorithms.table import PROBLEM_KEYS
from jabeja.analysis.means import as_cost, mean_interval
from jabeja.core.errors import JabejaError
from jabeja.core.text import as_overrides, counted
from jabeja.runs.configurations import varying
from jabeja.runs.record import Run
from jabeja.search.race.scoring import (
    Scorer,
    all_succeeded,
    mean_of,
    rejection,
    relative_to,
    run_all,
)
from jabeja.search.space.cases import Values


@dataclass(frozen=True, eq=False)
class Finalist:
    """The settings of a winner or of the defaults, and their held-out runs."""

    number: int | None  # The number of the trial, or None for the defaults.
    chosen: Values
    runs: Sequence[Run]  # All instances, seed by seed.
    unbalanced: int = 0  # How many of the runs broke the limit on a part's weight.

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

    @property
    def finalists(self) -> list[Finalist]:
        """The winners, and then the defaults."""
        return [*self.winners, self.defaults] if self.defaults else list(self.winners)

    @cached_property
    def best(self) -> Finalist:
        """The finalist for the preset: the first winner, unless it fails to beat the defaults."""
        if self.defaults is None:
            return self.winners[0]
        wins = self.winners and self._beats(self.winners[0], self.defaults)
        return self.winners[0] if wins else self.defaults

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
        seeds = [run.settings["seed"] for run in self.finalists[0].runs]
        seen, count = f"seeds {seeds[0]} to {seeds[-1]}", len(self.instances)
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

    def _beats(self, one: Finalist, other: Finalist) -> bool:
        """Tell whether a finalist is more often balanced, or else better by a paired t-test."""
        if one.unbalanced != other.unbalanced:
            return one.unbalanced < other.unbalanced
        measure = self.objectives[0]
        pairs = zip(self._sample(one, measure), self._sample(other, measure), strict=True)
        change, margin = mean_interval([ours - theirs for ours, theirs in pairs])
        return as_cost(change, measure) < -margin


def judge(winners: Mapping[int, Values], scorer: Scorer) -> SearchVerdict:
    """Run the winners' settings and the defaults on the held-out seeds, and on any test graphs."""
    problem, seeds = scorer.problem, scorer.settings.held_out_seeds
    entrants: dict[int | None, Values] = dict(winners.items())
    if problem.has_defaults:
        entrants[None] = {}
    by_instance = (problem.specs(chosen, problem.judged) for chosen in entrants.values())
    specs = [[spec.with_seed(seed) for seed in seeds for spec in own] for own in by_instance]
    by_entrant = run_all(scorer.executor, specs, progress=True)
    finalists: dict[int | None, Finalist] = {}
    for (number, chosen), own, runs in zip(entrants.items(), specs, by_entrant, strict=True):
        if number is not None or any(run.ok for run in runs):
            unbalanced = sum(map(bool, map(rejection, own, all_succeeded(runs))))
            finalists[number] = Finalist(number, chosen, runs, unbalanced)
    if not finalists:
        raise JabejaError("no trial ran on all of its seeds without a failure: see the dashboard")
    defaults = finalists.pop(None, None)
    winning = list(finalists.values())
    return SearchVerdict(scorer.settings.objectives, winning, defaults, bool(problem.tests))
