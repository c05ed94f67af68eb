"""A user's own partitioner: what it is given, how it may fail, and how it is timed."""

import os
import sys
import threading
import types
import warnings
from pathlib import Path
from textwrap import dedent

import numpy as np
import psutil
import pytest

import jabeja as api
from jabeja.core.errors import JabejaError, JabejaWarning
from jabeja.graphs import from_edges
from jabeja.runs.executor import Executor
from jabeja.runs.planner import Planner
from tests.processes import is_gone
from tests.support import ROOT, command, posix_only, process, ring, wait_until

pytestmark = pytest.mark.filterwarnings("ignore:.*afresh")

HEAD = "import ctypes, os, subprocess, sys, time\nimport numpy as np\n"  # Two lines.
SLEEPER = "subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)'])"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ring("ring.graph")


@pytest.fixture(scope="module")
def executor(tmp_path_factory):
    """One for all tests, as a sweep has."""
    with Executor(tmp_path_factory.mktemp("results"), jobs=1) as shared:
        yield shared


def write(source):
    Path("mine.py").write_text(HEAD + dedent(source).lstrip("\n"), encoding="utf-8")
    return "mine.py:mine"


def sweep(executor, algorithm, repeats=1, **settings):
    point = {"graph": "ring.graph", "algorithm": algorithm, "k": 2, **settings}
    return executor.run(Planner().specs([point], repeats), progress=False)


def test_it_gets_the_arguments_that_it_names(executor):
    Path("small.graph").write_text("4 3 11\n5 2 7\n1 1 7 3 900000\n1 2 900000 4 1\n2 3 1\n")

    def mine(metis_file, graph, k, seed, imbalance, node_weights, max_part_weight, word="a"):
        assert (k, seed, imbalance, max_part_weight, word) == (2, -3, 0.5, 7, "b")
        assert type(graph).__name__ == "csr_array"
        assert graph.indices.dtype == np.int32  # As scikit-learn demands.
        assert graph.toarray()[1].tolist() == [7, 0, 900000, 0]
        assert node_weights.tolist() == [5, 1, 1, 2]
        lines = ["4 3 011", "5 2 7", "1 1 7 3 900000", "1 2 900000 4 1", "2 3 1"]
        assert Path(metis_file).read_text().splitlines() == lines
        return [0, 1, 1, 1]

    settings = {"graph": "small.graph", "seed": -3, "imbalance": 0.5, "params.word": "b"}
    (run,) = sweep(executor, mine, **settings)
    assert run.error == ""
    assert (run.results["edge_cut"], run.results["balance"]) == (7, 1)


def test_self_loops_are_left_out(executor):
    def mine(graph, metis_file):
        assert not graph.diagonal().any()
        assert Path(metis_file).read_text() == "3 1\n2\n1\n\n"
        return [0, 0, 1]

    Path("loop.graph").write_text("3 2\n1 2\n1\n\n")
    with warnings.catch_warnings(action="ignore"):
        assert sweep(executor, mine, graph="loop.graph")[0].error == ""


def test_no_run_sees_what_another_changed(executor):
    mine = write("""
        calls = []
        class Notes: pass
        def mine(graph, node_weights, metis_file):
            calls.append(1)
            assert not hasattr(Notes, "seen")
            Notes.seen = True
            assert (len(calls), graph.sum(), node_weights.sum()) == (1, 24, 12)
            assert os.listdir(os.path.dirname(metis_file)) == ["graph.metis"]
            assert os.getcwd() != os.path.dirname(sys.prefix) and "MINE" not in os.environ
            graph.data[:], graph.indices[:], node_weights[:] = 0, 0, 0
            os.rename(metis_file, metis_file + ".part.2")
            os.chdir(os.path.dirname(sys.prefix))
            os.environ["MINE"] = "1"
            print("done")
            sys.stdout.close()
            return np.arange(12) // 6
    """)
    runs = sweep(executor, mine, repeats=3)
    assert [(run.error, run.results["edge_cut"]) for run in runs] == [("", 2)] * 3


