"""The table of runs, from which every statistic is computed.

It has a row for each run, in each instance in which the run competes. Its columns are:

- `configuration`, `instance`, `graph`, `seed` and `id`, which say what was run;
- `ok` if the run did not fail, and `valid` if it also met the limits on its parts;
- a column for each result, which `values_of` finds by the measure's name;
- the run's time by each of the two clocks.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from jabeja.analysis.instances import Configuration
from jabeja.analysis.means import ELAPSED, PROCESSOR, seconds_of
from jabeja.core.settings import DIGEST_MARK
from jabeja.runs.measures import FROM_TRACE, has_rounds
from jabeja.runs.record import RESULTS, Run, broken_constraint
from jabeja.runs.tables import TraceSource

_OWN = "own."  # Before the name of a user's result, which might be that of another column.


def tabulate(
    configurations: Iterable[Configuration], store: TraceSource | None = None
) -> pd.DataFrame:
    """Make the table of some configurations' runs. A `store` adds the measures of their traces."""
    rows = [
        _row(run, configuration, store)
        for configuration in configurations
        for run in sorted(configuration.runs, key=lambda run: run.settings["seed"])
    ]
    identity = ["configuration", "instance", "graph", "seed", "id", "ok", "valid"]
    own = dict.fromkeys(key for row in rows for key in row if key.startswith(_OWN))
    numbers = [*RESULTS, *FROM_TRACE, *own, PROCESSOR, ELAPSED]
    table = pd.DataFrame(rows, columns=[*identity, *numbers])
    return table.astype(dict.fromkeys(numbers, float) | {"ok": bool, "valid": bool})


def _row(run: Run, configuration: Configuration, store: TraceSource | None) -> dict[str, Any]:
    row = {"configuration": configuration, "instance": configuration.instance, "id": run.id}
    row |= {"graph": configuration.graph, "seed": run.settings["seed"], "ok": run.ok}
    if not run.ok:
        return row | {"valid": False}
    results: Mapping[str, Any] = run.results
    may_have_rounds = configuration.has_rounds or DIGEST_MARK in run.algorithm
    if store and may_have_rounds and has_rounds(run, trace := store.trace(run)):
        results = {key: result.compute(trace) for key, result in FROM_TRACE.items()} | {**results}
    is_valid = not broken_constraint({**run.settings, **results}, configuration.instance.imbalance)
    times = {clock: seconds_of(results, clock) for clock in (PROCESSOR, ELAPSED)}
    return row | {"valid": is_valid} | {_column(key): x for key, x in results.items()} | times


def values_of(runs: pd.DataFrame, measure: str) -> "pd.Series[float]":
    """Return each run's value of a measure, which is NaN for a run that lacks it."""
    column = _column(measure)
    return runs[column] if column in runs else pd.Series(math.nan, runs.index)


def with_measure(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Drop the runs that succeeded but have no such measure, as METIS has no swaps."""
    return runs[values_of(runs, measure).notna() | ~runs["ok"]]


def own_results(runs: pd.DataFrame) -> list[str]:
    """List the results in a table that only some algorithm, or a user's function, gives."""
    return [column.removeprefix(_OWN) for column in runs.columns if column.startswith(_OWN)]


def _column(measure: str) -> str:
    return measure if measure in RESULTS or measure in FROM_TRACE else _OWN + measure
