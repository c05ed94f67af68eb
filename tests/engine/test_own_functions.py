"""A user's rule, utility, policy and schedule, held to the reference on random graphs."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from jabeja import JabejaWarning
from jabeja.algorithms.jabeja import run as engine
from jabeja.algorithms.jabeja.settings import TURNS
from jabeja.algorithms.table import SETTINGS
from jabeja.plugins.loading import load_function
from tests.engine.helpers import WEIGHTS, hold_to_reference, random_graph, random_settings

pytestmark = pytest.mark.slow


def formula(old, new, T):
    return math.exp(min(new - old, 50) / (T + 1))


def every_fact(old, new, T, p, q, d_pp, d_pq, d_qq, d_qp, best, round, colors, start, graph):
    pull = d_pq + 2 * d_qp - 3 * d_pp - d_qq / 2 + graph.degree(q) - graph.weights(p).sum() / 4
    is_home = colors[q] == start[p] and (p + round) % 3 > 0
    return 0.0 if new < best or not (is_home or pull > 0) else min(T, (new + 1) / (old + 2))


def share(d, p, graph, alpha, T, round, colors):
    return d / max(graph.degree(p), 1) * alpha + T * colors[p] * d / round - p % 2


def steady(d, p, start):
    return d * d + p * d / 4 + start[p]


def two_hops(p, graph, rng, attempt, size=4):
    near = graph.neighbors(p)
    if attempt == 0 or len(near) == 0:
        return [q for q in near]  # noqa: C416
    found = []
    for _ in range(size if attempt == 1 else 0):
        further = graph.neighbors(near[rng.integers(0, len(near))])
        found.append(further[rng.integers(0, len(further))])
    return found


def any_form(p, graph, rng, attempt, T, round):
    """Gives an array, a tuple, a range, itself alone, and an empty list."""
    if attempt == 0:
        return graph.neighbors(p)[::-1] if round % 2 else (p, rng.integers(graph.nodes))
    if attempt == 1:
        return [p]
    if attempt == 2:
        return range(min(int(T), graph.nodes - 1) + 1)
    return rng.choice(graph.nodes, 2) if attempt == 3 else []


def hubs_first(p, graph, colors):
    """numba cannot compile the key."""
    strangers = {int(q) for q in graph.neighbors(p) if colors[q] != colors[p]}
    return sorted(strangers, key=lambda q: (-graph.degree(q), q))[:3]


def reactive(T, T0, delta, round, restarts, cuts, swaps, temperatures):
    if restarts == 2 or (len(cuts) > 8 and swaps[-1] == swaps[-3]):
        return "stop"
    is_flat = len(cuts) > 2 and cuts[-1] == cuts[-2]
    return temperatures.max() / 2**restarts if is_flat else T0 / (round + 1)


def stops_when_cold(T, round):
    return "stop" if round == 5 else T / 2


def loaded(**functions):
    return {key: load_function(each, SETTINGS[key].function) for key, each in functions.items()}


def hold_on_random_graphs(weights, functions, cases=60, sequential=False):
    rng = random.Random(weights)
    for _ in range(cases):
        adjacency, graph = random_graph(rng, WEIGHTS[weights])
        rule = "metropolis" if "acceptance" in functions else rng.choice(["ratio", "metropolis"])
        settings = random_settings(rng, rule, rng.randint(2, min(4, graph.nodes)))
        if not sequential:
            rank = rng.choice([settings.rank, "first"])
            turns, activity = rng.choice(TURNS), rng.choice([1, 1, 0.5])
            settings = replace(settings, rank=rank, turns=turns, activity=activity)
        hold_to_reference(adjacency, graph, settings, **functions)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize(
    "functions",
    [
        {"acceptance": formula},
        {"acceptance": every_fact},
        {"utility": share},
        {"utility": steady},
        {"policy": two_hops},
        {"policy": any_form},
        {"acceptance": every_fact, "utility": share, "policy": two_hops, "annealing": reactive},
    ],
    ids=lambda functions: "+".join(each.__name__ for each in functions.values()),
)
def test_a_users_functions_equal_the_reference(functions, weights, recwarn):
    functions = loaded(**functions)
    engine.prepare(random_settings(random.Random(0), "ratio", 2), functions)
    assert not [each for each in recwarn if "plain Python" in str(each.message)]
    hold_on_random_graphs(weights, functions)


@pytest.mark.parametrize(
    "functions", [{"acceptance": formula}, {"annealing": reactive}, {"annealing": stops_when_cold}]
)
def test_so_they_do_in_the_fast_kernel(functions, monkeypatch):
    monkeypatch.setattr(engine, "general_kernel", None)
    hold_on_random_graphs("none", loaded(**functions), 150, sequential=True)


def test_so_does_a_function_that_runs_in_python():
    functions = loaded(policy=hubs_first)
    with pytest.warns(JabejaWarning, match="cannot compile hubs_first.*plain Python"):
        engine.prepare(random_settings(random.Random(0), "ratio", 2), functions)
    hold_on_random_graphs("none", functions)


def test_a_run_with_a_policy_can_be_sliced_anywhere(monkeypatch):
    monkeypatch.setattr(engine, "_SMALLEST_SLICE", 3)
    monkeypatch.setattr(engine, "_SLICE_SECONDS", 0)
    hold_on_random_graphs("none", loaded(policy=two_hops, annealing=reactive), 30)


def test_choice_draws_what_was_asked_for():
    import numba

    from jabeja.algorithms.jabeja.users.calls import FACTS
    from jabeja.algorithms.jabeja.users.generator import addresses_of, rng_in

    @numba.njit
    def draws(facts):
        rng, items, chances = rng_in(facts[0]), np.array([5, 6, 7]), np.array([0.25, 0.0, 0.75])
        distinct = rng.choice(items, 3, replace=False), rng.choice(3, 2, replace=False, p=chances)
        return distinct, rng.choice([5, 6, 7], 4000, p=chances), rng.choice(items)

    facts, rng = np.zeros(1, FACTS), np.random.default_rng(0)
    for name, address in addresses_of(rng).items():
        facts[name] = address
    (all_three, both), weighted, one = draws(facts)
    assert (sorted(all_three), sorted(both), one in (5, 6, 7)) == ([5, 6, 7], [0, 2], True)
    assert np.bincount(weighted)[5:] / 4000 == pytest.approx([0.25, 0, 0.75], abs=0.03)
