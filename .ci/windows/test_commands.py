"""The commands in the Windows build, beside this machine's own. `make test-windows` runs these."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE
from types import SimpleNamespace
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.support import read_csv, results_of, ring, wait_until

WINDOWS = ["wine", os.environ["WINDOWS_PYTHON"], "-m", "jabeja"]
SWEEP = "sweep -m annealing=exp,custom delta=0.8,0.9,0.99 rounds=100"
SEARCH = "sweep -m search=tpe annealing=exp rounds=20 search.trials=10 search.name=mine"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "größe und maß").mkdir()
    monkeypatch.chdir(tmp_path / "größe und maß")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # Or the commands would ignore it.


def printed():
    return Path("log").read_text(errors="replace")


@contextmanager
def started(words, *more):
    """Python under Wine cannot write straight to a file, so `cat` passes its output on."""
    with Path("log").open("wb") as log:
        running = subprocess.Popen(
            [*WINDOWS, *words.split(), *more], stdin=PIPE, stdout=PIPE, stderr=subprocess.STDOUT
        )
        with subprocess.Popen("cat", stdin=running.stdout, stdout=log), running:
            try:
                yield running
            finally:
                running.kill()


def jabeja(words, *more, status=0):
    with started(words, *more) as running:
        running.wait(600)
    assert running.returncode == status, printed()
    return SimpleNamespace(out=printed())


def here(words):
    subprocess.run([sys.executable, "-m", "jabeja", *words.split()], check=True)


def test_a_sweep_gives_the_same_results_and_counts_no_run_as_free():
    jabeja(f"{SWEEP} csv=windows.csv")
    here(f"{SWEEP} csv=here.csv results=here")
    assert results_of("windows.csv") == results_of("here.csv")
    for row in read_csv("windows.csv"):
        assert float(row["seconds"]) > 0
        assert row["machine"].endswith("Windows")
    assert "0 computed" in jabeja(SWEEP).out


def test_a_users_policy_and_rule_give_the_same_results_and_are_recorded():
    Path("idea.py").write_text(
        "def policy(p, graph, rng):\n    return rng.choice(graph.neighbors(p), 2)\n"
        "def rule(old, new, T, p, graph):\n    return new * T > old + graph.degree(p) / 9\n"
    )
    sweep = "sweep -m policy=idea.py:policy acceptance=idea.py:rule rounds=20 name=idea"
    jabeja(f"{sweep} csv=windows.csv")
    here(f"{sweep} csv=here.csv results=here")
    assert results_of("windows.csv") == results_of("here.csv")
    assert "jabeja sweep -m policy=idea.py:policy" in jabeja("history idea").out


def test_a_partition_is_the_same_and_is_evaluated():
    jabeja("partition mesh 4 cycles=2 partition=windows.txt")
    here("partition mesh 4 cycles=2 partition=here.txt")
    assert Path("windows.txt").read_bytes() == Path("here.txt").read_bytes()
    assert "balance" in jabeja("evaluate mesh windows.txt").out


def test_paths_with_backslashes_and_brackets():
    Path("graphs [v2]").mkdir()
    ring("graphs [v2]/a.graph")
    jabeja("sweep -m rounds=5 seed=1,2", r"graph=graphs [v2]\*.graph", r"partition=out\${seed}.txt")
    assert sorted(path.name for path in Path("out").iterdir()) == ["1.txt", "2.txt"]


def test_a_talkative_wrapper_and_its_rebuild():
    Path("mine.py").write_text(
        "import subprocess, time\ndef mine(graph):\n"
        "    for _ in range(4): print('x' * 30_000); time.sleep(0.2); print('y'); time.sleep(0.2)\n"
        "    width = int(subprocess.check_output('solver.bat', shell=True))\n"
        "    return [node // width % 2 for node in range(graph.shape[0])]\n"
    )
    for width in (6, 3):
        Path("solver.bat").write_text(f"@echo {width}\n")
        result = jabeja(f"sweep graph={ring('a.graph')} k=2 algorithm=mine.py csv=runs.csv")
        assert read_csv("runs.csv")[0]["edge_cut"] == str(12 // width)
        assert "\0" not in result.out


def test_a_closed_pipe_is_no_error():
    command = [*WINDOWS, "sweep", "--help"]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE) as running:
        running.stdout.close()
        assert (running.wait(120), running.stderr.read()) == (0, b"")


def test_ctrl_c_stops_a_sweep_that_then_resumes():
    words = "sweep repeats=150 jobs=1"
    with started(words) as running:
        wait_until(lambda: re.search(r"[1-9]\d*/150 runs", printed()), 300)
        running.send_signal(signal.SIGINT)
        assert running.wait(60) == 130, printed()
    assert "Interrupted" in printed()
    assert not re.search(r"\b0 cached", jabeja(f"{words} dry_run=true").out)


def test_a_search_its_page_and_its_dashboard():
    jabeja(SEARCH)
    jabeja("report search=mine out=page")
    assert Path("page/README.md").read_text("utf-8").startswith("# Search mine")
    with started("dashboard port=0 --no-browser") as running:
        wait_until(lambda: re.search(r"http://127\.0\.0\.1:\d+", printed()))
        address = re.search(r"http://127\.0\.0\.1:\d+", printed())[0]
        with build_opener(ProxyHandler({})).open(f"{address}/api/studies", timeout=60) as reply:
            assert b"mine" in reply.read()
        running.send_signal(signal.SIGINT)
        running.wait(60)
    assert "Traceback" not in printed()
