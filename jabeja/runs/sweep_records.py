"""The store's tables of sweeps: which runs belong together, under what name, and how they came."""

import hashlib
import json
import re
import sqlite3
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from jabeja.runs.database import Database, from_fields
from jabeja.runs.origin import Origin
from jabeja.runs.record import CUT
from jabeja.runs.spec import Presets, PresetUse, RunSpec

SWEEP_ID = re.compile(r"s[0-9a-f]{9}")
NAME = re.compile(r"\w[-\w.+]{0,149}")  # Of a sweep or a study. It may become a file's name.


@dataclass(frozen=True)
class Recipe:
    """All that it takes to run a sweep again, with no config file."""

    points: Sequence[Mapping[str, Any]]  # The values that were set for each configuration.
    repeats: int = 1
    where: str = ""
    timeout: float = 0
    comparison: Mapping[str, Any] = field(default_factory=dict)  # `measure`, `against`, `within`.
    missing: Sequence[str] = ()  # The keys whose values are not kept, such as secrets and objects.


@dataclass(frozen=True)
class SweepRecord:
    """What the store knows of a sweep. Of one from an earlier release, that is only its runs.

    The id is a digest of the runs, so the same runs under two names are two records with one id.
    """

    id: str
    run_ids: Sequence[str]
    # A run is stored under one graph's name. If the sweep has copies of a graph, these are theirs.
    graph_names: Sequence[str] = ()
    name: str = ""
    origin: Origin | None = None
    recipe: Recipe | None = None
    settings: Mapping[str, Sequence[str]] = field(default_factory=dict)  # Each key's values.
    measure: str = CUT
    # By run id, the values of a measure that the runs do not hold, such as a user's function.
    measured: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, specs: Sequence[RunSpec], **details: Any) -> "SweepRecord":
        """Make the record of some planned runs."""
        run_ids = [spec.id for spec in specs]
        has_copies = len(set(run_ids)) < len(run_ids)
        names = [spec.graph.name for spec in specs] if has_copies else []
        content = json.dumps(run_ids) + (json.dumps(names) if names else "")
        digest = hashlib.sha256(content.encode()).hexdigest()
        return cls(f"s{digest[:9]}", run_ids, names, **details)

    @property
    def label(self) -> str:
        """The word by which a user refers to the sweep."""
        return self.name or self.id

    @property
    def size(self) -> int:
        """The number of the sweep's runs, whether or not the store has them."""
        return len(self.run_ids)


