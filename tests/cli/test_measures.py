"""Comparing by any measure, drawing against effort, and a partitioner's own results."""

import re
from pathlib import Path

import numpy as np
import pytest

import jabeja as api
from jabeja.report.render import style
from jabeja.runs import traces
from jabeja.runs.record import RESULTS
from tests.search.helpers import write_ring
from tests.support import assert_one_line_error, read_csv, stored

RING = "sweep -m graph=ring.graph rounds=20 jobs=1"
MEASURES = """
def boundary(graph, parts):
    rows, columns = graph.nonzero()
    return len(set(rows[parts[rows] != parts[columns]]))

def negative(parts):
    return -float(parts[:10].sum()) - 0.5

def text(parts):
    return "low"

def broken(graph):
    return graph.nodes
"""
PARTITIONER = """
import numpy as np

def deal(graph, k, seed, moves=3, extra=""):
    parts = (np.arange(graph.shape[0]) + seed) % k
    results = {"moves": moves + seed, "valid": -1.5, "edge_cut": [90, 85, 80], "work": (1, 5, 9)}
    bad = {
        "setting": {"alpha": 1}, "result": {"volume": 1}, "ragged": {"more": [1]},
        "text": {"note": "hi"}, "id": {"id": [1, 2, 3]}, "infinite": {"x": float("inf")},
    }
    return parts, results | bad.get(extra, {})
"""


@pytest.fixture(autouse=True)
def files(jabeja, tmp_path, monkeypatch):
    """Writes the inputs, and lists the figures that reports would draw."""
    write_ring(tmp_path / "ring.graph")
    Path("m.py").write_text(MEASURES)
    Path("mine.py").write_text(PARTITIONER)
    figures = {}
    monkeypatch.setattr(style, "encode", lambda figure, *_, **__: figures.setdefault(figure, b""))
    return figures


def report_of(jabeja, result, *more):
    """Runs the command that a sweep printed, and returns the page and its main table."""
    words = re.search(r"Tables and figures: .*?report (.*)", result.out)[1].replace("'", "").split()
    done = jabeja("report out=page", *words, *more)
    assert done.status == 0, done.err
    return Path("page/README.md").read_text("utf-8"), read_csv("page/tables/results.csv")


def boundary(parts):
    return sum(any(parts[i] != parts[(i + d) % 40] for d in (-2, -1, 1, 2)) for i in range(40))


def test_a_users_measure_comes_from_the_stored_parts_with_no_new_runs(jabeja):
    plain = jabeja(RING, "T=1,2", "repeats=3")
    result = jabeja(RING, "T=1,2", "repeats=3", "measure=m.py:boundary", "csv=runs.csv")
    assert "0 computed" in result.out
    assert "mean_boundary" in result.out
    rows = read_csv("runs.csv")
    expected = [boundary(api.load_partition(row["id"]).colors) for row in rows]
    assert [int(row["m.py:boundary"]) for row in rows] == expected
    for page, table in (
        report_of(jabeja, result),
        report_of(jabeja, plain, "measure=m.py:boundary"),
    ):
        means = [float(row["mean_boundary"]) for row in table]
        assert means == pytest.approx([np.mean(expected[:3]), np.mean(expected[3:])])
        assert "# Boundary by T" in page
        assert not re.search(r"(mean|lowest|final) cut", page)
    assert "m.py:boundary" not in api.load_runs()


def test_a_measure_is_refused_on_a_graph_whose_file_has_changed(jabeja):
    jabeja(RING, "T=1,2")
    write_ring(Path("ring.graph"), nodes=44)
    assert_one_line_error(jabeja("report runs measure=m.py:boundary"), "gone or changed")
    assert jabeja("report runs measure=m.py:negative").status == 0  # It needs no graph.


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("measure=swap", "did you mean 'swaps'"),
        ("measure=nodes", "unknown measure"),
        ("measure=m.py:bondary", "did you mean 'boundary'"),
        ("against=migrations", "can fall"),
        ("against=swap", "did you mean 'swaps'"),
        ("within=seed", "one run in each row"),
        ("within=alhpa", "did you mean 'alpha'"),
    ],
)
def test_a_bad_comparison_is_refused_before_any_run(jabeja, word, cause):
    assert_one_line_error(jabeja(RING, word), cause)
    assert not Path("results/runs.sqlite").exists()


@pytest.mark.parametrize(
    ("name", "cause"), [("text", "it returned 'low'"), ("broken", "m.py, line 13")]
)
def test_a_measure_that_fails_gets_one_line_and_the_runs_are_kept(jabeja, name, cause):
    result = jabeja(RING, f"measure=m.py:{name}")
    assert result.status
    assert cause in result.err.splitlines()[-1]
    assert stored("results") == 1


