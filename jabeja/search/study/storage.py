"""The database of the studies: opening it, sharing it between processes, and refusing a bad one."""

import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Self

import optuna
import sqlalchemy
from filelock import FileLock
from optuna.exceptions import ExperimentalWarning, StorageInternalError
from sqlalchemy.exc import ArgumentError, NoSuchModuleError, SQLAlchemyError

from jabeja.core.errors import JabejaError, missing_extra

_PATIENCE = 60  # Seconds to wait for another process's lock on a file.
_CONNECT_SECONDS = 10
_ADVISORY_LOCK = int.from_bytes(b"JaBe")

optuna.logging.set_verbosity(optuna.logging.WARNING)


class Storage:
    """`studies.sqlite` in a results folder, or the database at a URL. Use it in a `with` block.

    Without `create` it makes no file or table, so it works in a read-only folder too.
    """

    def __init__(self, results: str | Path, url: str = "", *, create: bool = True) -> None:
        self.url = _parse(url) if url else _file_url(Path(results, "studies.sqlite").expanduser())
        self._create, self._dialect = create, self.url.get_backend_name()
        in_file = self._dialect == "sqlite" and self.url.database not in (None, "", ":memory:")
        self.file = Path(str(self.url.database)) if in_file else None
        queried = self.url.query.get("password", ())  # A tuple, if it is given several times.
        self._secrets = [self.url.password, *([queried] if isinstance(queried, str) else queried)]
        self._options: dict[str, int] = {"timeout": _PATIENCE} if in_file else {}
        if "psycopg" in self.url.drivername and "connect_timeout" not in self.url.query:
            self._options["connect_timeout"] = _CONNECT_SECONDS
        self._engine = self._create_engine()
        self.optuna: optuna.storages.RDBStorage

    def __str__(self) -> str:
        """Where it is, without any password."""
        return str(self.file or self.public_url)

    @property
    def public_url(self) -> str:
        """Its URL, without any password."""
        url = self.url._replace(password=None).difference_update_query(["password", "sslpassword"])
        return url.render_as_string()

    def exists(self) -> bool:
        """Whether the database is there, with Optuna's tables."""
        if self.file and not self.file.exists():
            return False
        with self.explained():
            return sqlalchemy.inspect(self._engine).has_table("studies")

    def study_names(self) -> list[str]:
        """The names of its studies, oldest first."""
        try:
            with self.explained():
                return optuna.get_all_study_names(self.optuna)
        except ValueError as error:
            raise self.damaged("a study cannot be decoded") from error

    def __enter__(self) -> Self:
        url = self.url.render_as_string(hide_password=False)
        options: dict[str, Any] = {"connect_args": self._options}
        if self.file and sqlalchemy.make_url(url).database != self.url.database:
            # SQLAlchemy 2.0 cannot write a `?` into a URL, and would open another file.
            url = "sqlite:///studies.sqlite"
            options = {
                "creator": partial(sqlite3.connect, self.file, _PATIENCE, check_same_thread=False)
            }
        url = url.replace("{", "{{").replace("}", "}}")  # Optuna takes it for a format string.
        with self.explained():
            if self.file and self._create:
                self.file.parent.mkdir(parents=True, exist_ok=True)
            with self.exclusive():  # Or two processes might both create the tables.
                self._check()
                try:
                    self.optuna = optuna.storages.RDBStorage(
                        url, options, skip_table_creation=not self._create
                    )
                except RuntimeError as error:
                    raise JabejaError(
                        f"{self} is from another release of Optuna and was left as it is: upgrade "
                        "jabeja if it is newer, or run `optuna storage upgrade` if it is older"
                    ) from error
        return self

    def __exit__(self, *_: object) -> None:
        self.optuna.remove_session()
        self.optuna.engine.dispose()

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """Keep other searches out, in SQLite and PostgreSQL. The lock dies with its process."""
        if self._create and self.file:
            with FileLock(f"{self.file}.lock"):
                yield
        elif self._create and self._dialect == "postgresql":
            with self._engine.begin() as connection:
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
                yield
        else:
            yield

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn the database's faults into one-line errors."""
        try:
            with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
                yield
        except OSError as error:
            raise JabejaError(f"cannot use {self}: {error.strerror or error}") from error
        except (SQLAlchemyError, StorageInternalError) as error:
            if isinstance(error.__context__, KeyboardInterrupt):  # It struck within a commit.
                raise error.__context__ from None
            raise self._explain(error) from None  # The cause may hold the password.

    def damaged(self, cause: str) -> JabejaError:
        """The error for a database that cannot be read."""
        return JabejaError(
            f"{self} is damaged ({cause}) and was left as it is: move it aside, "
            "or choose another search.storage="
        )

    def _create_engine(self) -> sqlalchemy.Engine:
        try:
            return sqlalchemy.create_engine(
                self.url, connect_args=self._options, poolclass=sqlalchemy.NullPool
            )
        except NoSuchModuleError:
            raise JabejaError(
                f"SQLAlchemy knows no database called {self.url.drivername}"
            ) from None
        except (ArgumentError, ValueError):
            raise JabejaError(f"{self.public_url} is no valid database URL") from None
        except ImportError as error:
            if self.url.drivername == "postgresql+psycopg":
                raise missing_extra("PostgreSQL", "psycopg[binary]", "postgres") from error
            raise JabejaError(f"{self} needs a driver that is not installed: {error}") from error

    def _check(self) -> None:
        """Writing into a damaged file, or someone else's, could destroy what it holds."""
        if not self.file:
            return
        with self._engine.connect() as connection:
            if connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
                raise self.damaged("it fails SQLite's integrity check")
            tables = sqlalchemy.inspect(connection).get_table_names()
        # Optuna creates these three first, so a creation that was cut short has one of them.
        if tables and not {"studies", "version_info", "alembic_version"}.intersection(tables):
            raise JabejaError(f"{self} is no Optuna database: choose another search.storage=")

    def _explain(self, error: BaseException) -> JabejaError:
        while cause := error.__cause__ or getattr(error, "orig", None):
            error = cause
        text = str(error).strip().partition("\n")[0]
        for secret in filter(None, self._secrets):
            text = text.replace(secret, "***")
        kind = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
        if kind in ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR"):
            return self.damaged(text)
        hints = {
            "SQLITE_IOERR": " (is the disk full?)",
            "SQLITE_CANTOPEN": " (is the folder writable?)",
        }
        return JabejaError(f"cannot use {self}: {text}{hints.get(kind, '')}")


def _file_url(path: Path) -> sqlalchemy.URL:
    return sqlalchemy.URL.create("sqlite", database=str(path))


def _parse(text: str) -> sqlalchemy.URL:
    try:
        url = sqlalchemy.make_url(text)
        # What follows an unescaped @ in a password would pass for the host, and be printed.
        if url.get_backend_name() != "sqlite" and "@" in f"{url.host}{url.database}":
            raise ValueError
    except (ArgumentError, ValueError):
        raise JabejaError(
            "the storage must be a URL, such as sqlite:///studies.sqlite or "
            "postgresql://USER:PASSWORD@HOST/DATABASE, with any @ in the password written as %40"
        ) from None
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    return url
