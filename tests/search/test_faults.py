"""Interruptions, company and bad storage, with real processes and a real database server."""

import shutil
import signal
import socket
import sqlite3
import sys
from contextlib import ExitStack, closing
from importlib.util import find_spec
from pathlib import Path

import pytest
import sqlalchemy
from optuna.trial import TrialState

from jabeja.search.study.study import Study
from tests.search.helpers import QUICK, record, started, studies, wait_until, write_ring
from tests.support import read_csv

pytestmark = pytest.mark.slow

FIXTURE = Path(__file__).parent.parent / "fixtures" / "study-1"
FINISHED = {TrialState.COMPLETE, TrialState.PRUNED}
STORAGE = Path("results/studies.sqlite")

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture(autouse=True)
def ring(jabeja, tmp_path):
    write_ring(tmp_path / "ring.graph")


def sql(statement):
    with closing(sqlite3.connect(STORAGE, timeout=60)) as connection, connection:
        return connection.execute(statement).fetchall()


def stored_trials():
    try:
        return sql("SELECT count(*) FROM trials")[0][0] if STORAGE.exists() else 0
    except sqlite3.OperationalError:  # The tables are still being made.
        return 0


def refused(result, cause):
    errors = [line for line in result.err.splitlines() if line.startswith("error: ")]
    assert (result.status, len(errors), "Traceback" in result.err) == (2, 1, False)
    assert cause in errors[0]


@posix
def test_after_ctrl_c_and_kill_the_study_goes_on_as_if_undisturbed(jabeja):
    for number in (signal.SIGINT, signal.SIGKILL):
        before = stored_trials()
        with started(f"{QUICK} search.trials=10000") as process:
            wait_until(lambda before=before: stored_trials() > before, process)
            seen = stored_trials()
            process.send_signal(number)
            _, err = process.communicate(timeout=60)
        if number == signal.SIGINT:
            assert (process.returncode, "the same command resumes" in err) == (130, True)
        assert len(record()) >= seen
        assert {state for _, state, *_ in record()} <= FINISHED
    total = f"search.trials={len(record()) + 3}"
    assert jabeja(QUICK, total).status == jabeja(QUICK, total, "results=calm").status == 0
    assert record() == record("calm")


def test_processes_share_a_study_through_postgresql_and_outlive_one_that_is_killed(postgres):
    words = f"{QUICK} search.trials=48 search.storage={postgres}"
    with ExitStack() as stack:
        processes = [stack.enter_context(started(words, f"results=own{i}")) for i in range(3)]
        victim, *others = processes
        assert victim.stderr.readline().startswith("Read ")
        assert "trials are done" in victim.stderr.readline()
        wait_until(Path("own0/runs.sqlite").exists, victim)
        victim.kill()
        outputs = [process.communicate(timeout=300) for process in others]
    assert [process.returncode for process in others] == [0, 0], outputs
    (trials,) = studies(postgres.replace("postgresql", "postgresql+psycopg", 1)).values()
    assert [trial.number for trial in trials] == list(range(48))
    assert {trial.state for trial in trials} <= FINISHED
    assert len({trial.system_attrs["jabeja"]["draw"] for trial in trials}) == 48
    one, other = (next(Path(f"own{i}/presets").glob("*.yaml")).read_text() for i in (1, 2))
    assert one == other


def test_a_search_that_meets_another_repeats_none_of_its_work(jabeja, monkeypatch):
    add = Study.add

    def add_after_a_rival(study, trials, began):
        monkeypatch.setattr(Study, "add", add)
        assert jabeja(QUICK, "search.trials=11").status == 0
        return add(study, trials, began)

    monkeypatch.setattr(Study, "add", add_after_a_rival)
    assert jabeja(QUICK, "search.trials=20").status == 0
    assert jabeja(QUICK, "search.trials=20", "results=alone").status == 0
    shared, alone = ([str(trial[2]) for trial in record(each)] for each in ("results", "alone"))
    assert len(set(shared)) == len(shared) == 20
    assert set(shared) & set(alone) == set(alone[:11])


@pytest.fixture
def kept(tmp_path):
    """The command that made the first release's study, in a copy of its folder."""
    shutil.copytree(FIXTURE, tmp_path, dirs_exist_ok=True)
    STORAGE.parent.mkdir()
    Path("studies.sqlite").rename(STORAGE)
    return f"{QUICK} search.space=space.yaml search.name=kept search.trials="


