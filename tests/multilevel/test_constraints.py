"""Even, connected and pinned parts, and node weights that fit."""

from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jabeja
from jabeja.algorithms.interface import Context
from jabeja.algorithms.multilevel.refinement import annealing
from jabeja.algorithms.multilevel.refinement.partitioned import partitioned
from jabeja.algorithms.multilevel.run import partition
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.graphs import as_graph, load_graph
from jabeja.graphs.connectivity import communication_volume, components
from tests.multilevel.graphs import graph_of, grid, small_graphs
from tests.multilevel.tasks import task_for
from tests.support import ROOT, part_limit

CASES = ROOT / "tests/graphs/cases"


def run(graph, pins=None, **values):
    chosen = MultilevelSettings(**{"cycles": 4, **values})
    inputs = {} if pins is None else {"fixed": np.array(pins, np.int32)}
    outcome = partition(graph, chosen, Context(user_inputs=inputs))
    assert outcome.trace["edge_cut"][-1] == graph.cut(outcome.colors)
    said = chosen.warnings(graph, inputs) + chosen.warnings_after(graph, lambda: outcome.trace, {})
    return outcome.colors, np.bincount(outcome.colors, graph.node_weights, chosen.k), " ".join(said)


def network_of(graph):
    network = nx.empty_graph(graph.nodes)
    network.add_edges_from(zip(graph.sources().tolist(), graph.neighbors.tolist(), strict=True))
    return network


def pieces(graph, colors):
    network = network_of(graph)
    parts = (network.subgraph(np.flatnonzero(colors == each).tolist()) for each in set(colors))
    return sum(map(nx.number_connected_components, parts))


def roads(side, seed):
    """A grid of which a spanning tree and few other edges are left, so it has many dead ends."""
    rng, full = np.random.default_rng(seed), network_of(grid(side, side))
    nx.set_edge_attributes(full, {edge: rng.random() for edge in full.edges}, "weight")
    kept = [*nx.minimum_spanning_tree(full).edges, *(e for e in full.edges if rng.random() < 0.4)]
    return graph_of(side * side, kept)


@given(small_graphs(), st.data())
def test_components_and_volume_equal_a_plain_count(graph, data):
    parts = st.lists(st.integers(0, 3), min_size=graph.nodes, max_size=graph.nodes)
    colors, network = np.array(data.draw(parts)), network_of(graph)
    others = [{colors[q] for q in network[p]} - {colors[p]} for p in network]
    with patch("jabeja.graphs.connectivity._CHUNK_ENDS", data.draw(st.sampled_from([9, 10**6]))):
        assert len(components(graph, colors)) == pieces(graph, colors)
        assert sorted(components(graph)) == sorted(map(len, nx.connected_components(network)))
        assert communication_volume(graph, colors) == sum(map(len, others))


@settings(max_examples=60)
@given(
    small_graphs(), st.data(), st.sampled_from([0, 0.2]), st.sampled_from([0.5, 1]), st.booleans()
)
def test_without_node_weights_both_limits_always_hold(graph, data, imbalance, least, connected):
    k = data.draw(st.integers(1, graph.nodes))
    colors, sizes, said = run(graph, k=k, imbalance=imbalance, min_share=least, connected=connected)
    assert sizes.max() <= part_limit(graph.nodes, k, imbalance)
    assert sizes.min() >= max(int(least * graph.nodes / k), 1)
    assert ("pieces" in said) == (connected and pieces(graph, colors) > k)


