from pathlib import Path

import pytest

from jabeja import JabejaError
from jabeja.graphs.suites import expand, suites
from jabeja.runs.planner import Planner
from tests.support import ring


@pytest.fixture(autouse=True)
def graphs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine").mkdir()
    for name, nodes in (("b.graph", 8), ("a.graph", 10), ("c.metis", 12)):
        ring(f"mine/{name}", nodes)
    for name in ("README.md", ".DS_Store", "a.graph.part.2", "a.xyz"):
        Path("mine", name).write_text("0\n1\n")


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("mine", "abc"),
        ("mine/", "abc"),
        (Path("mine"), "abc"),
        ("mine/*", "abc"),
        ("*/*.graph", "ab"),
    ],
)
def test_a_folder_or_glob_is_its_graph_files_in_order(source, names):
    assert [spec.graph.name for spec in Planner().specs([{"graph": source}])] == list(names)


def test_the_named_suites():
    assert {name: len(graphs) for name, graphs in suites().items()} == {
        "course": 4,
        "walshaw": 22,
        "synthetic": 13,
    }
    assert expand("course") == ["3elt", "add20", "twitter", "facebook"]


def test_a_file_whose_name_looks_like_a_glob_is_that_file():
    assert expand(ring("mine/[a].graph")) == ["mine/[a].graph"]


def test_nothing_and_two_readings_are_refused():
    with pytest.raises(JabejaError, match="no graph file"):
        expand("mine/*.mtx")
    Path("course").mkdir()
    with pytest.raises(JabejaError, match=r"graph=\./course"):
        expand("course")
