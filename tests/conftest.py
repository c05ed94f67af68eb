import os
import signal
import socket
import uuid
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and would pass that on to every process of a test.
signal.signal(signal.SIGINT, signal.default_int_handler)

_folders = [*filter(None, os.environ.get("JABEJA_GRAPHS", "").split(os.pathsep)), SHARED / "graphs"]
os.environ["JABEJA_GRAPHS"] = os.pathsep.join(map(str, _folders))


@pytest.fixture(scope="session")
def missing():
    """Skip for want of something from outside the project, or fail where all must be there."""

    def report(reason):
        (pytest.fail if os.environ.get("JABEJA_REQUIRE_ALL") else pytest.skip)(reason)

    return report


@pytest.fixture(scope="session")
def third_party(missing):
    """The path of a file that we may not commit, such as `graphs/3elt.graph` or `traces/score`."""

    def find(relative):
        relative = Path(relative)
        candidates = [Path(folder).parent / relative for folder in _folders]
        if relative.parts[0] == "graphs":
            candidates += [Path(folder) / relative.name for folder in _folders]
        for candidate in candidates:
            if candidate.exists():
                return candidate
        return missing(f"{relative} is third-party data: set JABEJA_GRAPHS or provide ../shared")

    return find


@pytest.fixture(autouse=True, scope="session")
def no_downloads(tmp_path_factory):
    """Keep every test, and every process that it starts, off the network and the user's cache."""
    os.environ["JABEJA_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    with socket.socket() as deaf:  # Bound and not listening, so it refuses at once.
        deaf.bind(("127.0.0.1", 0))
        os.environ["JABEJA_GRAPHS_URL"] = f"http://127.0.0.1:{deaf.getsockname()[1]}/"
        yield


@pytest.fixture
def jabeja(tmp_path, monkeypatch, capsys):
    """Call the command in this process, in an empty folder: `jabeja("sweep k=2", "csv=a b.csv")`.

    The first argument is split at spaces, and the others are passed whole.
    """
    from jabeja.cli import main

    monkeypatch.chdir(tmp_path)

    def call(words, *more):
        status = main([*words.split(), *map(str, more)])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return call


@pytest.fixture
def postgres(missing):
    """The URL of a new, empty database."""
    import sqlalchemy

    if not (server := os.environ.get("JABEJA_TEST_POSTGRES")):
        missing("needs a PostgreSQL server: set JABEJA_TEST_POSTGRES to its URL")
    url, name = sqlalchemy.make_url(server), f"jabeja_{uuid.uuid4().hex}"
    engine = sqlalchemy.create_engine(
        url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT"
    )
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        yield url.set(drivername="postgresql", database=name).render_as_string(False)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    engine.dispose()