@pytest.mark.parametrize(
    "answer",
    [
        "[0] * 3 + [1] * 9",
        "np.arange(12) > 2",
        "np.sign(np.arange(12) // 3).astype(float)",
        "{node: int(node > 2) for node in reversed(range(12))}",
        "[{0, 1, 2}, set(range(3, 12))]",
    ],
)
def test_an_answer_in_any_usual_form_is_recounted_even_if_unbalanced(executor, answer):
    (run,) = sweep(executor, write(f"def mine(): return {answer}"))
    assert (run.results["edge_cut"], run.results["balance"]) == (2, 1.5)
    assert executor.store.colors(run).tolist() == [0] * 3 + [1] * 9


@pytest.mark.parametrize(
    ("statement", "line", "cause"),
    [
        ("return None", 3, "it returned None"),
        ("return [0, 1]", 3, "each of 12 nodes, not 2 entries"),
        ("return [1] * 6 + [2] * 6", 3, "node 6 is in part 2, but k=2 has parts 0 to 1"),
        ("return [-1] * 12", 3, "whole numbers"),
        ("return [0.5] * 12", 3, "whole numbers"),
        ("return [np.nan] * 12", 3, "whole numbers"),
        ("return np.zeros((12, 2))", 3, "whole numbers"),
        ("raise ValueError('two\\nlines')", 5, "ValueError: two lines"),
        ("sys.exit(0)", 5, "SystemExit"),
        ("raise KeyboardInterrupt", 5, "KeyboardInterrupt"),
        ("input()", 5, "EOFError"),
        ("os._exit(7)", 3, "crashed with status 7"),
        pytest.param("ctypes.string_at(0)", 5, "crashed with SIGSEGV", marks=posix_only),
    ],
)
def test_a_fault_fails_that_run_alone_and_points_to_its_line(executor, statement, line, cause):
    mine = write(f"def mine(seed):\n  if seed == 1:\n    {statement}\n  return [0, 1] * 6")
    before, failed, after = sweep(executor, mine, repeats=3)
    assert before.results["edge_cut"] == after.results["edge_cut"] == 12
    assert f"mine.py, line {line}: " in failed.error
    assert cause in failed.error


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("sum(range(10**18))", "line 6: no answer within timeout=1.5"),  # It holds the GIL.
        pytest.param("os.abort()", "line 6: it crashed", marks=posix_only),
        ("1 / 0", "line 6: ZeroDivisionError"),
    ],
    ids=["hang", "crash", "exception"],
)
def test_a_failed_run_leaves_no_process_behind(statement, cause):
    mine = write(f"""
        def mine(seed):
            if seed == 0:
                print(os.getpid(), {SLEEPER}.pid, file=open("pids", "w"), flush=True)
                {statement}
            return [0, 1] * 6
    """)
    with Executor(jobs=1, timeout=1.5) as executor:
        failed, after = sweep(executor, mine, repeats=2)
        assert cause in failed.error
        assert after.ok
        wait_until(lambda: all(map(is_gone, map(int, Path("pids").read_text().split()))), 10)


def test_a_killed_command_leaves_no_process_and_no_file(tmp_path):
    mine = write(f"""
        def mine(metis_file):
            print(os.getpid(), {SLEEPER}.pid, metis_file, file=open("pids", "w"), flush=True)
            sum(range(10**18))
    """)
    with command(f"sweep graph=ring.graph algorithm={mine} backend=processes", tmp_path) as running:
        wait_until(lambda: Path("pids").exists() and Path("pids").read_text().endswith("\n"))
        family = [each.pid for each in psutil.Process(running.pid).children(recursive=True)]
        running.kill()
        *pids, file = Path("pids").read_text().strip().split(maxsplit=2)
        assert set(map(int, pids)) < set(family)
        wait_until(lambda: all(map(is_gone, family)) and not Path(file).exists(), 20)


def test_quick_runs_share_a_process_which_ends_with_the_sweep():
    mine = write("def mine(): raise ValueError(os.getpid())")
    with Executor(jobs=1) as executor:
        (pid,) = {int(run.error.split()[-1]) for run in sweep(executor, mine, repeats=20)}
        assert not is_gone(pid)
    assert is_gone(pid)


