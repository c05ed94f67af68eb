"""The database of the studies: opening it, sharing it between processes, and refusing a bad one."""

import os
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, Self

import optuna
import sqlalchemy
from filelock import FileLock
from optuna.exceptions import ExperimentalWarning, StorageInternalError
from sqlalchemy.exc import ArgumentError, NoSuchModuleError, SQLAlchemyError

from jabeja.core.errors import JabejaError, missing_extra
from jabeja.core.privacy import anonymous
from jabeja.search.study.ids import never_reuse_ids

_TIMEOUT = 60  # Seconds to wait for another process's lock on a file.
_CONNECT_SECONDS = 10
_ADVISORY_LOCK = int.from_bytes(b"JaBe")


class Storage:
    """The database of studies: `studies.sqlite` in a results folder, or the one at a URL.

    Use it in a `with` block. Without `create` it makes no file or table, and may be read-only.
    Then it takes no locks either, unless `writable` is set afterwards.
    """

    def __init__(self, results: str | Path, url: str = "", *, create: bool = True) -> None:
        path = Path(results, "studies.sqlite").expanduser()
        self.url = _parse(url) if url else sqlalchemy.URL.create("sqlite", database=str(path))
        self.create, self._dialect = create, self.url.get_backend_name()
        self.writable, self.is_open = create, False
        in_file = self._dialect == "sqlite" and self.url.database not in (None, "", ":memory:")
        self.file = Path(str(self.url.database)) if in_file else None
        is_in_results = self.file and self.file.resolve() == path.resolve()
        # Where the history says that these studies are.
        self.place = "" if is_in_results else anonymous(self.public_url)
        queried = self.url.query.get("password", ())  # A tuple, if it is given several times.
        self._secrets = [self.url.password, *([queried] if isinstance(queried, str) else queried)]
        self._options: dict[str, int] = {"timeout": _TIMEOUT} if in_file else {}
        if "psycopg" in self.url.drivername and "connect_timeout" not in self.url.query:
            self._options["connect_timeout"] = _CONNECT_SECONDS
        self._engine = self._create_engine()
        self.optuna: optuna.storages.RDBStorage

    def __str__(self) -> str:
        """Return the file or the URL, without any password."""
        return str(self.file or self.public_url)

    @property
    def public_url(self) -> str:
        """The URL, without any password."""
        url = self.url._replace(password=None).difference_update_query(["password", "sslpassword"])
        return url.render_as_string()

    def exists(self) -> bool:
        """Tell whether the database is there, with Optuna's tables."""
        if self.file and not self.file.exists():
            return False
        with self._plain_errors():
            return sqlalchemy.inspect(self._engine).has_table("studies")

    def studies(self) -> dict[str, dict[str, Any]]:
        """Return each study's attributes, shown and hidden, by its name. The oldest is first."""
        with self.decoding("a study"):
            studies = self.optuna.get_all_studies()
        return {each.study_name: each.system_attrs | each.user_attrs for each in studies}

    def name_of(self, study_id: int) -> str | None:
        """Return the name of the study with an id, or None if there is none."""
        with self._plain_errors(), suppress(KeyError):
            return self.optuna.get_study_name_from_id(study_id)
        return None

    def protect_ids(self) -> None:
        """See that no later study gets the id of one that is deleted. Call it while `locked`."""
        if self.file:
            never_reuse_ids(self._engine)

    def __enter__(self) -> Self:
        url = self.url.render_as_string(hide_password=False)
        options: dict[str, Any] = {"connect_args": self._options}
        if self.file and sqlalchemy.make_url(url).database != self.url.database:
            # SQLAlchemy 2.0 cannot write a `?` into a URL, and would open another file.
            url = "sqlite:///studies.sqlite"
            options = {
                "creator": partial(
                    sqlite3.connect, self.file, timeout=_TIMEOUT, check_same_thread=False
                )
            }
        url = url.replace("{", "{{").replace("}", "}}")  # Optuna takes it for a format string.
        with self._plain_errors():
            if self.file and self.create:
                self.file.parent.mkdir(parents=True, exist_ok=True)
            with self.locked():  # Or two processes might both create the tables.
                self._check()
                try:
                    self.optuna = optuna.storages.RDBStorage(
                        url, options, skip_table_creation=not self.create
                    )
                except RuntimeError as error:
                    raise JabejaError(
                        f"{self} is from another release of Optuna and was left as it is: upgrade "
                        "jabeja if it is newer, or run `optuna storage upgrade` if it is older"
                    ) from error
        self.is_open = True
        return self

    def __exit__(self, *_: object) -> None:
        self.is_open = False
        self.optuna.remove_session()
        self.optuna.engine.dispose()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other searches out, in SQLite and PostgreSQL. The lock dies with its process."""
        with self._plain_errors(), ExitStack() as stack:
            if self.writable and self.file:
                stack.enter_context(FileLock(f"{self.file}.lock"))
            elif self.writable and self._dialect == "postgresql":
                connection = stack.enter_context(self._engine.begin())
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
            yield

    @contextmanager
    def decoding(self, subject: str) -> Iterator[None]:
        """Report a failure to read `subject`, such as "a study", as a damaged database."""
        try:
            with self._plain_errors():
                yield
        except (ValueError, TypeError, KeyError) as error:
            raise self._damaged(f"{subject} cannot be decoded") from error

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        """Turn the database's faults into one-line errors."""
        try:
            with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
                yield
        except OSError as error:
            raise JabejaError(f"cannot use {self}: {error.strerror or error}") from error
        except (SQLAlchemyError, StorageInternalError) as error:
            if isinstance(error.__context__, KeyboardInterrupt):  # Ctrl-C came within a commit.
                raise error.__context__ from None
            raise self._explain(error) from None  # The cause may hold the password.

    def _damaged(self, cause: str) -> JabejaError:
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
        """Refuse a damaged or foreign file, since writing into it could destroy what it holds."""
        if not self.file:
            return
        with self._engine.connect() as connection:
            if connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
                raise self._damaged("it fails SQLite's integrity check")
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
            return self._damaged(text)
        hints = {
            "SQLITE_IOERR": " (is the disk full?)",
            "SQLITE_CANTOPEN": " (is the folder writable?)",
        }
        return JabejaError(f"cannot use {self}: {text}{hints.get(kind, '')}")


def existing_storage(results: str, url: str) -> Storage:
    """Return a storage to read from, or raise if no search has made it yet."""
    storage = Storage(results, url, create=False)
    if not storage.exists():
        raise JabejaError(f"{storage} has no studies yet: start one with jabeja sweep search=tpe")
    return storage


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
    if url.get_backend_name() == "sqlite" and url.database:  # The history writes a path with `~`.
        return url.set(database=os.path.expanduser(url.database))  # noqa: PTH111 - It never raises.
    return url
