"""The end of a search. Its best scores are partly luck, so new seeds choose and others judge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from jabeja.analysis.means import mean_interval
from jabeja.core.errors import JabejaError
from jabeja.runs.record import Run
from jabeja.search.race.scoring import Scorer, all_succeeded, flaw
from jabeja.search.race.trial import Trial, TrialScore, dominates
from jabeja.search.space.cases import Values


@dataclass(frozen=True)
class Finalist:
    """Some settings, and their results on the held-out seeds."""

    number: int | None  # Of their trial; None for the defaults.
    chosen: Values
    runs: Sequence[Run]
    scores: Sequence[TrialScore]
    unbalanced: int  # How many of the runs broke the limit on a part's weight.

    @property
    def label(self) -> str:
        """Its name in tables."""
        return "defaults" if self.number is None else f"trial {self.number}"

    def cut(self) -> tuple[float, float]:
        """The mean cut, and half the width of its 95% interval."""
        return mean_interval([score.edge_cut for score in self.scores])

    def beats(self, other: "Finalist") -> bool:
        """Whether it is more often balanced, or else cuts less by more than chance explains."""
        if self.unbalanced != other.unbalanced:
            return self.unbalanced < other.unbalanced
        pairs = zip(self.scores, other.scores, strict=True)
        gain, margin = mean_interval([theirs.edge_cut - ours.edge_cut for ours, theirs in pairs])
        return gain > margin


@dataclass(frozen=True)
class Selection:
    """The trials that a search ends with, beside the defaults."""

    winners: Sequence[Finalist]  # One at most, or a Pareto front with its lowest cut first.
    defaults: Finalist | None  # None if they fail, or do not go with the fixed settings.

    @property
    def best(self) -> Finalist:
        """The settings of the preset: the winner's if it beats the defaults, and else those."""
        if self.defaults and not (self.winners and self.winners[0].beats(self.defaults)):
            return self.defaults
        return self.winners[0]

    def answers(self, pareto: bool) -> Sequence[Finalist]:
        """The settings whose runs are a search's output: the best, or the whole Pareto front."""
        return self.winners if pareto and self.winners else [self.best]

    @property
    def finalists(self) -> list[Finalist]:
        """The winners, and then the defaults."""
        return [*self.winners, self.defaults] if self.defaults else list(self.winners)


def judge(trials: Mapping[int, Trial], scorer: Scorer, *, progress: bool = True) -> Selection:
    """Choose among a study's trials, and measure the choice beside the defaults."""
    problem, settings = scorer.problem, scorer.settings
    complete: dict[str, Trial] = {}
    for label, trial in trials.items():
        if trial.state == "complete" and trial.chosen:  # The same may have been proposed twice.
            key = str(sorted(trial.chosen.items()))
            complete.setdefault(key, replace(trial, label=str(label)))
    leaders = (_front if settings.pareto else _best)(list(complete.values()), scorer)

    entrants: dict[int | None, Values] = {int(trial.label): trial.chosen for trial in leaders}
    if problem.has_defaults:
        entrants[None] = {}
    specs = [problem.specs(chosen) for chosen in entrants.values()]
    by_entrant = scorer.runs(specs, settings.held_out_seeds, progress=progress)
    finalists: dict[int | None, Finalist] = {}
    for (number, chosen), (spec, *_), runs in zip(entrants.items(), specs, by_entrant, strict=True):
        if number is not None or any(run.ok for run in runs):
            scores = scorer.scores(all_succeeded(runs))
            unbalanced = sum(bool(flaw(spec, run)) for run in runs)
            finalists[number] = Finalist(number, chosen, runs, scores, unbalanced)
    if not finalists:
        raise JabejaError("no trial ran on all of its seeds without a failure: see the dashboard")
    defaults = finalists.pop(None, None)
    return Selection(list(finalists.values()), defaults)


def _best(trials: Sequence[Trial], scorer: Scorer) -> list[Trial]:
    """Score the leaders afresh. The better half goes on to twice the seeds, until one is left."""
    settings = scorer.settings
    leaders = [replace(trial, scores=[]) for trial in _by_cut(trials)[: settings.leaders]]
    done, due = 0, settings.seeds
    while len(leaders) > 1:
        leaders = _by_cut(scorer.extend(leaders, settings.choosing_seeds[done:due]))
        leaders, done, due = leaders[: (len(leaders) + 1) // 2], due, 2 * due
    return leaders


def _front(trials: Sequence[Trial], scorer: Scorer) -> list[Trial]:
    """Score the Pareto front afresh, and keep the trials that are still on it."""
    leaders = [replace(trial, scores=[]) for trial in _undominated(trials)]
    seeds = scorer.settings.choosing_seeds[: scorer.settings.seeds]
    return _by_cut(_undominated(scorer.extend(leaders, seeds)))


def _by_cut(trials: Sequence[Trial]) -> list[Trial]:
    return sorted(trials, key=Trial.mean)


def _undominated(trials: Sequence[Trial]) -> list[Trial]:
    every = [trial.objectives(pareto=True) for trial in trials]
    pairs = zip(trials, every, strict=True)
    return [trial for trial, own in pairs if not any(dominates(other, own) for other in every)]
