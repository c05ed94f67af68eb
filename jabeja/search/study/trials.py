"""Our trials in the form that Optuna stores, and back."""

import math
from collections.abc import Sequence
from typing import Any

import optuna
from optuna.trial import FrozenTrial, TrialState

from jabeja.search.history import OWN_ATTRIBUTE
from jabeja.search.race.trial import Trial
from jabeja.search.settings import SearchSettings
from jabeja.search.space.problem import SearchProblem
from jabeja.search.study.parameters import Stored

_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED, "failed": TrialState.FAIL}


def extent(trial: Trial, problem: SearchProblem) -> dict[str, int]:
    """Say how far a trial came: its seeds, and among several instances its runs too."""
    instances = len(problem.instances)
    seeds = {"seeds": math.ceil(trial.runs / instances)}
    return seeds | {"runs": trial.runs} if instances > 1 else seeds


def encode_trial(
    trial: Trial, stored: Stored, problem: SearchProblem, settings: SearchSettings
) -> FrozenTrial:
    """Make Optuna's record of a trial. The values that are no parameters go beside them."""
    every = trial.drawn | problem.real_values(trial.chosen) if trial.has_settings else {}
    shown: dict[str, Any] = {key: x for key, x in every.items() if key not in stored}
    values = None
    if trial.state == "failed":
        shown["error"] = trial.error
        shown |= {"failed on": trial.failed_on} if trial.failed_on else {}
    else:
        values = list(map(trial.mean, settings.objectives))
        shown |= extent(trial, problem)
        if problem.algorithm.counts_swaps:
            shown |= {key: round(trial.mean(key)) for key in settings.counts(problem.relative)}
    steps = range(1, len(trial.scores) + 1)
    return optuna.create_trial(
        state=_STATES[trial.state],
        values=values,
        params={name: value for name, (value, _) in stored.items()},
        distributions={name: distribution for name, (_, distribution) in stored.items()},
        intermediate_values={runs: trial.mean(settings.objectives[0], runs) for runs in steps},
        user_attrs={**shown, "origin": trial.origin, **trial.commands},
        system_attrs={OWN_ATTRIBUTE: _resume_state(trial)},
    )


def _resume_state(trial: Trial) -> dict[str, Any]:
    return {
        "draw": trial.label,
        "coordinates": trial.coordinates,
        "drawn": trial.drawn,
        "chosen": trial.chosen,
        "scores": [list(score.values()) for score in trial.scores],  # In the measures' order.
        "entry": trial.entry,
        "runs": trial.runs,
        "seconds": trial.seconds,
    }


def decode_trial(frozen: FrozenTrial, measures: Sequence[str], instances: int) -> Trial:
    """Read one of our finished trials. In format 1 its parameters are its real settings."""
    ours, shown = frozen.system_attrs[OWN_ATTRIBUTE], frozen.user_attrs
    return Trial(
        label=ours["draw"],
        coordinates=ours["coordinates"],
        drawn=ours.get("drawn", frozen.params),
        chosen=ours.get("chosen", frozen.params),
        scores=[dict(zip(measures, score, strict=True)) for score in ours["scores"]],
        entry=ours.get("entry", 0),
        state={theirs: name for name, theirs in _STATES.items()}[frozen.state],
        error=shown.get("error", ""),
        failed_on=shown.get("failed on", ""),
        origin=shown.get("origin", "sampler"),
        runs=ours.get("runs", instances * max(len(ours["scores"]), 1)),
        seconds=ours.get("seconds", 0.0),
    )
