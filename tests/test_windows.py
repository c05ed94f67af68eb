"""What only Windows and network drives do to us, as far as any system can act it out."""

import errno
import sqlite3
import sys
from pathlib import Path

import pytest

from jabeja import JabejaError, cli
from jabeja.config.overrides import parse_value
from jabeja.core.files import write_text
from jabeja.core.shell import for_powershell
from jabeja.core.subprocesses.child import Child
from jabeja.graphs.suites import expand
from jabeja.runs import record
from tests.support import assert_one_line_error, read_csv, ring


@pytest.fixture
def as_on_windows(monkeypatch):
    return lambda: monkeypatch.setattr(sys, "platform", "win32")


def test_a_backslash_before_an_interpolation_ends_a_folder(as_on_windows):
    as_on_windows()
    assert parse_value("partition", r"out\${seed}.txt") == "out/${seed}.txt"


def test_a_closed_pipe_is_no_error(as_on_windows):
    as_on_windows()
    assert cli._is_closed_pipe(OSError(errno.EINVAL, "Invalid argument"))
    assert not cli._is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "a?.csv"))


def test_a_locked_file_gets_a_hint(as_on_windows, tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    write_text(file := tmp_path / "runs.csv", "old")
    monkeypatch.setattr(Path, "replace", refuse)
    as_on_windows()
    with pytest.raises(JabejaError, match="open in another program, such as a spreadsheet"):
        write_text(file, "new")


def test_a_command_pastes_into_powershell():
    words = [r"C:\my work\python.exe", "-m", "jabeja", "T=1,2", "results=it's $x"]
    assert (
        for_powershell(words) == r"& 'C:\my work\python.exe' -m jabeja 'T=1,2' 'results=it''s $x'"
    )


def test_a_gap_in_a_childs_output_is_not_shown():
    with Child() as child:
        (child.folder / "output.txt").write_bytes(bytes(50_000) + b"more")
        assert child.output() == "more"


def test_a_folder_with_brackets_is_no_pattern(tmp_path):
    (folder := tmp_path / "graphs [v2]").mkdir()
    graph = ring(folder / "a.graph")
    assert expand(str(folder / "*.graph")) == [str(graph)]


def test_times_are_elapsed_where_the_processor_clock_is_coarse(jabeja, monkeypatch):
    monkeypatch.setattr(record, "HAS_PROCESSOR_CLOCK", False)
    jabeja("sweep rounds=2 csv=runs.csv")
    [row] = read_csv("runs.csv")
    assert row["seconds"] == row["cpu_seconds"] == row["wall_seconds"] != "0.0"
    assert "core" in row["machine"]


def test_a_folder_where_the_log_cannot_work_is_named_as_the_cause(jabeja, monkeypatch):
    def connect(*_, **__):
        error = sqlite3.OperationalError("disk I/O error")
        error.sqlite_errorcode, error.sqlite_errorname = 5386, "SQLITE_IOERR_SHMMAP"
        raise error

    monkeypatch.setattr(sqlite3, "connect", connect)
    assert_one_line_error(jabeja("sweep"), "network drive")
