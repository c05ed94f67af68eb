"""Ja-Be-Ja's scale-free quantities, judged by the temperatures and runs that they come to."""

from dataclasses import replace

import numpy as np
import pytest

from jabeja.algorithms.jabeja.cooling import temperatures
from jabeja.algorithms.jabeja.rules import RULES
from jabeja.graphs import as_graph
from tests.search.helpers import draws, problem

DRAWN = {"alpha": 3.0, "relative_T": 0.5, "relative_T_end": 0.01, "coolings": 1}


def weighted(factor):
    mesh = as_graph("mesh")
    return replace(mesh, weights=np.full(len(mesh.neighbors), float(factor)))


def written(folder, text):
    (path := folder / "own.py").write_text(f"import math\n{text}\n")
    return str(path)


def cooling(of, drawn):
    (spec,) = of.specs(of.realise(drawn))
    return temperatures(spec.settings, spec.user_inputs.get("annealing"))[:-1]


@pytest.mark.parametrize("factor", [100, 2**-7])
@pytest.mark.parametrize(("rule", "power"), [("metropolis", 3), ("sigmoid", 3), ("harmonic", -3)])
def test_temperatures_follow_the_weights(rule, power, factor):
    plain, scaled = (
        cooling(problem(graph=graph, annealing="exp", acceptance=rule), DRAWN)
        for graph in ("mesh", weighted(factor))
    )
    assert scaled == pytest.approx(plain * factor**power, rel=1e-3, abs=0)


def test_the_ratio_rule_needs_no_scaling_and_ends_greedy():
    drawn = {"alpha": 2.0, "relative_T": 1, "cooling_share": 0.5, "coolings": 1}
    plain, scaled = (cooling(problem(graph=graph), drawn) for graph in ("mesh", weighted(100)))
    assert scaled == pytest.approx(plain)
    assert (plain[495] > 1, plain[505]) == (True, 1)


def test_temperatures_follow_the_degree():
    def start(graph):
        return problem(graph=graph, annealing="exp").realise(DRAWN | {"alpha": 1.0})["T"]

    # In a clique, two partners each go from half of their neighbours to a sixth.
    for nodes in (31, 121):
        assert start(1 - np.eye(nodes)) == pytest.approx(0.5 * 2 * (nodes - 1) / 3, rel=0.1)


@pytest.mark.parametrize("annealing", ["linear", "exp"])
@pytest.mark.parametrize("rounds", [40, 5000])
def test_a_run_of_any_length_spans_the_same_temperatures(annealing, rounds):
    usual, other = (
        cooling(problem(annealing=annealing, acceptance="metropolis", rounds=each), DRAWN)
        for each in (1000, rounds)
    )
    assert (other[0], other[-1]) == pytest.approx((usual[0], usual[0] / 50), rel=0.01)
    assert other[rounds * 9 // 10] > 1.2 * other[-1]


@pytest.mark.parametrize("rounds", [1, 2, 3, 40, 1000])
def test_every_draw_is_valid_and_its_last_cycle_ends_cold(rounds):
    core = problem(annealing="exp", rounds=rounds)
    for drawn in draws(core, 30):
        chosen, series = core.realise(drawn), cooling(core, drawn)
        if rounds > 3:
            restarts = [
                r for r in range(1, rounds - 1) if chosen["restart"] and not r % chosen["restart"]
            ]
            assert len(restarts) == drawn["coolings"] - 1
            age = rounds - 2 - max(restarts, default=-1)
            assert series[age] == pytest.approx(chosen["T_min"], rel=1e-3)


def test_aged_peaks_and_ends_where_metropolis_starts_and_ends():
    plain = cooling(problem(annealing="exp"), DRAWN)
    aged = cooling(problem(annealing="exp", acceptance="aged"), DRAWN) ** np.arange(1000)
    assert (aged.max(), aged[-1]) == pytest.approx((plain[0], plain[-1]), rel=0.25)


@pytest.mark.parametrize("beta", [0.01, 1, 50])
def test_a_users_rule_is_measured_with_its_params(tmp_path, beta):
    rule = written(
        tmp_path, "def f(old, new, T, beta=1.0): return math.exp(beta * (new - old) / T)"
    )
    own = problem(annealing="exp", acceptance=rule, params={"beta": beta})
    assert cooling(own, DRAWN) == pytest.approx(
        beta * cooling(problem(annealing="exp"), DRAWN), 1e-3
    )


def test_a_users_yes_or_no_rule_ends_where_it_turns_greedy(tmp_path):
    rule = written(tmp_path, "def f(old, new, T): return new * T > 3 * old")
    own = problem(acceptance=rule)
    assert {own.realise(drawn)["T_min"] for drawn in draws(own, 5)} == {3}


@pytest.mark.parametrize("body", ["new > old", "0.5", "math.exp(T * (new - old))", "1 / 0"])
def test_a_rule_that_heat_does_not_soften_still_gets_valid_settings(tmp_path, body):
    own = problem(acceptance=written(tmp_path, f"def f(old, new, T): return {body}"))
    assert all(own.realise(drawn)["T"] > 0 for drawn in draws(own, 5))


@pytest.mark.parametrize("body", ["T / (1 + delta * T)", "T * delta", "T0 / round**delta"])
def test_delta_is_solved_for_under_a_users_schedule(tmp_path, body):
    schedule = written(tmp_path, f"def f(T, T0, round, delta): return {body}")
    series = cooling(problem(annealing=schedule, rounds=50), DRAWN)
    assert series[-1] == pytest.approx(series[0] / 50, rel=1e-3)
    assert series[45] > 1.01 * series[-1]


def test_what_the_user_gives_stays_in_real_units():
    for fixed in ({"T": 7}, {"delta": 0.9}, {"T_min": 400}, {"restart": 300}):
        core = problem(annealing="exp", **fixed)
        for drawn in draws(core, 10):
            (spec,) = core.specs(core.realise(drawn))
            assert spec.settings.values().items() >= fixed.items()
    assert cooling(problem(annealing="exp", T=7), {"relative_T_end": 0.01})[[0, -1]] == (
        pytest.approx([7, cooling(problem(annealing="exp"), DRAWN | {"alpha": 2})[-1]], rel=1e-3)
    )


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("graph", [np.pad(1 - np.eye(2), (0, 7)), weighted(2**-7)])
def test_a_graph_with_hardly_an_edge_or_tiny_weights_is_no_obstacle(graph, rule):
    core = problem(graph=graph, annealing="exp", acceptance=rule, alpha=2)
    assert all(core.realise(drawn)["T"] > 0 for drawn in draws(core, 3))
