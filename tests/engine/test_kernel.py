import random
from dataclasses import replace

import numpy as np
import pytest

from jabeja.algorithms.interface import Context
from jabeja.algorithms.jabeja import colored_graph as tables
from jabeja.algorithms.jabeja import run as engine
from jabeja.algorithms.jabeja.cooling import temperatures
from jabeja.algorithms.jabeja.greedy import greedy_from
from jabeja.algorithms.jabeja.rules import RULES
from jabeja.algorithms.jabeja.settings import TURNS, JabejaSettings
from jabeja.graphs import Graph, load_graph
from tests.engine.helpers import WEIGHTS, hold_to_reference, random_graph, random_settings


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("weights", ["none", "whole"])
def test_every_rule_equals_the_reference(rule, weights):
    rng = random.Random(rule + weights)
    for _ in range(120):
        adjacency, graph = random_graph(rng, WEIGHTS[weights])
        k = rng.choice([2, min(4, graph.nodes), rng.randint(2, graph.nodes), graph.nodes])
        hold_to_reference(adjacency, graph, random_settings(rng, rule, k))


@pytest.mark.parametrize("rule", ["ratio", "metropolis"])
def test_fractional_and_heavy_weights_equal_the_reference(rule):
    rng = random.Random(rule)
    for _ in range(120):
        adjacency, graph = random_graph(rng, WEIGHTS["real"])
        hold_to_reference(adjacency, graph, random_settings(rng, rule, rng.randint(2, graph.nodes)))


LAYOUTS = ["none", *(pytest.param(each, marks=pytest.mark.slow) for each in ("whole", "real"))]


@pytest.mark.parametrize("weights", LAYOUTS)
def test_the_general_kernel_equals_the_reference_under_any_turns(weights, monkeypatch):
    monkeypatch.setattr(engine, "needs_general_search", lambda settings, binding: True)
    rng = random.Random(weights)
    for _ in range(400):
        adjacency, graph = random_graph(rng, WEIGHTS[weights])
        usual = random_settings(rng, rng.choice(list(RULES)), rng.randint(2, min(4, graph.nodes)))
        settings = replace(
            usual,
            turns=rng.choice(TURNS),
            activity=rng.choice([1, 1, 0.5, 0.05]),
            policy=rng.choice([usual.policy, "walk"]),
            walk_length=rng.randint(1, 4),
            rank=rng.choice([usual.rank, "first"]),
        )
        hold_to_reference(adjacency, graph, settings)


@pytest.mark.parametrize("weights", LAYOUTS)
def test_the_general_kernel_equals_the_reference_where_the_fast_one_does(monkeypatch, weights):
    monkeypatch.setattr(engine, "needs_general_search", lambda settings, binding: True)
    rng = random.Random(weights)
    for _ in range(200):
        adjacency, graph = random_graph(rng, WEIGHTS[weights])
        k = rng.randint(2, min(4, graph.nodes))
        hold_to_reference(adjacency, graph, random_settings(rng, rng.choice(list(RULES)), k))


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["ratio", "aged"])
def test_other_turns_equal_the_reference_with_the_fast_kernels_search(rule):
    rng = random.Random(rule)
    for _ in range(300):
        adjacency, graph = random_graph(rng, None)
        usual = random_settings(rng, rule, rng.randint(2, min(4, graph.nodes)))
        turns, activity = rng.choice(TURNS[1:]), rng.choice([1, 0.5])
        hold_to_reference(adjacency, graph, replace(usual, turns=turns, activity=activity))


@pytest.mark.slow
def test_counting_without_a_table_equals_the_reference(monkeypatch):
    monkeypatch.setattr(tables, "_SMALL_TABLE", 0)
    rng, untabled = random.Random(1), 0
    for _ in range(150):
        adjacency, graph = random_graph(rng, rng.choice(list(WEIGHTS.values())))
        untabled += graph.nodes**2 > 2 * len(graph.neighbors)
        hold_to_reference(adjacency, graph, random_settings(rng, "ratio", graph.nodes))
    assert untabled > 100


