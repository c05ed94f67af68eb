"""A store or a folder that cannot be used gets one line, and is left as it was."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from jabeja.core.errors import JabejaError
from jabeja.core.files import replacing
from jabeja.runs.store import Store
from tests.support import (
    ROOT,
    assert_one_line_error,
    command,
    finished,
    posix_only,
    process,
    stored,
)

STORE = Path("results/runs.sqlite")


def disk_of(size):
    """Makes every write past `size` bytes of a file fail, as on a full disk."""
    import resource

    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def without_privileges():
    """Root may write anywhere, unless it gives up the capability to."""
    import ctypes

    drop_capability, override_permissions = 24, 1
    if os.geteuid() == 0:
        assert ctypes.CDLL(None).prctl(drop_capability, override_permissions, 0, 0, 0) == 0


def make_read_only(folder):
    for path in [*Path(folder).rglob("*"), Path(folder)]:
        path.chmod(0o555)


def execute(statement):
    with closing(sqlite3.connect(STORE, isolation_level=None)) as connection:
        connection.execute(statement)


def overwrite(offset, data):
    with STORE.open("r+b") as file:
        file.seek(offset)
        file.write(data)


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda: STORE.write_text("my notes\n" * 99), "is damaged"),
        (lambda: os.truncate(STORE, STORE.stat().st_size // 2), "is damaged"),
        (lambda: overwrite(4096, b"\xff" * 4096), "is damaged"),
        (lambda: overwrite(STORE.stat().st_size - 4096, b"\xff" * 4096), "is damaged"),
        (lambda: execute("PRAGMA user_version = 99"), "newer release"),
        (lambda: execute("PRAGMA application_id = 0"), "not a jabeja run store"),
    ],
)
def test_a_bad_store_is_refused_and_left_alone(jabeja, harm, words):
    jabeja("sweep rounds=2 repeats=20")
    harm()
    before = STORE.read_bytes()
    assert_one_line_error(jabeja("sweep rounds=3"), str(STORE), words)
    assert_one_line_error(jabeja("runs trace=traces.csv"), str(STORE), words)
    assert STORE.read_bytes() == before
    assert os.listdir("results") == [STORE.name]  # noqa: PTH208


@posix_only
def test_a_full_disk_keeps_what_was_stored(jabeja, tmp_path):
    jabeja("sweep rounds=2 repeats=3 csv=runs.csv")
    before = Path("runs.csv").read_bytes()
    sweep = "sweep rounds=2 repeats=200 csv=runs.csv"
    with command(sweep, tmp_path, **disk_of(100_000)) as running:
        assert_one_line_error(finished(running), "cannot write", "full")
    assert 3 <= (kept := stored("results")) < 200
    assert f"{200 - kept} computed" in jabeja("sweep rounds=2 repeats=200").out

    with command(sweep, tmp_path, **disk_of(40_000)) as running:
        assert_one_line_error(finished(running), "cannot write runs.csv")
    assert Path("runs.csv").read_bytes() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["results", "runs.csv"]


@posix_only
def test_an_unwritable_folder_can_still_be_read(jabeja, tmp_path):
    jabeja("sweep rounds=2 repeats=3")
    before = STORE.read_bytes()
    make_read_only("results")

    def unprivileged(words):
        with command(words, tmp_path, preexec_fn=without_privileges) as running:
            return finished(running)

    assert_one_line_error(unprivileged("sweep rounds=3"), "cannot write", str(STORE))
    assert_one_line_error(unprivileged("sweep rounds=3 results=results/new"), "cannot write")
    cached = unprivileged("sweep rounds=2 repeats=2")
    assert (cached.status, "2 cached" in cached.out) == (0, True)
    assert STORE.read_bytes() == before


def test_a_file_in_place_of_the_results_folder(jabeja):
    Path("results").write_text("mine")
    assert_one_line_error(jabeja("sweep rounds=2"), "cannot write")


@posix_only
@pytest.mark.slow
def test_a_read_only_install_with_no_home_still_runs(tmp_path):
    install = tmp_path / "install"
    for folder in ("jabeja", "conf", "graphs", "sweeps"):
        shutil.copytree(
            ROOT / folder, install / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    shutil.copy(ROOT / "sweep.py", install)
    make_read_only(install)
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "XDG_"))}
    options = {"env": environment | {"HOME": str(install)}, "preexec_fn": without_privileges}
    with process(install / "sweep.py", "rounds=2", cwd=tmp_path, **options) as running:
        result = finished(running)
    assert (result.status, "1 computed" in result.out) == (0, True), result.err
    assert "Compiling" in result.err
    assert not list(install.rglob("__pycache__"))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def write_half():
        with replacing(tmp_path / "out.csv") as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("whole")
    with pytest.raises(JabejaError, match="No space left"):
        write_half()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["whole"]


@posix_only  # Windows deletes no file that is open.
@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_store_that_is_deleted_during_a_sweep_gets_one_line(jabeja, monkeypatch, is_replaced):
    add_all = Store.add_all

    def delete_and_add(store, entries):
        shutil.rmtree("results")
        if is_replaced:
            with Store("results") as other:
                other.check_writable()
        add_all(store, entries)

    monkeypatch.setattr(Store, "add_all", delete_and_add)
    assert_one_line_error(jabeja("sweep graph=planted rounds=400 T=1"), "is gone")
    assert stored("results") == 0
