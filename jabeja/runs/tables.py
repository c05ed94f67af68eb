"""Runs as tables: CSV files, a DataFrame of traces, and runs read back from a user's DataFrame."""

import csv
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from jabeja.algorithms.interface import Trace
from jabeja.algorithms.table import SETTINGS, find_algorithm
from jabeja.core.errors import JabejaError
from jabeja.core.files import replacing
from jabeja.core.settings import DIGEST_MARK, PARAMS, declared
from jabeja.core.text import as_text
from jabeja.runs.configurations import varying
from jabeja.runs.record import CUT, OWN_FACTS, RESULTS, TAKEN_NAMES, Run, tidy
from jabeja.runs.store import Store
from jabeja.runs.traces import ROUND, TRACE, with_rounds

if TYPE_CHECKING:
    import pandas as pd

# The columns of a table with no runs.
_BARE = dict.fromkeys(Run("", "", "", "", "", {"k": 0, "seed": 0}, {}, "", {}).row())
_NEEDED_SETTINGS: tuple[str, ...] = ("graph", "algorithm", "k", "seed")
_NEEDED_RESULTS = (CUT, "balance", "seconds")


class TraceSource(Protocol):
    """What holds the traces of runs, such as a store."""

    def trace(self, run: Run, /) -> Trace: ...


def columns_of(runs: Iterable[Run]) -> list[str]:
    """List the columns: the graph, every setting that any run has, and then the results."""
    present = dict.fromkeys(key for run in runs for key in run.row()) or _BARE
    params = sorted(key for key in present if key.startswith(PARAMS))
    order = ("graph", *SETTINGS, *params, *RESULTS, *present)
    return list(dict.fromkeys(key for key in order if key in present))


def write_runs(path: Path, runs: Sequence[Run]) -> None:
    """Write a CSV file with one run a row."""
    write_csv(path, columns_of(runs), (run.row() for run in runs))


def write_traces(path: Path, runs: Sequence[Run], store: Store) -> None:
    """Write a CSV file with one round a row, and the settings that tell several runs apart."""
    keys = varying([run.configuration() for run in runs])
    keys = [*keys, "seed", "id"] if len(runs) > 1 else []

    finished = [run for run in runs if run.ok]
    users = (run for run in finished if DIGEST_MARK in run.algorithm)
    own = [column for run in users for column in store.trace(run)]

    def rows() -> Iterator[dict[str, Any]]:
        for run in finished:
            trace = {name: each.tolist() for name, each in with_rounds(store.trace(run)).items()}
            if CUT in trace:
                trace[CUT] = map(tidy, trace[CUT])
            if "temperature" in trace:
                trace["temperature"] = (float(f"{T:.7g}") for T in trace["temperature"])
            labels = {key: value for key, value in run.row().items() if key in keys}
            for values in zip(*trace.values(), strict=True):
                yield labels | dict(zip(trace, values, strict=True))

    write_csv(path, list(dict.fromkeys([ROUND, *TRACE, *own, *keys])), rows())


def tabulate_traces(
    runs: Iterable[Run], store: TraceSource, keys: Sequence[str] = ("id",)
) -> "pd.DataFrame":
    """Make a table with a row for each round of the runs that succeeded.

    `keys` names the columns of a run that are repeated in each of its rounds.
    """
    import pandas as pd

    finished = [run for run in runs if run.ok]
    traces = [with_rounds(store.trace(run)) for run in finished]
    if not traces:
        return pd.DataFrame(columns=[ROUND, *keys])
    lengths = [len(trace[ROUND]) for trace in traces]
    labels = pd.DataFrame([run.row() for run in finished], columns=list(keys))
    table = labels.loc[labels.index.repeat(lengths)].reset_index(drop=True)
    columns = {}
    for name in dict.fromkeys(name for trace in traces for name in trace):
        parts = (x.get(name, np.full(n, np.nan)) for x, n in zip(traces, lengths, strict=True))
        columns[name] = pd.Series(np.concatenate(list(parts)))
        if name in keys:  # A user's trace has a column that is a setting of other runs.
            columns[name] = columns[name].fillna(table[name])
    return table.assign(**columns)


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """Replace `path` atomically. No text in it can pass for a formula."""
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return as_text(value) if isinstance(value, str) else value


