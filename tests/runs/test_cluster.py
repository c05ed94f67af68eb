"""Processes and a real Dask cluster give what threads give. Every port is on loopback."""

import itertools
import json
import os
import shutil
import socket
import sys
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from subprocess import DEVNULL

import psutil
import pytest

from tests.support import (
    ROOT,
    assert_one_line_error,
    command,
    finished,
    posix_only,
    process,
    results_of,
    ring,
    stored,
    wait_until,
)

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
QUIET = {"stdout": DEVNULL, "stderr": DEVNULL}
OWN_FILES = """\
import numba

@numba.njit
def above(x):
    return x + 1

def rule(old, new, T):
    return new * T > above(old)

def cool(T):
    return T - 0.1
"""
GRID = "sweep -m graph=ring.graph,mesh acceptance=ratio,own.py:rule annealing=own.py:cool"
GRID += " T=2 T_min=1 rounds=15 repeats=3"

# Runs in each worker, and writes a line for each graph or rule that arrives there.
COUNT_ARRIVALS = """\
from jabeja.runs import worker

# Dask loads this several times.
def receive(client, inputs, receive=vars(worker).setdefault('plain', worker.receive)):
    with open("arrivals", "a") as file:
        file.writelines(f"{key}\\n" for key in inputs)
    receive(client, inputs)

worker.receive = receive
"""


@pytest.fixture
def own_files(jabeja):
    ring("ring.graph", 60)
    Path("own.py").write_text(OWN_FILES)


