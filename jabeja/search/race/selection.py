"""The end of a search: choosing the winners on new seeds, and testing them on held-out seeds.

Each step needs seeds of its own, because the best of many noisy scores is partly luck.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from jabeja.analysis.means import as_cost, mean_interval
from jabeja.core.errors import JabejaError
from jabeja.runs.record import Run
from jabeja.search.race.scoring import Score, Scorer, Trial, all_succeeded, dominates, rejection
from jabeja.search.space.cases import Values


@dataclass(frozen=True)
class Finalist:
    """The settings of a winner or of the defaults, and their results on the held-out seeds."""

    number: int | None  # The number of the trial, or None for the defaults.
    chosen: Values
    runs: Sequence[Run]
    by_seed: Sequence[Score]
    unbalanced: int  # How many of the runs broke the limit on a part's weight.

    @property
    def label(self) -> str:
        """The finalist's name in tables."""
        return "defaults" if self.number is None else f"trial {self.number}"

    def mean_interval(self, measure: str) -> tuple[float, float]:
        """Return a measure's mean, and half the width of its 95% interval."""
        return mean_interval([score[measure] for score in self.by_seed])

    def beats(self, other: "Finalist", measure: str) -> bool:
        """Tell whether this finalist is more often balanced, or else better by a paired t-test."""
        if self.unbalanced != other.unbalanced:
            return self.unbalanced < other.unbalanced
        pairs = zip(self.by_seed, other.by_seed, strict=True)
        change, margin = mean_interval([ours[measure] - theirs[measure] for ours, theirs in pairs])
        return as_cost(change, measure) < -margin


@dataclass(frozen=True)
class SearchVerdict:
    """The trials that a search ends with, beside the defaults."""

    objectives: Sequence[str]
    winners: Sequence[Finalist]  # One at most, or a Pareto front in order of the first objective.
    defaults: Finalist | None  # None if they fail, or do not go with the fixed settings.

    @property
    def best(self) -> Finalist:
        """The finalist for the preset: the first winner, unless it fails to beat the defaults."""
        if self.defaults is None:
            return self.winners[0]
        wins = self.winners and self.winners[0].beats(self.defaults, self.objectives[0])
        return self.winners[0] if wins else self.defaults

    def answers(self) -> Sequence[Finalist]:
        """Return the finalists whose runs a search outputs: the best, or the Pareto front."""
        return self.winners if len(self.objectives) > 1 and self.winners else [self.best]

    @property
    def finalists(self) -> list[Finalist]:
        """The winners, and then the defaults."""
        return [*self.winners, self.defaults] if self.defaults else list(self.winners)


def select_winners(trials: Mapping[int, Trial], scorer: Scorer) -> SearchVerdict:
    """Choose among a study's trials, and run the choice and the defaults on the held-out seeds."""
    problem, settings = scorer.problem, scorer.settings
    complete: dict[str, Trial] = {}  # By settings, as the same ones may have been proposed twice.
    for trial_number, trial in trials.items():
        if trial.state == "complete" and trial.chosen:
            key = str(sorted(trial.chosen.items()))
            complete.setdefault(key, replace(trial, label=str(trial_number)))
    choose = _rescored_front if len(settings.objectives) > 1 else _successive_halving
    winners = choose(list(complete.values()), scorer)

    entrants: dict[int | None, Values] = {int(trial.label): trial.chosen for trial in winners}
    if problem.has_defaults:
        entrants[None] = {}
    specs = [problem.specs(chosen) for chosen in entrants.values()]
    by_entrant = scorer.runs(specs, settings.held_out_seeds, progress=True)
    finalists: dict[int | None, Finalist] = {}
    for (number, chosen), (spec, *_), runs in zip(entrants.items(), specs, by_entrant, strict=True):
        if number is not None or any(run.ok for run in runs):
            scores = scorer.scores(all_succeeded(runs))
            unbalanced = sum(bool(rejection(spec, run)) for run in runs)
            finalists[number] = Finalist(number, chosen, runs, scores, unbalanced)
    if not finalists:
        raise JabejaError("no trial ran on all of its seeds without a failure: see the dashboard")
    defaults = finalists.pop(None, None)
    return SearchVerdict(settings.objectives, list(finalists.values()), defaults)


def _successive_halving(trials: Sequence[Trial], scorer: Scorer) -> list[Trial]:
    """Pick one of the best trials by successive halving (Karnin, Koren and Somekh, 2013).

    They start afresh on new seeds. The better half goes on to twice as many, until one is left.
    """
    settings = scorer.settings
    leaders = [replace(trial, scores=[]) for trial in _ranked(trials, scorer)[: settings.leaders]]
    done, due = 0, settings.seeds
    while len(leaders) > 1:
        leaders = _ranked(scorer.extend(leaders, settings.choosing_seeds[done:due]), scorer)
        leaders, done, due = leaders[: (len(leaders) + 1) // 2], due, 2 * due
    return leaders


def _rescored_front(trials: Sequence[Trial], scorer: Scorer) -> list[Trial]:
    """Score the Pareto front afresh on new seeds, and keep the trials that are still on it."""
    settings = scorer.settings
    leaders = [replace(trial, scores=[]) for trial in _pareto_front(trials, settings.objectives)]
    rescored = scorer.extend(leaders, settings.choosing_seeds[: settings.seeds])
    return _ranked(_pareto_front(rescored, settings.objectives), scorer)


def _ranked(trials: Sequence[Trial], scorer: Scorer) -> list[Trial]:
    return sorted(trials, key=lambda trial: trial.losses(scorer.settings.measures))


def _pareto_front(trials: Sequence[Trial], objectives: Sequence[str]) -> list[Trial]:
    every = [trial.losses(objectives) for trial in trials]
    pairs = zip(trials, every, strict=True)
    return [trial for trial, own in pairs if not any(dominates(other, own) for other in every)]
