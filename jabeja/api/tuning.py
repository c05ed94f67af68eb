"""Searches for the settings with the lowest cut."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from jabeja.api import outputs
from jabeja.api.notebook import SearchKeywords, html_table, lists_settings
from jabeja.api.rerunning import commands_of
from jabeja.api.results import table_of
from jabeja.core.errors import JabejaError
from jabeja.core.settings import PARAMS
from jabeja.core.text import typed
from jabeja.runs.grid import MOST_RUNS, axes_of, flat
from jabeja.runs.origin import python_call
from jabeja.runs.record import Run
from jabeja.runs.request import Command, Interval, Overrides, Request
from jabeja.runs.store import Store
from jabeja.search.history import TrialHistory, label_of
from jabeja.search.plan import SearchPlan
from jabeja.search.race.verdict import SearchVerdict
from jabeja.search.recording import check_study_name, record_end, record_start
from jabeja.search.run import StudyResult, run_study
from jabeja.search.study.presets import table_of_trials
from jabeja.search.study.reading import read_history
from jabeja.search.wording import in_words

if TYPE_CHECKING:
    import optuna
    import pandas as pd
    from matplotlib.figure import Figure

_LONGEST_VALUE = 80  # Characters, in a notebook's table.


@dataclass(frozen=True, eq=False)
class Tuning:
    """The settings that `tune` has found, and the evidence for them.

    Attributes:
        best: The fixed and the winning settings, as `partition` and `sweep` take them. If no trial
            beats the defaults, only the fixed ones.
        held_out: The runs of the winner and of the defaults on seeds that no trial was chosen by,
            and on the test graphs if there are any. It has the columns of `sweep`, and `settings`,
            which says "trial N" or "defaults". With two objectives it has the whole Pareto front.
        trials: One row a trial, with its state, result, real settings and scale-free quantities.
        study: Optuna's own object.
    """

    best: dict[str, Any]
    held_out: "pd.DataFrame" = field(repr=False)
    trials: "pd.DataFrame" = field(repr=False)
    study: "optuna.Study" = field(repr=False)
    _history: TrialHistory = field(repr=False)
    _verdict: SearchVerdict = field(repr=False)
    _results: Path = field(repr=False)
    _storage: str | None = field(repr=False)  # A URL, if the study is not in `_results`.

    def plot(self) -> "Figure":
        """Draw the search's progress, or its Pareto front, and return the Matplotlib figure.

        Example:
            >>> tune("mesh", annealing="exp", rounds=20, trials=8).plot().savefig("search.png")
        """
        from jabeja.report.images import draw_search

        return draw_search(self._history, self._verdict)

    def _repr_html_(self) -> str:
        verdict, rows = self._verdict, {"study": self._history.name, "trials": len(self.trials)}
        for each, measure in product(verdict.finalists, verdict.objectives):
            mean = " ".join(in_words(*verdict.mean_interval(each, measure)))
            rows[f"{each.label}: held-out {label_of(measure, verdict.relative)}"] = mean
        best = {key: getattr(value, "__name__", value) for key, value in flat(self.best).items()}
        return html_table(rows | {key: shorten(typed(best[key]), _LONGEST_VALUE) for key in best})


@lists_settings
def tune(
    graph: object = "mesh",
    *,
    sampler: "str | Callable[..., optuna.samplers.BaseSampler]" = "guided",
    space: str | os.PathLike[str] = "core",
    trials: int | None = None,
    results: str | os.PathLike[str] = "results",
    seed: int = 0,
    where: str | None = None,
    search: Mapping[str, Any] | None = None,
    jobs: int = -1,
    backend: str = "threads",
    address: str | None = None,
    timeout: float | None = None,
    **settings: Unpack[SearchKeywords],
) -> Tuning:
    """Search for the settings with the lowest cut or another objective, and write a preset.

    The same call resumes its study, and so does the same search on the command line.

    Args:
        graph: What `partition` takes. Several graphs, or several values of `k`, `imbalance` or
            `sizes`, need `search={"combine": True}`.
        sampler: "guided" is our own, and "tpe", "cmaes" and "random" are Optuna's. Any other of
            Optuna's samplers is given as its class, or as a function that makes one from `seed`.
        space: A space's name or file. "core" stands for the algorithm's own.
        trials: The study's total, finished ones included: 100, unless there is a budget.
        results: The folder of the runs, the studies and the presets.
        seed: The seed of the search, which picks its runs' seeds.
        where: A condition that every trial must meet, such as "T > 2 * T_min and alpha < 3".
        search: Further `search.*` keys, such as `{"budget": 500, "test": ["planted"],
            "objective": ["edge_cut", "seconds"]}`.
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
    keys = {"sampler": sampler, "space": os.fspath(space), "trials": trials, "seed": seed}
    for key in keys.keys() & (search or {}).keys():
        raise JabejaError(f"search={{'{key}': ...}} is an argument of its own: say {key}=")
    named = {"space": space != "core", "trials": trials is not None}
    if "name" in settings:
        raise JabejaError('name= is for sweeps: a study takes it as search={"name": ...}')
    command_keys: dict[str, Any] = {
        "results": results, "where": where, "jobs": jobs, "backend": backend, "address": address,
        "timeout": timeout,
    }  # fmt: skip
    arguments = {"graph": graph, **settings, **keys, "search": search, **command_keys}
    request = Request.of(
        Command.of(**command_keys),
        overrides=_overrides({"graph": graph, **settings}),
        search={**keys, **(search or {})},
        named=[*settings, *(f"search.{key}" for key, given in named.items() if given)],
        invocation=python_call(tune, arguments),
    )
    found = []
    storage = (search or {}).get("storage")
    run_search(request, lambda result: found.append(_tuning(result, results, storage)), single=True)
    return found[0]


