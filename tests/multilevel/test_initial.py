import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jabeja.algorithms.multilevel.initial.bisection import bisect_blocks
from jabeja.algorithms.multilevel.initial.packing import fill_empty_blocks, pack
from jabeja.algorithms.multilevel.initial.pinned import with_pins
from jabeja.algorithms.multilevel.initial.recursive import initial_partition
from tests.multilevel.graphs import graph_of, grid, loads, small_graphs
from tests.multilevel.tasks import task_for


def test_each_block_is_bisected_by_its_own_share():
    graph, halves = grid(24, 4), np.repeat(np.arange(2, dtype=np.int32), 48)
    task = task_for(graph)
    sides = bisect_blocks(task.problem.finest, halves, np.array([0.5, 0.25]), np.zeros(2), task)
    assert np.bincount(2 * halves + sides).tolist() == [24, 24, 36, 12]
    assert graph.cut(2 * halves + sides) == 12


@pytest.mark.parametrize("sizes", ["[1,1,1,1,1,1,1]", "[5,1,2]"])
def test_the_initial_blocks_have_about_their_sizes(sizes):
    graph = grid(30, 30)
    task = task_for(graph, k=sizes.count(",") + 1, sizes=sizes)
    blocks = initial_partition(task.problem.finest, task)
    assert loads(graph, blocks) == pytest.approx(task.problem.targets, rel=0.15)


@given(small_graphs(node_weights=True), st.data())
def test_filling_moves_one_node_to_each_empty_block(graph, data):
    k = data.draw(st.integers(2, graph.nodes))
    task = task_for(graph, k=k)
    before = task.rng.integers(k, size=graph.nodes, dtype=np.int32) // 2
    before = with_pins(task.problem.finest, before)  # A node that is too heavy has one.
    blocks = before.copy()
    fill_empty_blocks(task.problem, blocks)
    assert set(blocks) == set(range(k))
    assert np.count_nonzero(blocks != before) == k - len(set(before))


def test_packing_follows_unequal_limits():
    graph = graph_of(6, [], [5, 4, 3, 2, 1, 1])
    assert loads(graph, pack(task_for(graph, k=3, sizes="[2,1,1]").problem.tight)).tolist() == [
        8,
        4,
        4,
    ]
