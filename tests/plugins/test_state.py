"""A function that keeps state from run to run is never cached, and one that keeps none stays so."""

import sys
import warnings
from importlib.util import find_spec
from pathlib import Path

import pytest

import jabeja as api
from jabeja import JabejaWarning
from jabeja.algorithms.jabeja.schedules import USERS_SCHEDULE
from jabeja.plugins.loading import load_function
from tests.support import read_csv, ring

slow = pytest.mark.slow

# What a file defines, what its schedule then does, and how the warning names that.
STATE = {
    "item": ("calls = [0, 0]", "i = 0; calls[i + 1] += 1", "calls"),
    "alias": ("seen = []", "other = seen; other.append(T)", "seen"),
    "global": ("n = 0", "global n; n += 1", "n"),
    "new global": ("", "global last; last = T; last", "last"),
    "default": ("def note(T, seen=[]): seen.append(T)", "note(T)", "a default argument"),
    "keyword": ("def note(T, *, seen={}): seen[len(seen)] = T", "note(T)", "a default argument"),
    "closure": (
        "def make(n=0):\n  def count():\n    nonlocal n; n += 1\n  return count\ncount = make()",
        "count()",
        "n",
    ),
    "attribute": ("", "setattr(cool, 'last', T)", "an attribute of cool"),
    "instance": ("class C:\n  def note(self, T): self.T = T\nc = C()", "c.note(T)", "c"),
    "class": ("class C: n = 0", "C.n += 1", "C"),
    "array": ("import numpy as np\na = np.zeros(9999)", "np.add(a, 1, out=a)", "a"),
    "nested": ("table = {'rows': [[1], [2]]}", "table['rows'][1][0] += 1", "table"),
    "deque": ("import collections\nq = collections.deque()", "q.append(T)", "q"),
    "module": ("import helper", "helper.SEEN.append(T)", "helper"),
    "indescribable": ("box = [None]", "box[0] = iter([T])", "box"),
    "own wrapper": (
        "import functools\nclass Counted:\n"
        "  def __init__(self, f): self.__wrapped__, self.n = f, 0\n"
        "  def __call__(self): self.n += 1\nf = Counted(lambda: 1)",
        "f()",
        "f",
    ),
}
HARMLESS = {
    "constant": ("TABLE = [1.0, float('nan')]", "TABLE[0]"),
    "local": ("", "seen = []; seen.append(T)"),
    "put back": ("stack = []", "stack.append(T); stack.pop()"),
    "lru_cache": ("import functools\n@functools.lru_cache(9)\ndef f(x): return x", "f(T)"),
    "lazy import": ("", "import fractions; fractions.Fraction(T)"),
    "lazy submodule": ("import scipy", "scipy.constants.pi"),
    "vectorized": ("import numpy as np\nf = np.vectorize(lambda x: x, otypes=[float])", "f(T)"),
    "compiled": ("import numba\n@numba.vectorize\ndef f(x): return x", "f(T)"),
}
# It changes nothing in the one round that is tried before any run, so only a worker can notice.
LATE = "seen = []", "if round > 5: seen.append(T)"
SWEEP = "sweep -m graph=ring.graph k=2 annealing=mine.py:cool csv=runs.csv"
BACKENDS = ["threads", *(pytest.param(each, marks=slow) for each in ("processes", "dask"))]


