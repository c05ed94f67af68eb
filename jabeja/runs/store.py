"""The run store: every run's settings, results, trace and colours, by its identity."""

import itertools
import json
import os
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self
from weakref import WeakSet

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Trace
from jabeja.algorithms.table import find_algorithm
from jabeja.core.errors import JabejaError, suggestion, warn
from jabeja.core.settings import DIGEST_MARK, declared
from jabeja.graphs import Graph
from jabeja.runs.builds import Builds
from jabeja.runs.database import Database
from jabeja.runs.graph_sources import GraphSources
from jabeja.runs.record import Run, decode_ids, encode_ids, unpack
from jabeja.runs.search_records import SearchRecord, SearchRecords
from jabeja.runs.sweep_records import SweepRecord, SweepRecords
from jabeja.runs.traces import completed

_COLUMNS = "id, graph, graph_checksum, algorithm, version, settings, results, error, provenance"
_INSERT = (
    "INSERT OR REPLACE INTO runs SELECT ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ? "
    "WHERE NOT EXISTS (SELECT 1 FROM runs WHERE id = ? AND error = '')"
)
_BATCH = 500  # Runs in one query or commit.

Entry = tuple[Run, bytes | None, bytes | None]  # A run, with its packed trace and colours.


class Store:
    """The runs in a results folder's `runs.sqlite`, which many processes may use at once."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).expanduser()
        self._database = Database(self.folder / "runs.sqlite")
        self.builds = Builds(self._database)
        self.graphs = GraphSources(self._database)
        self.sweeps = SweepRecords(self._database)
        self.searches = SearchRecords(self._database)
        self._graphs: WeakSet[Graph] = WeakSet()  # The graphs whose node ids are stored.

    @classmethod
    def existing(cls, folder: str | Path) -> Self:
        """Open the store in a folder, which must have one."""
        store = cls(folder)
        if not os.path.isfile(store._database.path):  # noqa: PTH113 - It never raises.
            raise JabejaError(f"{folder} is no results folder: it holds no runs.sqlite")
        return store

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
        self.add_all([(run, trace, colors)])

    def add_all(self, entries: Iterable[Entry]) -> None:
        """Commit runs together, each with its packed trace and colours, as `add` does."""
        rows = [(*_texts(run), trace, colors, run.id) for run, trace, colors in entries]
        with self._database.transaction() as connection:
            connection.executemany(_INSERT, rows)

    def update(self, run: Run, trace: bytes | None) -> None:
        """Give a stored run its results and trace anew, once they have gained a column."""
        with self._database.writing() as connection:
            row = json.dumps(run.results), trace, run.id
            connection.execute("UPDATE runs SET results = ?, trace = ? WHERE id = ?", row)

    def add_node_ids(self, graph: Graph) -> None:
        """Keep a graph's own node ids, unless the store is read-only."""
        if graph not in self._graphs:
            self._graphs.add(graph)
            with suppress(JabejaError):
                self._add_node_ids(graph.checksum, encode_ids(graph))

    def merge(self, other: "Store", runs: Sequence[Run], studies: Collection[str] = ()) -> int:
        """Copy runs from another store, with their history. Returns how many.

        `studies` has the names of the studies here, which no copied sweep may take.
        """
        self.builds.merge(other.builds, {run.algorithm for run in runs})
        known = self.get(run.id for run in runs)
        new = [run for run in runs if run.id not in known or run.ok > known[run.id].ok]
        for start in range(0, len(new), _BATCH):
            self.add_all([(run, *other._blobs(run)) for run in new[start : start + _BATCH]])
        for checksum in {run.graph_checksum for run in runs}:
            for ids in other._stored_node_ids(checksum):
                self._add_node_ids(checksum, ids)
        self._merge_history(other, {run.id for run in runs}, studies)
        return len(new)

    def _merge_history(self, other: "Store", copied: set[str], studies: Collection[str]) -> None:
        """Copy the records of another store's sweeps and searches whose runs were all `copied`.

        A search's record does not list its runs, so it is copied only if every run was. `studies`
        has the names of our own searches, which a copied sweep may not take.
        """
        left_behind = {id for (id,) in other._database.rows("SELECT id FROM runs")} - copied
        our_sweeps = self.sweeps.names()
        for record in other.sweeps.all():
            if left_behind.isdisjoint(record.run_ids) and not copied.isdisjoint(record.run_ids):
                self._merge_sweep(record, studies)
                presets = self.sweeps.presets([record.id]) or other.sweeps.presets([record.id])
                self.sweeps.set_presets(record.id, presets)
        for search in () if left_behind else other.searches.all():
            self._merge_search(search, our_sweeps)

    def _merge_search(self, theirs: SearchRecord, sweeps: Collection[str]) -> None:
        """Copy the record of another store's search, unless one of our `sweeps` has its name."""
        if self.searches.find(theirs.name, theirs.storage):
            return
        if theirs.name in sweeps:  # Unlike a sweep, a search cannot go by an id in its place.
            warn(
                f"{theirs.name} names a sweep here already, so the other store's study is left out "
                "of the history: its runs are copied"
            )
        else:
            self.searches.save(theirs)

    def _merge_sweep(self, theirs: SweepRecord, studies: Collection[str]) -> None:
        """Copy the record of another store's sweep, unless this store has its own record of it.

        If another sweep here or one of the `studies` has its name, the copy is known by its id.
        """
        namesake = self.sweeps.find(theirs.name)
        is_taken = namesake.id != theirs.id if namesake else theirs.name in studies
        if is_taken:
            warn(
                f"{theirs.name} names a {'sweep' if namesake else 'study'} here already, so the "
                f"other store's sweep is copied as sweep={theirs.id}"
            )
            theirs = replace(theirs, name="")
        ours = self.sweeps.find(theirs.label)
        # A sweep of an earlier release has only its list of runs, so their record adds to it.
        is_recorded_here = ours is not None and ours.origin is not None
        if not is_recorded_here:
            self.sweeps.save(theirs)

    def delete(self, runs: Sequence[Run]) -> None:
        """Remove runs for good, and give their space back."""
        with self._database.transaction() as connection:
            connection.executemany("DELETE FROM runs WHERE id = ?", [(run.id,) for run in runs])
        # This fails without room for a copy, or while others read.
        with suppress(JabejaError), self._database.writing() as connection:
            connection.execute("VACUUM")

    def find(self, id: str) -> Run:
        """Find the one run whose id is, or starts with, this text."""
        found = list(self._select("WHERE id >= ? AND id < ? LIMIT 2", (id, f"{id}~")))
        if len(found) != 1:
            count = "several runs" if found else "no run"
            raise JabejaError(f"{self.folder} holds {count} with the id '{id}'")
        return found[0]

    def get(self, ids: Iterable[str]) -> dict[str, Run]:
        """Return the stored runs with these ids, failed ones too."""
        found: dict[str, Run] = {}
        remaining = iter(ids)
        while batch := tuple(itertools.islice(remaining, _BATCH)):
            marks = ", ".join("?" * len(batch))
            found |= {run.id: run for run in self._select(f"WHERE id IN ({marks})", batch)}
        return found

    def all(self) -> list[Run]:
        """Return every run, oldest first."""
        return list(self._select("ORDER BY rowid"))

    def has_traces(self, runs: Iterable[Run]) -> bool:
        """Tell whether the store holds every one of these runs that may have rounds."""
        traced = [
            run.id
            for run in runs
            if run.ok and ("swaps" in run.results or DIGEST_MARK in run.algorithm)
        ]
        stored = self.get(traced)
        return all(id in stored and stored[id].ok for id in traced)

    def trace(self, run: Run) -> Trace:
        """Return a successful run's columns, with one value a round."""
        return completed(self._columns("trace", run))

    def colors(self, run: Run) -> NDArray[np.int32]:
        """Return a successful run's final colours."""
        return self._columns("colors", run)["colors"].astype(np.int32)

    def node_ids(self, run: Run) -> Sequence[Any] | None:
        """Return the ids of a run's nodes, or None if they are not stored or are ambiguous."""
        stored = self._stored_node_ids(run.graph_checksum)
        return decode_ids(stored[0], int(run.results["nodes"])) if len(stored) == 1 else None

    def sweep(self, label: str) -> SweepRecord:
        """Return the sweep with this name or id. Raises `JabejaError` if there is none."""
        if record := self.sweeps.find(label):
            return record
        meant = suggestion(label, self.sweeps.names())
        hint = f"did you mean '{meant}'?" if meant else "jabeja history lists them"
        raise JabejaError(f"{self.folder} holds no sweep with the id or name '{label}': {hint}")

    def runs_of(self, sweep: SweepRecord) -> list[Run]:
        """Return those of a sweep's runs that the store has, in the sweep's order."""
        found = self.get(sweep.run_ids)
        names = sweep.graph_names or [""] * len(sweep.run_ids)
        return [
            replace(found[id], graph=name) if name else found[id]
            for id, name in dict.fromkeys(zip(sweep.run_ids, names, strict=True))
            if id in found
        ]

    def _add_node_ids(self, checksum: str, ids: bytes) -> None:
        if ids not in self._stored_node_ids(checksum):
            with self._database.writing() as connection:
                connection.execute("INSERT INTO node_ids VALUES (?, ?)", (checksum, ids))

    def _stored_node_ids(self, checksum: str) -> list[bytes]:
        query = "SELECT DISTINCT ids FROM node_ids WHERE graph_checksum = ?"
        return [ids for (ids,) in self._database.optional_rows("node_ids", query, [checksum])]

    def _blobs(self, run: Run) -> tuple[bytes | None, bytes | None]:
        ((trace, colors),) = self._database.rows(
            "SELECT trace, colors FROM runs WHERE id = ?", [run.id]
        )
        return trace, colors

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


def _texts(run: Run) -> list[str]:
    texts = [run.id, run.graph, run.graph_checksum, run.algorithm, run.version]
    texts += [json.dumps(run.settings), json.dumps(run.results), run.error]
    # A file's name need not be valid Unicode, but SQLite's text must.
    texts = [text.encode(errors="backslashreplace").decode() for text in texts]
    return [*texts, json.dumps(run.provenance)]


def _run(row: Sequence[str]) -> Run:
    id, graph, checksum, algorithm, version, settings, results, error, provenance = row
    # Within one version of an algorithm, a setting younger than the run had its default then.
    entry = find_algorithm(algorithm)
    current = entry and version.partition("+")[0] == str(entry.own_version)
    known = declared(entry.settings) if entry and current else {}
    values = {key: setting.default for key, setting in known.items()} | json.loads(settings)
    return Run(
        id, graph, checksum, algorithm, version, values, _load(results), error, _load(provenance)
    )


def _load(text: str) -> dict[str, Any]:
    """Decode a JSON mapping. Its keys are interned, as thousands of runs share the same few."""
    return {sys.intern(key): value for key, value in json.loads(text).items()}
