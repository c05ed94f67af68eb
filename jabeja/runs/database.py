"""The store's SQLite file: creating it, sharing it between processes, and refusing a bad one."""

import dataclasses
import json
import os
import sqlite3
import time
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from jabeja.core.errors import JabejaError

Record = TypeVar("Record")

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"JaBe")
_PATIENCE = 60.0  # Seconds to wait for another process's lock.

_SCHEMA = (
    """CREATE TABLE runs (
        id TEXT PRIMARY KEY, graph TEXT NOT NULL, graph_checksum TEXT NOT NULL,
        algorithm TEXT NOT NULL, version TEXT NOT NULL, settings TEXT NOT NULL,
        results TEXT NOT NULL, error TEXT NOT NULL, provenance TEXT NOT NULL,
        trace BLOB, colors BLOB)""",
    "CREATE TABLE sweeps (id TEXT PRIMARY KEY, runs TEXT NOT NULL)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
# A store of format 1 may lack these tables, and a release that does not know them ignores them.
_OPTIONAL = (
    "sweep_graphs (sweep TEXT PRIMARY KEY, names TEXT NOT NULL)",
    "node_ids (graph_checksum TEXT NOT NULL, ids BLOB NOT NULL)",
    "graph_sources (graph_checksum TEXT NOT NULL, source TEXT NOT NULL)",
    "sweep_presets (sweep TEXT PRIMARY KEY, presets TEXT NOT NULL)",
    "sweep_history (sweep TEXT NOT NULL, name TEXT NOT NULL, record TEXT NOT NULL, "
    "PRIMARY KEY (sweep, name))",
    "search_history (name TEXT NOT NULL, storage TEXT NOT NULL, record TEXT NOT NULL, "
    "PRIMARY KEY (name, storage))",
    "builds (label TEXT PRIMARY KEY, origin TEXT NOT NULL, files TEXT NOT NULL, sample TEXT, "
    "graph BLOB)",
)
# The errors of a file system that cannot lock files or share their memory.
_NO_LOG = (
    "SQLITE_IOERR_SHMOPEN", "SQLITE_IOERR_SHMMAP", "SQLITE_IOERR_SHMLOCK",
    "SQLITE_IOERR_LOCK", "SQLITE_IOERR_RDLOCK", "SQLITE_PROTOCOL",
)  # fmt: skip


class Database:
    """An SQLite file, opened on first use and created on the first write, with one-line errors."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._connection: sqlite3.Connection | None = None
        self._ready_to_write = False
        self._file: os.stat_result | None = None  # The file that the connection has open.

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection, self._file, self._ready_to_write = None, None, False

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection | None]:
        """Give the connection, or None while there is no store."""
        with self._explained("read"):
            if self._connection is None and self.path.exists():
                self._connection = self._open_existing()
                self._file = self.path.stat() if self._connection else None
            yield self._connection

    def rows(self, query: str, arguments: Sequence[str] = ()) -> list[Any]:
        """Return a query's rows, or none while there is no store."""
        with self.reading() as connection:
            return connection.execute(query, arguments).fetchall() if connection else []

    def has_table(self, name: str) -> bool:
        return bool(self.rows("SELECT 1 FROM sqlite_master WHERE name = ?", [name]))

    def optional_rows(self, table: str, query: str, arguments: Sequence[str] = ()) -> list[Any]:
        """Return the rows of a query on a table that an earlier release's store may lack."""
        return self.rows(query, arguments) if self.has_table(table) else []

    @contextmanager
    def decoding(self, subject: str) -> Iterator[None]:
        """Report a failure to decode `subject`, such as "sweep s012345678", as a damaged store."""
        try:
            yield
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise self._damaged(f"{subject} cannot be decoded") from error

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """Give the connection, on which each statement commits by itself."""
        with self._explained("write"):
            self._check_still_there()
            if self._connection is None or not self._ready_to_write:
                self.close()
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self._connection = self._connect()
                try:
                    self._prepare(self._connection)
                except BaseException:
                    self.close()  # A read-only store needs another kind of connection to be read.
                    raise
                self._file, self._ready_to_write = self.path.stat(), True
            yield self._connection

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """Give the connection, on which all the statements commit together, or none does."""
        with self.writing() as connection, connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection

    def _check_still_there(self) -> None:
        """Raise if the open file was deleted or replaced. SQLite would go on writing into it."""
        if self._file and not (
            self.path.exists() and os.path.samestat(self._file, self.path.stat())
        ):
            raise JabejaError(
                f"{self.path} is gone: it was deleted or moved while this command ran, with the "
                "runs so far. The same command computes them again"
            )

    def _connect(self, query: str = "") -> sqlite3.Connection:
        target = self.path.resolve().as_uri() + query if query else self.path
        return sqlite3.connect(target, timeout=_PATIENCE, isolation_level=None, uri=bool(query))

    def _open_existing(self) -> sqlite3.Connection | None:
        for query in ("", "?immutable=1"):  # In a read-only folder SQLite cannot keep its locks.
            connection, usable = self._connect(query), False
            try:
                usable = self._has_schema(connection)
                return connection if usable else None
            except sqlite3.OperationalError as error:
                if query or _code(error) not in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN):
                    raise
            finally:
                if not usable:
                    connection.close()
        return None

    def _has_schema(self, connection: sqlite3.Connection) -> bool:
        application, version, tables = connection.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if not (application or version or tables):
            return False
        if application != _APPLICATION_ID:
            raise JabejaError(f"{self.path} is not a jabeja run store: choose another results=")
        if version > FORMAT_VERSION:
            raise JabejaError(
                f"{self.path} is from a newer release (format {version}, and this one reads "
                f"{FORMAT_VERSION}): upgrade jabeja, or choose another results="
            )
        return True

    def _prepare(self, connection: sqlite3.Connection) -> None:
        # Writing into a damaged file could destroy what can still be saved from it.
        if self._has_schema(connection):
            (verdict,) = connection.execute("PRAGMA quick_check(1)").fetchone()
            if verdict != "ok":
                raise self._damaged("it fails SQLite's integrity check")
        deadline = time.monotonic() + _PATIENCE
        while True:
            try:
                connection.execute("PRAGMA journal_mode = WAL")
                break
            except sqlite3.OperationalError as error:  # SQLite itself does not wait for this lock.
                if _code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise
                time.sleep(0.01)
        connection.execute("PRAGMA synchronous = NORMAL")
        with connection:
            connection.execute("BEGIN IMMEDIATE")
            if not self._has_schema(connection):
                for statement in _SCHEMA:
                    connection.execute(statement)
            for table in _OPTIONAL:
                connection.execute(f"CREATE TABLE IF NOT EXISTS {table}")

    @contextmanager
    def _explained(self, action: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise JabejaError(f"cannot {action} {self.path}: {error.strerror}") from error
        except (zlib.error, json.JSONDecodeError, UnicodeDecodeError) as error:
            raise self._damaged("a run in it cannot be decoded") from error
        except sqlite3.Error as error:
            code = _code(error)
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR, 0):
                raise self._damaged(str(error)) from error
            hint = {
                sqlite3.SQLITE_IOERR: " (is the disk full?)",
                sqlite3.SQLITE_CANTOPEN: " (is the folder writable?)",
            }.get(code, "")
            if getattr(error, "sqlite_errorname", "") in _NO_LOG:
                hint = (
                    " (SQLite's write-ahead log cannot work in this folder, as on a network drive: "
                    "choose a results= on a local disk)"
                )
            raise JabejaError(f"cannot {action} {self.path}: {error}{hint}") from error

    def _damaged(self, cause: str) -> JabejaError:
        return JabejaError(
            f"{self.path} is damaged ({cause}) and was left as it is: move it aside, "
            "or choose another results="
        )


def _code(error: sqlite3.Error) -> int:
    """Return the primary result code, without the detail in the upper bits."""
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def from_fields(kind: type[Record], values: Mapping[str, Any]) -> Record:
    """Make a dataclass from stored values, less any that a later release has added."""
    known = {field.name for field in dataclasses.fields(kind)}  # type: ignore[arg-type]
    return kind(**{key: value for key, value in values.items() if key in known})
