"""The store's record of the files that a user's partitioner was seen to use.

A *build* is a function with one content of each such file. Each build has a label of its own, so
the runs of two are never taken for one another. A function that was seen to keep state has no
builds, and the store records what it changed.
"""

import hashlib
import json
import sqlite3
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any, NamedTuple

from jabeja.algorithms.interface import Observation
from jabeja.algorithms.peers.file_names import FileNames
from jabeja.core.errors import JabejaError
from jabeja.core.file_digests import current_digest
from jabeja.core.user_function import UserFunction
from jabeja.graphs import Graph
from jabeja.runs.database import Database
from jabeja.runs.record import pack, unpack
from jabeja.runs.spec import RunSpec

_ARRAYS = ("offsets", "neighbors", "weights", "node_weights")
_SELECT = "SELECT label, files, sample FROM builds"
_STATEFUL_TABLE = "stateful_functions (label TEXT PRIMARY KEY, change TEXT NOT NULL)"


class SampleRun(NamedTuple):
    """A build's quickest run, which is repeated to see whether a program has changed unseen."""

    settings: Mapping[str, Any]
    checksum: str  # The graph's.
    seconds: float
    answer: str  # See `answer_digest`.


class Build(NamedTuple):
    """One build of a partitioner."""

    label: str
    files: Mapping[str, str]  # The digest of each file that any of its runs used.
    sample: SampleRun | None

    @classmethod
    def of(cls, label: str, files: str = "{}", sample: str | None = None) -> "Build":
        """Decode a row of the table."""
        return cls(label, json.loads(files), SampleRun(*json.loads(sample)) if sample else None)

    def contradicted_by(self, files: Mapping[str, str]) -> list[str]:
        """List the files that have another content in this build."""
        return [name for name, digest in files.items() if self.files.get(name, digest) != digest]


def changed_files(files: Mapping[str, str]) -> dict[str, str]:
    """Digest some files of a build again, and return the digests that differ. "" means gone."""
    names = FileNames()
    now = {name: current_digest(names.locate(name)) for name in files}
    return {name: digest for name, digest in now.items() if digest != files[name]}


def answer_digest(packed_colors: bytes) -> str:
    """Digest a run's partition."""
    return hashlib.sha256(unpack(packed_colors)["colors"].tobytes()).hexdigest()[:16]


class Builds:
    """The table of builds in a store's database."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._seen: dict[str, Build] = {}  # By label, so that most runs write nothing.

    def of(self, origin: str) -> list[Build]:
        """Return the builds of a function, the latest first."""
        if not self._database.has_table("builds"):
            return []
        rows = self._database.rows(f"{_SELECT} WHERE origin = ? ORDER BY rowid DESC", [origin])
        return [Build.of(*row) for row in rows]

    def sample_graph(self, build: Build) -> Graph:
        """Return the graph of a build's `sample`, which today's command may not have."""
        ((packed,),) = self._database.rows(
            "SELECT graph FROM builds WHERE label = ?", [build.label]
        )
        arrays = unpack(packed)
        return Graph("sample", *map(arrays.get, _ARRAYS))  # type: ignore[arg-type]

    def add(self, spec: RunSpec, observed: Observation, sample: SampleRun | None) -> list[str]:
        """Add what a run used to its build, or return the files that are no longer the build's."""
        label = spec.observed_function.label
        build = self._seen.get(label)
        if build and observed.files.items() <= build.files.items() and not _quicker(sample, build):
            return []
        with self._database.transaction() as connection:
            build = _read(connection, label)
            if changed := build.contradicted_by(observed.files):
                return changed
            _write(
                connection,
                label,
                spec.observed_function.origin,
                {**build.files, **observed.files},
            )
            if sample and _quicker(sample, build):
                connection.execute(
                    "UPDATE builds SET sample = ? WHERE label = ?", (json.dumps(sample), label)
                )
                if not build.sample or build.sample.checksum != sample.checksum:
                    arrays = {n: x for n in _ARRAYS if (x := getattr(spec.graph, n)) is not None}
                    connection.execute(
                        "UPDATE builds SET graph = ? WHERE label = ?", (pack(arrays), label)
                    )
            self._seen[label] = _read(connection, label)
        return []

    def changed_unreported(self, spec: RunSpec, observed: Observation) -> list[str]:
        """List the files of a build that a run did not report, and that now have another content.

        A script that is edited during a run looks like an output there, and is not reported.
        """
        if (build := self._seen.get(label := spec.observed_function.label)) is None:
            with self._database.writing() as connection:
                build = _read(connection, label)
        others = {name: each for name, each in build.files.items() if name not in observed.files}
        return [name for name, digest in changed_files(others).items() if digest]

    def add_change(self, function: UserFunction, change: str) -> None:
        """Remember that a function keeps state, unless the store is read-only."""
        with suppress(JabejaError), self._database.transaction() as connection:
            connection.execute(f"CREATE TABLE IF NOT EXISTS {_STATEFUL_TABLE}")
            row = function.origin or function.label, change
            connection.execute("INSERT OR IGNORE INTO stateful_functions VALUES (?, ?)", row)

    def change_by(self, label: str) -> str:
        """Return what the function with this first label was seen to change, or else ""."""
        if not self._database.has_table("stateful_functions"):
            return ""
        rows = self._database.rows("SELECT change FROM stateful_functions WHERE label = ?", [label])
        return str(rows[0][0]) if rows else ""

    def merge(self, other: "Builds", labels: Collection[str]) -> None:
        """Copy some builds from another store, or raise if one label is two different builds."""
        if not other._database.has_table("builds"):
            return
        rows = other._database.rows("SELECT label, origin, files, sample, graph FROM builds")
        with self._database.transaction() as connection:
            for label, origin, files, sample, graph in (row for row in rows if row[0] in labels):
                ours, theirs = _read(connection, label), json.loads(files)
                if changed := ours.contradicted_by(theirs):
                    raise JabejaError(
                        f"the two stores ran {label} with different contents of {changed[0]}, so "
                        "their runs must not be averaged: leave it out with algorithm="
                    )
                _write(connection, label, origin, {**ours.files, **theirs})
                if not ours.sample:
                    query = "UPDATE builds SET sample = ?, graph = ? WHERE label = ?"
                    connection.execute(query, (sample, graph, label))


def sample_of(spec: RunSpec, seconds: float, packed_colors: bytes) -> SampleRun:
    """Describe a finished run so that it can be repeated."""
    return SampleRun(
        asdict(spec.settings), spec.graph.checksum, seconds, answer_digest(packed_colors)
    )


def _quicker(sample: SampleRun | None, build: Build) -> bool:
    return sample is not None and (build.sample is None or sample.seconds < build.sample.seconds)


def _read(connection: sqlite3.Connection, label: str) -> Build:
    return Build.of(
        *(connection.execute(f"{_SELECT} WHERE label = ?", [label]).fetchone() or [label])
    )


def _write(
    connection: sqlite3.Connection, label: str, origin: str, files: Mapping[str, str]
) -> None:
    connection.execute(
        "INSERT INTO builds (label, origin, files) VALUES (?, ?, ?) "
        "ON CONFLICT (label) DO UPDATE SET files = excluded.files",
        (label, origin, json.dumps(files)),
    )