def test_a_large_k_gets_no_table_of_n_by_k():
    n = 200_000
    graph = Graph("empty", np.zeros(n + 1, np.int64), np.empty(0, np.int32))
    part, layout = tables.allocate(graph, np.arange(n, dtype=np.int32), n, 2.0)
    assert (layout, part.counts.size) == (tables.UNTABLED, 0)


@pytest.mark.parametrize("name", ["planted", "mesh"])
def test_skipping_settled_rounds_and_content_nodes_changes_nothing(name):
    graph = load_graph(name)
    options = {"T": 1, "rounds": 1500, "discount_shared_edge": True}
    skipping = engine.partition(graph, JabejaSettings(**options))
    # A restart that never comes turns the skipping off.
    literal = engine.partition(graph, JabejaSettings(**options, restart=10**9))
    assert skipping.trace["swaps"][-1] == skipping.trace["swaps"][-200]
    for key, column in literal.trace.items():
        assert np.array_equal(skipping.trace[key], column)


def test_settled_rounds_are_skipped(monkeypatch):
    graph, options = load_graph("mesh"), {"T": 1, "rounds": 1500, "discount_shared_edge": True}
    # With slices of one round, there is a heartbeat for each round that is really made.
    monkeypatch.setattr(engine, "_FIRST_SLICE", graph.nodes)
    monkeypatch.setattr(engine, "_SMALLEST_SLICE", graph.nodes)
    monkeypatch.setattr(engine, "_SLICE_SECONDS", 0)
    skipping, literal = [], []
    engine.partition(graph, JabejaSettings(**options), Context(skipping.append))
    engine.partition(graph, JabejaSettings(**options, restart=10**9), Context(literal.append))
    assert len(literal) == 1500
    assert len(skipping) < 1300


def test_a_run_can_be_sliced_anywhere(monkeypatch):
    graph, settings = load_graph("mesh"), JabejaSettings(rounds=5)
    whole = engine.partition(graph, settings)
    monkeypatch.setattr(engine, "_FIRST_SLICE", 7)
    monkeypatch.setattr(engine, "_SLICE_SECONDS", 0)
    beats = []
    sliced = engine.partition(graph, settings, Context(beats.append))
    assert np.array_equal(sliced.colors, whole.colors)
    assert len(beats) > 20
    assert beats == sorted(beats)


def test_the_heartbeat_can_stop_a_run():
    def stop(done):
        if done > 0:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        engine.partition(
            load_graph("mesh"), JabejaSettings(rounds=10**6, T=3, delta=0), Context(stop)
        )


@pytest.mark.parametrize("rule", ["metropolis", "sigmoid", "harmonic", "aged"])
def test_a_cold_run_under_a_probability_equals_the_reference(rule):
    rng = random.Random(rule)
    for _ in range(40):
        adjacency, graph = random_graph(rng, None)
        usual = random_settings(rng, rule, rng.randint(2, min(4, graph.nodes)))
        cold = {"annealing": "exp", "delta": rng.choice([0.3, 0.7]), "T_min": 1e-9, "restart": 0}
        hold_to_reference(adjacency, graph, replace(usual, rounds=30, reject_ties=True, **cold))


@pytest.mark.parametrize(
    ("changes", "first"),
    [
        ({}, 6),  # 2**-6 is the first temperature at which exp(-1 / T) is below every draw.
        ({"acceptance": "aged"}, 3),
        ({"T_min": 0.03}, 21),  # Beyond the last round.
        ({"reject_ties": False}, None),
        ({"alpha": 1.5}, None),
    ],
)
def test_a_rule_with_a_probability_is_greedy_once_no_draw_can_accept_a_loss(changes, first):
    cooling = {"annealing": "exp", "T": 1, "delta": 0.5, "T_min": 1e-9, "rounds": 20}
    settings = JabejaSettings(
        **{**cooling, "acceptance": "metropolis", "reject_ties": True, **changes}
    )
    graph = load_graph("mesh")
    colored, _ = tables.allocate(graph, np.zeros(graph.nodes, np.int32), 4, settings.alpha)
    assert greedy_from(settings, colored, temperatures(settings), binding=None) == first
