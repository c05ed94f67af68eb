"""A user's policy, utility, reactive schedule and start, through the commands."""

from pathlib import Path

import pytest

from jabeja.core.jit import notice
from tests.support import assert_one_line_error, read_csv

SMALL = "sweep -m graph=mesh rounds=12"
IDEAS = """
import numpy as np

def neighbors(p, graph, size=1000):
    return graph.neighbors(p)[:size]

def power(d, alpha):
    return d**alpha

def by_counts(old, new, T, d_pp, d_pq, d_qq, d_qp):
    return (d_pq**2 + d_qp**2) * T > d_pp**2 + d_qq**2

def batches(graph, k, shift=0):
    return (np.arange(graph.shape[0]) * k // graph.shape[0] + shift) % k

def capped(T, delta, restarts, most=2):
    return "stop" if restarts == most else T * delta
"""


@pytest.fixture(autouse=True)
def ideas(jabeja):
    Path("ideas.py").write_text(IDEAS)


def outcomes(jabeja, arguments):
    result = jabeja(f"{SMALL} {arguments} csv=runs.csv")
    assert result.status == 0, result.err
    return [(row["edge_cut"], row["swaps"], row["probes"]) for row in read_csv("runs.csv")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        "policy=local,ideas.py:neighbors neighbor_sample=1000 discount_shared_edge=true",
        "utility=power,ideas.py:power alpha=3",
        "acceptance=ratio,ideas.py:by_counts",
        "acceptance=ratio,ideas.py:by_counts backend=processes jobs=2",
        "init=batch,ideas.py:batches",
    ],
)
def test_a_copy_of_a_built_in_gives_the_same_run_and_is_cached(jabeja, arguments):
    built_in, own = outcomes(jabeja, arguments)
    assert own == built_in
    assert "2 cached" in jabeja(f"{SMALL} {arguments}").out


@pytest.mark.slow
def test_all_kinds_go_together_in_a_sweep_a_report_and_a_search(jabeja):
    ideas = (
        "policy=ideas.py:neighbors utility=ideas.py:power acceptance=ideas.py:by_counts "
        "init=ideas.py:batches annealing=ideas.py:capped T=2 T_min=1 restart=2 restart_mode=stall"
    )
    assert len(set(outcomes(jabeja, f"{ideas} params.size=1,3 params.shift=0,1"))) > 1
    assert "4 runs" in jabeja("runs policy=ideas.py:neighbors utility=ideas.py:power").out
    report = jabeja("report policy=ideas.py:neighbors out=r")
    assert report.status == 0, report.err
    assert "params.size" in Path("r/README.md").read_text()
    words = "search=tpe search.trials=4 search.held_out=10 search.name=s"
    search = jabeja(f"{SMALL} {ideas} {words}", "params.size=range(1,4)")
    assert search.status == 0, search.err
    assert jabeja("sweep graph=mesh preset=s").status == 0


@pytest.mark.slow
def test_an_edit_to_a_file_that_a_start_reads_is_seen(jabeja):
    Path("mine.py").write_text(
        "def f(graph, k):\n"
        "    width = int(open('width.txt').read())\n"
        "    return [p // width % k for p in range(graph.shape[0])]\n"
    )
    said = []
    for width in ("5", "5", "7"):
        Path("width.txt").write_text(width)
        said.append("1 cached" in jabeja(f"{SMALL} init=mine.py:f").out)
    assert said == [False, True, False]


def test_a_schedule_can_end_its_run(jabeja):
    result = jabeja("sweep graph=mesh annealing=ideas.py:capped T=50 restart=3 trace=trace.csv")
    said = result.err.removeprefix(f"{notice.MESSAGE}\n")  # Only the first run compiles.
    assert (result.status, said) == (0, "Wrote trace.csv.\n")
    assert [row["restarted"] for row in read_csv("trace.csv")] == list("00010010")


