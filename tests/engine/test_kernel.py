import random
from dataclasses import replace

import numpy as np
import pytest

from jabeja.algorithms.interface import Context
from jabeja.algorithms.jabeja import colored_graph as tables
from jabeja.algorithms.jabeja import run as engine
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
def test_the_general_kernel_equals_the_reference_under_any_turns(weights):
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
    monkeypatch.setattr(engine, "needs_general_kernel", lambda settings, binding: True)
    rng = random.Random(weights)
    for _ in range(200):
        adjacency, graph = random_graph(rng, WEIGHTS[weights])
        k = rng.randint(2, min(4, graph.nodes))
        hold_to_reference(adjacency, graph, random_settings(rng, rng.choice(list(RULES)), k))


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
