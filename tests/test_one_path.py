"""The commands and the Python functions take the same input, and refuse the same."""

import random
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import yaml
from optuna.distributions import FloatDistribution

from jabeja import JabejaError, JabejaWarning, evaluate, partition, sweep, tune
from jabeja.report.render import style
from jabeja.search.plan import SearchPlan
from tests.search.helpers import record
from tests.support import assert_one_line_error, read_csv, ring

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::jabeja.JabejaWarning")]

MIX = """
def split(graph, k, mix=0.0, width=3):
    return [node % k if abs(mix - 0.5) > 0.2 else node * k // 12 for node in range(12)]
"""
FEW = {"seeds": 1, "leaders": 1, "held_out": 10}


@pytest.fixture(autouse=True)
def folder(jabeja, monkeypatch):
    monkeypatch.setattr(style, "encode", lambda *_, **__: b"")
    ring("ring.graph")
    Path("mix.py").write_text(MIX)


@pytest.mark.parametrize(
    ("grid", "words", "column", "values"),
    [
        ("{rounds: 3, annealing.T: [1, 2]}", "", "T", ["1.0", "2.0"]),
        ("{rounds: '${k}', k: [2, 3]}", "", "rounds", ["2", "3"]),
        ("{rounds: 3, annealing: [slow, exp]}", "-cd mine", "delta", ["0.99", "0.9"]),
        ("{k: [2, 3]}", "-cd mine +experiment=short", "rounds", ["2", "2"]),
    ],
)
def test_a_report_is_on_the_runs_that_the_same_sweep_makes(jabeja, grid, words, column, values):
    for name, text in {
        "annealing/slow": "defaults: [exp]\ndelta: 0.99",
        "experiment/short": "# @package _global_\nrounds: 2",
    }.items():
        (path := Path("mine", f"{name}.yaml")).parent.mkdir(parents=True)
        path.write_text(text)
    Path("mine.yaml").write_text(f"grid: {grid}\nreport: {{show: [table]}}")
    words += " sweep=mine.yaml graph=ring.graph"
    assert "on 2 runs (2 computed)" in jabeja(f"report {words}").out
    assert "0 computed, 2 cached" in jabeja(f"sweep -m {words} csv=runs.csv").out
    assert [row[column] for row in read_csv("runs.csv")] == values


def test_a_report_finds_sweep_files_in_a_config_folder_and_spares_the_committed_one(jabeja):
    Path("mine/sweeps").mkdir(parents=True)
    Path("mine/sweeps/two.yaml").write_text("grid: {k: [2, 3]}")
    assert "needs 2 runs" in jabeja("report sweep=two --config-dir mine dry_run=true").out
    Path("mine/short.yaml").write_text("defaults: [config, _self_]\nrounds: 2\nresults: there")
    result = jabeja("report paper graph=planted k=2 repeats=1 -cd mine -cn short")
    assert "reports/local/paper-planted-k-2-repeats-1-config-dir-mine-config-name-s" in result.out
    assert Path("there/runs.sqlite").exists()


def test_a_report_is_no_search_and_no_sweep_file_that_a_config_names(jabeja):
    expected = jabeja("report paper graph=planted dry_run=true").out
    Path("mine.yaml").write_text(
        "defaults: [config, _self_, {override search: tpe}]\nsearch: {trials: 5}\nsweep: defaults"
    )
    assert jabeja("report paper graph=planted dry_run=true -cn mine").out == expected


