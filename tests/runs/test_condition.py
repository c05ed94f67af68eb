"""`where=`: the language, and its use in grids and on stored runs."""

from pathlib import Path

import pytest

import jabeja as package
from jabeja import JabejaError
from jabeja.runs.condition import Condition
from tests.support import assert_one_line_error, read_csv, ring

VALUES = {
    "T": 0.3, "T_min": 0.1, "k": 4, "policy": "local", "reject_ties": True, "graph": "road.v2",
    "acceptance": "my.py:rule@0123456789", "params.beta": 2,
}  # fmt: skip
GRID = "sweep -m graph=ring.graph rounds=2"


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("T > 2 * T_min and k < 5", True),
        ("'T > 2 * T_min and k < 4'", False),
        ("T == 3 * T_min", True),
        ("0.1 < T <= 0.3 < k", True),
        ("0.1 < T < 0.3", False),
        ("-T + 1 / 2 == 0.2 and k ** 2 % 5 == 1 and k // 3 == 1", True),
        ("policy == local", True),
        ("'local' == policy or policy == 'random'", True),
        (r"'policy != \'local\''", False),
        ("policy not in [hybrid, 'random'] and k in (2, 4)", True),
        ("not reject_ties or k == 5", False),
        ("reject_ties == true", True),
        ("params.beta >= 2", True),
        ("acceptance == 'my.py:rule'", True),
        ("acceptance == 'my.py:rule@9999999999'", False),
        ("graph == 'road'", False),
        ("k == 4 or 1 / (k - 4) > 0", True),
        # A key that the configuration lacks.
        ("effort > 1", None),
        ("not effort > 1", None),
        ("effort != 1", None),
        ("effort > 1 or k == 4", True),
        ("effort > 1 and k == 5", False),
    ],
)
def test_a_condition_is_true_false_or_undecided(text, truth):
    assert Condition(text).truth(VALUES) is truth
    assert Condition(text).holds(VALUES) is (truth is True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("T = 2", "write == to compare"),
        ("T >", "cannot read"),
        ("(" * 500 + "T" + ")" * 500, "cannot read"),
        ("abs(T) > 1", "is not allowed"),
        ("T.real > 1", "is not allowed"),
        ("[k][0] > 1", "is not allowed"),
        ("(k := 2) > 1", "is not allowed"),
        ("k ^ 2 > 1", "written **"),
        ("k is 4", "in place of `is`"),
        ("k in 4", "needs a list"),
        ("T", "not true or false"),
        ("k == 2 or 4", "4 is not true or false"),
        ("policy > 2", "is text"),
        ("policy * 9 == 'x'", "is text"),
        ("policy == locl", "did you mean 'local'"),
        ("rank == 'scor'", "did you mean 'score'"),
        ("T == 'hot'", "T must be"),
        ("1 / (k - 4) > 0", "has no value at k=4"),
        ("9 ** 9 ** 9 > 0", "has no value"),
    ],
)
def test_a_bad_condition_gets_one_line(text, cause):
    with pytest.raises(JabejaError) as refusal:
        Condition(text).holds(VALUES)
    assert cause in str(refusal.value)


@pytest.fixture
def graph(jabeja):
    ring("ring.graph")


def pairs(*keys):
    return [tuple(float(row[key]) for key in keys) for row in read_csv("runs.csv")]


def test_a_grid_leaves_out_what_the_condition_excludes_even_if_that_is_not_valid(jabeja, graph):
    result = jabeja(f"{GRID} T=1,2,3 T_min=1,2.5 repeats=2 csv=runs.csv", "where=T > T_min")
    assert "where=T > T_min leaves out 3 of 6 configurations." in result.err
    assert pairs("T", "T_min")[::2] == [(2, 1), (3, 1), (3, 2.5)]


def test_a_condition_sees_defaults_graphs_and_seeds(jabeja, graph):
    condition = "where=delta < 0.5 and graph == 'ring' and seed != 1"
    result = jabeja(
        f"{GRID} graph=ring.graph,mesh annealing=linear,exp repeats=3 csv=runs.csv", condition
    )
    assert "leaves out 10 of 12 runs" in result.err
    assert pairs("delta", "seed") == [(0.003, 0), (0.003, 2)]


def test_the_conditions_of_a_sweep_file_and_of_the_command_both_hold(jabeja, graph):
    Path("mine.yaml").write_text("grid: {T: [1, 2, 3, 4]}\nwhere: T > 1\n")
    assert jabeja(f"{GRID} sweep=mine.yaml csv=runs.csv", "where=T < 4").status == 0
    assert pairs("T") == [(2,), (3,)]


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("T > 9", "holds for none of the 2 configurations"),
        ("temperature > 1", "did you mean 'T'"),
        ("policy != 'locl'", "did you mean 'local'"),
        ("edge_cut < 9", "edge_cut is a result"),
        ("T > 1 or effort > 1", "none of these runs has effort"),
        ("T > 1 or params.beta > 1", "none of these runs has params.beta"),
    ],
)
def test_a_grid_refuses_a_condition_that_cannot_be_meant(jabeja, graph, condition, cause):
    assert_one_line_error(jabeja(f"{GRID} T=1,2", f"where={condition}"), cause)
    assert not Path("results").exists()


def test_stored_runs_are_filtered_and_a_delete_leaves_those_that_lack_the_key(jabeja, graph):
    with pytest.warns(package.JabejaWarning, match="still hot"):
        package.sweep("ring.graph", rounds=2, T=[1, 2, 3, 4], where="T != 4")
    package.sweep("ring.graph", algorithm="multilevel", effort=0.001, jobs=1)
    assert package.load_runs(where="T > 1 and edge_cut >= 0")["T"].sort_values().tolist() == [2, 3]
    assert "Deleted 1 run" in jabeja("runs --delete --yes", "where=not T > 1").out
    assert sorted(package.load_runs()["algorithm"]) == ["jabeja", "jabeja", "multilevel"]
    assert_one_line_error(jabeja("runs", "where=edge_cutt > 1"), "did you mean 'edge_cut'")


def test_a_quoted_word_is_a_choice_or_a_function_in_use(jabeja, graph):
    def ratio2(old, new, T):
        return new * T > old

    chosen = package.sweep(
        "ring.graph", rounds=2, T=1, acceptance=["ratio", ratio2], where="acceptance == 'ratio2'"
    )
    assert len(chosen) == len(package.load_runs(where="acceptance == 'ratio2'")) == 1
    refused = jabeja("runs --delete --yes", "where=acceptance != 'ratio3'")
    assert_one_line_error(refused, "unknown acceptance 'ratio3'")
    assert len(package.load_runs()) == 1


@pytest.mark.parametrize("word", ["where", "measure", "baseline"])
def test_a_newer_key_stays_the_users_if_an_interpolation_reads_it(jabeja, graph, word):
    assert (
        jabeja(GRID, f"+{word}=a,b", f"T=${{oc.select:{word}.no,2}}", f"csv=${{{word}}}.csv").status
        == 0
    )
    assert Path("a.csv").exists()
    Path("mine/experiment").mkdir(parents=True)
    Path("mine/experiment/x.yaml").write_text(f"# @package _global_\n{word}: 3\nT: ${{{word}}}\n")
    assert jabeja(f"{GRID} --config-dir mine +experiment=x csv=runs.csv").status == 0
    assert pairs("T") == [(3,)]