def test_a_process_that_dies_between_runs_fails_none(executor):
    (run,) = sweep(executor, write("def mine(): raise ValueError(os.getpid())"))
    idle = psutil.Process(int(run.error.split()[-1]))
    assert idle.ppid() == os.getpid()
    idle.kill()
    wait_until(lambda: is_gone(idle.pid) and idle.num_threads() == 1)
    assert sweep(executor, write("def mine(): return [1, 1, 0] * 4"))[0].error == ""


def test_what_it_prints_goes_to_standard_error(executor, capfd):
    mine = write("""
        def mine():
            print("größe")
            os.write(1, b"\\x80 raw")
            return [0, 1] * 6
    """)
    assert sweep(executor, mine)[0].ok
    assert capfd.readouterr() == ("", "größe\n\ufffd raw\n")


def test_a_flood_of_output_is_cut_short(executor, capfd):
    assert sweep(executor, write("def mine(): print('x' * 10**7); return [0, 1] * 6"))[0].ok
    assert 0 < len(capfd.readouterr().err) < 10**6


LOOP = "import time\\nwhile time.process_time() < .3: 0\\nprint(flush=True)"
BUSY = f"[sys.executable, '-c', '{LOOP}%s']"


@posix_only
@pytest.mark.parametrize(
    ("work", "is_busy"),
    [
        (f"subprocess.run({BUSY % ''})", True),
        (f"subprocess.Popen({BUSY % '; time.sleep(9)'}, stdout=-1).stdout.readline()", True),
        ("subprocess.run([sys.executable, '-S', '-c', 'import time; time.sleep(0.3)'])", False),
        ("time.sleep(0.3)", False),
        pytest.param(
            "from joblib.externals.loky import get_reusable_executor as pool; "
            f"pool(1).submit(exec, '{LOOP}', {{}}).result()",
            True,
            marks=pytest.mark.slow,
        ),
    ],
    ids=["busy program", "program that stays", "waiting program", "waiting", "joblib"],
)
def test_seconds_are_processor_time_whether_or_not_it_waits(executor, work, is_busy):
    (run,) = sweep(executor, write(f"def mine(): {work}; return [0, 1] * 6"))
    assert run.results["seconds"] == run.results["cpu_seconds"]
    assert (run.results["seconds"] >= 0.25) == is_busy
    assert run.results["wall_seconds"] >= 0.3


def test_seconds_leave_out_imports(executor):
    Path("slow_to_load.py").write_text("import time\ntime.sleep(1)\n")
    (run,) = sweep(executor, write("def mine():\n  import slow_to_load\n  return [0, 1] * 6"))
    assert run.error == ""
    assert run.results["seconds"] < 1


def test_seconds_leave_out_compiling():
    mine = write("""
        import numba
        @numba.njit
        def halves(n):
            return np.arange(n) // 6
        def mine():
            return halves(12)
    """)
    with Executor(jobs=1) as executor:
        (run,) = sweep(executor, mine)
    assert (run.error, run.results.get("edge_cut")) == ("", 2)
    assert run.results["seconds"] < 0.15  # Compiling takes about a second.


@pytest.mark.slow
@pytest.mark.parametrize("numba", ["__import__('numba')", "importlib.import_module('numba')"])
def test_seconds_leave_out_compiling_if_the_function_imports_numba_itself(executor, numba):
    compiled = f"{numba}.njit(lambda n: np.arange(n) // 6)"
    (run,) = sweep(executor, write(f"import importlib\ndef mine(): return {compiled}(12)"))
    assert (run.error, run.results.get("edge_cut")) == ("", 2)
    assert run.results["seconds"] < 0.3  # Compiling takes about a second.


