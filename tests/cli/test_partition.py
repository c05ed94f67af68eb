"""`jabeja partition`."""

import re
from pathlib import Path

import numpy as np
import pytest

from jabeja import partition
from jabeja.algorithms.multilevel.evolution import Evolution
from jabeja.graphs.formats.metis import write_metis
from tests.multilevel.graphs import graph_of, grid

GRID = grid(12, 12)


@pytest.fixture(autouse=True)
def graph_file(tmp_path):
    write_metis(tmp_path / "grid.graph", GRID)


def shown(result, measure):
    return float(re.search(rf"^{measure} +(\S+)$", result.out, re.MULTILINE)[1])


def parts(path):
    return np.loadtxt(path, int)


def test_it_writes_the_file_that_gpmetis_would_and_no_store(jabeja, tmp_path):
    result = jabeja("partition grid.graph 4")
    assert result.status == 0
    assert {each.name for each in tmp_path.iterdir()} == {"grid.graph", "grid.graph.part.4"}
    colors = parts("grid.graph.part.4")
    assert np.bincount(colors).tolist() == [36] * 4
    assert shown(result, "edge cut") == GRID.cut(colors) == 24
    assert shown(result, "balance") == 1


def test_the_printed_cycles_repeat_it_from_python(jabeja):
    result = jabeja("partition grid.graph 5 time_limit=0.2 jobs=2 seed=3")
    cycles = int(shown(result, "cycles"))
    again = partition(
        "grid.graph", algorithm="multilevel", k=5, min_share=1, seed=3, cycles=cycles, jobs=1
    )
    assert np.array_equal(again.colors, parts("grid.graph.part.5"))


def test_a_graph_with_its_own_ids_gets_rows(jabeja):
    Path("pairs.csv").write_text("source,target\nann,bob\nbob,cy\ncy,di\n")
    assert jabeja("partition pairs.csv 2 cycles=2").status == 0
    header, *rows = Path("pairs.csv.part.2").read_text().replace('"', "").split()
    part = dict(row.split(",") for row in rows)
    assert header == "node,part"
    assert part["ann"] == part["bob"] != part["cy"] == part["di"]


def test_sizes_stand_for_k_and_the_file_can_be_named(jabeja):
    assert jabeja("partition grid.graph sizes=[2,1,1] cycles=2 partition=out/p.txt").status == 0
    assert np.bincount(parts("out/p.txt")).tolist() == [72, 36, 36]


def test_a_partition_is_improved_in_place(jabeja):
    np.savetxt("grid.graph.part.2", np.arange(144) % 2, "%d")
    assert jabeja("partition grid.graph 2 init=grid.graph.part.2 cycles=6").status == 0
    assert GRID.cut(parts("grid.graph.part.2")) == 12


def test_weights_that_cannot_fit_are_warned_of(jabeja):
    write_metis("heavy.graph", graph_of(3, [(0, 1), (1, 2)], [9, 1, 2]))
    result = jabeja("partition heavy.graph 2 cycles=2")
    assert "raise imbalance" in result.err
    assert shown(result, "balance") == 1.5


@pytest.mark.parametrize("after", [0, 2])
def test_ctrl_c_writes_the_best_so_far(jabeja, monkeypatch, after):
    advance = Evolution.advance

    def interrupted(self, timeout):
        if len(self.ranks) == after:
            raise KeyboardInterrupt
        return advance(self, timeout)

    monkeypatch.setattr(Evolution, "advance", interrupted)
    result = jabeja("partition grid.graph 3 effort=100")
    assert result.status == 130
    if after:
        assert shown(result, "cycles") == after
        assert shown(result, "edge cut") == GRID.cut(parts("grid.graph.part.3"))
    else:
        assert "Nothing was written" in result.err
        assert not Path("grid.graph.part.3").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("grid.graph", "number of parts is missing"),
        ("grid.graph 0", "at least 1"),
        ("grid.graph four", "k=four"),
        ("grid.graph 145", "at most 144"),
        ("grid.graph 2,4", "one value"),
        ("grid.graph 4 k=2", "give the number of parts once"),
        ("grid.graph 4 sizes=[1,2]", "has 2 parts"),
        ("grid.graph 4 ufactor=30", "did you mean 'imbalance'"),
        ("grid.graph 4 init=shuffle", "init"),
        ("grid.graph 4 jobs=0", "jobs=0"),
        ("grid.graph 4 partition=grid.graph", "would overwrite"),
        ("grid.graph 4 partition=notes.txt", "is not a partition"),
        ("missing.graph 4", "missing.graph"),
    ],
)
def test_bad_input_gets_one_line_and_changes_no_file(jabeja, tmp_path, words, cause):
    Path("notes.txt").write_text("precious\n")
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    result = jabeja(f"partition {words}")
    assert result.status == 2
    assert result.err.count("error:") == 1
    assert cause in result.err.splitlines()[-1]
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_ctrl_c_says_what_the_best_so_far_breaks(jabeja, monkeypatch):
    advance = Evolution.advance

    def interrupted(self, timeout):
        if self.ranks:
            raise KeyboardInterrupt
        return advance(self, timeout)

    monkeypatch.setattr(Evolution, "advance", interrupted)
    write_metis("star.graph", graph_of(12, [(0, leaf) for leaf in range(1, 12)]))
    result = jabeja("partition star.graph 2 connected=true")
    assert (result.status, "7 pieces in 2 parts" in result.err) == (130, True)
