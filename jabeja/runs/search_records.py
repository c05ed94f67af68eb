"""The store's table of searches. Their trials are in Optuna's database, which may be elsewhere."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field

from jabeja.runs.database import Database, from_fields
from jabeja.runs.origin import Origin


@dataclass(frozen=True)
class SearchRecord:
    """What is known of a search, which is enough to list it without its study."""

    name: str  # The study's.
    storage: str = ""  # The URL of its database without the login, or "" for the results folder.
    origin: Origin = field(default_factory=Origin)
    settings: Mapping[str, Sequence[str]] = field(default_factory=dict)  # Each key's values.
    trials: int = 0
    best: str = ""  # The winner's result in words, once there is one.


class SearchRecords:
    """The searches of a store."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[SearchRecord]:
        """Return every record."""
        query = "SELECT record FROM search_history ORDER BY rowid"
        rows = self._database.optional_rows("search_history", query)
        with self._database.decoding("the record of a search"):
            return [_record(text) for (text,) in rows]

    def find(self, name: str, storage: str) -> SearchRecord | None:
        """Return the record of the study with this name in a storage, if there is one."""
        return next((x for x in self.all() if (x.name, x.storage) == (name, storage)), None)

    def save(self, record: SearchRecord) -> None:
        """Store a record, in the place of any earlier one of its study."""
        row = record.name, record.storage, json.dumps(asdict(record))
        with self._database.writing() as connection:
            connection.execute("REPLACE INTO search_history VALUES (?, ?, ?)", row)

    def delete(self, name: str, storage: str) -> None:
        """Remove the record of a study, if it has one."""
        if self.find(name, storage):
            with self._database.writing() as connection:
                query = "DELETE FROM search_history WHERE name = ? AND storage = ?"
                connection.execute(query, (name, storage))


def _record(text: str) -> SearchRecord:
    values = json.loads(text)
    return from_fields(SearchRecord, values | {"origin": from_fields(Origin, values["origin"])})