def test_a_study_of_the_first_release_opens_and_resumes(jabeja, kept):
    before = record()
    result = jabeja(f"{kept}16")
    assert (result.status, "12 of 16 trials are done" in result.err) == (0, True)
    assert record()[:12] == before
    table, old = read_csv("results/presets/kept.trials.csv"), read_csv("kept.trials.csv")
    assert (len(table), [{key: row[key] for key in old[0]} for row in table[:12]]) == (16, old)
    assert jabeja("sweep preset=kept.yaml").status == 0


def overwrite_the_middle():
    data = STORAGE.read_bytes()
    STORAGE.write_bytes(data[:8192] + b"\xff" * 40_000 + data[48_192:])


def make_foreign():
    STORAGE.unlink()
    sql("CREATE TABLE recipes (name)")


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda: STORAGE.write_text("<html>" * 100), "is damaged"),
        (lambda: STORAGE.write_bytes(STORAGE.read_bytes()[:30_000]), "is damaged"),
        (overwrite_the_middle, "is damaged"),
        (lambda: sql("UPDATE trial_system_attributes SET value_json = '{'"), "is damaged"),
        (lambda: sql("UPDATE trial_system_attributes SET value_json = '{}'"), "is damaged"),
        (lambda: sql("UPDATE study_user_attributes SET value_json = '{'"), "is damaged"),
        (make_foreign, "is no Optuna database"),
        (
            lambda: sql("UPDATE alembic_version SET version_num = 'v99'"),
            "another release of Optuna",
        ),
        (
            lambda: sql("""UPDATE study_user_attributes SET value_json = '{"format": 99}'"""),
            "newer",
        ),
    ],
)
def test_bad_storage_gets_one_line_and_is_left_as_it_is(jabeja, kept, harm, cause):
    harm()
    before = STORAGE.read_bytes()
    refused(jabeja(f"{kept}16"), cause)
    assert STORAGE.read_bytes() == before


def test_a_folders_name_may_hold_what_urls_and_templates_reserve(jabeja):
    folder = "a b#c%20d{e}@é" + "?f=g" * (sys.platform != "win32")
    assert jabeja(QUICK, "search.trials=1", f"results={folder}").status == 0
    Path(folder).rename("results")
    assert len(record()) == 1


def test_a_folder_that_cannot_be_made_gets_one_line(jabeja):
    refused(jabeja(QUICK, "results=ring.graph/results"), "cannot use")


def test_a_full_disk_gets_one_line_and_loses_no_trial(jabeja, kept, monkeypatch):
    def fill_up(connection, _):
        connection.execute("PRAGMA max_page_count = 1")  # That is, no more than it has.

    before = record()
    monkeypatch.setattr("random.random", lambda: 0)  # Optuna's pause between its attempts.
    sqlalchemy.event.listen(sqlalchemy.Engine, "connect", fill_up)
    try:
        refused(jabeja(f"{kept}99"), "disk is full")
    finally:
        sqlalchemy.event.remove(sqlalchemy.Engine, "connect", fill_up)
    assert record()[:12] == before
    assert jabeja(f"{kept}{len(record()) + 1}").status == 0


@pytest.mark.parametrize("command", [QUICK, "dashboard"])
@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://me:hunter2@127.0.0.1:{port}/db", "cannot use postgresql+psycopg://me@127"),
        ("postgresql://me@127.0.0.1:{port}/db?password=hunter2", "cannot use"),
        ("postgresql://me:x@hunter2@127.0.0.1:{port}/db", "%40"),
        ("postgresql://me:hunter2/db", "must be a URL"),
        ("me:hunter2@127.0.0.1", "must be a URL"),
        ("nosuch://me:hunter2@127.0.0.1:{port}/db", "knows no database called nosuch"),
    ],
)
def test_a_bad_url_gets_one_line_without_its_password(jabeja, missing, command, url, cause):
    if not find_spec("psycopg"):
        missing("needs the postgres extra")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = jabeja(command, f"search.storage={url.format(port=deaf.getsockname()[1])}")
    refused(result, cause)
    assert "hunter2" not in result.out + result.err


def test_a_missing_driver_gives_the_install_command(jabeja, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    refused(jabeja(QUICK, "search.storage=postgresql:///db"), 'pip install ".[postgres]"')
