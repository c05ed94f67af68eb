"""Real processes, stopped at any moment or run side by side, lose nothing."""

import os
import random
import signal
import time
from contextlib import ExitStack

import psutil
import pytest

from tests.processes import is_gone
from tests.support import (
    command,
    finished,
    posix_only,
    process,
    results_of,
    ring,
    stored,
    wait_until,
)


@posix_only
@pytest.mark.parametrize(
    "backend",
    ["threads", pytest.param("threads jobs=1", marks=pytest.mark.slow), "processes", "dask"],
)
def test_ctrl_c_stops_a_sweep_and_the_same_command_resumes_it(jabeja, tmp_path, backend):
    jabeja("sweep rounds=2 results=warm")
    # The third run would take hours, so the command ends only if the signal stops the kernel.
    sweep = f"sweep -m T=3 delta=0 rounds=2,3,10000000 graph=mesh backend={backend}"
    with command(sweep, tmp_path) as running:
        wait_until(lambda: stored("results") == 2)
        os.killpg(running.pid, signal.SIGINT)  # As a terminal does, to the whole group.
        result = finished(running)
    assert result.status == 130
    assert (
        result.err
        == "Interrupted. Finished runs are kept, and the same command resumes the rest.\n"
    )
    assert "1 to compute, 2 cached" in jabeja(f"{sweep} dry_run=true").out


@posix_only
@pytest.mark.parametrize(
    "option",
    [
        "backend=processes",
        pytest.param("backend=dask", marks=pytest.mark.slow),
        "algorithm=mine.py",
    ],
)
def test_ctrl_c_while_workers_start_prints_one_line_and_leaves_none(tmp_path, option):
    (tmp_path / "mine.py").write_text("def mine():\n    while True: pass\n")
    with command(f"sweep repeats=999 jobs=2 {option}", tmp_path) as running:
        wait_until(psutil.Process(running.pid).children)
        time.sleep(0.05)  # Python is up, and is importing.
        started = psutil.Process(running.pid).children(recursive=True)
        os.killpg(running.pid, signal.SIGINT)
        result = finished(running)
    assert result.status == 130
    assert len(result.err.splitlines()) == 1, result.err
    wait_until(lambda: all(is_gone(each.pid) for each in started), 20)


@posix_only
@pytest.mark.slow
def test_kill_at_twenty_moments_then_resume_gives_the_undisturbed_rows(jabeja, tmp_path):
    sweep, runs = "sweep rounds=15 repeats=600", 600
    jabeja(f"{sweep} results=calm csv=calm.csv")
    moments, before = random.Random(0), 0
    for kill in range(20):
        with command(f"{sweep} csv=runs.csv", tmp_path) as running:
            if kill < 3:  # While the store is being created.
                wait_until((tmp_path / "results").exists)
            else:
                target = min(before + moments.randint(1, 10), runs)
                wait_until(lambda target=target: stored("results") >= target)
            time.sleep(moments.random() * 0.004)
            running.kill()
        assert stored("results") >= before
        before = stored("results")
    assert 0 < before < runs
    assert f"{runs - before} computed" in jabeja(f"{sweep} csv=runs.csv").out
    assert results_of("runs.csv") == results_of("calm.csv")
    assert stored("results") == runs


@pytest.mark.slow
def test_two_sweeps_and_a_report_share_a_store_from_its_creation(jabeja, tmp_path):
    ring("ring.graph", 40)
    (tmp_path / "mine.yaml").write_text("repeats: 30\ngrid: {graph: ring.graph, rounds: [5, 6]}\n")
    sweeps = [f"sweep -m graph=ring.graph repeats=150 rounds={each}" for each in ("4,5", "5,6")]
    commands = [f"{sweep} csv={index}.csv" for index, sweep in enumerate(sweeps)]
    with ExitStack() as stack:
        commands.append("report sweep=mine.yaml out=report")
        for running in [stack.enter_context(command(each, tmp_path)) for each in commands]:
            _, err = running.communicate(timeout=200)
            assert running.returncode == 0, err
    assert stored("results") == 450
    for index, sweep in enumerate(sweeps):
        jabeja(f"{sweep} results=alone csv=alone.csv")
        assert results_of(f"{index}.csv") == results_of("alone.csv")


def test_many_processes_create_one_store_at_the_same_instant(tmp_path):
    script = (
        "import sys; from jabeja.runs.store import Store\n"
        "for line in sys.stdin:\n"
        "    with Store(line.strip()) as store: store.all(); store.check_writable()\n"
        "    print('ok', flush=True)"
    )
    with ExitStack() as stack:
        racers = [
            stack.enter_context(process("-c", script, cwd=tmp_path, stdin=-1)) for _ in range(4)
        ]
        for attempt in range(25):
            for racer in racers:
                print(f"results{attempt}", file=racer.stdin, flush=True)
            for racer in racers:
                assert racer.stdout.readline() == "ok\n", racer.stderr.read()
