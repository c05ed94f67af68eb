"""What the dashboard's page is told about a study of ours, where that differs from Optuna's."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from jabeja.search.history import (
    HELD_OUT_ATTRIBUTE,
    OWN_ATTRIBUTE,
    VERDICT_ATTRIBUTE,
    TrialHistory,
    sampler_of,
    trial_number,
)

Json = dict[str, Any]
_FIRST_ATTRIBUTES = ("winner", "graphs", "test graphs", "k")  # The page shows only five at a time.


def correct(detail: Json, attributes: Mapping[str, Any]) -> None:
    """Change the details of a study, as Optuna Dashboard would send them to its page.

    The winner takes the place of the race's leader as the best trial, and is the first attribute.
    `attributes` are the study's own, shown and hidden.
    """
    trials = detail["trials"]
    if "winner" in attributes:
        detail["best_trials"] = _winners(attributes, trials)
    detail["user_attrs"] = _shown_attributes(detail["user_attrs"], attributes)
    for space in ("union_search_space", "intersection_search_space"):
        _narrow_to_trials(detail[space], trials)


def _who_won(attributes: Mapping[str, Any]) -> str:
    if "winner" not in attributes:
        return "No winner yet"
    trial = attributes["winner"]["trial"]
    without_means = "The defaults are kept" if trial == "defaults" else f"Trial {trial} won"
    return str(attributes.get(VERDICT_ATTRIBUTE, {}).get("headline", without_means))


def _winners(attributes: Mapping[str, Any], trials: Sequence[Json]) -> list[Json]:
    """Return the trials that the search chose: a Pareto front, or else the one of the preset."""
    labels = attributes.get(HELD_OUT_ATTRIBUTE, ())
    numbers = [number for number in map(trial_number, labels) if number is not None]
    if len(numbers) < 2:
        if (winner := attributes["winner"]["trial"]) == "defaults":
            origin = {"key": "origin", "value": "defaults"}
            return [trial for trial in trials if origin in trial["user_attrs"]]
        numbers = [winner]
    return [trial for number in numbers for trial in trials if trial["number"] == number]


def _shown_attributes(listed: Sequence[Json], attributes: Mapping[str, Any]) -> list[Json]:
    """Put a study's attributes in the order of their interest, and name its sampler as today."""
    shown = {each["key"]: each["value"] for each in listed if each["key"] != OWN_ATTRIBUTE}
    shown["search"] = json.dumps(attributes["search"] | {"sampler": sampler_of(attributes)})
    shown["winner"] = _who_won(attributes)
    keys = dict.fromkeys(key for key in (*_FIRST_ATTRIBUTES, *shown) if key in shown)
    return [{"key": key, "value": shown[key]} for key in keys]


def _narrow_to_trials(space: Sequence[Json], trials: Sequence[Json]) -> None:
    """Narrow each range of a search space to the values that trials have.

    A stored range must hold whatever a later trial may derive, which can be many decades more.
    """
    values = defaultdict(set)
    for param in (each for trial in trials if trial["state"] != "Fail" for each in trial["params"]):
        values[param["name"]].add(param["param_internal_value"])
    for parameter in space:
        if "low" in parameter["distribution"] and len(own := values[parameter["name"]]) > 1:
            parameter["distribution"].update(low=min(own), high=max(own))


def importances(history: TrialHistory) -> list[list[Json]]:
    """Return the report's importances, for each objective. Optuna's would ignore pruned trials."""
    objectives = range(len(history.objectives))
    return [listed_shares(history.importance(objective).shares) for objective in objectives]


def listed_shares(shares: Mapping[str, float]) -> list[Json]:
    """Put the parameters' importances into the form that the page takes."""
    return [{"name": name, "importance": x, "distribution": ""} for name, x in shares.items()]