def run_search(
    request: Request, on_result: Callable[[StudyResult], None], *, single: bool = False
) -> tuple[SearchPlan, list[Path]]:
    """Check a search, run or resume one study for each graph, and write the presets and outputs.

    `on_result` gets each study as it ends. With `single`, a request for several studies is refused.
    Returns the plan and the outputs that were written. A dry run only checks, and writes none.
    """
    if name := request.command.name:
        raise JabejaError(f"name= is for grids: a search takes it as search.name={name}")
    command, plan = request.command, SearchPlan(request)
    with Store(command.results) as store:
        for study in plan.studies:
            check_study_name(study, plan.storage, store)
    if single and len(plan.studies) > 1:
        raise JabejaError(
            f"graph is {len(plan.studies)} graphs: call tune for each, or find one set of settings "
            "for all with search={'combine': True}"
        )
    sources = [source for study in plan.studies for source in study.problem.sources]
    sources += plan.studies[0].problem.tests
    files = command.files(plan.settings.held_out)
    if files:
        outputs.check(files, command.results, [plan.storage.file or "", *sources])
    if command.dry_run:
        return plan, []

    runs: list[Run] = []
    with command.executor() as executor, plan.storage:
        for study in plan.open():
            record_start(study, request, executor.store)
            result = run_study(study, executor, partial(commands_of, request))
            record_end(study, executor.store)
            on_result(result)
            runs += [run for answer in result.verdict.answers() for run in answer.runs]
        return plan, outputs.write(command.files(len(runs)), runs, executor.store)


def _overrides(settings: Mapping[str, Any]) -> Overrides:
    """Turn the settings of a Python call into lists of values and ranges, as a command has them."""
    found = Overrides()
    for key, value in flat(settings).items():
        is_named_graphs = key == "graph" and isinstance(value, Mapping)
        if not is_named_graphs and (interval := _as_interval(value)) is not None:
            found.intervals[key] = interval
        else:
            found.axes |= axes_of({key: _as_values(value)})
    return found


def _as_interval(value: Any) -> Interval | Mapping[str, Any] | None:
    """Return the range that a value stands for, or None if it has values few enough to list."""
    if isinstance(value, IntDistribution | FloatDistribution):
        whole = isinstance(value, IntDistribution)
        has_every_integer = whole and value.step == 1 and value.low < value.high
        if value.step is None or has_every_integer:
            return Interval(value.low, value.high, value.log, whole)
        if _steps(value) >= MOST_RUNS:
            return Interval.stepped(value.low, value.high, value.step)
    if isinstance(value, range) and len(value[: MOST_RUNS + 1]) > MOST_RUNS:  # Or `len` overflows.
        return Interval.stepped(value[0], value[-1], value.step)
    return value if isinstance(value, Mapping) else None


def _as_values(value: Any) -> Any:
    """List the values of one of Optuna's distributions. Any other value stays as it is."""
    if isinstance(value, IntDistribution | FloatDistribution):
        return np.linspace(value.low, value.high, _steps(value) + 1)
    return value.choices if isinstance(value, CategoricalDistribution) else value


def _steps(distribution: IntDistribution | FloatDistribution) -> int:
    return round((distribution.high - distribution.low) / (distribution.step or 1))


def _tuning(result: StudyResult, results: str | os.PathLike[str], storage: str | None) -> Tuning:
    import pandas as pd

    study, finalists = result.study, result.verdict.finalists
    point = study.problem.objects(study.problem.with_fixed(result.verdict.best.chosen))
    best = {key: value for key, value in point.items() if not key.startswith(PARAMS)}
    if params := {key.removeprefix(PARAMS): point[key] for key in point if key not in best}:
        best["params"] = params
    held_out = table_of([run for each in finalists for run in each.runs], results)
    held_out.insert(0, "settings", [each.label for each in finalists for _ in each.runs])
    columns, rows = table_of_trials(study)
    trials, history = pd.DataFrame(rows, columns=columns), read_history(study.storage, study.name)
    folder = Path(results).expanduser().resolve()
    return Tuning(best, held_out, trials, study.optuna, history, result.verdict, folder, storage)