FAULTS = [
    (
        "policy",
        "p, graph",
        "return [graph.nodes]",
        "line 2",
        "gave 2201, but the nodes are 0 to 2200",
    ),
    ("policy", "p", "return [-1]", "line 2", "gave -1"),
    ("policy", "p", "return [p + 0.5]", "line 2", "must return nodes"),
    ("policy", "p", "return np.array([np.nan])", "line 2", "must return nodes"),
    ("policy", "p", "return p", "line 2", "must always return nodes"),
    ("policy", "p", "if p: return [0]", "line ", "must always return nodes"),
    ("policy", "p, graph", "return graph.neighbors(p - 1)", "line 3", "no such node"),
    ("policy", "p, graph", "return [graph.neighbors(p)[9]]", "line 3", "out of bounds"),
    ("policy", "p, colors", "return colors[np.array([10**9])]", "line 3", "out of bounds"),
    ("policy", "rng", "return [(1, 2)[rng.integers(0, 3)]]", "line 3", "out of range"),
    ("policy", "p, colors", "colors[p] = 0; return [0]", "line 3", "read"),
    ("policy", "p, graph", "graph.neighbors(p).sort(); return [0]", "line ", "read"),
    ("policy", "p, colors", "colors += 9; return [0]", "line ", "read"),
    ("policy", "p, colors", "np.add(colors, 9, colors); return [0]", "line ", "read"),
    ("policy", "p, colors", "colors.fill(9); return [0]", "line ", "read"),
    ("policy", "p, colors", "np.asarray(colors).ravel()[0] = 9; return [0]", "line ", "read"),
    ("policy", "p, colors", "colors.reshape((1, -1)).T[0, 0] = 9; return [0]", "line ", "read"),
    ("policy", "p, colors", "colors.view(np.uint32)[0] = 9; return [0]", "line ", "read"),
    ("policy", "p, colors", "colors.flat[0] = 9; return [0]", "line ", "read"),
    ("policy", "p, colors", "colors[colors > 0] = 9; return [0]", "line ", "read"),
    ("policy", "p, graph, rng", "rng.shuffle(graph.neighbors(p)); return [0]", "line ", "read"),
    ("policy", "p, attempt", "return [p]", "line 2", "has not stopped"),
    ("policy", "p", "while p >= 0: p += 0\n    return [p]", "line 3", "does not end"),
    ("policy", "p", "x = [p]\n    for q in x: x.append(q)\n    return x", "line 4", "not end"),
    ("policy", "p", "return f(p)", "line ", "RecursionError"),
    ("policy", "p", "return np.zeros(10**7, np.int64)", "line 2", "candidates at once"),
    ("policy", "p", "return [neighbour]", "line 3", "neighbour"),
    ("utility", "d", "return d / d", "line 2", "NaN"),
    ("utility", "d, p, start", "return d + start[p + 1]", "line 3", "out of bounds"),
    ("utility", "d", "return 'much'", "line 2", "number"),
    ("acceptance", "old, new, T, q, start", "start[q] = 0; return True", "line 3", "read"),
    ("acceptance", "old, new, T", "return (1, 2)[int(old)] > 0", "line 3", "out of range"),
    ("acceptance", "old, new, T", "return f(old, new, T)", "line ", "RecursionError"),
    ("annealing", "cuts", "return cuts[-2]", "line 3", "out of bounds"),
    ("annealing", "cuts", "cuts[0] = 0", "line 3", "read-only"),
    ("annealing", "restarts", "return 'halt'", "line 2", '"stop"'),
    ("init", "graph, k", "return [k] * graph.shape[0]", "line 2", "parts 0 to 3"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("key", "arguments", "body", "line", "cause"), FAULTS)
def test_a_wrong_function_gets_one_line_at_its_place(jabeja, key, arguments, body, line, cause):
    Path("mine.py").write_text(f"import numpy as np\ndef f({arguments}):\n    {body}\n")
    result = jabeja(f"sweep graph=mesh rounds=5 {key}=mine.py:f")
    assert result.status != 0
    (said,) = (each for each in result.err.splitlines() if "mine.py, line" in each)
    assert f"mine.py, {line}" in said
    assert cause in said


@pytest.mark.parametrize(
    ("key", "arguments", "words"),
    [
        ("acceptance", "old, new, T, rond", ["'rond'", "d_pp", "best", "did you mean 'round'"]),
        ("acceptance", "d_pp, d_pq, d_qq, d_qp", ["(old, new, T) first"]),
        ("utility", "d, q", ["'q'", "d, alpha, p, T, round, colors, start, graph"]),
        ("policy", "node", ["'node'", "rng, attempt, p"]),
        ("annealing", "T, history", ["'history'", "restarts, cuts, swaps, temperatures"]),
        ("init", "nodes", ["'nodes'", "graph, k, seed"]),
    ],
)
def test_an_unknown_argument_lists_the_known_ones(jabeja, key, arguments, words):
    Path("mine.py").write_text(f"def f({arguments}):\n    return 1\n")
    assert_one_line_error(jabeja(f"sweep {key}=mine.py:f dry_run=true"), "mine.py, line 1", *words)


def test_a_newer_name_with_a_default_stays_a_param(jabeja):
    Path("mine.py").write_text("def f(T, restarts=3):\n    return T / restarts\n")
    command = "sweep graph=mesh rounds=2 T=12 annealing=mine.py:f trace=trace.csv"
    assert "restarts has a default, so it is params.restarts" in jabeja(command).err
    assert float(read_csv("trace.csv")[1]["temperature"]) == 4
    assert "has a default" not in jabeja(f"{command} params.restarts=4").err
    assert float(read_csv("trace.csv")[1]["temperature"]) == 3


def test_a_rule_that_gives_nan_for_an_ordinary_swap_gets_a_warning(jabeja):
    Path("mine.py").write_text("import numpy as np\nf = lambda old, new, T: np.log(new - old)\n")
    assert "NaN never accepts" in jabeja("sweep acceptance=mine.py:f dry_run=true").err


@pytest.mark.slow
def test_a_function_that_allows_no_swap_gets_a_warning(jabeja):
    Path("mine.py").write_text("def f(d, p, graph):\n    return d - graph.degree(p) - 1\n")
    assert "no swap at all; if its" in jabeja(f"{SMALL} T=1 utility=mine.py:f").err
    assert "no swap" not in jabeja(f"{SMALL} T=1 utility=mine.py:f rank=utility").err


def test_only_jabeja_takes_a_function_as_its_start(jabeja):
    result = jabeja("sweep algorithm=multilevel init=ideas.py:batches dry_run=true")
    assert_one_line_error(result, "algorithm=multilevel takes no function as init")


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        ("restart_mode=period,stall", "restart_mode does nothing under restart=0"),
        ("policy=local random_sample=3,20", "random_sample does nothing under policy=local"),
        ("policy=local,hybrid random_sample=3,20", "random_sample does nothing under policy=local"),
        ("policy=random neighbor_sample=5", "neighbor_sample does nothing under policy=random"),
        ("walk_length=9", "walk_length does nothing under policy=hybrid"),
        ("policy=ideas.py:neighbors neighbor_sample=5", "ideas.py:neighbors, which does not take"),
        ("utility=mine.py:f alpha=1,2", "alpha does nothing under utility=mine.py:f"),
        ("annealing=mine.py:g delta=0.5", "delta does nothing under annealing=mine.py:g"),
        ("policy=local,hybrid random_sample=20", ""),
        ("restart=0,50 restart_mode=stall", ""),
        ("policy=local,ideas.py:neighbors", ""),
        ("utility=ideas.py:power alpha=1,2 annealing=ideas.py:capped delta=0.5", ""),
    ],
)
def test_a_setting_that_does_nothing_is_named(jabeja, arguments, warning):
    Path("mine.py").write_text("def f(d):\n    return d\ndef g(T):\n    return T\n")
    said = jabeja(f"{SMALL} {arguments} dry_run=true").err
    assert warning in said if warning else not said


def test_the_warning_of_a_hot_end_names_its_configurations(jabeja):
    said = jabeja("sweep -m graph=mesh rounds=30 delta=0.001,0.002,0.1").err
    assert "delta=0.001: a run ends while still hot" in said
    assert said.rstrip().endswith("The same goes for delta=0.002")
