import itertools
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jabeja.algorithms.balance import part_limit
from jabeja.algorithms.interface import Context
from jabeja.algorithms.multilevel.run import partition
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.errors import JabejaError, JabejaWarning
from jabeja.graphs import load_graph
from jabeja.settings import declared
from tests.multilevel.graphs import graph_of, grid, grid_edges, loads, small_graphs


def run(graph, effort=0.05, **values):
    outcome = partition(graph, MultilevelSettings(effort=effort, **values))
    assert outcome.colors.dtype == np.int32
    assert set(outcome.colors.tolist()) == set(range(values.get("k", 4)))
    assert outcome.trace["edge_cut"][-1] == graph.cut(outcome.colors)
    return outcome


@settings(max_examples=60)
@given(small_graphs(), st.data(), st.sampled_from([0, 0.3, 1e30]))
def test_any_graph_is_split_within_the_limit(graph, data, imbalance):
    k = data.draw(st.integers(2, graph.nodes))
    outcome = run(graph, k=k, imbalance=imbalance)
    assert loads(graph, outcome.colors).max() <= part_limit(graph.nodes, k, imbalance)
    assert (np.diff(outcome.trace["edge_cut"]) <= 0).all()


@settings(max_examples=25)
@given(small_graphs(most_nodes=9, node_weights=True))
def test_node_weights_fit_if_they_can_and_warn_if_not(graph):
    limit = part_limit(int(graph.node_weights.sum()), 2)
    splits = itertools.product([0, 1], repeat=graph.nodes)
    possible = any(loads(graph, colors).max() <= limit for colors in splits)
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", JabejaWarning)
        colors = run(graph, k=2, effort=1).colors
    assert (loads(graph, colors).max() <= limit) == possible
    assert any("raise imbalance" in str(each.message) for each in notices) != possible


@pytest.mark.parametrize("heaviest", [3, 1000])
def test_node_weights_are_balanced_exactly_at_little_cost(heaviest):
    graph = grid(30, 30, np.random.default_rng(0).integers(0, heaviest + 1, 900))
    colors = run(graph, effort=0.2).colors
    assert loads(graph, colors).max() <= part_limit(int(graph.node_weights.sum()), 4)
    assert graph.cut(colors) <= 80  # The quadrants cut 60.


@pytest.mark.parametrize(("k", "optimum"), [(2, 24), (4, 48)])
def test_a_grid_is_cut_straight(k, optimum):
    assert run(grid(24, 24), k=k, effort=0.2).trace["edge_cut"][-1] == optimum


@pytest.mark.parametrize("unit", [2.0**-20, 1, 2.0**20])
def test_light_edges_are_cut_whatever_the_unit(unit):
    # The cheap cut runs the long way, between the two middle rows.
    edges = {(p, q): unit * (1 if p < 120 <= q else 8) for p, q in grid_edges(8, 30)}
    assert run(graph_of(240, edges), k=2).trace["edge_cut"][-1] == 30 * unit


def test_components_and_isolated_nodes_are_packed_without_a_cut():
    paths = [(p, p + 1) for p in range(150) if (p + 1) % 30]
    assert run(graph_of(200, paths), k=5).trace["edge_cut"][-1] == 0


def test_a_star_keeps_as_many_leaves_as_fit():
    star = graph_of(2000, [(0, leaf) for leaf in range(1, 2000)])
    assert run(star, effort=0.02).trace["edge_cut"][-1] == 1500


def test_imbalance_is_used_where_it_pays():
    cliques = [*itertools.combinations(range(11), 2), *itertools.combinations(range(11, 20), 2)]
    graph = graph_of(20, [*cliques, (0, 19)])
    assert run(graph, k=2).trace["edge_cut"][-1] == 10
    assert run(graph, k=2, imbalance=0.1).trace["edge_cut"][-1] == 1


@pytest.mark.parametrize("k", [2500, 4999, 5000])
def test_many_parts_need_no_table_of_nodes_by_parts(k):
    graph = grid(50, 100)
    run(grid(9, 9))  # Compiling takes memory too.
    tracemalloc.start()
    colors = run(graph, k=k, effort=0.005).colors
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert loads(graph, colors).max() == part_limit(5000, k)
    assert peak < graph.nodes * k / 2


def test_a_seed_gives_one_result_whatever_runs_beside_it():
    graph, seeds = grid(20, 21), [0, 1, -1, 2**32, -(2**63), 2**63 - 1]

    def colors(seed):
        return run(graph, k=7, seed=seed).colors.tobytes()

    alone = list(map(colors, seeds))
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(colors, seeds)) == alone
    assert len(set(alone)) == len(seeds)


def test_more_effort_is_more_cycles():
    few, many = (len(run(grid(12, 12), effort).trace["edge_cut"]) for effort in (1e-9, 0.3))
    assert few == 1
    assert many > 10


OWN_KEYS = sorted(set(declared(MultilevelSettings)) - {"k", "seed", "imbalance", "effort"})


@pytest.mark.parametrize("key", OWN_KEYS)
def test_each_setting_works_at_both_ends_of_its_range_and_matters(key):
    graph, declaration = grid(20, 21), declared(MultilevelSettings)[key]
    ends = [
        run(graph, 0.1, k=7, **{key: value}).colors
        for value in (declaration.at_least, declaration.at_most)
    ]
    assert all(loads(graph, colors).max() == 60 for colors in ends)
    assert not np.array_equal(*ends)


def test_the_heartbeat_sees_progress_and_can_stop_the_run():
    seen = []

    def heartbeat(done):
        seen.append(done)
        if done > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        partition(grid(20, 20), MultilevelSettings(), Context(heartbeat))
    assert seen == sorted(seen)
    assert 0 <= seen[0] < seen[-1] < 0.25


def test_more_parts_than_nodes_is_refused():
    with pytest.raises(JabejaError, match="k=5 is more than the 4 nodes"):
        run(grid(2, 2), k=5)


@pytest.mark.parametrize(
    ("name", "to_beat"), [("3elt", 212), ("data", 402), ("add20", 1206), ("twitter", 41040)]
)
def test_a_fifth_of_the_effort_beats_the_paper_and_kahip(third_party, name, to_beat):
    graph = load_graph(third_party(f"graphs/{name}.graph"))
    colors = run(graph, effort=0.2).colors
    assert loads(graph, colors).max() == part_limit(graph.nodes, 4)
    assert graph.cut(colors) < to_beat