@pytest.mark.parametrize("key", ["csv=a.csv", "search=tpe", "sweep=defaults"])
def test_a_report_refuses_a_key_that_it_would_ignore(jabeja, key):
    assert_one_line_error(jabeja(f"report paper {key}"), "no place in this report")


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (sweep, {"address": "tcp://127.0.0.1:1"}, "needs backend=dask"),
        (tune, {"address": "tcp://127.0.0.1:1", "backend": "processes"}, "needs backend=dask"),
        (partition, {"plot": "a.png", "picture": "./a.png"}, "would overwrite another file"),
        (partition, {"picture": True}, "picture must be a path"),
        (sweep, {"plot": True}, "plot must be a path"),
        (sweep, {"plot": "ring.graph/a.png"}, "is a file, not a folder"),
        (sweep, {"results": ["a"]}, "results must be a path"),
        (sweep, {"cases": {"k": 2}}, "must list one or more cases"),
        (sweep, {"cases": []}, "must list one or more cases"),
        (sweep, {"cases": [2]}, "must list one or more cases"),
        (sweep, {"cases": None}, "must list one or more cases"),
        (sweep, {"timeout": -1}, "timeout=-1 is out of range"),
        (tune, {"repeats": 3}, "is for grids"),
    ],
)
def test_python_gets_the_checks_of_the_commands(function, arguments, message):
    before = set(Path().iterdir())
    with pytest.raises(JabejaError, match=message):
        function("ring.graph", rounds=2, **arguments)
    assert set(Path().iterdir()) == before


def test_a_timeout_of_0_is_no_limit_anywhere(jabeja):
    own = {"algorithm": "mix.py", "timeout": 0}
    assert partition("ring.graph", **own).edge_cut == 12
    assert sweep("ring.graph", **own)["status"].tolist() == ["ok"]
    assert len(tune("ring.graph", **own, params={"mix": [0, 1]}, trials=2, search=FEW).trials) == 2
    Path("mine.yaml").write_text("grid: {graph: ring.graph, algorithm: mix.py}")
    for command in ("sweep", "report"):
        assert jabeja(f"{command} sweep=mine.yaml timeout=0 k=3").status == 0


def test_a_warning_points_to_the_callers_line():
    with pytest.warns(JabejaWarning, match="allows 300% more") as caught:
        sweep("ring.graph", algorithm="mix.py", imbalance=3)
    assert caught[0].filename == __file__


def test_a_search_runs_on_one_thread_whatever_jobs_is(jabeja):
    words = "sweep search=tpe graph=planted algorithm=kaminpar kaminpar_preset=fast,default"
    words += " search.trials=3 search.batch=1 search.seeds=1 search.held_out=10"
    for jobs in (1, 2):
        assert jabeja(f"{words} jobs={jobs} results=on{jobs}").status == 0
    assert record("on1") == record("on2")
    jabeja("runs results=on2 csv=runs.csv")
    assert "threads" not in read_csv("runs.csv")[0]


class Planned(Exception):
    """Carries a search's space out of it, before any trial runs."""


def generated_ranges():
    """Pairs of a key and a range, with ends that are 0, whole and fractional."""
    generator = random.Random(0)
    yield from [("params.mix", 0, 1), ("params.mix", 0, 0.5), ("params.mix", -1, 0)]
    yield from [("params.width", 0, 4), ("params.width", 0.0, 4.0), ("delta", 0, 1)]
    for _ in range(20):
        key = generator.choice(["params.mix", "params.width", "delta", "restart"])
        ends = [0, 1, 2, 7.0, 30] + ([0.25, 1.5] if key in ("params.mix", "delta") else [])
        yield key, *sorted(generator.sample(ends, 2))


@pytest.mark.parametrize(("key", "low", "high"), list(generated_ranges()))
def test_a_range_is_one_distribution_however_it_is_given(jabeja, monkeypatch, key, low, high):
    def stop(plan):
        raise Planned(plan.studies[0].problem.space.cases[key][0].domain)

    def domain(function, *arguments, **keywords):
        with pytest.raises(Planned) as caught:
            function(*arguments, **keywords)
        return caught.value.args[0]

    monkeypatch.setattr(SearchPlan, "open", stop)
    algorithm, log = "mix.py" if key.startswith("params") else "jabeja", low > 0
    entry = {"range": [low, high], "scale": "log" if log else "linear"}
    Path("space.yaml").write_text(yaml.safe_dump({key: entry}))
    command = f"sweep search=tpe graph=ring.graph algorithm={algorithm}"
    typed = f"{key}=tag(log,interval({low},{high}))" if log else f"{key}=interval({low},{high})"
    first, *others = [
        domain(jabeja, command, typed),
        domain(jabeja, command, "search.space=space.yaml"),
        domain(tune, "ring.graph", algorithm=algorithm, **{key: entry}),
        domain(tune, "ring.graph", algorithm=algorithm, **{key: FloatDistribution(low, high, log)}),
    ]
    assert others == [first] * 3
    assert (first.low, first.high) == (low, high)
    assert first.whole == (key in ("params.width", "restart"))
    assert ("whole numbers" in jabeja(command, typed, "dry_run=true").out.split(key)[1][:60]) == (
        first.whole
    )


