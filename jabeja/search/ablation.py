"""Ablation (Fawcett and Hoos, 2016): the path from the defaults to a winner, best change first.

The changes are picked on the seeds of choosing and then measured on the held-out ones, so that a
step's gain is not the luck that got it picked.
"""

import itertools
import logging
import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from jabeja.analysis.means import as_cost, relative_to
from jabeja.core.errors import JabejaError
from jabeja.runs.executor import Executor
from jabeja.search.race.scoring import all_succeeded, mean_of, rejection, run_all
from jabeja.search.race.verdict import Finalist, SearchVerdict
from jabeja.search.space.cases import Values
from jabeja.search.study.finalists import StoredSettings

Change = tuple[str, ...]  # The settings that take the winner's values in one step.

_LOG = logging.getLogger("jabeja")
_PICKING_RUNS = 8  # Of each change that is still in the running, or one on each instance.
_SCREENING_SHARE = 4  # All changes first get one in so many of those runs,
_FINAL_CHANGES = 3  # and then so many of them get the rest.
_MEASURING_RUNS = 40  # Of each step at most,
_LEAST_SEEDS = 3  # or so many on each instance.
_NOTABLE = 0.1  # Pairs are tried only while this share of the winner's gain is still to come.


@dataclass(frozen=True)
class Step:
    """One step of the path, with the objective's mean and interval after it."""

    changes: Values  # Empty for the defaults.
    mean: float
    margin: float  # Half the width of the 95% interval, which is over the seeds.
    second: tuple[float, float] | None = None  # The same two figures of a second objective.


def ablate(
    settings: StoredSettings, verdict: SearchVerdict, seeds: Sequence[int], executor: Executor
) -> list[Step]:
    """Return the defaults and each step to the first winner. `seeds` pick the steps.

    Raises `JabejaError` if the winner's held-out runs cannot be planned as they were.
    """
    winner, count = verdict.winners[0], len(settings.instances)
    held_out = [int(run.settings["seed"]) for run in winner.runs[::count]]
    target = settings.chosen.get(winner.label)
    if not target or settings.specs(target, held_out)[0].id != winner.runs[0].id:
        raise JabejaError("a graph, a function or a config file is no longer what the search had")
    picking = seeds[: math.ceil(_PICKING_RUNS / count)]
    changes = _Path(settings, target, verdict, picking, executor).changes()

    measuring = held_out[: max(_MEASURING_RUNS // count, _LEAST_SEEDS)]
    reached = itertools.accumulate(changes, initial=())
    specs = [settings.specs({key: target[key] for key in keys}, measuring) for keys in reached]
    _LOG.info("Ablation: measuring the steps on held-out seeds.")
    by_step = run_all(executor, specs, progress=True)
    stages = [Finalist(None, {}, all_succeeded(runs)) for runs in by_step]
    path = replace(verdict, winners=stages[1:], defaults=stages[0], unseen=False)
    steps = []
    for keys, stage in zip([(), *changes], stages, strict=True):
        (mean, margin), *second = (path.mean_interval(stage, key) for key in verdict.objectives)
        steps.append(Step({key: target[key] for key in keys}, mean, margin, *second))
    return steps


class _Path:
    """The greedy search for the order of the changes."""

    def __init__(
        self,
        settings: StoredSettings,
        target: Values,
        verdict: SearchVerdict,
        seeds: Sequence[int],
        executor: Executor,
    ) -> None:
        self._settings, self._target, self._seeds = settings, target, seeds
        self._executor, self._objective = executor, verdict.objectives[0]
        by_instance = verdict.finalists[-1].by_instance.values()
        self._bases = [mean_of(runs, self._objective) for runs in by_instance]
        self._made: Change = ()

    def changes(self) -> list[Change]:
        """Pick changes until the settings are the winner's."""
        found: list[Change] = []
        start, end = self._losses([(), tuple(self._target)])
        now = start
        while self._id(()) != self._id(tuple(self._target)):
            left = [key for key in self._target if self._id((key,)) != self._id(())]
            _LOG.info(
                f"Ablation: picking step {len(found) + 1}, of {len(found) + len(left)} at most."
            )
            change, loss = self._best((key,) for key in left)
            # Where no setting makes up its share of the rest alone, two may work only together.
            is_slow = now - loss < (now - end) / max(len(left), 1)
            if not change or (is_slow and now - end > _NOTABLE * (start - end) > 0):
                pair, together = self._best(itertools.combinations(left, 2))
                if now - together > 2 * max(now - loss, 0) or not change:
                    change, loss = pair, together
            found.append(change or tuple(key for key in self._target if key not in self._made))
            self._made, now = self._made + found[-1], loss
        return found

    def _best(self, changes: Iterable[Change]) -> tuple[Change, float]:
        """Return the change with the lowest loss, and that loss. It is empty if none can run."""
        valid = [change for change in changes if self._id(change)]
        if len(valid) > _FINAL_CHANGES:
            runs = math.ceil(len(self._seeds) * len(self._bases) / _SCREENING_SHARE)
            screened = sorted(zip(self._losses(valid, runs), valid, strict=True))
            valid = [change for _, change in screened[:_FINAL_CHANGES]]
        loss, change = min(zip(self._losses(valid), valid, strict=True), default=(math.inf, ()))
        return change if loss < math.inf else (), loss

    def _losses(self, changes: Sequence[Change], runs: int | None = None) -> list[float]:
        """Return the mean relative loss after each change, or infinity if a run does not count."""
        specs = [self._settings.specs(self._after(each), self._seeds)[:runs] for each in changes]
        losses = []
        for own, results in zip(specs, run_all(self._executor, specs, progress=True), strict=True):
            if any(map(rejection, own, results)):
                losses.append(math.inf)
                continue
            pairs = zip(results, itertools.cycle(self._bases))
            mean = statistics.fmean(
                relative_to(base, run.results[self._objective]) for run, base in pairs
            )
            losses.append(as_cost(mean, self._objective))
        return losses

    def _id(self, change: Change) -> str:
        """Return what tells the settings after a change from others, or "" if they clash."""
        try:
            return self._settings.specs(self._after(change), [0])[0].id
        except JabejaError:
            return ""

    def _after(self, change: Change) -> Values:
        return {key: self._target[key] for key in (*self._made, *change)}