@pytest.fixture(autouse=True)
def folder(jabeja, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    ring("ring.graph")


@pytest.fixture(params=BACKENDS)
def backend(request, missing):
    if request.param == "dask" and not find_spec("distributed"):
        missing("the dask extra is not installed")
    return request.param


def write(preamble, statement):
    Path("helper.py").write_text("SEEN = []")
    Path("mine.py").write_text(f"{preamble}\ndef cool(T, round):\n  {statement}\n  return T / 2\n")
    return "mine.py:cool"


def change_after_a_call(preamble, statement):
    schedule = load_function(write(preamble, statement), USERS_SCHEDULE)
    assert (schedule.unrecorded, schedule.state_change()) == ("", "")
    schedule.call(T=2.0, round=1)
    return schedule.state_change()


@pytest.mark.parametrize("place", STATE)
def test_state_is_noticed_and_named_wherever_it_hides(place):
    preamble, statement, name = STATE[place]
    assert change_after_a_call(preamble, statement) == f"changes {name}, which outlives a run"


@pytest.mark.parametrize("habit", HARMLESS)
def test_what_changes_no_result_is_no_state(habit):
    assert change_after_a_call(*HARMLESS[habit]) == ""


def test_a_change_that_is_undone_later_still_counts():
    schedule = load_function(write("odd = False", "global odd; odd = not odd"), USERS_SCHEDULE)
    for _ in range(2):
        schedule.call(T=2.0, round=1)
        assert "changes odd" in schedule.state_change()


def test_a_schedule_with_state_gets_one_warning_and_no_cached_run(jabeja, backend):
    write(*LATE)
    ids = []
    for _ in range(2):
        result = jabeja(f"{SWEEP} rounds=9 repeats=3 jobs=2 backend={backend}")
        assert (result.status, "3 computed, 0 cached" in result.out) == (0, True)
        assert result.err.count("mine.py:cool changes seen, which outlives a run") == 1
        ids += [row["id"] for row in read_csv("runs.csv")]
    assert len(set(ids)) == 6
    assert load_function("mine.py:cool", USERS_SCHEDULE).label not in set(api.load_runs().annealing)


def test_a_schedule_without_state_stays_cached(jabeja, backend):
    write(*HARMLESS["lru_cache"])
    for counts in ("3 computed, 0 cached", "0 computed, 3 cached"):
        result = jabeja(f"{SWEEP} rounds=9 repeats=3 jobs=2 backend={backend}")
        assert (counts in result.out, "afresh" in result.err) == (True, False)


def test_one_sweep_has_one_label_for_the_runs_before_and_after_a_change(jabeja):
    write(*LATE)
    assert "afresh" not in jabeja(f"{SWEEP} rounds=3").err
    assert "3 computed, 0 cached" in jabeja(f"{SWEEP} rounds=3,4,9 jobs=1").out
    assert len({row["annealing"] for row in read_csv("runs.csv")}) == 1


def test_state_that_a_whole_run_puts_back_is_seen_in_the_round_that_is_tried(jabeja):
    write("seen = []", "seen.clear() if round == 9 else seen.append(T)")
    assert "changes seen" in jabeja(f"{SWEEP} rounds=9").err


def test_a_function_from_python_is_checked_too():
    def cool(T, seen=[]):  # noqa: B006 - This is the fault.
        seen.append(T)
        return T / len(seen)

    with pytest.warns(JabejaWarning, match="cool changes a default argument"):
        runs = api.sweep("ring.graph", k=2, annealing=cool, rounds=9, repeats=2)
    assert len(api.load_traces(runs)) == 18


def test_a_measure_with_state_gets_one_warning():
    def counted(parts, calls=[]):  # noqa: B006 - This is the fault.
        calls.append(1)
        return len(calls)

    for measure, expected in ((counted, 1), (lambda parts: parts.sum(), 0)):
        with warnings.catch_warnings(record=True, action="always") as caught:
            api.sweep("ring.graph", k=2, rounds=9, repeats=3, measure=measure)
        assert sum("outlives a run" in str(each.message) for each in caught) == expected


@slow
def test_a_search_warns_and_stores_no_run_under_the_label(jabeja):
    write(*LATE)
    result = jabeja(f"{SWEEP} rounds=9 search=random search.trials=3 search.held_out=10")
    assert (result.status, result.err.count("changes seen")) == (0, 1)
    assert load_function("mine.py:cool", USERS_SCHEDULE).label not in set(api.load_runs().annealing)


@slow
@pytest.mark.parametrize("key", ["annealing=mine.py:cool", "search.objective=mine.py:counted"])
def test_the_study_of_a_function_with_state_is_never_resumed(jabeja, key):
    write("seen = []\ndef counted(parts): seen.append(1); return len(seen)", LATE[1])
    search = "search=random search.trials=3 search.held_out=10"
    for _ in range(3):
        result = jabeja(f"sweep -m graph=ring.graph k=2 rounds=9 {search} {key}")
        assert (result.status, result.err.count("changes seen")) == (0, 1)
        assert "0 of 3 trials are done" in result.err