def test_where_more_is_better_the_highest_wins_and_negative_values_keep_their_sign():
    runs = api.sweep("ring.graph", T=[1, 2], rounds=400, repeats=3)
    runs["smallest_part"] = [1, 2, 3, 31, 32, 33]
    runs["gain"] = [-21, -22, -23, -1, -2, -3]
    page = api.write_report(runs, "page", measure="smallest_part").read_text("utf-8")
    assert "`T=2` wins, 1500% above `T=1`" in page
    assert "`T=1` wins, 1000% below" in api.write_report(runs, "page", measure="gain").read_text()
    assert [row["lowest_gain"] for row in read_csv("page/tables/results.csv")] == ["-23", "-3"]


def test_an_algorithm_without_the_measure_is_named_and_not_ranked(jabeja):
    result = jabeja(RING, "algorithm=jabeja,mine.py:deal", "measure=swaps", "repeats=3")
    page, table = report_of(jabeja, result)
    assert "It leaves out mine.py:deal." in page.replace("\\", "")
    assert [row["algorithm"] for row in table] == ["jabeja"]


def test_each_number_of_rounds_has_its_own_winner(jabeja):
    result = jabeja(RING, "rounds=2,400", "policy=local,random", "repeats=3")
    page, _ = report_of(jabeja, result)
    assert re.findall(r"^- \*\*(ring.*?)\*\*", page, re.M) == ["ring, rounds=2", "ring, rounds=400"]
    assert "Rows compete within one graph and rounds." in page


def test_within_divides_the_table_and_the_report(jabeja):
    result = jabeja(RING, "T=1,2", "alpha=1,2", "repeats=3", "within=alpha")
    lines = result.out.splitlines()
    alphas = [line.split()[lines[0].split().index("alpha")] for line in lines[2:6]]
    assert alphas == ["1", "1", "2", "2"]
    page, _ = report_of(jabeja, result)
    assert re.findall(r"^- \*\*(ring.*?)\*\*", page, re.M) == ["ring, alpha=1", "ring, alpha=2"]


def test_the_cut_is_drawn_against_the_swaps_spent():
    runs = api.sweep("ring.graph", rounds=400)
    trace = api.load_traces(runs)
    panel = api.plot(runs, against="swaps").axes[0]
    last_of_each = trace.groupby("swaps")["edge_cut"].last()
    assert list(panel.lines[0].get_xdata()) == last_of_each.index.tolist()
    assert list(panel.lines[0].get_ydata()) == last_of_each.tolist()
    assert panel.get_xlabel().startswith("swaps")


def test_traces_have_the_columns_that_vary_and_those_of_the_user():
    runs = api.sweep("ring.graph", T=[2, 3], rounds=700, repeats=2)
    table = api.load_traces(runs[runs["seed"] == 1].assign(name=["cool", "hot"]))
    assert table.columns[:6].tolist() == ["name", "T", "seed", "id", "round", "edge_cut"]
    ends = table[table["round"] == 699]
    assert ends["edge_cut"].tolist() == runs["edge_cut"][runs["seed"] == 1].tolist()
    assert (len(table), ends["name"].tolist()) == (1400, ["cool", "hot"])


def test_a_partitioner_returns_results_and_a_trace_of_its_own(jabeja, files):
    words = "algorithm=mine.py:deal params.moves=3,30 repeats=3 csv=runs.csv trace=rounds.csv"
    result = jabeja("sweep -m graph=ring.graph", *words.split(), "measure=moves", "against=work")
    first = read_csv("runs.csv")[0]
    assert (first["moves"], first["valid"], first["edge_cut"]) == ("3", "-1.5", "80")
    rounds = [(row["round"], row["edge_cut"], row["work"]) for row in read_csv("rounds.csv")[:3]]
    assert rounds == [("0", "90", "1"), ("1", "85", "5"), ("2", "80", "9")]
    _, table = report_of(jabeja, result)
    assert [(row["mean_moves"], row["valid"], row["verdict"]) for row in table] == [
        ("4", "-1.5", "winner"), ("31", "-1.5", ""),
    ]  # fmt: skip
    line = next(iter(files)).axes[0].lines[0]
    assert (list(line.get_xdata()), list(line.get_ydata())) == ([1, 5, 9], [90, 85, 80])