@settings(max_examples=60)
@given(small_graphs(node_weights=True), st.data(), st.sampled_from([0, 0.3]), st.booleans())
def test_pins_always_hold_and_any_broken_constraint_is_said(graph, data, imbalance, connected):
    k = data.draw(st.integers(1, min(graph.nodes, 6)))
    part = st.sampled_from([-1] * 3 * k + list(range(k)))
    pins = np.array(data.draw(st.lists(part, min_size=graph.nodes, max_size=graph.nodes)))
    colors, weights, said = run(
        graph, pins, k=k, imbalance=imbalance, min_share=0.5, connected=connected
    )
    total = int(graph.node_weights.sum())
    assert ((pins < 0) | (pins == colors)).all()
    if weights.max() > part_limit(total, k, imbalance):
        assert "may weigh" in said or "over their limits" in said
    elif weights.min() < int(0.5 * total / k):
        assert "upper one comes first" in said or "over their limits" in said
    if connected and pieces(graph, colors) > k:
        assert "pieces" in said


@given(st.integers(0, 99), st.integers(2, 6))
def test_annealing_never_splits_a_connected_block(seed, k):
    graph = roads(12, seed)
    task = task_for(graph, k=k, connected=True, seed=seed)
    start = np.random.default_rng(seed).integers(k, size=graph.nodes).astype(np.int32)
    state = partitioned(task.problem.finest, start.copy(), task.problem.limits, task.counter)
    annealing.refine(state.keeping_connected(True), task)
    assert pieces(graph, state.blocks) <= pieces(graph, start)
    assert state.cut == graph.cut(state.blocks) < graph.cut(start)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("imbalance", [0, 0.03])
def test_roads_get_connected_parts_within_both_limits(seed, imbalance):
    graph = roads(40, seed)
    colors, sizes, said = run(
        graph, k=8, imbalance=imbalance, min_share=1 - imbalance, connected=True, cycles=10
    )
    assert (pieces(graph, colors), said) == (8, "")
    assert 200 * (1 - imbalance) <= sizes.min() <= sizes.max() <= 200 * (1 + imbalance)


def test_a_graph_that_has_no_connected_parts_gets_the_fewest_pieces_and_the_reason():
    star = graph_of(12, [(0, leaf) for leaf in range(1, 12)])
    colors, _, said = run(star, k=2, connected=True)
    assert (pieces(star, colors), "as a star" in said) == (7, True)
    pairs = graph_of(12, [(p, p + 1) for p in range(0, 12, 2)])
    colors, _, said = run(pairs, k=2, connected=True)
    assert (pieces(pairs, colors), "has 6 components" in said) == (6, True)


def test_distant_pins_of_one_part_are_joined():
    pins = np.full(400, -1)
    pins[[0, 399, 19]] = 0, 0, 1
    colors, _, said = run(grid(20, 20), pins, k=4, connected=True, imbalance=0.03, cycles=8)
    assert (pieces(grid(20, 20), colors), said) == (4, "")


@pytest.mark.parametrize("share", [0.005, 0.05, 0.5])
def test_pins_from_a_good_partition_cost_little(share):
    graph = load_graph("mesh")
    good, _, _ = run(graph, k=8, imbalance=0.03, cycles=20, seed=5)
    pins = np.where(np.random.default_rng(0).random(graph.nodes) < share, good, -1)
    colors, _, _ = run(graph, pins, k=8, imbalance=0.03, cycles=20)
    assert graph.cut(colors) <= 1.05 * graph.cut(good)


def test_even_parts_of_a_grid_and_of_a_clique():
    graph = load_graph(CASES / "grid50.graph")
    colors, sizes, _ = run(graph, k=64, imbalance=0.03, min_share=0.97, cycles=30)
    assert 37 <= sizes.min() <= sizes.max() <= 41
    assert graph.cut(colors) < 744  # METIS's cut.
    assert set(run(load_graph(CASES / "clique33.graph"), k=8, min_share=1)[1]) == {4, 5}


