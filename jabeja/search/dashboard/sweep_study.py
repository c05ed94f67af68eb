"""A stored sweep as a study in memory, with a trial for each configuration."""

import math
import warnings
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, Literal

import optuna
import optuna_dashboard  # type: ignore[import-untyped]
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.exceptions import ExperimentalWarning
from optuna.trial import FrozenTrial, TrialState

from jabeja.analysis.importance import ParameterValues, importance
from jabeja.analysis.overview import SweepOverview
from jabeja.analysis.seeds import Seeds
from jabeja.core.markup import code
from jabeja.core.text import counted, typed
from jabeja.runs.measures import Terms, declaration_of
from jabeja.runs.record import broken_constraint
from jabeja.runs.sweep_records import SweepRecord

_MOST_LEADERS = 20  # In the note.


def direction_of(measure: str) -> Literal["minimize", "maximize"]:
    """Return Optuna's word for the direction in which a measure gets better."""
    return "maximize" if declaration_of(measure).lower_is_better is False else "minimize"


def description(record: SweepRecord) -> dict[str, str]:
    """Return the attributes of a sweep's study that can be known without reading its runs."""
    commands = record.origin.commands if record.origin else ()
    where = record.recipe.where if record.recipe else ""
    attributes = {"sweep": record.id, "command": "; ".join(commands), "where": where}
    return {key: text for key, text in attributes.items() if text}


def study_of(sweep: SweepOverview, storage: optuna.storages.InMemoryStorage) -> optuna.Study:
    """Make a sweep's study in an empty storage. A trial's value is the mean over its seeds."""
    with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
        study = optuna.create_study(
            storage=storage, study_name=sweep.record.label, direction=direction_of(sweep.measure)
        )
        study.set_metric_names([f"mean {Terms.of(sweep.measure).label}"])
    for key, value in ({"best": _headline(sweep)} | description(sweep.record)).items():
        study.set_user_attr(key, value)
    optuna_dashboard.save_note(study, _note(sweep))
    columns = _parameters(sweep)
    distributions = {key: _distribution(column) for key, column in columns.items()}
    for index, seeds in enumerate(sweep.configurations):
        values = {key: column.values[index] for key, column in columns.items()}
        study.add_trial(_trial(seeds, values, distributions))
    return study


def importances(sweep: SweepOverview) -> dict[str, float]:
    """Share the variance of a sweep's means among the settings that vary."""
    means = [math.nan if each.mean is None else each.mean for each in sweep.configurations]
    return importance(_parameters(sweep), means).shares


def _parameters(sweep: SweepOverview) -> dict[str, ParameterValues]:
    """Return the values of each setting that varies, with None where it does not apply."""
    rows = [each.attempts[0].configuration() for each in sweep.configurations]
    columns = {}
    for key in sweep.keys:
        column = ParameterValues.of([row.get(key) for row in rows])
        if not column.ordered:  # The page shows and compares categories as text.
            names = [typed(row[key]) or "none" if key in row else None for row in rows]
            column = ParameterValues(names, ordered=False)
        columns[key] = column
    return columns


def _distribution(column: ParameterValues) -> BaseDistribution:
    values = [value for value in column.values if value is not None]
    if not column.ordered:
        return CategoricalDistribution(list(dict.fromkeys(values)))
    kind = IntDistribution if all(isinstance(value, int) for value in values) else FloatDistribution
    return kind(min(values), max(values), log=column.log)


def _trial(
    seeds: Seeds, values: Mapping[str, Any], distributions: Mapping[str, BaseDistribution]
) -> FrozenTrial:
    """Make a configuration's trial, which lasts as long as its runs did together."""
    params = {key: value for key, value in values.items() if value is not None}
    trial = optuna.trial.create_trial(
        state=TrialState.FAIL if seeds.mean is None else TrialState.COMPLETE,
        value=seeds.mean,
        params=params,
        distributions={key: distributions[key] for key in params},
        user_attrs=_attributes(seeds),
    )
    ended = max(datetime.fromisoformat(run.provenance["date"]) for run in seeds.attempts)
    trial.datetime_complete = ended = ended.astimezone().replace(tzinfo=None)
    trial.datetime_start = ended - timedelta(seconds=sum(seeds.values("seconds")))
    return trial


def _attributes(seeds: Seeds) -> dict[str, Any]:
    """Say how many seeds a configuration has, what went wrong in them, and which run is which."""
    shown: dict[str, Any] = {"seeds": len(seeds.runs)}
    if failed := [run for run in seeds.attempts if not run.ok]:
        shown |= {"failed": len(failed), "error": failed[0].error}
    for run in seeds.runs:
        if flaw := broken_constraint(run.row(), float(run.settings.get("imbalance", 0))):
            shown["flaw"] = flaw
    return shown | {"runs": " ".join(run.id[:8] for run in seeds.attempts)}


def _headline(sweep: SweepOverview) -> str:
    leaders = sweep.leaders_in_words()
    if len(leaders) > 1:
        return f"A sweep on {counted(len(sweep.leaders), 'instance')}: the note has each one's best"
    return f"Best mean: {leaders[0]}" if leaders else _why_no_best(sweep)


def _why_no_best(sweep: SweepOverview) -> str:
    """Say why a sweep has no best configuration to show."""
    if not sweep.runs:
        return "Its runs were deleted or not run"
    return "Every configuration has a failed or invalid run"


def _note(sweep: SweepOverview) -> str:
    leaders = [f"- {code(line)}" for line in sweep.leaders_in_words()[:_MOST_LEADERS]]
    report = code(f"jabeja report sweep={sweep.record.id}")
    paragraphs = [
        "## A sweep",
        "Each trial is a configuration, and its value is the mean over its seeds. This view is "
        "made from the stored runs, and cannot be changed, renamed or deleted here. "
        f"{code(f'jabeja history {sweep.record.label} --delete')} removes the sweep's record.",
        "## The best mean on each instance",
        "\n".join(leaders) or f"{_why_no_best(sweep)}.",
        f"The best mean may be luck. {report} tests whether it wins.",
    ]
    return "\n\n".join(paragraphs)