def test_a_range_from_0_finds_what_lies_between_whole_numbers(jabeja):
    command = "sweep search=tpe graph=ring.graph algorithm=mix.py search.trials=12 search.seeds=1"
    found = re.search(r"params.mix=(\S+)", jabeja(command, "params.mix=interval(0,1)").out)
    assert 0.3 <= float(found[1]) <= 0.7
    assert "whole numbers" in jabeja(command, "params.mix=int(interval(0,1))", "dry_run=true").out


def test_a_narrow_range_that_a_whole_default_makes_whole_gets_a_warning(jabeja):
    Path("rule.py").write_text("def rule(old, new, T, beta=1):\n    return new * beta > old\n")
    command = "sweep search=tpe graph=ring.graph acceptance=rule.py dry_run=true"
    assert "make its default 1.0" in jabeja(command, "params.beta=interval(0,1)").err
    for meant in ("int(interval(0,1))", "interval(1,9)", "interval(0.5,1)"):
        assert "warning" not in jabeja(command, f"params.beta={meant}").err


KINDS = {
    "networkx": nx.cycle_graph,
    "matrix": lambda n: scipy.sparse.csr_array(nx.to_numpy_array(nx.cycle_graph(n))),
    "array": lambda n: nx.to_numpy_array(nx.cycle_graph(n)),
    "dataframe": lambda n: pd.DataFrame(nx.cycle_graph(n).edges, columns=["source", "target"]),
    "edges": lambda n: list(nx.cycle_graph(n).edges),
}


@pytest.mark.parametrize(
    "make",
    [
        *KINDS.values(),
        lambda n: ring(f"{n}.graph", n),
        lambda n: np.array(nx.cycle_graph(n).edges),
        lambda n: nx.to_dict_of_lists(nx.cycle_graph(n)),
        lambda n: nx.to_dict_of_dicts(nx.cycle_graph(n)),
    ],
)
def test_a_dict_of_graphs_names_them(make):
    runs = sweep({"a": make(12), "b": make(16)}, rounds=2, k=[2, 4])
    assert runs.groupby("graph")["nodes"].agg(list).to_dict() == {"a": [12, 12], "b": [16, 16]}
    assert partition({"a": make(12)}, rounds=2).row["graph"] == "a"
    for call in (partition, lambda graphs: evaluate(graphs, [0, 1])):
        with pytest.raises(JabejaError, match="is 2 graphs"):
            call({"a": make(12), "b": make(16)})


@pytest.mark.parametrize(
    "convert", [nx.to_dict_of_lists, nx.to_dict_of_dicts, lambda graph: dict(graph.adjacency())]
)
@pytest.mark.parametrize("graph", [nx.grid_2d_graph(3, 4), nx.les_miserables_graph()])
def test_a_dict_of_neighbours_stays_one_graph(convert, graph):
    assert sweep(convert(graph), rounds=2)["nodes"].tolist() == [len(graph)]


def test_a_dict_that_reads_both_ways_is_refused():
    with pytest.raises(JabejaError, match="graphs or each node's neighbours"):
        sweep({"a": [("b", 2), ("c", 1)], "b": [("a", 2)], "c": [("a", 1)]}, k=2)