@pytest.mark.parametrize("min_share", [0, 1])
@pytest.mark.parametrize("seed", [None, 1, 2])
def test_uneven_node_weights_fit_exactly_and_the_cost_is_said(seed, min_share):
    drawn = grid(30, 30, np.random.default_rng(seed or 0).integers(1, 1001, 900))
    graph = drawn if seed else load_graph(CASES / "weighted-grid.graph")
    colors, weights, said = run(graph, k=16, min_share=min_share)
    assert weights.max() == part_limit(int(weights.sum()), 16)
    assert weights.min() >= min_share * (weights.sum() // 16)
    assert graph.cut(colors) <= 323
    assert "imbalance=0.02" in said


def test_a_run_that_is_over_the_limit_does_not_stop_early():
    odd = grid(10, 10, [2] * 99 + [4])  # Two parts of 101 cannot be made of even weights.
    stopping = partition(odd, MultilevelSettings(k=2, min_gain=0.5, effort=0.3))
    assert stopping.results == partition(odd, MultilevelSettings(k=2, effort=0.3)).results


def test_the_upper_limit_comes_before_the_lower():
    _, weights, said = run(grid(1, 4, [5, 5, 1, 1]), k=3, imbalance=0.25, min_share=0.75)
    assert (sorted(weights), "upper one comes first" in said) == ([2, 5, 5], True)


def test_a_node_that_is_too_heavy_is_named_and_the_rest_is_balanced():
    _, weights, said = run(load_graph(CASES / "one-heavy.graph"), k=4, min_share=1)
    assert sorted(weights) == [133, 133, 133, 500]
    assert "node 1 weighs 500" in said
    assert "found no way" not in said


@pytest.mark.parametrize(
    "pins",
    [{"a": 1, "f": 2}, [1, -1, -1, -1, -1, 2], "1\n-1\n-1\n-1\n-1\n2\n", "node,part\na,1\nf,2\n"],
)
def test_pins_in_each_form_keep_their_numbers(pins, tmp_path):
    if isinstance(pins, str):
        (tmp_path / "pins").write_text(pins)
        pins = tmp_path / "pins"
    path = as_graph(list(zip("abcde", "bcdef", strict=True)))
    found = jabeja.partition(path, algorithm="multilevel", k=3, fixed=pins, cycles=4)
    assert found.colors.tolist() == [1, 1, 0, 0, 2, 2]


def test_weights_of_few_sizes_fit_by_moving_many_light_nodes():
    graph = grid(30, 30, np.random.default_rng(0).choice([7, 100], 900))
    colors, weights, _ = run(graph, k=16, cycles=9)
    assert weights.max() == part_limit(int(weights.sum()), 16)
    assert graph.cut(colors) <= 323


@pytest.mark.parametrize("nodes", [7, 300])
def test_a_lone_node_gets_a_part_to_itself_if_the_limits_allow(nodes):
    graph = graph_of(nodes + 1, [(p, (p + 1) % nodes) for p in range(nodes)])
    colors, _, said = run(graph, k=2, imbalance=1, connected=True, cycles=1)
    assert (graph.cut(colors), pieces(graph, colors), "pieces" in said) == (0, 2, False)
    _, sizes, said = run(graph, k=2, connected=True)
    assert (np.ptp(sizes) <= 1, "given the 2 components" in said) == (True, True)


@pytest.mark.parametrize("nodes", [4, 40])
def test_an_empty_part_of_init_is_filled_though_the_cut_rises(nodes):
    init = np.where(np.arange(nodes) < nodes // 2, 0, 2).astype(np.int32)
    chosen = MultilevelSettings(k=3, imbalance=0.5, cycles=2)
    outcome = partition(grid(1, nodes), chosen, Context(user_inputs={"init": init}))
    assert set(outcome.colors.tolist()) == {0, 1, 2}


def test_the_path_between_two_pins_does_not_empty_a_part():
    pins = [0] * 10 + [-1] + [0] * 10
    colors, _, said = run(grid(1, 21), pins, k=2, imbalance=1, connected=True)
    assert (colors[10], "2 parts in 3 pieces" in said) == (1, True)


def test_the_last_free_node_fills_an_empty_part_however_heavy():
    colors, _, said = run(grid(1, 3, [1, 1, 50]), [0, 0, -1], k=2, sizes="[3,1]")
    assert (colors.tolist(), "node 3 weighs 50" in said) == ([0, 0, 1], True)
