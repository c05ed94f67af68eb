"""Each refiner against a fresh count."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jabeja.algorithms.multilevel.refinement import annealing, balancer, flows, fm
from jabeja.algorithms.multilevel.refinement.partitioned import partitioned
from tests.multilevel.graphs import graph_of, grid, grid_edges, loads, small_graphs
from tests.multilevel.tasks import task_for


@pytest.fixture(autouse=True, scope="module")
def flows_on_any_boundary():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flows, "_MOST_BOUNDARY", 1)
        yield


@st.composite
def weighted_grids(draw):
    """Large enough to have a band, and with diagonals so that some nodes use the gain cache."""
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    rows, columns = draw(st.integers(4, 14)), draw(st.integers(4, 14))
    nodes, edges = rows * columns, grid_edges(rows, columns)
    edges += [(p, min(p + step, nodes - 1)) for p in range(0, nodes, 7) for step in range(2, 9)]
    weights = {edge: rng.choice([0.25, 1, 3]) for edge in edges}
    return graph_of(nodes, weights, rng.integers(0, 4, nodes))


def refined(refiner, graph, blocks, task):
    state = partitioned(task.problem.finest, blocks.copy(), task.problem.limits, task.counter)
    before = state.cut
    refiner.refine(state, task)
    return state, before - state.cut


@pytest.mark.parametrize("refiner", [annealing, balancer, flows, fm])
@given(
    graph=small_graphs(node_weights=True) | weighted_grids(),
    k=st.integers(2, 5),
    imbalance=st.sampled_from([0, 0.1, 1]),
    seed=st.integers(0, 99),
)
def test_the_gain_equals_a_recount_and_the_limits_hold(refiner, graph, k, imbalance, seed):
    k = min(k, graph.nodes)
    task = task_for(graph, k=k, imbalance=imbalance, seed=seed)
    start = (np.arange(graph.nodes) * k // graph.nodes).astype(np.int32)
    state, gain = refined(refiner, graph, start, task)

    assert gain == graph.cut(start) - graph.cut(state.blocks)
    assert set(state.blocks) == set(range(k))
    before, after = (
        np.maximum(loads(graph, each) - task.problem.limits, 0) for each in (start, state.blocks)
    )
    assert state.excess == after.sum()
    assert (after.sum(), -gain) <= (before.sum(), 0)
    if refiner is not annealing:  # Which may trade one block's excess for less in another.
        assert (after <= before).all()
    if refiner in (flows, fm):
        assert gain >= 0

    fresh = partitioned(task.problem.finest, state.blocks, task.problem.limits, task.counter)
    assert (state.nodes["external"] == fresh.nodes["external"]).all()
    assert sorted(state.boundary_nodes()) == sorted(fresh.boundary_nodes())


@given(small_graphs(), st.data())
def test_the_balancer_cannot_fail_with_unit_weights(graph, data):
    task = task_for(graph, k=data.draw(st.integers(2, graph.nodes)))
    state, _ = refined(balancer, graph, np.zeros(graph.nodes, np.int32), task)
    assert loads(graph, state.blocks).max() <= task.problem.limits[0]


@pytest.mark.parametrize("refiner", [annealing, flows, fm])
def test_a_ragged_cut_is_straightened(refiner):
    graph, (rows, columns) = grid(30, 12), np.divmod(np.arange(360), 12)
    ragged = (rows >= 14 + 2 * (columns // 3 % 2)).astype(np.int32)
    task = task_for(graph, {"rounds": 200}, k=2, imbalance=0.1)
    state, gain = refined(refiner, graph, ragged, task)
    assert (state.cut, gain) == (12, 6)


@pytest.mark.parametrize("seed", range(10))
def test_flows_find_the_minimum_cut_of_the_band(seed):
    rng = np.random.default_rng(seed)
    edges = {edge: float(rng.integers(1, 20)) for edge in grid_edges(20, 8)}
    # The depth is the root of 160 nodes over 16 on the boundary: three rows on each side.
    graph, halves = graph_of(160, edges), np.repeat(np.arange(2, dtype=np.int32), 80)
    task = task_for(graph, {"band_depth": 1}, k=2, imbalance=1)
    state, _ = refined(flows, graph, halves, task)

    network = nx.Graph((p, q, {"capacity": weight}) for (p, q), weight in edges.items())
    network.add_edges_from(("source", p) for p in range(7 * 8))  # All but rows 7 to 12.
    network.add_edges_from(("sink", p) for p in range(13 * 8, 160))
    assert state.cut == nx.minimum_cut_value(network, "source", "sink")


def test_flows_settle_for_a_dearer_cut_where_the_cheapest_is_unbalanced():
    path = {(p, p + 1): {19: 9, 21: 5, 25: 1}.get(p, 10) for p in range(39)}
    graph, halves = graph_of(40, path), np.repeat(np.arange(2, dtype=np.int32), 20)
    cuts = [
        refined(flows, graph, halves, task_for(graph, {"band_depth": 2}, k=2, imbalance=x))[0].cut
        for x in (0, 0.15, 0.3)
    ]
    assert cuts == [9, 5, 1]
