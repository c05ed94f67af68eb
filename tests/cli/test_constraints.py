"""The keys that constrain the parts, from the command line."""

from pathlib import Path

import pytest

from tests.multilevel.test_constraints import CASES
from tests.support import assert_one_line_error, read_csv, ring

MULTILEVEL = "algorithm=multilevel cycles=2"


def measures(result):
    assert result.status == 0, result.err
    return dict(line.rsplit(maxsplit=1) for line in result.out.splitlines())


def test_the_command_mirrors_imbalance_and_a_sweep_does_not(jabeja):
    clique = f"{CASES / 'clique33.graph'}"
    printed = measures(jabeja("partition", clique, 8, "partition=parts"))
    assert (printed["smallest part"], printed["largest part"]) == ("4", "5")
    printed = measures(jabeja("evaluate", clique, "parts"))
    assert (printed["smallest part"], printed["components"], printed["volume"]) == ("4", "8", "231")
    jabeja(f"sweep -m {MULTILEVEL} k=8 min_share=0,1 csv=runs.csv", f"graph={clique}")
    assert [row["smallest_part"] for row in read_csv("runs.csv")] == ["1", "4"]


def test_every_algorithm_makes_one_part(jabeja):
    Path("mine.py").write_text("def mine(graph): return [0] * graph.shape[0]")
    words = f"sweep -m graph={ring('a.graph')} k=1 rounds=5 csv=runs.csv"
    assert jabeja(words, "algorithm=jabeja,multilevel,mtkahypar,mine.py").status == 0
    found = {(row["edge_cut"], row["components"], row["volume"]) for row in read_csv("runs.csv")}
    assert found == {("0", "1", "0")}


@pytest.mark.parametrize("key", ["connected=true", "min_share=0.5", "fixed=pins"])
def test_an_algorithm_that_cannot_honour_a_key_says_so_and_is_left_out(jabeja, key):
    Path("pins").write_text("1,0\n")
    cause = f"algorithm=jabeja cannot honour {key.partition('=')[0]}"
    assert_one_line_error(jabeja(f"sweep {key}"), cause)
    result = jabeja(f"sweep -m {key} algorithm=jabeja,multilevel cycles=1 csv=runs.csv")
    assert (result.status, cause in result.err) == (0, True)
    assert [row["algorithm"] for row in read_csv("runs.csv")] == ["multilevel"]


@pytest.mark.parametrize(
    ("peer", "key"), [("metis", "connected=true"), ("mtkahypar", "fixed=pins")]
)
def test_a_peer_gets_the_keys_that_it_has(jabeja, missing, peer, key):
    Path("pins").write_text("".join(f"{node},{node % 16}\n" for node in range(1, 200)))
    result = jabeja(
        f"sweep algorithm={peer} {key} graph=small-world k=16 imbalance=0.03",
        "csv=runs.csv",
        "partition=parts",
    )
    if " needs " in result.err:
        missing(f"{peer} is not installed")
    if peer == "metis":
        assert read_csv("runs.csv")[0]["components"] == "16"
    else:
        assert Path("parts").read_text().split()[:199] == [str(n % 16) for n in range(1, 200)]


@pytest.mark.slow
def test_runs_compete_only_if_they_share_the_keys(jabeja):
    jabeja(f"sweep -m {MULTILEVEL} connected=false,true heat=0.1,0.2 repeats=3 graph=planted")
    assert jabeja("report runs out=page").status == 0
    page = Path("page/README.md").read_text("utf-8")
    assert "**planted, connected=true**" in page
    assert "**planted, connected=false**" in page


@pytest.mark.parametrize(
    ("pins", "cause"),
    [
        ("1,4\n", "names part 4, but the parts are 0 to 3"),
        ("0\n-1\n", "ends after 2"),
        ("1,-2\n", "from -1 to"),
        ("99999,0\n", "has no node"),
    ],
)
def test_bad_pins_get_one_line(jabeja, pins, cause):
    Path("pins").write_text(pins)
    assert_one_line_error(jabeja("partition mesh 4 fixed=pins"), cause)


def test_only_graphs_with_node_weights_have_another_version(jabeja):
    graphs = f"graph=planted,{CASES / 'weighted-grid.graph'}"
    result = jabeja(f"sweep -m {MULTILEVEL} csv=runs.csv", graphs)
    assert [row["version"] for row in read_csv("runs.csv")] == ["2", "2+weighted-1"]
    assert "version" not in result.out
