"""Ending a race early: by `search.patience` and `search.target`."""

from collections.abc import Sequence

from jabeja.analysis.means import as_cost
from jabeja.core.text import counted, typed
from jabeja.search.race.trial import Trial, dominates
from jabeja.search.settings import SearchSettings


def reason_to_stop(trials: Sequence[Trial], settings: SearchSettings) -> str:
    """Say why the race ends after these trials, or return "" if it goes on."""
    if reaches_target(trials, settings):
        return f"the leader has reached search.target={typed(settings.target)} on the race's seeds"
    if settings.patience and _since_new_leader(trials, settings.objectives) >= settings.patience:
        return f"no trial has taken the lead for {counted(settings.patience, 'trial')}"
    return ""


def reaches_target(trials: Sequence[Trial], settings: SearchSettings) -> bool:
    """Tell whether a complete trial's mean is as good as the target, in the first objective.

    With no target, which is NaN, none is.
    """
    objective = settings.objectives[0]
    limit = as_cost(settings.target, objective)
    complete = (trial for trial in trials if trial.state == "complete")
    return any(as_cost(trial.mean(objective), objective) <= limit for trial in complete)


def _since_new_leader(trials: Sequence[Trial], objectives: Sequence[str]) -> int:
    """Count the proposed trials after the last that took the lead, or joined the Pareto front."""
    leaders: list[tuple[float, ...]] = []
    waited = 0
    for trial in trials:
        if trial.state == "complete":
            losses = trial.losses(objectives)
            if not any(each == losses or dominates(each, losses) for each in leaders):
                leaders.append(losses)
                waited = 0
                continue
        waited += trial.origin != "carried"
    return waited
