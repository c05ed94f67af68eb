"""The run store: every run's settings, results, trace and colours, by its identity."""

import hashlib
import itertools
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Trace
from jabeja.algorithms.table import find_algorithm
from jabeja.errors import JabejaError
from jabeja.runs.database import Database
from jabeja.runs.record import Run, unpack
from jabeja.settings import declared

_COLUMNS = "id, graph, graph_checksum, algorithm, version, settings, results, error, provenance"


class Store:
    """`runs.sqlite` in a results folder. Any number of processes may use it at once."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).expanduser()
        self._database = Database(self.folder / "runs.sqlite")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def check_writable(self) -> None:
        """Create the store if need be, and raise now what the first `add` would raise later."""
        with self._database.writing():
            pass

    def add(self, run: Run, trace: bytes | None, colors: bytes | None) -> None:
        """Commit a run. It takes the place of a failed attempt, but never of a result."""
        texts = [run.id, run.graph, run.graph_checksum, run.algorithm, run.version]
        texts += [json.dumps(run.settings), json.dumps(run.results), run.error]
        # A file's name need not be valid Unicode, but SQLite's text must.
        row = [text.encode(errors="backslashreplace").decode() for text in texts]
        with self._database.writing() as connection:
            connection.execute(
                "INSERT OR REPLACE INTO runs SELECT ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ? "
                "WHERE NOT EXISTS (SELECT 1 FROM runs WHERE id = ? AND error = '')",
                (*row, json.dumps(run.provenance), trace, colors, run.id),
            )

    def get(self, ids: Iterable[str]) -> dict[str, Run]:
        """Those of the runs that are stored, failed ones too."""
        found: dict[str, Run] = {}
        remaining = iter(ids)
        while batch := tuple(itertools.islice(remaining, 500)):
            marks = ", ".join("?" * len(batch))
            found |= {run.id: run for run in self._select(f"WHERE id IN ({marks})", batch)}
        return found

    def all(self) -> list[Run]:
        """Every run, oldest first."""
        return list(self._select("ORDER BY rowid"))

    def trace(self, run: Run) -> Trace:
        """A successful run's columns, with one value a round."""
        return self._columns("trace", run)

    def colors(self, run: Run) -> NDArray[np.int32]:
        """A successful run's final colours."""
        return self._columns("colors", run)["colors"].astype(np.int32)

    def add_sweep(self, runs: Sequence[Run]) -> str:
        """Remember that these runs belong together, and return a short id for them."""
        members = json.dumps([run.id for run in runs])
        sweep = "s" + hashlib.sha256(members.encode()).hexdigest()[:9]
        if self.sweep(sweep) is None:
            with self._database.writing() as connection:
                connection.execute("INSERT OR IGNORE INTO sweeps VALUES (?, ?)", (sweep, members))
        return sweep

    def sweep(self, sweep: str) -> list[Run] | None:
        """The runs that `add_sweep` gave this id, in their order."""
        with self._database.reading() as connection:
            query = "SELECT runs FROM sweeps WHERE id = ?"
            row = connection and connection.execute(query, (sweep,)).fetchone()
            if not row:
                return None
            ids = list(dict.fromkeys(json.loads(row[0])))
        found = self.get(ids)
        return [found[each] for each in ids if each in found]

    def _select(self, clause: str, arguments: Sequence[str] = ()) -> Iterator[Run]:
        with self._database.reading() as connection:
            if connection is not None:
                query = f"SELECT {_COLUMNS} FROM runs {clause}"
                yield from map(_run, connection.execute(query, arguments))

    def _columns(self, blob: str, run: Run) -> Trace:
        with self._database.reading() as connection:
            query = f"SELECT {blob} FROM runs WHERE id = ? AND error = ''"
            row = connection and connection.execute(query, (run.id,)).fetchone()
            if not row:
                raise JabejaError(f"the store has no {blob} for run {run.id}")
            return unpack(row[0])


def _run(row: Sequence[str]) -> Run:
    id, graph, checksum, algorithm, version, settings, results, error, provenance = row
    # A setting that is younger than the run had its default's behaviour then.
    known = declared(entry.settings) if (entry := find_algorithm(algorithm)) else {}
    values = {key: setting.default for key, setting in known.items()} | json.loads(settings)
    return Run(
        id, graph, checksum, algorithm, version, values, _load(results), error, _load(provenance)
    )


def _load(text: str) -> dict[str, Any]:
    """Thousands of runs share the same few keys."""
    return {sys.intern(key): value for key, value in json.loads(text).items()}
