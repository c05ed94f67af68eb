"""The keys that constrain the parts, from the command line."""

from pathlib import Path

import pytest

from jabeja.graphs.formats.metis import write_metis
from jabeja.runs.record import broken_constraint
from tests.multilevel.graphs import graph_of, grid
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


@pytest.mark.parametrize(("pins", "is_broken"), [("0 1 0", True), ("0 0 1", False)])
def test_an_empty_part_does_not_hide_a_broken_one(jabeja, pins, is_broken):
    write_metis("path.graph", grid(1, 3))
    Path("pins").write_text(pins.replace(" ", "\n"))
    keys = "k=3 imbalance=1 connected=true fixed=pins graph_format=metis"
    result = jabeja(f"partition path.graph {keys}")
    assert "3 (1 empty)" in result.out
    assert "1 empty part" in result.err
    assert ("2 parts in 3 pieces" in result.err) == is_broken

    printed = jabeja("evaluate path.graph path.graph.part.3 k=3 graph_format=metis").out
    assert f"part components  {2 if is_broken else 1} 1 0" in printed

    jabeja(f"sweep {MULTILEVEL} graph=path.graph {keys} csv=runs.csv")
    [stored] = read_csv("runs.csv")
    row = {key: float(stored[key]) for key in ("k", "balance", "components", "smallest_part")}
    older = row | {"connected": True}
    for each in (older, older | {"empty_parts": int(stored["empty_parts"])}):
        assert bool(broken_constraint(each, 1)) == is_broken


def test_a_limit_that_only_an_empty_part_could_meet_is_blamed_on_that_rule(jabeja):
    write_metis("path.graph", grid(1, 4))
    result = jabeja("partition path.graph sizes=[1,1,10] graph_format=metis")
    assert measures(result)["smallest part"] == "1"
    assert "given the rule that no part is left empty" in result.err
    assert "node weights" not in result.err


def test_the_mirrored_limit_is_counted_in_decimal(jabeja):
    # Three paths need no cut if a part may have 92 nodes, but the lower limit is 93.
    write_metis(
        "paths.graph", graph_of(300, [(p, p + 1) for p in range(299) if p not in (91, 195)])
    )
    printed = measures(jabeja("partition paths.graph 3 imbalance=0.07 cycles=6"))
    assert int(printed["smallest part"]) >= 93


def test_a_preset_that_cannot_fix_nodes_is_left_out(jabeja):
    Path("pins").write_text("1,0\n")
    keys = "fixed=pins mtkahypar_preset=large_k"
    cause = "does not support fixed nodes"
    assert_one_line_error(jabeja(f"sweep algorithm=mtkahypar {keys}"), cause)
    result = jabeja(f"sweep -m {keys} algorithm=mtkahypar,multilevel cycles=1 csv=runs.csv")
    assert (result.status, cause in result.err) == (0, True)
    assert [row["algorithm"] for row in read_csv("runs.csv")] == ["multilevel"]


def test_only_runs_that_may_have_changed_are_revised(jabeja):
    write_metis("tiny.graph", grid(2, 5))
    write_metis("apart.graph", graph_of(12, [(p, p + 1) for p in range(10)]))
    graphs = "graph=tiny.graph,apart.graph,planted graph_format=metis"
    result = jabeja(f"sweep -m {MULTILEVEL} {graphs} connected=false,true csv=runs.csv")
    versions = {(row["graph"], row["version"]) for row in read_csv("runs.csv")}
    revised = {("tiny", "2+revised-1"), ("apart", "2+revised-1")}
    assert versions == {*revised, ("apart", "2"), ("planted", "2")}
    assert "version" not in result.out


def test_a_sweep_says_that_a_part_is_in_pieces_only_if_that_is_a_constraint(jabeja):
    Path("path.graph").write_text("3 2\n2\n1 3\n2\n")
    Path("path.fix").write_text("0\n1\n0\n")
    line = "sweep graph=path.graph graph_format=metis algorithm=multilevel k=2 fixed=path.fix"
    assert "1 run broke a constraint" in jabeja(f"{line} connected=true").out
    assert "constraint" not in jabeja(line).out
