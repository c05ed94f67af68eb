import doctest
import inspect

import networkx as nx
import numpy as np
import pytest

import jabeja as package
from jabeja import JabejaError, partition, sweep
from tests.support import ROOT, read_csv, ring


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_documented_examples_hold():
    public = [getattr(package, name) for name in package.__all__]
    documented = {inspect.getmodule(each) for each in public if inspect.isfunction(each)}
    for failed, attempted in (
        *(doctest.testmod(module) for module in documented),
        doctest.testfile(str(ROOT / "docs" / "python.md"), False, encoding="utf-8"),
    ):
        assert attempted
        assert not failed


def test_the_public_surface():
    assert dir(package) == [
        "JabejaError",
        "JabejaWarning",
        "Partition",
        "__version__",
        "evaluate",
        "load_partition",
        "load_runs",
        "partition",
        "sweep",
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
    assert list(runs.columns) == list(read_csv("runs.csv")[0])
    assert runs["edge_cut"].tolist() == [int(row["edge_cut"]) for row in read_csv("runs.csv")]


def test_bad_input_raises():
    with pytest.raises(JabejaError, match="did you mean 'delta'"):
        partition("mesh", detla=1)
    with pytest.raises(JabejaError, match="k must be"):
        partition("mesh", k=[2, 4])
    with pytest.raises(JabejaError, match="limit"):
        sweep("mesh", seed=range(10**12))