@pytest.mark.parametrize("kind", KINDS)
def test_unnamed_graphs_get_distinct_names(kind):
    graphs = [KINDS[kind](nodes) for nodes in (12, 16, 12)]
    names = [f"{kind}-{number}" for number in (1, 2, 3)]
    assert sweep(graphs, rounds=2)["graph"].tolist() == names
    assert sweep(cases=[{"graph": each} for each in graphs], rounds=2)["graph"].tolist() == names
    assert sweep([graphs[0], "ring.graph"], rounds=2)["graph"].tolist() == [kind, "ring"]


def test_a_search_names_its_graphs_as_a_sweep_does():
    graphs, search = [nx.cycle_graph(12), nx.cycle_graph(16)], FEW | {"combine": True}
    listed = tune(graphs, rounds=2, trials=2, search=search)
    named = tune(dict(zip("ab", graphs, strict=True)), rounds=3, trials=2, search=search)
    assert set(listed.held_out["graph"]) == {"networkx-1", "networkx-2"}
    assert set(named.held_out["graph"]) == {"a", "b"}


def aliases(link):
    """Nine levels, each of which repeats the one before it nine times."""
    levels = [f"a{n}: &a{n} {link(', '.join([f'*a{n - 1}'] * 9))}" for n in range(1, 10)]
    return "\n".join(["a0: &a0 {x: 1}", *levels])


ENDLESS = {
    "aliases": aliases(lambda items: f"[{items}]"),
    "merges": aliases(lambda items: f"{{<<: [{items}]}}"),
    "own alias": "k: &a [*a]",
    "brackets": "k: " + "[" * 3000 + "]" * 3000,
    "open braces": "k: " + "{a: " * 3000,
    "dashes": "k:\n" + "- " * 3000 + "1",
    "deep aliases": "\n".join(["a0: &a0 []", *(f"a{n + 1}: &a{n + 1} [*a{n}]" for n in range(99))]),
    "interpolations": "k: '" + "${" * 3000 + "k" + "}" * 3000 + "'",
}


@pytest.mark.parametrize("kind", ENDLESS)
@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("a.yaml", "sweep sweep=a.yaml"),
        ("a.yaml", "report sweep=a.yaml"),
        ("a.yaml", "sweep preset=a.yaml"),
        ("a.yaml", "sweep search=tpe search.space=a.yaml"),
        ("a.yaml", "sweep --config-name a"),
        ("mine/annealing/a.yaml", "sweep -cd mine annealing=a"),
        ("mine/graph/a.yaml", "sweep -cd mine graph=a"),
        ("mine/experiment/a.yaml", "sweep -cd mine +experiment=a"),
        ("mine/search/a.yaml", "sweep -cd mine search=a"),
    ],
)
def test_a_file_that_expands_without_bound_is_refused(jabeja, kind, file, words):
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    Path(file).write_text(ENDLESS[kind])
    result = jabeja(words)
    assert_one_line_error(result, "a.yaml")
    assert re.search("aliases expand|levels deep", result.err)


@pytest.mark.parametrize("command", ["sweep", "report", "runs", "partition mesh 2", "check a"])
@pytest.mark.parametrize("signs", ["[]", ("{a:", "}"), ("${", "}"), ("sort(", ")")])
def test_a_value_that_is_nested_without_bound_is_refused(jabeja, command, signs):
    result = jabeja(command, f"sizes={signs[0] * 3000}1{signs[1] * 3000}")
    assert_one_line_error(result, "sizes is nested more than")


def test_text_that_becomes_yaml_or_a_list_has_the_same_limits(jabeja, monkeypatch):
    monkeypatch.setenv("TEXT", ENDLESS["aliases"])
    assert_one_line_error(jabeja("sweep sizes='${oc.create:${oc.env:TEXT}}'"), "aliases expand")
    with pytest.raises(JabejaError, match="must be a list"):
        partition(sizes="[" * 3000)


def test_aliases_in_moderation_are_read(jabeja):
    cases = "".join(f"- {{<<: *base, seed: {seed}}}\n" for seed in range(1, 300))
    Path("a.yaml").write_text(f"cases:\n- &base {{k: 2, T: 3, alpha: 1}}\n{cases}")
    assert "300 runs" in jabeja("sweep sweep=a.yaml dry_run=true").out