@contextmanager
def dask_cluster(folder, workers=2, threads=1, environment=None):
    """`dask scheduler` and `dask worker` processes, each in a folder of its own."""
    from distributed import Client

    with ExitStack() as stack:

        def start(name, *arguments):
            (folder / name).mkdir(parents=True)
            options = {"cwd": folder / name, "env": os.environ | (environment or {}), **QUIET}
            return stack.enter_context(process("-m", "dask", *arguments, *LOOPBACK, **options))

        file = folder / "scheduler" / "address.json"
        scheduler = start("scheduler", "scheduler", "--port", 0, "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        options = ["--nthreads", threads, "--no-nanny", "--preload", COUNT_ARRIVALS]
        started = [start(f"worker{i}", "worker", address, *options) for i in range(workers)]
        with Client(address) as client:
            client.wait_for_workers(workers, timeout=120)
        yield f"backend=dask backend.address={address}", scheduler, started


@pytest.fixture
def cluster(missing, tmp_path_factory):
    if not find_spec("distributed"):
        missing("the dask extra is not installed")
    return lambda **options: dask_cluster(tmp_path_factory.mktemp("cluster"), **options)


@pytest.mark.slow
@pytest.mark.usefixtures("own_files", "cluster")
@pytest.mark.parametrize("backend", ["processes", "dask"])
def test_local_backends_give_what_threads_give(jabeja, tmp_path, backend):
    jabeja(f"{GRID} results=threads csv=threads.csv")
    with command(f"{GRID} backend={backend} jobs=2 csv=other.csv", tmp_path) as running:
        _, err = running.communicate(timeout=200)
    assert running.returncode == 0, err
    assert results_of("other.csv") == results_of("threads.csv")


# Its schedule stands in for a slow compilation in each worker.
FIRST_RUNS = """
import sys, time, jabeja
from jabeja.core.jit import notice

def cool(T, round):
    if round == 3:
        notice.begin("kernel"), time.sleep(2), notice.end("kernel")
    return T

runs = jabeja.sweep(
    "ring.graph", algorithm=["jabeja", "metis"], rounds=5, annealing=cool, repeats=2,
    backend=sys.argv[1], jobs=2,
)
print(runs.status.tolist(), runs.seconds.max())
"""


@pytest.mark.slow
@pytest.mark.usefixtures("own_files", "cluster")
@pytest.mark.parametrize(
    "backend",
    [
        pytest.param("threads", marks=pytest.mark.slow),
        "processes",
        pytest.param("dask", marks=pytest.mark.slow),
    ],
)
def test_compiling_is_announced_once_and_no_run_counts_start_up(missing, tmp_path, backend):
    if not find_spec("pymetis"):
        missing("pymetis is not installed")
    with process("-c", FIRST_RUNS, backend, cwd=tmp_path) as running:
        out, err = running.communicate(timeout=200)
    assert err.count("It is done only once") == 1, err
    assert out.startswith(str(["ok"] * 4))
    assert float(out.split()[-1]) < 0.05  # Processor time. Loading numba alone takes 0.3 s.


@pytest.mark.slow
def test_a_killed_client_leaves_nothing_on_the_cluster(cluster, tmp_path):
    from distributed import Client

    def on_worker(dask_worker):
        from jabeja.runs import worker

        plugins = [name for name in dask_worker.plugins if name.startswith("jabeja")]
        return len(worker.clients) + len(plugins) + len(dask_worker.active_threads)

    def on_scheduler(dask_scheduler):
        names = [*dask_scheduler.plugins, *dask_scheduler.worker_plugins, *dask_scheduler.tasks]
        return [name for name in names if name.startswith("jabeja")]

    # One run in the middle of a batch never ends, and must hold none of the others back.
    (tmp_path / "mine.py").write_text(
        "import time\ndef mine(seed):\n    time.sleep(600 * (seed == 60))\n    return [0, 1] * 6\n"
    )
    ring(tmp_path / "ring.graph")
    sweep = "sweep graph=ring.graph k=2 algorithm=mine.py repeats=200"
    with cluster(workers=1, threads=2) as (backend, _, workers):
        with command(f"{sweep} {backend}", tmp_path) as running:
            wait_until(lambda: stored(tmp_path / "results") == 199)
            running.kill()
        with Client(backend.rpartition("=")[2]) as client:
            wait_until(lambda: not any(client.run(on_worker).values()), 30)
            assert client.run_on_scheduler(on_scheduler) == []
        wait_until(lambda: not psutil.Process(workers[0].pid).children(), 30)


@pytest.mark.usefixtures("own_files")
@pytest.mark.slow
def test_a_cluster_gets_each_file_once_and_outlives_a_worker(
    jabeja, cluster, tmp_path, tmp_path_factory
):
    long_sweep = "sweep rounds=100 repeats=80"
    search = "sweep search=tpe search.trials=6 graph=ring.graph rounds=10"
    for index, each in enumerate((GRID, long_sweep, search)):
        assert jabeja(f"{each} results=threads csv=threads{index}.csv").status == 0

    with cluster() as (backend, scheduler, workers):
        assert jabeja(f"{GRID} {backend} csv=dask0.csv").status == 0
        folders = sorted(
            tmp_path_factory.getbasetemp().glob("cluster*/worker?"), key=os.path.getmtime
        )[-2:]
        for folder in folders:
            arrivals = (folder / "arrivals").read_text().split()
            assert len(arrivals) == len(set(arrivals)) == 4  # Two graphs, a rule and a schedule.
            assert os.listdir(folder) == ["arrivals"]  # noqa: PTH208
        assert jabeja(f"{search} {backend} csv=dask2.csv").status == 0

        with command(f"{long_sweep} {backend} results=long csv=dask1.csv", tmp_path) as running:
            wait_until(lambda: stored("long") >= 5)
            workers[0].kill()
            assert stored("long") < 80
            _, err = running.communicate(timeout=200)
        assert running.returncode == 0, err

        with command(f"sweep repeats=999 {backend} results=cut", tmp_path) as running:
            wait_until(lambda: stored("cut") >= 1)
            scheduler.kill()
            assert_one_line_error(finished(running), "lost the Dask cluster")
    for index in range(3):
        assert results_of(f"dask{index}.csv") == results_of(f"threads{index}.csv")


@pytest.mark.slow
def test_the_client_checks_depends_for_a_cluster(jabeja, cluster, tmp_path):
    (tmp_path / "table.txt").write_text("old")
    edit = f"open({str(tmp_path / 'table.txt')!r}, 'w').write('new')"
    (tmp_path / "mine.py").write_text(f"def mine():\n    {edit}\n    return [0, 1] * 6\n")
    sweep = f"sweep graph={ring('ring.graph')} k=2 algorithm=mine.py depends=[table.txt]"
    with cluster(workers=1) as (backend, _, _):
        assert "table.txt, which depends= names, has changed" in jabeja(f"{sweep} {backend}").err
        assert jabeja(f"{sweep} {backend}").status == 0


@pytest.mark.slow
def test_another_engine_version_is_refused_and_an_empty_cluster_is_pointed_out(
    jabeja, cluster, tmp_path
):
    release = tmp_path / "other release"
    for folder in ("jabeja", "conf"):
        shutil.copytree(ROOT / folder, release / folder, ignore=shutil.ignore_patterns("*.nb?"))
    with (release / "jabeja" / "algorithms" / "jabeja" / "settings.py").open("a") as settings:
        settings.write("object.__setattr__(JABEJA, 'own_version', 99)\n")
    with cluster(workers=1, environment={"PYTHONPATH": str(release)}) as (
        backend,
        _,
        workers,
    ):
        assert_one_line_error(jabeja(f"sweep rounds=2 {backend}"), "engine version 99")
        assert stored("results") == 0

        workers[0].kill()
        workers[0].wait()
        with command(f"sweep rounds=2 {backend}", tmp_path) as running:
            assert "no workers yet" in running.stderr.readline()


@pytest.mark.slow
@pytest.mark.usefixtures("cluster")
def test_an_unreachable_scheduler_is_a_clear_error(jabeja):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        result = jabeja(f"sweep backend=dask backend.address={address}")
    assert_one_line_error(result, "cannot reach", address)


def test_without_dask_the_install_command_is_given(jabeja, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert_one_line_error(jabeja("sweep backend=dask"), 'pip install ".[dask]"')


@posix_only
@pytest.mark.slow
def test_runs_of_a_dead_process_are_redone_but_not_for_ever(jabeja, tmp_path):
    Path("die.py").write_text(
        "import os\n\ndef cool(T, round):\n    if round == 3 and os.path.exists('doom'):\n"
        "        if not os.path.getsize('doom'):\n            os.remove('doom')\n"
        "        os._exit(1)\n    return T\n"
    )
    sweep = "sweep annealing=die.py rounds=5 backend=processes jobs=1"
    Path("doom").touch()
    with command(f"{sweep} repeats=3", tmp_path) as running:
        assert "3 computed" in running.communicate(timeout=200)[0]
    assert not Path("doom").exists()
    Path("doom").write_text("always")
    with command(f"{sweep} seed=9", tmp_path) as running:
        assert "workers keep dying" in running.communicate(timeout=200)[1]
    assert running.returncode == 2


@pytest.mark.slow
def test_a_sweep_says_that_its_last_worker_has_left(cluster, tmp_path):
    with (
        cluster(workers=1) as (backend, _, [last]),
        command(f"sweep repeats=5000 {backend}", tmp_path) as running,
    ):
        wait_until(lambda: stored(tmp_path / "results"))
        last.kill()
        lines = itertools.islice(running.stderr, 30)
        assert any("has lost its last worker: waiting" in line for line in lines)


SBATCH = """#!/bin/sh
echo "$1" >> submitted
sh "$1" > /dev/null 2>&1 &
sleep 0.2
echo "Submitted batch job $!"
"""


@pytest.mark.slow
@posix_only
@pytest.mark.usefixtures("cluster")
def test_the_slurm_recipe_outlives_its_workers(tmp_path):
    recipe = (ROOT / "docs/cluster.md").read_text("utf-8").split("```python\n")[1].split("```")[0]
    on_loopback = "scheduler_options={'host': '127.0.0.1', 'dashboard_address': '127.0.0.1:0'}"
    for large, small in {
        '"50m"': '"4s"',
        '"4m"]': f'"0s", *{LOOPBACK}]',
        "cores=16": f"cores=1, nanny=False, {on_loopback}",
        "_jobs=4": "_jobs=1",
        '"3elt"': '"mesh"',
        "repeats=1000": "repeats=40",
    }.items():
        assert large in recipe
        recipe = recipe.replace(large, small)
    for name, script in {"sbatch": SBATCH, "scancel": "#!/bin/sh\n"}.items():
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    script = f"{recipe}print(runs.status.eq('ok').sum())"
    with process("-c", script, cwd=tmp_path, env=environment) as running:
        result = finished(running)
    assert result.out == "120\n", result.err
    assert len((tmp_path / "submitted").read_text().splitlines()) > 1
