import doctest
import inspect

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import jabeja as package
from jabeja import JabejaError, JabejaWarning, evaluate, load_partition, load_runs, partition, sweep
from tests.support import read_csv, ring

pytestmark = pytest.mark.filterwarnings("ignore:a run ends while still hot")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_documented_examples_hold():
    public = [getattr(package, name) for name in package.__all__]
    documented = {inspect.getmodule(each) for each in public if inspect.isfunction(each)}
    for failed, attempted in map(doctest.testmod, documented):
        assert attempted
        assert not failed


def test_the_public_surface():
    assert dir(package) == [
        "JabejaError",
        "JabejaWarning",
        "Partition",
        "Tuning",
        "__version__",
        "evaluate",
        "load_partition",
        "load_runs",
        "load_traces",
        "partition",
        "plot",
        "sweep",
        "tune",
        "write_report",
    ]


def test_a_path_a_matrix_and_a_network_are_one_graph(tmp_path):
    network = nx.relabel_nodes(nx.cycle_graph(12), lambda p: f"n{p}")
    (tmp_path / "ring.txt").write_text("".join(f"{p} {(p + 1) % 12}\n" for p in range(12)))
    sources = (network, nx.to_scipy_sparse_array(network), tmp_path / "ring.txt")
    results = [partition(source, k=2, rounds=20) for source in sources]
    assert all(np.array_equal(result.colors, results[0].colors) for result in results)
    side = [node for node, part in results[0].as_dict().items() if part]
    assert (
        nx.cut_size(network, side) == results[0].edge_cut == results[0].trace["edge_cut"].iloc[-1]
    )
    assert [path.name for path in tmp_path.iterdir()] == ["ring.txt"]


def test_a_sweep_shares_its_runs_with_the_command_line(jabeja):
    graph = ring("ring.graph")
    runs = sweep([graph, "mesh"], annealing="exp", delta=np.array([0.8, 0.9]), rounds=range(3, 5))
    arguments = f"graph={graph},mesh annealing=exp delta=0.8,0.9 rounds=3,4 csv=runs.csv"
    assert "0 computed, 8 cached" in jabeja(f"sweep -m {arguments}").out
    assert sorted(runs.columns) == sorted(read_csv("runs.csv")[0])
    assert runs["edge_cut"].tolist() == [int(row["edge_cut"]) for row in read_csv("runs.csv")]


def test_bad_input_raises():
    with pytest.raises(JabejaError, match="did you mean 'delta'"):
        partition("mesh", detla=1)
    with pytest.raises(JabejaError, match="k must be"):
        partition("mesh", k=[2, 4])
    with pytest.raises(JabejaError, match="limit"):
        sweep("mesh", seed=range(10**12))


def test_stored_runs_come_back_as_sweep_gave_them():
    grid = nx.grid_2d_graph(4, 5)
    runs = sweep(grid, k=[2, 4], rounds=400, jobs=1)
    pd.testing.assert_frame_equal(load_runs(), runs)
    assert load_runs(k=4, status="ok")["id"].tolist() == [runs["id"][1]]
    assert load_runs(k=5)["edge_cut"].empty

    stored, fresh = load_partition(runs["id"][1][:8]), partition(grid, k=4, rounds=400)
    assert stored.as_dict() == fresh.as_dict()
    assert stored.as_dict().keys() == set(grid)
    pd.testing.assert_frame_equal(stored.trace, fresh.trace)
    with pytest.raises(JabejaError, match="no run with the id 'nope'"):
        load_partition("nope")
    with pytest.raises(JabejaError, match="no results folder"):
        load_runs("elsewhere")


def test_node_ids_are_not_guessed_where_equal_graphs_had_others():
    path = nx.path_graph(8)
    sweep(path, k=2, rounds=400)
    runs = sweep(nx.relabel_nodes(path, str), k=2, rounds=400)
    with pytest.warns(JabejaWarning, match="cannot tell the node ids"):
        load_partition(runs["id"][0])


def test_a_partition_is_evaluated_in_any_form():
    path = nx.path_graph("abcd")
    by_node = {"d": 1, "c": 0, "b": 0, "a": 0}
    for parts in ([0, 0, 0, 1], by_node, pd.Series(by_node), [{"a", "b", "c"}, {"d"}]):
        measured = evaluate(path, parts)
        assert (measured.edge_cut, measured.balance, measured.part_sizes) == (1, 1.5, (3, 1))
    assert evaluate(path, by_node, sizes=[3, 1]).balance == 1
    with pytest.warns(JabejaWarning, match="count from 1"):
        assert evaluate(path, [1, 1, 2, 2]).balance == 1

    result = partition("planted", sizes=[2, 1, 1], rounds=400)
    measured = evaluate("planted", result)
    assert (measured.edge_cut, measured.balance) == (result.edge_cut, 1)
    assert measured.part_sizes[0] == 2 * measured.part_sizes[1]


@pytest.mark.parametrize(
    ("parts", "options", "message"),
    [
        ([0, 1], {}, "each of 4 nodes, not 2"),
        ([0, 1, 0.5, 0], {}, "whole numbers"),
        ([0, 1, -1, 0], {}, "whole numbers"),
        ({0: 0, 1: 0, 2: 1}, {}, "no part to node 3"),
        ({0: 0, 1: 0, 2: 1, 3: 1, 4: 1}, {}, "names node 4"),
        ([{0, 1}, {1, 2, 3}], {}, "in two parts"),
        (pd.Series([0, 0, 1, 1]), {}, "to_numpy"),
        ([0, 1, 2, 0], {"sizes": [1, 1]}, "sizes lists 2 parts"),
        ([0, 1, 2, 0], {"parts": 3}, "did you mean 'k'"),
    ],
)
def test_a_partition_that_does_not_fit_is_refused(parts, options, message):
    with pytest.raises(JabejaError, match=message):
        evaluate(nx.path_graph([3, 1, 2, 0]), parts, **options)


def test_a_run_starts_from_an_array_as_from_a_file(tmp_path):
    first = partition("planted", rounds=400)
    np.savetxt("start.part", first.colors, fmt="%d")
    starts = [tmp_path / "start.part", first.colors, first.colors.tolist(), first.as_dict(), first]
    runs = [sweep("planted", init=start, T=1, rounds=1) for start in starts]
    assert [len(each) for each in runs] == [1] * 5
    assert {each["edge_cut"][0] for each in runs} == {runs[0]["edge_cut"][0]}
    assert runs[0]["edge_cut"][0] < 1.1 * first.edge_cut
    with pytest.raises(JabejaError, match="has 4 parts, but k=2"):
        partition("planted", init=first.colors, k=2)


def test_runs_are_drawn(tmp_path):
    partition(nx.cycle_graph(12), k=2, rounds=5, picture="picture.svg")
    sweep("planted", rounds=5, repeats=2, plot=tmp_path / "plot.png")
    assert (tmp_path / "picture.svg").read_text("utf-8").count("<svg") == 1
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(JabejaError, match="must end in"):
        sweep("planted", plot="plot.csv")