class SweepRecords:
    """The sweeps of a store."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[SweepRecord]:
        """Return every record, in the order in which the sweeps first ran."""
        ids = self._database.rows("SELECT id FROM sweeps ORDER BY rowid")
        return [record for (id,) in ids for record in self._with_id(id)]

    def find(self, label: str) -> SweepRecord | None:
        """Return the sweep with this name or id, if there is one."""
        if not label.isprintable():  # SQLite takes only valid Unicode.
            return None
        query = "SELECT sweep FROM sweep_history WHERE name = ? AND name != ''"
        for (id,) in self._database.optional_rows("sweep_history", query, [label]):
            return next((each for each in self._with_id(id) if each.name == label), None)
        return next(iter(self._with_id(label)), None)

    def names(self) -> list[str]:
        """List the names that sweeps have."""
        query = "SELECT name FROM sweep_history WHERE name != '' ORDER BY rowid"
        return [name for (name,) in self._database.optional_rows("sweep_history", query)]

    def save(self, record: SweepRecord) -> None:
        """Store a sweep's record, in the place of any earlier one with its id and name.

        A name belongs to one sweep, so another sweep that has this name loses it.
        """
        with self._database.transaction() as connection:
            _insert_runs(connection, record)
            if record.name:
                _take_name_from_others(connection, record)
                _delete_unnamed(connection, record.id)  # The named record succeeds it.
            if record.origin:  # A sweep of an earlier release has nothing but its runs.
                row = record.id, record.name, json.dumps(_details_of(record))
                connection.execute("REPLACE INTO sweep_history VALUES (?, ?, ?)", row)

    def delete(self, record: SweepRecord) -> None:
        """Remove a record. Its runs stay, and so do the names of their presets."""
        with self._database.transaction() as connection:
            key = record.id, record.name
            connection.execute("DELETE FROM sweep_history WHERE sweep = ? AND name = ?", key)
            others = connection.execute("SELECT 1 FROM sweep_history WHERE sweep = ?", [record.id])
            if not others.fetchall():
                connection.execute("DELETE FROM sweeps WHERE id = ?", [record.id])
                connection.execute("DELETE FROM sweep_graphs WHERE sweep = ?", [record.id])

    def presets(self, ids: Collection[str] | None = None) -> Presets:
        """Return the presets that the runs of some sweeps were made with, or those of all."""
        query = "SELECT sweep, presets FROM sweep_presets ORDER BY rowid"
        rows = self._database.optional_rows("sweep_presets", query)
        chosen = (json.loads(text) for id, text in rows if ids is None or id in ids)
        return {run: PresetUse(*use) for presets in chosen for run, use in presets.items()}

    def set_presets(self, id: str, presets: Presets) -> None:
        """Note the presets that a sweep's runs were made with."""
        if (text := json.dumps(presets)) != json.dumps(self.presets([id])):
            with self._database.writing() as connection:
                connection.execute("REPLACE INTO sweep_presets VALUES (?, ?)", (id, text))

    def _with_id(self, id: str) -> list[SweepRecord]:
        """Return the records of one set of runs: one for each name, or else a single one."""
        database = self._database
        if not (members := database.rows("SELECT runs FROM sweeps WHERE id = ?", [id])):
            return []
        query = "SELECT names FROM sweep_graphs WHERE sweep = ?"
        copies = database.optional_rows("sweep_graphs", query, [id])
        query = "SELECT name, record FROM sweep_history WHERE sweep = ? ORDER BY name = '', rowid"
        history = database.optional_rows("sweep_history", query, [id])
        with database.decoding(f"sweep {id}"):
            runs = {
                "id": id,
                "run_ids": json.loads(members[0][0]),
                "graph_names": json.loads(copies[0][0]) if copies else [],
            }
            records = [_record(runs | {"name": name} | json.loads(text)) for name, text in history]
        return records or [_record(runs)]


def _insert_runs(connection: sqlite3.Connection, record: SweepRecord) -> None:
    """Note which runs a sweep has, and on which graphs, unless its id is stored already."""
    row = record.id, json.dumps(record.run_ids)
    connection.execute("INSERT OR IGNORE INTO sweeps VALUES (?, ?)", row)
    if record.graph_names:
        row = record.id, json.dumps(record.graph_names)
        connection.execute("INSERT OR IGNORE INTO sweep_graphs VALUES (?, ?)", row)


def _take_name_from_others(connection: sqlite3.Connection, record: SweepRecord) -> None:
    """Make any other sweep with this record's name an unnamed one, which its id still finds."""
    query = "UPDATE OR REPLACE sweep_history SET name = '' WHERE sweep != ? AND name = ?"
    connection.execute(query, (record.id, record.name))


def _delete_unnamed(connection: sqlite3.Connection, id: str) -> None:
    connection.execute("DELETE FROM sweep_history WHERE sweep = ? AND name = ''", [id])


def _details_of(record: SweepRecord) -> dict[str, Any]:
    """Return those parts of a record that have no column of their own."""
    return {
        "origin": record.origin and asdict(record.origin),
        "recipe": record.recipe and vars(record.recipe),
        "settings": record.settings,
        "measure": record.measure,
        "measured": record.measured,
    }


def _record(values: dict[str, Any]) -> SweepRecord:
    for key, kind in (("origin", Origin), ("recipe", Recipe)):
        if values.get(key):
            values[key] = from_fields(kind, values[key])
    return from_fields(SweepRecord, values)
