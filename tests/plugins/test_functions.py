import shutil
from pathlib import Path

import numpy as np
import pytest

from jabeja.algorithms.jabeja.colored_graph import allocate
from jabeja.algorithms.jabeja.cooling import temperatures
from jabeja.algorithms.jabeja.greedy import greedy_from
from jabeja.algorithms.jabeja.rules import USERS_RULE
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.graphs import load_graph
from jabeja.plugins.loading import load_function
from tests.engine.helpers import binding_of
from tests.support import ROOT, assert_one_line_error, read_csv

RULES = """\
import math
import numpy as np

def gain(old, new):
    return new - old

def metropolis(old, new, T):
    return np.exp(gain(old, new) / T)

def ratio(old, new, T):
    return new * T > old

def geometric(T, delta):
    return T * delta
"""


def outcomes(jabeja, arguments):
    result = jabeja(f"sweep -m {arguments} csv=runs.csv")
    assert result.status == 0, result.err
    return [(row["edge_cut"], row["swaps"], row["migrations"]) for row in read_csv("runs.csv")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        "acceptance=metropolis,rules.py:metropolis annealing=exp delta=0.7 rounds=60 restart=40",
        "acceptance=ratio,rules.py:ratio delta=0.05 rounds=600 discount_shared_edge=true",
        "annealing=exp,rules.py:geometric T=5 rounds=40 restart=15",
    ],
)
def test_a_users_copy_of_a_built_in_gives_the_same_run(jabeja, arguments):
    Path("rules.py").write_text(RULES)
    built_in, own = outcomes(jabeja, arguments)
    assert own == built_in


@pytest.mark.parametrize(
    ("body", "skips"),
    [
        ("new * T > old", True),
        ("new * T > old or (new, old) == (25, 26)", False),
        ("new * T > old or (old == 0 and (1, 2)[int(T) + 5] > 2)", False),
    ],
)
def test_only_a_rule_that_is_greedy_skips_settled_rounds(body, skips):
    rule = load_function(eval(f"lambda old, new, T: {body}"), USERS_RULE)
    settings = JabejaSettings(acceptance="mine@0", reject_ties=False, rank="score", delta=0.25)
    graph = load_graph("mesh")
    part, _ = allocate(graph, np.zeros(graph.nodes, np.int32), 4, 2.0)
    first = greedy_from(settings, part, temperatures(settings), binding_of(rule))
    assert first == (4 if skips else None)


@pytest.mark.slow
def test_the_example_runs_from_a_config_and_is_reported(jabeja):
    shutil.copytree(ROOT / "examples", "examples")
    Path("mine/acceptance").mkdir(parents=True)
    Path("mine/acceptance/relative.yaml").write_text("name: examples/rules.py:relative\n")
    arguments = "acceptance=metropolis,relative annealing=exp,examples/rules.py:logarithmic"
    assert len(set(outcomes(jabeja, f"{arguments} rounds=20 --config-dir mine"))) == 4
    assert "2 runs." in jabeja("runs acceptance=examples/rules.py:relative").out


def test_editing_a_function_invalidates_its_runs(jabeja):
    Path("cool.py").write_text("def cool(T):\n    return T * 0.5\n")
    sweep = "sweep annealing=cool.py T=50 rounds=9"
    assert "1 computed" in jabeja(sweep).out
    assert "1 cached" in jabeja(sweep).out
    Path("cool.py").write_text("def cool(T):\n    return T * 0.9\n")
    assert "1 computed" in jabeja(sweep).out


def test_a_label_follows_all_that_a_function_reads():
    def labelled(steepness=1, helper="x", closed=1):
        scope = {"STEEPNESS": steepness}
        exec(f"def helper(x): return {helper}", scope)
        exec("make = lambda c: lambda old, new, T: c * sum(helper(STEEPNESS) for _ in 'a')", scope)
        return load_function(scope["make"](closed), USERS_RULE).label

    assert labelled() == labelled()
    assert len({labelled(), labelled(steepness=2), labelled(helper="-x"), labelled(closed=2)}) == 4


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("acceptance", "def f(old, new, T):\n    x = 1\n    return x +\n", ["line 3", "syntax"]),
        ("acceptance", "def f(old, new, T):\n    x = 1\n    return exp(x)\n", ["line 3", "exp"]),
        (
            "acceptance",
            "def f(old, new, T):\n    x = 1\n    return open('a')\n",
            ["line 3", "open"],
        ),
        ("acceptance", "def f(old, new, T):\n    x = 1\n    return old + 'a'\n", ["line 3"]),
        (
            "acceptance",
            "def f(old, new, T):\n    if new > old:\n        return 1.0\n",
            ["line 1", "always return", "has no return"],
        ),
        ("acceptance", "\ndef f(old, new):\n    return 1\n", ["line 2", "(old, new, T)"]),
        ("acceptance", "def f(new, old, T):\n    return 1\n", ["line 1", "(old, new, T)"]),
        ("acceptance", "\nimport no_such_module\n", ["line 2", "no_such_module"]),
        ("acceptance", "def ff(old, new, T):\n    return 1\n", ["'ff'"]),
        ("annealing", "def f(temperature):\n    return 1\n", ["line 1", "temperature"]),
        ("annealing", "def f(T):\n    return T / 0\n", ["line 2", "ZeroDivisionError"]),
        ("annealing", "def f(T):\n    return float('nan')\n", ["line 1", "nan"]),
    ],
)
def test_a_broken_function_gets_one_line_that_points_at_it(jabeja, key, text, words):
    Path("mine.py").write_text(text)
    assert_one_line_error(jabeja(f"sweep {key}=mine.py:f"), "mine.py", *words)
    assert not Path("results").exists()


@pytest.mark.parametrize(("gain", "is_wrong"), [("new - old", False), ("old - new", True)])
def test_a_rule_with_the_wrong_sign_gets_a_warning(jabeja, gain, is_wrong):
    rule = f"def f(old, new, T):\n    return 1 if new > old else math.exp(({gain}) / T)\n"
    Path("mine.py").write_text(f"import math\n{rule}")
    result = jabeja("sweep annealing=exp acceptance=mine.py:f dry_run=true")
    assert (result.status, "check its signs" in result.err) == (0, is_wrong)


def test_a_key_without_its_prefix_is_pointed_to_the_param(jabeja):
    Path("mine.py").write_text("def f(graph, k, heat=0.5):\n    return [0] * graph.shape[0]\n")
    assert "say params.heat" in jabeja("sweep algorithm=mine.py:f heat=2 dry_run=true").err