def runs_in(table: object, store: Store, measure: str = CUT) -> list[Run]:
    """Read a table's distinct runs. The store, if it has a run, fills in the columns that are gone.

    A column that the user added counts as a result only if it is the `measure`.

    Raises `JabejaError` if the table is empty, lacks a column, or cannot tell two runs apart.
    """
    import pandas as pd

    if not isinstance(table, pd.DataFrame):
        kind = type(table).__name__
        raise JabejaError(f"runs must be a DataFrame from sweep or load_runs, not a {kind}")
    if table.empty:
        raise JabejaError("the table has no runs to report on")
    if table.columns.has_duplicates:
        raise JabejaError("the table has two columns of one name: join tables by their rows")
    named = [name for name in table.index.names if name and name not in table.columns]
    table = table.reset_index(named) if named else table
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    stored = store.get(str(row.get("id")) for row in rows)
    runs: dict[object, Run] = {}
    for row in rows:
        known = stored[row["id"]].row() if row.get("id") in stored else {}
        own = [*stored[row["id"]].results] if known else []
        own += [] if measure in TAKEN_NAMES else [measure]
        run = _run(known | {str(key): value for key, value in row.items()}, own)
        other = runs.setdefault(run.identity(), run)
        if run.ok and not other.ok:  # The failed run was retried.
            runs[run.identity()] = run
        elif other.id != run.id or (run.ok and other.results[CUT] != run.results[CUT]):
            raise JabejaError(
                f"two runs on {run.graph} differ, but not in their settings or seed: "
                "keep all the settings' columns in the table"
            )
    return list(runs.values())


def _run(row: Mapping[str, Any], further: Sequence[str]) -> Run:
    """Make the run of a table's row, with the usual results and some `further` ones."""
    row = {key: value for key, value in row.items() if value is not None}
    failed = row.get("status", "ok") != "ok"
    algorithm = find_algorithm(str(row.get("algorithm")))
    own = declared(algorithm.settings) if algorithm else SETTINGS
    needed = _NEEDED_SETTINGS if failed else (*_NEEDED_SETTINGS, *_NEEDED_RESULTS)
    if algorithm and "imbalance" in own:
        needed += ("imbalance",)
    for key in needed:
        if key not in row:
            raise JabejaError(f"a run in the table has no {key}: keep that column, and every value")
    # A column with gaps holds whole numbers as floats, and a CSV file has no empty text.
    # A table of an earlier release lacks the younger problem settings, which had their defaults.
    settings, version = {}, str(row.get("version", "")).partition("+")[0]
    is_current = algorithm and version == str(algorithm.own_version)
    for key, setting in own.items():
        is_implied = (algorithm and setting.default == "") or (is_current and setting.problem)
        if key != "algorithm" and (key in row or is_implied):
            value = row.get(key, setting.default)
            settings[key] = value if isinstance(setting.default, str) else setting.check(key, value)
    settings |= {key: row[key] for key in sorted(row) if key.startswith(PARAMS)}
    results = {
        key: _number(key, row[key]) for key in (*RESULTS, *OWN_FACTS, *further) if key in row
    }
    return Run(
        id=str(row.get("id", "")),
        graph=str(row["graph"]),
        graph_checksum=str(row.get("graph_checksum", "")),
        algorithm=str(row["algorithm"]),
        version=str(row.get("version", "")),
        settings=settings,
        results=results,
        error=str(row.get("error") or "failed") if failed else "",
        provenance={"machine": str(row["machine"])} if "machine" in row else {},
    )


def _number(key: str, value: Any) -> float:
    is_ours = key in TAKEN_NAMES
    if not (isinstance(value, int | float | np.number) and math.isfinite(value)) or (
        is_ours and value < 0
    ):
        wanted = "a number from 0 up" if is_ours else "a finite number"
        raise JabejaError(f"the table has {value!r} for {key}, which must be {wanted}")
    return int(value) if value == int(value) else float(value)
