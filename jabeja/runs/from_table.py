"""Reads runs from a DataFrame, which the user may have filtered, joined, renamed or saved since."""

from collections.abc import Mapping
from typing import Any

from jabeja.algorithms.table import PROBLEM_KEYS, SETTINGS, find_algorithm
from jabeja.core.errors import JabejaError
from jabeja.core.settings import PARAMS, declared
from jabeja.runs.record import CUT, RESULTS, Run
from jabeja.runs.store import Store

_SETTINGS: tuple[str, ...] = ("graph", "algorithm", "k", "seed")
_RESULTS = (CUT, "balance", "seconds")


def runs_in(table: object, store: Store) -> list[Run]:
    """Read a table's distinct runs. The store, if it has a run, fills in the columns that are gone.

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
        run = _run(known | {str(key): value for key, value in row.items()})
        key = (*run.configuration().items(), run.settings["seed"])
        other = runs.setdefault(key, run)
        if run.ok and not other.ok:  # The failed run was retried.
            runs[key] = run
        elif other.id != run.id or (run.ok and other.results[CUT] != run.results[CUT]):
            raise JabejaError(
                f"two runs on {run.graph} differ, but not in their settings or seed: "
                "keep all the settings' columns in the table"
            )
    return list(runs.values())


def _run(row: Mapping[str, Any]) -> Run:
    row = {key: value for key, value in row.items() if value is not None}
    failed = row.get("status", "ok") != "ok"
    algorithm = find_algorithm(str(row.get("algorithm")))
    own = declared(algorithm.settings) if algorithm else SETTINGS
    needed = _SETTINGS if failed else (*_SETTINGS, *_RESULTS)
    if algorithm:
        needed += tuple(key for key in PROBLEM_KEYS if key in own and own[key].default != "")
    for key in needed:
        if key not in row:
            raise JabejaError(f"a run in the table has no {key}: keep that column, and every value")
    # A column with gaps holds whole numbers as floats, and a CSV file has no empty text.
    settings = {}
    for key, setting in own.items():
        if key != "algorithm" and (key in row or (algorithm and setting.default == "")):
            is_text = isinstance(setting.default, str)
            settings[key] = row.get(key, "") if is_text else setting.check(key, row[key])
    settings |= {key: row[key] for key in sorted(row) if key.startswith(PARAMS)}
    results = {key: _number(key, row[key]) for key in (*RESULTS, "threads") if key in row}
    return Run(
        id=str(row.get("id", "")),
        graph=str(row["graph"]),
        graph_checksum=str(row.get("graph_checksum", "")),
        algorithm=str(row["algorithm"]),
        version=str(row.get("version", "")),
        settings=settings,
        results=results,
        error=str(row.get("error") or "failed") if failed else "",
        provenance={},
    )


def _number(key: str, value: Any) -> float:
    if isinstance(value, str) or not 0 <= value < float("inf"):
        raise JabejaError(f"the table has {value!r} for {key}, which must be a number from 0 up")
    return int(value) if value == int(value) else float(value)
