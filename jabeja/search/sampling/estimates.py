"""The value that an Optuna sampler is told for each trial of the race.

A sampler compares values, so they must all be on one footing. A pruned trial's own mean is not: it
is over the few (instance, seed) pairs that the trial met, which may be easy ones.
"""

import statistics
from collections.abc import Sequence

from jabeja.analysis.means import as_cost
from jabeja.search.race.racing import elite_of, entering_at
from jabeja.search.race.trial import Trial


class Estimator:
    """An estimate of a trial's mean over all pairs, by how far it trailed the elite on its own."""

    def __init__(self, history: Sequence[Trial], objectives: Sequence[str]) -> None:
        self._objectives = objectives
        elite = [entering_at(0, trial) for trial in elite_of(history, objectives)]
        # By objective: the elite's mean loss on each pair.
        self._par = {
            key: [
                as_cost(statistics.fmean(score[key] for score in scores), key)
                for scores in zip(*(trial.scores for trial in elite), strict=True)
            ]
            for key in objectives
        }

    def losses(self, trial: Trial) -> tuple[float, ...]:
        """Return a trial's loss in each objective, which is estimated unless it is complete."""
        measured = trial.losses(self._objectives)
        if trial.state == "complete":
            return measured
        estimates = []
        for key, loss in zip(self._objectives, measured, strict=True):
            par = self._par[key]
            par_on_its_pairs = [par[(trial.entry + i) % len(par)] for i in range(len(trial.scores))]
            behind = loss - statistics.fmean(par_on_its_pairs)
            if len(self._objectives) == 1:  # With two, a pruned trial may well lead in one of them.
                behind = max(behind, 0)
            estimates.append(statistics.fmean(par) + behind)
        return tuple(estimates)
