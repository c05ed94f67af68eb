"""The replay equals the engine where they overlap, and students' programs where they do not."""

import random

import numpy as np
import pytest

from jabeja.algorithms.jabeja.run import partition
from jabeja.algorithms.jabeja.settings import RESTART_MODES, JabejaSettings
from jabeja.check.inference.replay import Replay
from jabeja.check.model.program import Draws, Program
from jabeja.check.model.simulator import Simulator
from jabeja.check.model.translation import as_program, as_settings, without_defaults
from jabeja.check.output import COLUMNS
from jabeja.graphs import from_edges
from jabeja.runs.planner import Planner
from tests.check.programs import Scaffold, rows_of


@pytest.fixture(scope="module")
def ragged():
    """A small graph with leaves and a hub."""
    rng = np.random.default_rng(0)
    edges = {(p, int(rng.integers(p))) for p in range(1, 60)} | {(p, 0) for p in range(1, 30)}
    edges |= {(int(max(e)), int(min(e))) for e in rng.integers(45, size=(90, 2)) if e[0] != e[1]}
    return from_edges("ragged", 60, *np.array(sorted(edges)).T)


def engine_rows(graph, settings):
    trace = partition(graph, settings).trace
    return list(zip(*(trace[column].tolist() for column in COLUMNS), strict=True))


@pytest.mark.parametrize("rule", ["ratio", pytest.param("power", marks=pytest.mark.slow)])
def test_the_replay_equals_the_engine_under_random_settings(ragged, rule):
    choose = random.Random(rule).choice
    for _ in range(150):
        linear = choose([True, False])
        settings = JabejaSettings(
            acceptance=rule,
            k=choose([2, 3, 4]),
            rounds=40,
            seed=choose([0, 5, -3, 2**60]),
            init=choose(["round_robin", "batch", "random", "shuffle"]),
            policy=choose(["local", "random", "hybrid"]),
            neighbor_sample=choose([1, 3, 8]),
            random_sample=choose([2, 6, 70]),
            alpha=choose([1.0, 2.0, 0.7]),
            annealing="linear" if linear else "exp",
            T=choose([1.0, 2.0, 3.5]),
            delta=choose([0.003, 0.1]) if linear else choose([0.8, 0.97]),
            T_min=choose([1.0, 0.5]),
            restart=choose([0, 1, 4, 11]),
            restart_mode=choose(RESTART_MODES),
            rank=choose(["score", "utility", "last"]),
            reject_ties=choose([True, False]),
            skip_same_color=choose([True, False]),
            discount_shared_edge=choose([True, False]),
        )
        program, expected = as_program(settings), engine_rows(ragged, settings)
        assert rows_of(ragged, program, 40) == expected, settings
        assert engine_rows(ragged, JabejaSettings(**as_settings(program), rounds=40)) == expected


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["metropolis", "sigmoid", "harmonic", "aged"])
def test_probabilistic_rules_have_the_engines_mean(graph, rule):
    """Their draws differ, so they can be equal only in distribution."""
    common = {"acceptance": rule, "reject_ties": True, "annealing": "exp", "delta": 0.9}
    common |= {"T": 0.05 if rule == "harmonic" else 3.0, "T_min": 1e-5, "rounds": 3}
    settings = [JabejaSettings(**common, seed=seed) for seed in range(40)]
    theirs = np.array([engine_rows(graph, each) for each in settings])
    ours = np.array([rows_of(graph, as_program(each), 3) for each in settings])
    error = np.sqrt((theirs.var(axis=0) + ours.var(axis=0)) / len(settings))
    assert np.all(np.abs(theirs.mean(axis=0) - ours.mean(axis=0)) <= 4 * error)


class Overwritten(Scaffold):
    def partner(self, p):
        self.find(p, self.neighbors(p))
        return self.find(p, self.sample(p))


class Inverted(Scaffold):
    def partner(self, p):
        return None if self.find(p, self.neighbors(p)) is None else self.find(p, self.sample(p))


class Twice(Scaffold):
    def utilities(self, p, q):
        return super().utilities(p, q)[0], 2 * self.d(p, self.colors[q]) ** 2


class Discounted(Scaffold):
    def utilities(self, p, q):
        edge = q in self.lists[p]
        new = (self.d(p, self.colors[q]) - edge) ** 2 + (self.d(q, self.colors[p]) - edge) ** 2
        return super().utilities(p, q)[0], new


class Dips(Scaffold):
    delta = 0.3

    def end_round(self):
        self.T = self.T - np.float32(self.delta) if self.T > 1 else np.float32(1)
        if self.round % 7 == 0:
            self.T = np.float32(2)


class EveryNode(Scaffold):
    delta = 0.003

    def visit(self, p):
        super().visit(p)
        self.end_round()


class OwnDraws(Scaffold):
    def accepts(self, old, new):
        return self.boltzmann(old, new) > self.own_random.next_double() and new != old


class SampledFloats(Scaffold):
    def accepts(self, old, new):
        return self.boltzmann(old, new) > self.random.next_float()


class SampledInts(Scaffold):
    def accepts(self, old, new):
        return new > old or self.boltzmann(old, new) > self.random.next_int(1000) / 1000


METROPOLIS = {"rule": "metropolis"}


@pytest.mark.parametrize(
    ("student", "changes"),
    [
        (Overwritten, {"policy": "overwritten"}),
        (Inverted, {"policy": "inverted"}),
        (Twice, {"terms": "new_p_twice"}),
        (Discounted, {"discount": "adjacent"}),
        (
            Dips,
            {"at_floor": "dip", "first_step": "skipped", "restart_mode": "period", "restart": 7},
        ),
        (EveryNode, {"cools_after": "both"}),
        (OwnDraws, {**METROPOLIS, "reject_ties": True}),
        (SampledFloats, {**METROPOLIS, "draws": Draws("sampling", "float")}),
        (SampledInts, {**METROPOLIS, "draws": Draws("sampling", 1000, "no_gain")}),
    ],
)
def test_each_switch_is_the_mistake_that_it_stands_for(ragged, student, changes):
    program = Program(delta=student.delta)
    expected = student(ragged).rows(20)
    assert rows_of(ragged, program.changed(**changes), 20) == expected
    assert rows_of(ragged, program, 20) != expected


def test_deduced_fits_equal_played_ones_and_cost_fewer_rounds(graph):
    rows = rows_of(graph, Program(delta=0.02), 60)
    deduced, played = Replay(Simulator(graph), rows), Replay(Simulator(graph), rows)
    for delta in random.Random(0).sample(range(150, 250), 100):
        program = Program(delta=delta / 10_000)
        assert deduced.fit(program) == played.prove(program)
    assert deduced.simulator.played < played.simulator.played / 2


@pytest.mark.parametrize("cooling", ["subtract", "multiply"])
@pytest.mark.parametrize("rule", ["ratio", "metropolis", "sigmoid"])
def test_the_settings_to_type_give_the_whole_closest_run(rule, cooling):
    settings = as_settings(Program(rule=rule, cooling=cooling, delta=0.9))
    planned = Planner().spec({"graph": "mesh"} | without_defaults(settings)).settings.values()
    assert {key: planned[key] for key in settings} == settings