def test_bad_results_of_a_partitioner_fail_their_run_with_the_cause():
    causes = {
        "setting": "returned alpha", "result": "returned volume", "id": "returned id",
        "ragged": "more has 1", "text": "note must be a number", "infinite": "x is infinite",
    }  # fmt: skip
    with pytest.warns(api.JabejaWarning, match="6 of 6 runs failed"):
        runs = api.sweep("ring.graph", algorithm="mine.py:deal", params={"extra": list(causes)})
    for error, cause in zip(runs["error"], causes.values(), strict=True):
        assert cause in error


def test_a_search_takes_a_users_measure_and_an_edit_begins_another_study(jabeja):
    words = (
        "sweep -m search=random graph=ring.graph rounds=15 search.trials=4 search.seeds=1 "
        "search.leaders=2 search.held_out=10 search.name=s search.objective=m.py:boundary csv=a.csv"
    )
    assert "mean_boundary" in jabeja(words).out
    for row in read_csv("a.csv"):
        assert int(row["m.py:boundary"]) == boundary(api.load_partition(row["id"]).colors)
    assert jabeja("report search=s out=page").status == 0
    assert "| boundary |" in Path("page/README.md").read_text("utf-8")
    Path("m.py").write_text(MEASURES.replace("return len(", "return 1 + len("))
    assert "has changed since it began" in jabeja(words).err


def test_a_search_takes_a_partitioners_own_result_and_refuses_one_that_it_lacks(jabeja):
    words = (
        "sweep -m search=random graph=ring.graph algorithm=mine.py:deal params.moves=1,50 "
        "search.held_out=10"
    )
    assert "params.moves=1" in jabeja(words, "search.objective=moves").out
    assert "did you mean 'moves'" in jabeja(words, "search.objective=move").err


def test_a_report_on_stored_runs_keeps_the_names_of_presets(jabeja):
    Path("cold.yaml").write_text("T: 1\nalpha: 3\n")
    page, _ = report_of(jabeja, jabeja(RING, "preset=cold.yaml,null", "repeats=3"))
    assert "| preset=cold.yaml |" in page
    page, _ = report_of(jabeja, jabeja(RING, "T=1,2", "alpha=3", "repeats=3"))
    assert "preset" not in page


def test_a_new_trace_column_is_one_entry(jabeja, files, monkeypatch):
    column = traces.TraceColumn("new swaps", derive=lambda x: np.diff(x["swaps"], prepend=0))
    monkeypatch.setitem(traces.TRACE, "new_swaps", column)
    report_of(jabeja, jabeja(RING, "T=1,2", "trace=rounds.csv"))
    first, second = read_csv("rounds.csv")[:2]
    assert int(second["new_swaps"]) == int(second["swaps"]) - int(first["swaps"])
    assert "new swaps" in [panel.get_title() for panel in next(iter(files)).axes]


def test_a_new_result_is_one_entry(jabeja, monkeypatch):
    first = type(RESULTS["volume"])("first part", lambda run: int(run.outcome.colors[0]) + 7)
    monkeypatch.setitem(RESULTS, "first_part", first)
    page, table = report_of(jabeja, jabeja(RING, "T=1,2", "csv=runs.csv"))
    assert [row["first_part"] for row in table] == [r["first_part"] for r in read_csv("runs.csv")]
    assert "| first part |" in page


@pytest.mark.parametrize("typed", ["T,alpha", "[T,alpha]"])
def test_within_takes_a_list_with_or_without_brackets(jabeja, typed):
    assert "within=[T,alpha]" in jabeja(RING, "T=1,2", f"within={typed}").out


def test_a_plot_shows_the_values_of_a_measure_that_has_no_curve():
    runs = api.sweep("ring.graph", rounds=400, repeats=3)
    [panel] = api.plot(runs, measure="volume").axes
    assert sorted(panel.collections[0].get_offsets()[:, 0]) == sorted(runs["volume"])


def test_equal_values_and_the_rows_of_one_problem_are_shown_as_such(jabeja):
    result = jabeja(RING, "k=2,4", "T=1,2", "repeats=3", "measure=smallest_part")
    assert [line.split()[1] for line in result.out.splitlines()[2:6]] == ["2", "2", "4", "4"]
    assert "`T=1` shares the highest mean with `T=2`." in report_of(jabeja, result)[0]


def test_a_search_for_a_negative_measure_has_a_page(jabeja):
    words = "search=random search.trials=6 search.held_out=10 search.name=s annealing=exp"
    assert jabeja(RING, *words.split(), "search.objective=m.py:negative").status == 0
    assert jabeja("report search=s out=page").status == 0
