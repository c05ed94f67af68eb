"""Random graphs and settings, and the comparison of a run with the reference."""

import itertools
from dataclasses import replace

import numpy as np

from jabeja.algorithms.interface import Context
from jabeja.algorithms.jabeja import colored_graph as tables
from jabeja.algorithms.jabeja import run as engine
from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES
from jabeja.algorithms.jabeja.settings import RESTART_MODES, JabejaSettings
from jabeja.algorithms.jabeja.users.binding import Binding, bind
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


def hold_to_reference(adjacency, graph, settings, **functions):
    """The user's `functions` are loaded ones, by their key."""
    labelled = replace(settings, **{key: each.label for key, each in functions.items()})
    outcome = engine.partition(graph, labelled, Context(user_inputs=functions))
    plain = {key: each.function for key, each in functions.items()}
    colors, trace = reference.run(adjacency, settings, **plain)
    keys = "edge_cut", "swaps", "migrations", "temperature", "probes", "refusals"
    columns = (outcome.trace[key] for key in keys)
    assert list(zip(*columns, strict=True)) == trace, settings
    assert outcome.colors.tolist() == colors
    start = reference.starting_colors(settings, graph.nodes, reference.JavaRandom(settings.seed))
    assert sorted(colors) == sorted(start)
    assert outcome.trace["edge_cut"][-1] == graph.cut(outcome.colors)


def binding_of(rule):
    graph = load_graph("mesh")
    colored, _ = tables.allocate(graph, np.zeros(graph.nodes, np.int32), 4, 2.0)
    return Binding(bind(JabejaSettings(), {"acceptance": rule}), graph, colored, 0)
