"""A stored run answers only while the program behind a partitioner is the same."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import pytest

import jabeja as api
from jabeja import JabejaError, JabejaWarning
from tests.support import assert_one_line_error, posix_only, read_csv, ring

pytestmark = posix_only
slow = pytest.mark.slow

HEAD = "import ctypes, os, subprocess, sys\nimport numpy as np\n"
SWEEP = "sweep graph=ring.graph k=2 algorithm=mine.py:mine jobs=1 csv=runs.csv"
RUN = "subprocess.check_output"
# Each gives the width of the bands. The second item says whether we can see the changed file.
WRAPPERS = [
    pytest.param(f"{RUN}([os.path.join('bin', 'solver')])", True, id="joined path"),
    pytest.param("ctypes.cdll.LoadLibrary('bin/libsolver.so').width()", True, id="ctypes"),
    pytest.param(f"{RUN}([sys.executable, '-B', 'bin/main.py'])", False, id="import of a script"),
    pytest.param("package.width()", True, id="package"),
    pytest.param(f"{RUN}(f'./{{\"solver\"}} 1', shell=True, cwd='bin')",
                 True, id="shell", marks=slow),
    pytest.param(f"{RUN}(['./solver'], cwd='bin')", True, id="cwd", marks=slow),
    pytest.param("os.popen('bin/' + 'solver').read()", True, id="popen", marks=slow),
    pytest.param("open('bin/' + str('width.txt')).read()", True, id="data", marks=slow),
    pytest.param(f"{RUN}(['sh', 'bin/run.sh'])", False, id="shell script", marks=slow),
    pytest.param(f"{RUN}(['bin/linked'])", False, id="library of a program", marks=slow),
    pytest.param("joblib.Parallel(2)([joblib.delayed(np.loadtxt)('bin/width.txt')])[0]",
                 False, id="worker of joblib", marks=slow),
    pytest.param("ctypes.CDLL(None).system(b'exit `cat bin/width.txt`') >> 8",
                 False, id="program of compiled code", marks=slow),
    pytest.param("ctypes.CDLL('bin/libouter.so').outer()", True, id="inner library", marks=slow),
]  # fmt: skip


@pytest.fixture(autouse=True)
def folder(jabeja, monkeypatch):
    ring("ring.graph")
    Path("bin").mkdir()
    Path("site-packages").mkdir()
    monkeypatch.setattr(sys, "path", [str(Path("site-packages").resolve()), *sys.path])
    yield
    sys.modules.pop("package", None)


def build(width):
    Path("bin/solver").write_text(f"#!/bin/sh\necho {width}\n")
    Path("bin/solver").chmod(0o755)
    Path("bin/run.sh").write_text("bin/solver\n")
    Path("bin/width.txt").write_text(str(width))
    Path("bin/main.py").write_text("import helper\nprint(helper.WIDTH)\n")
    Path("bin/helper.py").write_text(f"WIDTH = {width}\n")
    padding = "#" * width  # Python tells a stale .pyc file by its second and size.
    source = f"__version__ = '1'\ndef width(): return {width}\n{padding}"
    Path("site-packages/package.py").write_text(source)


def compile_c(width, missing):
    def cc(source, output, *flags):
        if not Path(output).exists() or output == "bin/libsolver.so":
            command = ["cc", "-fPIC", "-xc", "-", "-o", output, *flags]
            subprocess.run(command, input=source, text=True, check=True)

    if not shutil.which("cc"):
        missing("no C compiler is installed")
    linked = "-Lbin", "-lsolver", "-Wl,-rpath,$ORIGIN"
    cc(f"int width(void) {{ return {width}; }}", "bin/libsolver.so", "-shared")
    cc(
        "int width(void); int outer(void) { return width(); }",
        "bin/libouter.so",
        "-shared",
        *linked,
    )
    main = '#include <stdio.h>\nint width(void); int main(void) { printf("%d", width()); }'
    cc(main, "bin/linked", *linked)


def wrap(expression):
    modules = [name for name in ("package", "joblib", "shutil") if name in expression]
    head = HEAD + "".join(f"import {name}\n" for name in modules)
    body = f"    return np.arange(12) // int({expression}) % 2\n"
    Path("mine.py").write_text(f"{head}def mine(seed):\n{body}")


def swept(jabeja, more=""):
    result = jabeja(f"{SWEEP} {more}")
    assert result.status == 0, result.err
    result.cuts = [int(row["edge_cut"]) for row in read_csv("runs.csv")]
    result.computed = int(result.out.split(" computed")[0].split()[-1])
    return result


@pytest.mark.parametrize(("expression", "is_seen"), WRAPPERS)
def test_a_rebuilt_program_is_run_afresh(jabeja, missing, expression, is_seen):
    def rebuild(width):
        build(width)
        if "bin/lib" in expression or "linked" in expression:
            compile_c(width, missing)

    rebuild(6)
    wrap(expression)
    assert swept(jabeja).cuts == [2]
    rebuild(6)
    unchanged = swept(jabeja, "repeats=2")
    assert (unchanged.computed, "afresh" in unchanged.err) == (1, False)
    rebuild(3)
    changed = swept(jabeja, "repeats=3")
    assert (changed.cuts, changed.computed) == ([4, 4, 4], 3)
    assert ("has changed since" if is_seen else "no longer gives the answer") in changed.err
    assert api.load_runs().groupby("algorithm")["edge_cut"].unique().map(len).tolist() == [1, 1]


@slow
def test_an_earlier_build_finds_its_runs_again_and_a_search_begins_anew(jabeja):
    wrap(f"{RUN}(['bin/solver'])")
    Path("mine.py").write_text(Path("mine.py").read_text().replace("(seed)", "(seed, x=1)"))
    studies, computed = [], []
    for width in (6, 3, 6):
        build(width)
        computed.append(swept(jabeja).computed)
        found = api.tune("ring.graph", algorithm="mine.py", k=2, params={"x": [1, 2]}, trials=3)
        assert set(found.held_out["edge_cut"]) == {12 // width}
        studies.append(found.study.study_name)
    assert computed == [1, 1, 0]
    assert studies[0] == studies[2] != studies[1]


@slow
def test_a_change_is_found_though_the_stored_runs_are_on_another_graph(jabeja):
    build(6)
    wrap(f"{RUN}(['sh', 'bin/run.sh'])")
    swept(jabeja)
    Path("ring.graph").write_text("12 1\n2\n1\n" + "\n" * 10)
    build(3)
    assert "no longer gives the answer" in swept(jabeja).err


def test_a_program_that_does_not_repeat_itself_is_kept_by_depends(jabeja):
    Path("bin/solver").write_text("#!/bin/sh\necho x >> calls\nwc -l < calls\n")
    Path("bin/solver").chmod(0o755)
    wrap(f"{RUN}(['bin/solver'])")
    swept(jabeja)
    again = swept(jabeja)
    assert (again.computed, again.err.count("warning:"), "depends=" in again.err) == (1, 1, True)

    assert swept(jabeja, "depends=[bin]").computed == 1
    calls = Path("calls").read_text()
    assert swept(jabeja, "depends=[bin/sol*]").computed == 0
    assert Path("calls").read_text() == calls
    Path("bin/table").touch()
    assert "1 to compute" in jabeja(f"{SWEEP} depends=[bin] dry_run=true").out
    assert_one_line_error(jabeja(f"{SWEEP} depends=[bim]"), "depends=bim holds or matches no file")


def test_outputs_and_quoted_source_are_no_part_of_a_build(jabeja):
    Path("mine.py").write_text(
        "import warnings\ndef mine(seed):\n    warnings.warn('note')\n"
        "    with open('out.txt', 'w') as out: out.write(str(seed))\n"
        "    return [int(open('out.txt').read())] * 6 + [1] * 6\n"
    )
    assert swept(jabeja, "repeats=2").cuts == [2, 0]
    Path("out.txt").unlink()
    Path("mine.py").write_text(Path("mine.py").read_text() + "# A remark.\n")
    assert swept(jabeja, "repeats=2").computed == 0


def test_a_file_that_changes_in_mid_sweep_fails_the_later_runs(jabeja):
    build(6)
    Path("mine.py").write_text(
        f"{HEAD}import time\ndef mine(seed):\n    if seed == 1:\n"
        "        with open('bin/width.txt', 'w') as out: out.write('3')\n"
        "        time.sleep(0.05)\n        raise ValueError\n"
        "    return np.arange(12) // int(open('bin/width.txt').read()) % 2\n"
    )
    assert jabeja(f"{SWEEP} repeats=3").status == 1
    assert "bin/width.txt has changed" in read_csv("runs.csv")[2]["error"]


def rebuild_during(seed, command, file="solver", width=3):
    """Write a partitioner, and a `make` that replaces a file at the end of one of its runs."""
    build(width)
    shutil.copy(f"bin/{file}", "next")
    build(6)
    Path("make.sh").write_text(f"if [ -e next ]; then mv next bin/{file}; fi")
    Path("mine.py").write_text(
        f"{HEAD}def mine(seed):\n    width = int({command})\n"
        f"    if seed == {seed}: os.system('sh make.sh')\n"
        "    return np.arange(12) // width % 2\n"
    )


@pytest.mark.parametrize(
    "backend", ["threads", *(pytest.param(each, marks=slow) for each in ("processes", "dask"))]
)
def test_a_file_of_depends_that_changes_leaves_no_run_of_the_other_build(jabeja, missing, backend):
    if backend == "dask" and not find_spec("distributed"):
        missing("the dask extra is not installed")
    rebuild_during(1, f"{RUN}(['sh', 'bin/run.sh'])")
    keys = f"repeats=3 depends=[bin] backend={backend}"
    assert "bin/solver, which depends= names, has changed" in jabeja(f"{SWEEP} {keys}").err
    assert read_csv("runs.csv")[1]["status"] == "failed"
    build(6)
    assert swept(jabeja, keys).cuts == [2, 2, 2]


@slow
@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("command", "file"),
    [
        (f"{RUN}(['bin/solver'])", "solver"),
        (f"{RUN}('bin/solver|cat', shell=True)", "solver"),
        (f"{RUN}(['sh', 'bin/solver'])", "solver"),
        ("open('bin/width.txt').read()", "width.txt"),
    ],
    ids=["program", "shell", "script", "data"],
)
def test_a_rebuild_during_a_run_mixes_no_builds(jabeja, command, file, seed):
    rebuild_during(seed, command, file)
    assert "has changed" in jabeja(f"{SWEEP} repeats=3").err
    assert swept(jabeja, "repeats=3").cuts == [4, 4, 4]
    build(6)
    assert swept(jabeja, "repeats=3").cuts == [2, 2, 2]


@slow
@pytest.mark.parametrize("depends", ["", "depends=[bin]"])
def test_a_rebuild_with_the_same_content_fails_no_run(jabeja, depends):
    rebuild_during(0, f"{RUN}(['bin/solver'])", width=6)
    assert swept(jabeja, f"repeats=2 {depends}").computed == 2
    assert swept(jabeja, f"repeats=2 {depends}").computed == 0


@slow
def test_a_programs_output_and_a_program_that_the_run_builds_are_no_inputs(jabeja):
    Path("mine.py").write_text(
        f"{HEAD}def mine(seed):\n"
        "    os.system(f'echo echo {seed + 3} > made; chmod +x made')\n"
        "    os.system('./made > out.txt')\n"
        "    with open('log.txt', 'a+') as log: log.write('ran')\n"
        "    return np.arange(12) // int(open('out.txt').read()) % 2\n"
    )
    assert [swept(jabeja, f"repeats={n}").computed for n in (2, 4, 4)] == [2, 2, 0]


@slow
def test_a_function_that_rewrites_what_it_read_is_cached_only_once_it_stops(jabeja):
    build(6)
    Path("mine.py").write_text(
        f"{HEAD}def mine(seed):\n    width = int(open('bin/width.txt').read())\n"
        "    if width == 6:\n        with open('bin/width.txt', 'w') as out: out.write('3')\n"
        "    return np.arange(12) // width % 2\n"
    )
    assert "changes bin/width.txt, which outlives a run" in swept(jabeja, "repeats=2").err
    for computed in (2, 0):
        again = swept(jabeja, "repeats=2")
        assert (again.cuts, again.computed) == ([4, 4], computed)


@pytest.mark.parametrize(
    "expression",
    [
        f"{RUN}(['solver'])",
        pytest.param(f"{RUN}('cd bin && env solver', shell=True)", marks=slow),
        pytest.param(f"{RUN}([shutil.which('solver')])", marks=slow),
        pytest.param(
            f"{RUN}(['solver'], env={{'PATH': 'new:bin'}})",
            marks=slow,
        ),
    ],
    ids=["name", "shell", "looked up", "own PATH"],
)
def test_a_program_that_comes_earlier_on_path_is_a_new_build(jabeja, monkeypatch, expression):
    for folder in ("bin", "new"):
        monkeypatch.setenv("PATH", str(Path(folder).resolve()), prepend=os.pathsep)
    build(3)
    shutil.copytree("bin", "later")
    build(6)
    wrap(expression)
    depends = "depends=[ring.graph]"  # So that no run is repeated.
    assert swept(jabeja, depends).cuts == [2]
    assert swept(jabeja, depends).computed == 0
    Path("later").rename("new")
    shadowed = swept(jabeja, depends)
    assert (shadowed.cuts, "solver in <" in shadowed.err) == ([4], True)


@slow
def test_a_repeat_notices_another_program_where_no_search_of_path_is_stored(jabeja, monkeypatch):
    """An earlier release stored only the file that it found."""
    for folder in ("bin", "new"):
        monkeypatch.setenv("PATH", str(Path(folder).resolve()), prepend=os.pathsep)
    build(6)
    wrap(f"{RUN}(['solver'])")
    swept(jabeja)
    with closing(sqlite3.connect("results/runs.sqlite")) as store, store:
        store.execute("UPDATE builds SET files = json_remove(files, ?)", ['$."solver in <$PATH>"'])
    assert swept(jabeja).computed == 0
    shutil.copytree("bin", "new")
    Path("new/solver").write_text("#!/bin/sh\necho 6  # Another build, which agrees on this run.\n")
    assert swept(jabeja).computed == 1


@slow
def test_stores_of_two_builds_under_one_label_are_not_merged(jabeja):
    wrap("open('bin/width.txt').read()")
    for width, seed in ((6, 0), (3, 1)):
        build(width)
        swept(jabeja, f"results=r{width} seed={seed}")
    assert_one_line_error(jabeja("runs results=r6 merge=r3"), "different contents of bin/width.txt")
    assert jabeja("runs merge=r3").status == 0
    build(2)
    assert swept(jabeja, "seed=1").cuts == [6]


def test_a_stored_run_over_todays_timeout_fails_and_stays_stored(jabeja):
    Path("mine.py").write_text("import time\ndef mine(): time.sleep(0.3); return [0, 1] * 6")
    swept(jabeja)
    assert "when it was stored, which is over timeout=0.1" in jabeja(f"{SWEEP} timeout=0.1").err
    assert swept(jabeja, "timeout=60").computed == 0


@pytest.mark.parametrize(
    ("answer", "flaw"),
    [
        ([0] * 3 + [1] * 3 + [2] * 6, "a part is 50.00% over"),
        ([0, 1] * 6, "1 of the 3 parts is empty"),
    ],
)
def test_python_warns_of_a_partition_that_is_not_valid(answer, flaw):
    imbalance = 0.0 if 2 in answer else 0.5
    for function in (api.partition, api.sweep):
        with pytest.warns(JabejaWarning, match=flaw):
            function("ring.graph", algorithm=lambda: answer, k=3, imbalance=imbalance)


def test_what_a_peer_does_not_support_is_said_before_and_is_no_loss(jabeja, missing):
    Path("heavy.graph").write_text("4 3 10\n5 2\n1 1 3\n1 2 4\n2 3\n")
    result = jabeja("sweep -m graph=heavy.graph k=2 algorithm=kahip imbalance=0,0.5 dry_run=true")
    if "needs kahip" in result.err:
        missing("kahip is not installed")
    assert "heavy: KaHIP does not support node weights at imbalance=0" in result.err
    assert "1 run: 1 to compute" in result.out
    with pytest.raises(JabejaError, match="KaHIP does not support"):
        api.partition("heavy.graph", algorithm="kahip", k=2)


@slow
def test_a_script_that_one_run_replaces_is_never_taken_for_the_next_runs_output():
    """The observer's hook cannot be removed, so this needs a process of its own."""
    script = """
import subprocess
from pathlib import Path
from jabeja import JabejaError
from jabeja.algorithms.peers.observer import Observer

Path("own").mkdir()
observer, noticed = Observer(Path("own").resolve()), 0
for number in range(50):
    Path(f"s{number}.sh").write_text("true")
    subprocess.run(["sleep", "0.02"])
    for edit in (f"echo exit > s{number}.sh", "true"):
        observer.begin()
        with observer.listening():
            subprocess.run(f"sh s{number}.sh; {edit}", shell=True)
        try:
            observer.observation()
        except JabejaError:
            noticed += 1
print(noticed)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "50\n", done.stderr
