import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from jabeja.algorithms.interface import Context
from jabeja.algorithms.jabeja import colored_graph as tables
from jabeja.algorithms.jabeja import run as engine
from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES, RULES
from jabeja.algorithms.jabeja.settings import RESTART_MODES, TURNS, JabejaSettings
from jabeja.graphs import Graph, load_graph
from tests.engine import reference

WEIGHTS = {"none": None, "whole": [1, 2, 7], "real": [0.25, 1.5, 70_000.0]}


def random_graph(rng, weights):
    """Small, in shuffled order, with isolated nodes, self-loops and several components."""
    n, components, density = rng.randint(2, 16), rng.randint(1, 3), rng.choice([0.1, 0.4, 0.9])
    pairs = list(itertools.combinations_with_replacement(range(n), 2))
    rng.shuffle(pairs)
    adjacency = [{} for _ in range(n)]
    for p, q in pairs:
        if p % components == q % components and rng.random() < density:
            adjacency[p][q] = adjacency[q][p] = rng.choice(weights or [1])
    return adjacency, Graph(
        "random",
        np.cumsum([0, *map(len, adjacency)]),
        np.array([q for each in adjacency for q in each], np.int32),
        weights and np.array([w for each in adjacency for w in each.values()], float),
    )


def random_settings(rng, rule, k):
    linear = rng.random() < 0.5
    return JabejaSettings(
        k=k,
        seed=rng.choice([0, -1, 2**63 - 1, -(2**63), rng.getrandbits(40)]),
        rounds=rng.randint(1, 14),
        init=rng.choice(["round_robin", "batch", "random", "shuffle"]),
        policy=rng.choice(["local", "random", "hybrid"]),
        neighbor_sample=rng.randint(1, 4),
        random_sample=rng.choice([1, 2, 6, 30]),
        alpha=rng.choice([1, 2, 2, 3, 0.7]),
        annealing="linear" if linear else "exp",
        T=rng.choice([1, 1.5, 2, 30]),
        delta=rng.choice([0, 0.2, 0.5] if linear else [0.01, 0.6, 1]),
        T_min=rng.choice([1, 1, 0.5, 1e-5]),
        restart=rng.choice([0, 0, 1, 3]),
        restart_mode=rng.choice(RESTART_MODES),
        acceptance=rule,
        rank=rng.choice(
            [
                "score",
                "score",
                "utility",
                "last",
                "score" if rule in DETERMINISTIC_RULES else "probability",
            ]
        ),
        reject_ties=rng.random() < 0.3,
        skip_same_color=rng.random() < 0.3,
        discount_shared_edge=rng.random() < 0.3,
    )


def hold_to_reference(adjacency, graph, settings):
    outcome = engine.partition(graph, settings)
    colors, trace = reference.run(adjacency, settings)
    keys = "edge_cut", "swaps", "migrations", "temperature", "probes", "refusals"
    columns = (outcome.trace[key] for key in keys)
    assert list(zip(*columns, strict=True)) == trace, settings
    assert outcome.colors.tolist() == colors
    start = reference.starting_colors(settings, graph.nodes, reference.JavaRandom(settings.seed))
    assert sorted(colors) == sorted(start)
    assert outcome.trace["edge_cut"][-1] == graph.cut(outcome.colors)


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
        if engine.needs_general_kernel(settings):
            hold_to_reference(adjacency, graph, settings)


@pytest.mark.parametrize("weights", LAYOUTS)
def test_the_general_kernel_equals_the_reference_where_the_fast_one_does(monkeypatch, weights):
    monkeypatch.setattr(engine, "needs_general_kernel", lambda settings: True)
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
