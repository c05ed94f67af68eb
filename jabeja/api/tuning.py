"""Searches from Python, over the same code as `jabeja sweep search=...`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from jabeja.api.results import table_of
from jabeja.core.errors import JabejaError
from jabeja.core.settings import PARAMS
from jabeja.runs.executor import Executor
from jabeja.runs.grid import flat, values_of
from jabeja.runs.planner import Planner
from jabeja.search.plan import SearchPlan, Wanted, refuse_grid_keys
from jabeja.search.run import StudyResult, run_study
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Case
from jabeja.search.space.reading import case_of, range_of
from jabeja.search.study.presets import table_of_trials
from jabeja.search.study.storage import Storage

if TYPE_CHECKING:
    import optuna
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Tuning:
    """What `tune` has found.

    Attributes:
        best: The fixed and the winning settings, as `partition` and `sweep` take them. If no trial
            beats the defaults, only the fixed ones.
        held_out: The runs of the winner and of the defaults on seeds that no trial was chosen by,
            with the columns of `sweep`. The column `settings` says "trial N" or "defaults".
        trials: One row a trial, with its state, mean cut, real settings and scale-free quantities.
        study: Optuna's own object.
    """

    best: dict[str, Any]
    held_out: "pd.DataFrame" = field(repr=False)
    trials: "pd.DataFrame" = field(repr=False)
    study: "optuna.Study" = field(repr=False)


def tune(
    graph: object = "mesh",
    *,
    sampler: str = "tpe",
    space: str | os.PathLike[str] = "core",
    trials: int = 100,
    results: str | os.PathLike[str] = "results",
    seed: int = 0,
    search: Mapping[str, Any] | None = None,
    jobs: int = -1,
    backend: str = "threads",
    address: str | None = None,
    timeout: float | None = None,
    **settings: Any,
) -> Tuning:
    """Search for the settings with the lowest cut, and write them as a preset.

    The same call resumes its study, and so does the same search on the command line.

    Args:
        graph: What `partition` takes. Several graphs need `search={"combine": True}`.
        sampler: "tpe", "cmaes" or "random".
        space: A space's name or file. "core" stands for the algorithm's own.
        trials: The study's total, finished ones included.
        results: The folder of the runs, the studies and the presets.
        seed: The seed of the search, which picks its runs' seeds.
        search: Further `search.*` keys, such as `{"name": "mine", "held_out": 50}`.
        jobs: As for `sweep`.
        backend: As for `sweep`.
        address: As for `sweep`.
        timeout: As for `sweep`: a limit on one run. `search={"timeout": 60}` limits the search.
        **settings: A value fixes a setting. A list, tuple or range of values is searched, and so
            is an interval: `{"range": [1, 3], "scale": "log"}`, or one of Optuna's distributions.

    Raises:
        JabejaError: If the graph, a setting or the space is not valid, or if all trials fail.

    Example:
        >>> found = tune("mesh", annealing="exp", rounds=20, alpha={"range": [1, 8]}, trials=8)
        >>> len(found.trials), found.best["rounds"]
        (8, 20)
    """
    refuse_grid_keys(list(settings))
    own = {"sampler": sampler, "space": os.fspath(space), "trials": trials, "seed": seed}
    for key in own.keys() & (search or {}).keys():
        raise JabejaError(f"search={{'{key}': ...}} is an argument of its own: say {key}=")
    keys = SearchSettings.of({**own, **(search or {})})
    wanted = _wanted({"graph": graph, **settings}, None if space == "core" else keys.space)
    plan = SearchPlan(Planner([Path(results).expanduser() / "presets"]), keys, wanted)
    if len(plan.studies) > 1:
        raise JabejaError(
            f"graph is {len(plan.studies)} graphs: call tune for each, or find one set of settings "
            "for all with search={'combine': True}"
        )
    with (
        Executor(
            Path(results), jobs=jobs, backend=backend, address=address, timeout=timeout
        ) as run,
        Storage(Path(results).expanduser().resolve(), keys.storage) as storage,
    ):
        (study,) = plan.open(storage)
        return _tuning(run_study(study, run), run)


def _wanted(settings: Mapping[str, Any], space: str | None) -> Wanted:
    values, ranges = {}, {}
    for key, value in flat(settings).items():
        if isinstance(value, CategoricalDistribution):
            value = value.choices
        elif isinstance(value, IntDistribution | FloatDistribution):
            whole, scale = isinstance(value, IntDistribution), "log" if value.log else "linear"
            if value.step is None or (whole and value.step == 1 and not value.single()):
                ranges[key] = Case(range_of(key, value.low, value.high, whole=whole, scale=scale))
                continue
            steps = round((value.high - value.low) / value.step)
            value = np.linspace(value.low, value.high, steps + 1)
        elif isinstance(value, Mapping) and key != "graph":
            ranges[key] = case_of(key, value)
            continue
        values[key] = values_of(key, value)
        if not values[key]:
            raise JabejaError(f"{key} has an empty list of values")
    return Wanted(values, ranges, space)


def _tuning(finding: StudyResult, executor: Executor) -> Tuning:
    import pandas as pd

    study, finalists = finding.study, finding.verdict.finalists
    point = study.problem.objects(study.problem.with_fixed(finding.verdict.best.chosen))
    best = {key: value for key, value in point.items() if not key.startswith(PARAMS)}
    if params := {key.removeprefix(PARAMS): point[key] for key in point if key not in best}:
        best["params"] = params
    held_out = table_of([run for each in finalists for run in each.runs], executor.store)
    held_out.insert(0, "settings", [each.label for each in finalists for _ in each.runs])
    columns, rows = table_of_trials(study)
    return Tuning(best, held_out, pd.DataFrame(rows, columns=columns), study.optuna)
