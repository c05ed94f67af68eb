"""Each step of a cycle, checked against a fresh count."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jabeja.algorithms.balance import BalancedSettings, part_limit
from jabeja.algorithms.multilevel.anneal import Schedule, anneal
from jabeja.algorithms.multilevel.chance import new_stream
from jabeja.algorithms.multilevel.cluster import cluster
from jabeja.algorithms.multilevel.coloring import new_coloring
from jabeja.algorithms.multilevel.contract import contract
from jabeja.algorithms.multilevel.grow import grow_parts
from jabeja.algorithms.multilevel.level import finest_level
from jabeja.algorithms.multilevel.population import Partition, Population
from jabeja.algorithms.multilevel.rebalance import pack, shed_excess
from tests.multilevel.graphs import graph_of, grid, loads, small_graphs


@pytest.mark.parametrize(
    ("total", "k", "imbalance", "limit"),
    [
        (4720, 4, 0, 1180),
        (2395, 4, 0, 599),
        (2395, 4, 0.03, 616),
        (200, 2, 0.15, 115),
        (0, 2, 1, 0),
    ],
)
def test_part_limit(total, k, imbalance, limit):
    assert part_limit(total, k, imbalance) == limit


def test_an_imbalance_in_percent_is_doubted():
    assert BalancedSettings(imbalance=3).doubts(grid(2, 2), {})
    assert not BalancedSettings(imbalance=0.03).doubts(grid(2, 2), {})


@given(small_graphs(node_weights=True), st.sampled_from([2, 5]))
def test_coarsening_keeps_cuts_and_loads_and_respects_its_bounds(graph, most_members):
    rng, level = np.random.default_rng(0), finest_level(graph)
    regions = rng.integers(2, size=graph.nodes)
    groups, leads = cluster(level, regions, most_members, 12, rng)
    coarse = contract(level, groups, int(leads.sum()))
    assert (regions[leads][groups] == regions).all()
    assert np.bincount(groups).max() <= most_members
    assert coarse.node_weights.max() <= 12
    assert (coarse.node_weights == loads(graph, groups)).all()
    colors = rng.integers(3, size=coarse.nodes, dtype=np.int32)
    assert new_coloring(coarse, colors, 3, 0).totals["cut"] == graph.cut(colors[groups])


def test_the_leaves_of_a_star_are_merged():
    level = finest_level(graph_of(100, [(0, leaf) for leaf in range(1, 100)]))
    _, leads = cluster(level, np.zeros(100, np.int64), 2, 100, np.random.default_rng(0))
    assert leads.sum() == 50


def annealed(level, colors, k, limit, temperature, stiffness, partners):
    coloring = new_coloring(level, colors, k, limit)
    schedule = Schedule(np.full(50, temperature), np.full(50, stiffness), 0.1, partners)
    anneal(level, coloring, np.zeros(k), schedule, 0, new_stream(np.random.default_rng(0)))
    return coloring


@given(small_graphs(node_weights=True), st.data())
def test_running_totals_equal_a_fresh_count(graph, data):
    k, level = data.draw(st.integers(2, graph.nodes)), finest_level(graph)
    limit = part_limit(int(graph.node_weights.sum()), k)
    start = grow_parts(level, k, np.random.default_rng(0))
    coloring = annealed(level, start, k, limit, 3.0, 0.5, 4)
    fresh = new_coloring(level, coloring.colors, k, limit)
    for name in ("loads", "sizes", "outside", "ties"):
        assert (getattr(coloring, name) == getattr(fresh, name)).all()
    assert coloring.sizes.min() > 0
    assert coloring.is_listed[coloring.outside > 0].all()
    for prefix, colors in (("", coloring.colors), ("saved_", coloring.saved)):
        assert coloring.totals[prefix + "cut"] == graph.cut(colors)
        excess = np.maximum(loads(graph, colors) - limit, 0).sum()
        assert coloring.totals[prefix + "excess"] == excess


def test_exchanges_improve_a_cut_where_no_single_node_may_move():
    level, stripes = finest_level(grid(10, 10)), np.arange(100, dtype=np.int32) % 2
    assert annealed(level, stripes, 2, 50, 0.01, 1e9, partners=0).totals["cut"] == 90
    exchanged = annealed(level, stripes, 2, 50, 0.01, 1e9, partners=4)
    assert exchanged.totals["cut"] < 45
    assert exchanged.loads.tolist() == [50, 50]


@given(small_graphs(), st.data())
def test_shedding_always_balances_unit_weights(graph, data):
    k, level = data.draw(st.integers(2, graph.nodes)), finest_level(graph)
    limit = part_limit(graph.nodes, k)
    coloring = new_coloring(level, np.zeros(graph.nodes, np.int32), k, limit)
    shed_excess(level, coloring)
    assert loads(graph, coloring.saved).max() <= limit


def test_packing_evens_out_weights_and_leaves_no_part_empty():
    graph = graph_of(5, [], [1, 5, 2, 2, 0])
    assert loads(graph, pack(finest_level(graph), 2)).tolist() == [5, 5]
    assert sorted(pack(finest_level(graph_of(3, [], [0, 0, 0])), 3)) == [0, 1, 2]


def test_a_population_keeps_the_best_unlike_partitions_balanced_first():
    graph = grid(1, 6)
    population = Population(finest_level(graph))

    def add(colors, excess=0):
        colors = np.array(colors, np.int32)
        population.add(Partition(excess, graph.cut(colors), colors, np.zeros(2)), 0.1, size=2)

    add([0, 0, 0, 0, 0, 1], excess=2)
    add([0, 0, 1, 1, 1, 0])
    assert population.best.cut == 2
    add([1, 1, 0, 0, 0, 1])  # The same again, with its parts renumbered.
    add([0, 0, 0, 1, 1, 1])
    kept = population.parents(5, np.random.default_rng(0))
    assert sorted(each.rank for each in kept) == [(0, 1), (0, 2)]
