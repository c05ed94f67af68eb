import functools
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

from jabeja import JabejaError, JabejaWarning, sweep
from jabeja.algorithms.jabeja.rules import USERS_RULE
from jabeja.algorithms.peers.settings import PARTITIONER
from jabeja.plugins.loading import load_function
from tests.engine.helpers import binding_of
from tests.support import assert_one_line_error, command, finished, read_csv

# Where a value may hide: what a file defines, and how its rule then reads the value.
HIDING_PLACES = {
    "constant": ("BETA = VALUE", "BETA"),
    "nested module": ("import pkg.constants", "pkg.constants.BETA"),
    "imported name": ("from pkg.constants import BETA", "BETA"),
    "imported helper": ("from pkg.constants import beta", "beta()"),
    "whole module": ("import pkg.constants as c\ndef get(m): return m.BETA", "get(c)"),
    "namespace": ("import types\nc = types.SimpleNamespace(beta=VALUE)", "c.beta"),
    "series": ("import pandas as pd\nc = pd.Series({'beta': VALUE})", "c['beta']"),
    "frame": ("import pandas as pd\nc = pd.DataFrame({'beta': [VALUE]})", "c.beta[0]"),
    "partial": ("import functools, operator\nf = functools.partial(operator.mul, VALUE)", "f(1)"),
    "long array": ("import numpy as np\nc = np.zeros(5000)\nc[2500] = VALUE", "c[2500]"),
    "array in a list": ("import numpy as np\nc = [np.zeros(5000)]\nc[0][99] = VALUE", "c[0][99]"),
    "class": ("class C:\n    beta = VALUE", "C.beta"),
    "instance": ("class C: pass\nc = C()\nc.beta = VALUE", "c.beta"),
    "method": ("class C:\n    def get(self): return VALUE\nget = C().get", "get()"),
    "slots": ("class C:\n    __slots__ = ['beta']\nc = C()\nc.beta = VALUE", "c.beta"),
    "dataclass": (
        "import dataclasses\n@dataclasses.dataclass\nclass C:\n    beta: float = VALUE",
        "C().beta",
    ),
    "named tuple": ("import typing\nclass C(typing.NamedTuple):\n    b: float = VALUE", "C().b"),
    "enum": ("import enum\nclass C(enum.Enum):\n    BETA = VALUE", "C.BETA.value"),
    "keyword default": ("def f(*, beta=VALUE): return beta", "f()"),
    "closure": ("f = (lambda beta: lambda: beta)(VALUE)", "f()"),
    "cached helper": ("import functools\n@functools.cache\ndef f(): return VALUE", "f()"),
    "compiled helper": ("import numba\n@numba.njit\ndef f(): return VALUE", "f()"),
    "vectorized": ("import numpy as np\nf = np.vectorize(lambda x: x * VALUE)", "f(1)"),
    "polynomial": ("import numpy as np\nf = np.poly1d([VALUE, 0])", "f(1)"),
    "file read at import": ("BETA = float(open('beta.txt').read())", "BETA"),
    "module's helper": ("import pkg.constants", "pkg.constants.beta()"),
    "dict": ("c = {'name': 'mine', 'beta': VALUE}", "c['beta']"),
    "list": ("c = [0, VALUE]", "c[1]"),
    "own partial": (
        "import functools\ndef g(a, b, c=1.0): return a * b * c\n"
        "f = functools.partial(g, 2.0, c=VALUE)",
        "f(0.5)",
    ),
    "closed helper": ("f = (lambda g: lambda: g())(lambda: VALUE)", "f()"),
    "set": ("c = {VALUE}", "max(c)"),
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def write_rule(preamble, reading, value=1.0):
    Path("pkg").mkdir(exist_ok=True)
    Path("pkg/__init__.py").touch()
    Path("pkg/constants.py").write_text(f"BETA = {value}\ndef beta(): return BETA\n")
    Path("beta.txt").write_text(str(value))
    rule = f"def rule(old, new, T):\n    return new * T > old * {reading}\n"
    Path("mine.py").write_text(f"{preamble.replace('VALUE', str(value))}\n{rule}")
    return "mine.py:rule"


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_a_label_follows_a_value_wherever_it_hides(place):
    first, again, edited = (
        load_function(write_rule(*HIDING_PLACES[place], value), USERS_RULE)
        for value in (1.0, 1.0, 2.0)
    )
    assert first.cacheable, first.unrecorded
    assert first.label == again.label != edited.label


@pytest.mark.parametrize(
    "place",
    [
        *("nested module", "imported helper", "module's helper", "namespace", "series", "dict"),
        *("list", "own partial", "class", "instance", "closure", "closed helper"),
    ],
)
def test_a_rule_compiles_with_the_value_that_it_reads(place):
    rule = load_function(write_rule(*HIDING_PLACES[place], 2.0), USERS_RULE)
    compiled = binding_of(rule).chance
    assert (compiled(1.0, 2.01, 1.0), compiled(1.0, 1.99, 1.0)) == (True, False)


@pytest.mark.parametrize(
    ("preamble", "reading", "reason"),
    [
        ("import random", "random.random()", "random"),
        ("from random import random as r", "r()", "random"),
        ("import numpy as np", "np.random.rand()", "random"),
        ("import numpy as np\nrng = np.random.default_rng(1)", "rng.random()", "random"),
        ("import scipy.stats", "scipy.stats.norm(1).rvs()", "random"),
        ("import time", "time.time()", "time"),
        ("import os", "float(os.environ['BETA'])", "environ"),
        ("", "float(open('beta.txt').read())", "open"),
        ("import numpy as np", "np.loadtxt('beta.txt')", "loadtxt"),
        ("from pathlib import Path\np = Path('beta.txt')", "float(p.read_text())", "beta.txt"),
        ("import itertools\nc = itertools.count()", "next(c)", "reads c"),
        ("calls = []", "(calls.append(1) or len(calls))", "changes calls"),
        ("BETA = 1", "globals()['BETA']", "globals"),
    ],
)
def test_what_no_digest_can_cover_is_never_cached(preamble, reading, reason):
    first, again = (load_function(write_rule(preamble, reading), USERS_RULE) for _ in range(2))
    assert not first.cacheable
    assert reason in first.unrecorded
    assert first.label != again.label


def test_a_schedule_that_draws_is_run_afresh_with_a_warning():
    def jitter(T):
        import random

        return T * random.random()

    with pytest.warns(JabejaWarning, match="jitter draws random numbers.*afresh"):
        first, again = (sweep("planted", annealing=jitter, rounds=30) for _ in range(2))
    assert first["status"][0] == "ok"
    assert first["id"][0] != again["id"][0]


@pytest.mark.slow
def test_an_edit_reaches_the_compiled_rule_in_a_fresh_store(tmp_path):
    def swaps(value):
        rule = write_rule(*HIDING_PLACES["series"], value)
        words = f"sweep acceptance={rule} rounds=2 results=r{value} csv=runs.csv"
        with command(words, tmp_path) as running:
            assert finished(running).status == 0
        return int(read_csv("runs.csv")[0]["swaps"])

    assert swaps(1.0) > swaps(3.0)


def test_a_digest_must_be_the_functions_own(jabeja):
    Path("cool.py").write_text("def cool(T):\n    return T * 0.5\n")
    jabeja("sweep annealing=cool.py rounds=30 csv=runs.csv")
    label = read_csv("runs.csv")[0]["annealing"]
    assert "1 cached" in jabeja(f"sweep annealing={label} rounds=30").out
    Path("cool.py").write_text("def cool(T):\n    return T * 0.6\n")
    assert_one_line_error(jabeja(f"sweep annealing={label} rounds=30"), label, "another version")


@pytest.mark.parametrize(
    ("preamble", "call"),
    [
        ("import ctypes", "ctypes.cdll.LoadLibrary('./solver.so')"),
        ("from ctypes import cdll", "cdll.LoadLibrary('./solver.so')"),
        (
            "class Lazy:\n  def __getattr__(self, name): raise SystemExit\nlazy = Lazy()",
            "lazy.solve()",
        ),
        ("class Lazy:\n  @property\n  def py_func(self): raise SystemExit\nlazy = Lazy()", "lazy"),
        ("", "1\n    import bomb"),
    ],
)
def test_describing_a_function_runs_none_of_the_users_code(preamble, call):
    Path("bomb.py").write_text("raise SystemExit")
    Path("mine.py").write_text(f"{preamble}\ndef f(graph):\n    {call}\n")
    assert load_function("mine.py:f", PARTITIONER).label.startswith("mine.py:f@")


def test_a_partitioner_may_draw_only_if_it_takes_the_seed():
    def seeded(graph, k, seed):
        return np.random.default_rng(seed).integers(k, size=graph.shape[0])

    def unseeded(graph, k):
        return np.random.default_rng().integers(k, size=graph.shape[0])

    assert load_function(seeded, PARTITIONER).cacheable
    assert "takes no `seed`" in load_function(unseeded, PARTITIONER).unrecorded


def test_only_a_plain_or_partial_function_is_taken():
    def rule(old, new, T, beta=1.0):
        return new * T > old * beta

    assert load_function(functools.partial(rule, beta=2.0), USERS_RULE).params == {"beta": 2.0}
    with pytest.raises(JabejaError, match="not a plain Python function"):
        load_function(max, USERS_RULE)


def test_the_digest_is_the_same_in_every_python():
    Path("mine.py").write_text(
        textwrap.dedent("""
            import dataclasses, math
            import numpy as np

            @dataclasses.dataclass
            class Shape:
                steepness: float = 2.0

            SHAPE, TABLE = Shape(), np.arange(3.0)

            def rule(old, new, T):
                scale = sum(x * SHAPE.steepness for x in TABLE) + max([math.e * x for x in TABLE])
                return np.exp(scale * (new - old) / T)
        """)
    )
    # Recorded under Python 3.11, 3.12 and 3.13. Any change here orphans users' cached runs.
    assert load_function("mine.py", USERS_RULE).label == "mine.py:rule@013a3daa6d"
