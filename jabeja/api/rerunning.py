"""The sweep commands that repeat a search's trial, or its winner."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from jabeja.algorithms.table import SETTINGS
from jabeja.config.overrides import override
from jabeja.core.shell import command_line
from jabeja.core.text import typed
from jabeja.plugins.loading import names_function
from jabeja.runs.record import CUT
from jabeja.runs.request import Request
from jabeja.search.history import COMMAND_ATTRIBUTE
from jabeja.search.race.scoring import Scorer
from jabeja.search.race.trial import Trial
from jabeja.search.space.cases import Values
from jabeja.search.space.problem import SearchProblem

_NO_COMMAND = "none, since a graph, function or array came from Python"
_PLAIN_NAME = re.compile(r"[-+.\w]+")


def sweep_arguments(
    request: Request, problem: SearchProblem, chosen: Values, instances: Sequence[int] | None = None
) -> list[str]:
    """Return the arguments of `jabeja sweep` that run some settings on a problem's instances.

    `instances` has the indices of the wanted ones, if those are not all.
    """
    flags = [word for folder in request.config_dirs for word in ("--config-dir", str(folder))]
    wanted = [problem.instances[index] for index in instances or range(len(problem.instances))]
    points = list(map(problem.portable, wanted))
    axes = {key: [point[key] for point in points] for key in points[0]}
    axes |= {key: [value] for key, value in problem.point(chosen).items()}
    return [*flags, *(override(key, values) for key, values in axes.items())]


def commands_of(request: Request, trial: Trial, scorer: Scorer) -> dict[str, str]:
    """Write the command that repeats the runs of a trial and prints its value, for each objective.

    The result has each command under the name of the attribute that the dashboard shows it as.
    """
    pairs = scorer.pairs_of(trial)
    instances = sorted({instance for instance, _ in pairs})
    if _needs_python(trial, scorer, instances):
        return {COMMAND_ATTRIBUTE: _NO_COMMAND}
    words = ["jabeja", "sweep", "-m"]
    words += sweep_arguments(request, scorer.problem, trial.chosen, instances)
    words.append(override("seed", sorted({seed for _, seed in pairs})))
    if condition := _condition_for(scorer.problem, pairs):
        words.append(f"where={condition}")
    first, *others = scorer.settings.objectives
    attributes = {first: COMMAND_ATTRIBUTE} | {x: f"{COMMAND_ATTRIBUTE} for {x}" for x in others}
    return {
        attribute: command_line([*words, *_value_arguments(objective, trial, scorer, instances)])
        for objective, attribute in attributes.items()
    }


def _needs_python(trial: Trial, scorer: Scorer, instances: Sequence[int]) -> bool:
    """Tell whether a trial's runs or objectives use an object that no command line can name."""
    for measure in scorer.executor.objectives:
        if measure.function and not names_function(measure.key):
            return True
    used = [scorer.problem.instances[index] for index in instances]
    return scorer.problem.has_python_objects(trial.chosen, used)


def _value_arguments(
    objective: str, trial: Trial, scorer: Scorer, instances: Sequence[int]
) -> list[str]:
    """Return the arguments with which a sweep prints a trial's value of one objective."""
    arguments = [] if objective == CUT else [override("measure", [objective])]
    if objective in scorer.relative and trial.state != "failed":
        in_order = _in_order_of_sweep(scorer.problem, instances)
        means = [scorer.baseline(instance, objective) for instance in in_order]
        arguments.append(f"baseline=[{','.join(map(typed, means))}]")
    return arguments


def _in_order_of_sweep(problem: SearchProblem, instances: Sequence[int]) -> list[int]:
    """Sort some instances, given by index, into the order in which a sweep over them runs.

    A sweep goes through each key's values in the order of their first appearance.
    """
    rows = [list(_identifying_values(problem, index).values()) for index in instances]
    columns = list(zip(*rows, strict=True))
    first_appearances = {
        instance: [column.index(value) for column, value in zip(columns, row, strict=True)]
        for instance, row in zip(instances, rows, strict=True)
    }
    return sorted(instances, key=first_appearances.__getitem__)


def _condition_for(problem: SearchProblem, pairs: Sequence[tuple[int, int]]) -> str:
    """Write the `where=` that keeps just these (instance, seed) pairs, or "" if they are a grid."""
    runs = [
        _identifying_values(problem, instance) | {"seed": seed} for instance, seed in sorted(pairs)
    ]
    values = {key: {run[key] for run in runs} for key in runs[0]}
    if math.prod(map(len, values.values())) == len(runs):
        return ""
    varying = [key for key in values if len(values[key]) > 1]
    return " or ".join(_equal_to({key: run[key] for key in varying}) for run in runs)


def _identifying_values(problem: SearchProblem, instance: int) -> dict[str, Any]:
    """Return the values by which a condition can tell an instance from the others."""
    spec, names = problem.defaults[instance], problem.graph_names
    are_names_enough = len(set(names)) == len(names) and all(map(_PLAIN_NAME.fullmatch, names))
    values = (
        {"graph": spec.graph.name} if are_names_enough else {"graph_checksum": spec.graph.checksum}
    )
    for key in problem.variants[0]:  # A condition knows a partition by its file, and not its label.
        is_file = SETTINGS[key].partition
        values[key] = problem.instances[instance][key] if is_file else getattr(spec.settings, key)
    return values


def _equal_to(values: Mapping[str, Any]) -> str:
    """Write the condition that some keys have these values."""
    literals = {k: f'"{x}"' if isinstance(x, str) else typed(x) for k, x in values.items()}
    return " and ".join(f"{key} == {literal}" for key, literal in literals.items())
