"""Runs and their traces as CSV files."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from jabeja.algorithms.table import SETTINGS
from jabeja.core.files import replacing
from jabeja.core.settings import PARAMS
from jabeja.core.text import as_text
from jabeja.runs.configurations import varying
from jabeja.runs.record import CUT, RESULTS, Run, tidy
from jabeja.runs.store import Store

_TRACE = ("round", CUT, "swaps", "migrations", "temperature", "restarted")
# The columns of a table with no runs.
_BARE = dict.fromkeys(Run("", "", "", "", "", {"k": 0, "seed": 0}, {}, "", {}).row())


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

    def rows() -> Iterator[dict[str, Any]]:
        for run in runs:
            if run.ok:
                trace = {name: column.tolist() for name, column in store.trace(run).items()}
                trace[CUT] = map(tidy, trace[CUT])
                if "temperature" in trace:
                    trace["temperature"] = (float(f"{T:.7g}") for T in trace["temperature"])
                labels = run.row()
                for index, values in enumerate(zip(*trace.values(), strict=True)):
                    row = {"round": index, **dict(zip(trace, values, strict=True))}
                    yield row | {key: labels.get(key) for key in keys}

    write_csv(path, [*_TRACE, *keys], rows())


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
