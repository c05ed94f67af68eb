"""Our trials as Optuna stores them, and back."""

from typing import Any

import optuna
from optuna.trial import FrozenTrial, TrialState

from jabeja.search.race.trial import Trial, TrialScore
from jabeja.search.space.problem import SearchProblem
from jabeja.search.study.parameters import Stored

OURS = "jabeja"  # The attribute, of a study and of a trial, that a search is resumed from.
_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED, "failed": TrialState.FAIL}
_KEPT = ("coordinates", "drawn", "chosen", "scores", "seconds")  # Of a trial, under `OURS`.


def freeze(trial: Trial, stored: Stored, problem: SearchProblem, pareto: bool) -> FrozenTrial:
    """Make Optuna's record of a trial: its parameters, with the real settings beside them."""
    scored = trial.state != "failed"
    real = problem.default_values() if trial.origin == "defaults" else trial.chosen
    shown: dict[str, Any] = {key: x for key, x in real.items() if key not in stored}
    shown |= {"seeds": len(trial.scores)} if scored else {"error": trial.error}
    if scored and problem.algorithm.counts_swaps:
        mean = trial.mean()
        shown |= {"swaps": round(mean.swaps), "migrations": round(mean.migrations)}
    ours = {"draw": trial.label} | {key: getattr(trial, key) for key in _KEPT}
    return optuna.create_trial(
        state=_STATES[trial.state],
        values=trial.objectives(pareto) if scored else None,
        params={name: value for name, (value, _) in stored.items()},
        distributions={name: distribution for name, (_, distribution) in stored.items()},
        intermediate_values={
            seeds: trial.mean(seeds).edge_cut for seeds in range(1, len(trial.scores) + 1)
        },
        user_attrs=shown | {"origin": trial.origin},
        system_attrs={OURS: ours},
    )


def thaw(frozen: FrozenTrial) -> Trial:
    """Read one of our finished trials. In format 1 its parameters are its real settings."""
    ours, shown = frozen.system_attrs[OURS], frozen.user_attrs
    return Trial(
        label=ours["draw"],
        coordinates=ours["coordinates"],
        drawn=ours.get("drawn", frozen.params),
        chosen=ours.get("chosen", frozen.params),
        scores=[TrialScore(*score) for score in ours["scores"]],
        state={theirs: name for name, theirs in _STATES.items()}[frozen.state],
        error=shown.get("error", ""),
        origin=shown.get("origin", "sampler"),
        seconds=ours.get("seconds", 0.0),
    )


def is_waiting(frozen: FrozenTrial) -> bool:
    """Whether a trial is enqueued, or was left `RUNNING` by a kill as its result was written."""
    interrupted = frozen.state == TrialState.RUNNING and OURS in frozen.system_attrs
    return interrupted or frozen.state == TrialState.WAITING