def test_a_module_arrives_as_it_is_now_and_not_as_it_was_imported(executor, monkeypatch):
    helper = types.ModuleType("my_helper")
    helper.__file__ = str(Path("my_helper.py").resolve())
    Path(helper.__file__).write_text("WIDTH = 6")
    monkeypatch.setitem(sys.modules, "my_helper", helper)
    monkeypatch.syspath_prepend(".")
    for helper.WIDTH in (1, 3):
        (run,) = sweep(executor, lambda: np.arange(12) // helper.WIDTH % 2)
        assert run.results["edge_cut"] == 12 // helper.WIDTH


def test_what_cannot_be_sent_to_a_process_is_refused_before_any_run(executor):
    lock = threading.Lock()
    with pytest.raises(JabejaError, match=r"test_own.py, line \d+: .* create that inside"):
        sweep(executor, lambda: lock)


def test_a_function_is_cached_unless_it_may_not_repeat(jabeja):
    twice = f"sweep graph=ring.graph k=2 algorithm={write('def mine(): return [0, 1] * 6')}"
    assert ["1 computed" in jabeja(twice).out for _ in range(2)] == [True, False]
    write("def mine(): return np.random.randint(2, size=12)")
    assert ["1 computed" in jabeja(twice).out for _ in range(2)] == [True, True]


NOTEBOOK = """
import jabeja, numpy as np

class Bands:
    def of(self, nodes, width):
        return np.arange(nodes) // width % 2

def banded(bands):
    return lambda graph, seed, width=1: bands.of(graph.shape[0], width // (1 - seed))

runs = jabeja.sweep(
    "ring.graph", algorithm=banded(Bands()), k=2, params={"width": [2, 6]}, repeats=2,
    backend=BACKEND, jobs=1,
)
print(runs.edge_cut.dropna().astype(int).tolist(), set(runs.error), runs.seconds.max() < 0.05)
"""


@pytest.mark.parametrize(
    "backend", ["threads", "processes", pytest.param("dask", marks=pytest.mark.slow)]
)
def test_a_closure_of_the_main_module_runs_on_every_backend(tmp_path, backend):
    with process("-c", NOTEBOOK.replace("BACKEND", repr(backend)), cwd=tmp_path) as running:
        out, err = running.communicate(timeout=200)
    assert out.startswith("[6, 2] "), err
    assert "<string>, line 9: ZeroDivisionError" in out
    assert out.endswith("True\n")  # No first run's time holds a process's start.


def test_the_spectral_example_finds_the_best_cuts_of_a_strip(executor):
    pairs = [(p, p + 4) for p in range(92)] + [(p, p + 1) for p in range(96) if p % 4 < 3]
    strip = from_edges("strip", 96, *zip(*pairs, strict=True))
    example = f"{ROOT / 'examples/spectral.py'}:spectral"
    for k in (2, 3):
        with warnings.catch_warnings(action="error", category=JabejaWarning):  # It is cacheable.
            (run,) = sweep(executor, example, graph=strip, k=k)
        assert (run.results["edge_cut"], run.results["balance"]) == (4 * (k - 1), 1)
    islands = from_edges("islands", 7, [0, 2], [1, 3])
    assert sweep(executor, example, graph=islands, k=7)[0].results["balance"] == 1


@posix_only
def test_the_wrapper_example_runs_a_program_on_the_metis_file():
    program = Path("program").resolve()
    program.write_text(
        f"#!{sys.executable}\nimport sys\n*options, file, k = sys.argv[1:]\n"
        "assert options == ['-seed=5', '-ufactor=30', '-ncuts=1']\n"
        "nodes = int(open(file).read().split()[0])\n"
        "with open(f'{file}.part.{k}', 'w') as out:\n"
        "    out.writelines(f'{p * int(k) // nodes}\\n' for p in range(nodes))\n"
    )
    program.chmod(0o755)
    example = f"{ROOT / 'examples/outside_program.py'}:gpmetis"
    settings = {"k": 3, "seed": 5, "imbalance": 0.03, "params": {"program": str(program)}}
    assert api.partition("ring.graph", algorithm=example, **settings).edge_cut == 3


@pytest.mark.slow
def test_a_pool_that_cannot_get_the_files_functions_is_pointed_to_joblib(executor):
    algorithm = write("""
        import multiprocessing
        def work(x): return x
        def mine(graph):
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                return pool.map(work, [0, 1])
    """)
    (run,) = sweep(executor, algorithm)
    assert "mine.py, line 7: PicklingError" in run.error
    assert "joblib" in run.error


def test_a_callable_object_is_called_no_function(executor):
    algorithm = write("class Mine:\n    def __call__(self, graph): pass\nmine = Mine()\n")
    with pytest.raises(JabejaError, match="mine is no function, but a Mine"):
        sweep(executor, algorithm)
