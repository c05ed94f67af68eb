"""Generated programs are named rightly, and those outside the model are called unknown."""

import math
import random
from pathlib import Path

import pytest

from jabeja.check.checker import Checker
from jabeja.check.explanation import diagnosis
from jabeja.check.model.program import Draws, Program
from jabeja.check.output.reader import ProgramOutput
from tests.check.programs import Scaffold, name_of, rows_of

pytestmark = pytest.mark.slow

NAMED = Program(delta=0.03)
EXPONENTIAL = {"rule": "metropolis", "cooling": "multiply"}


def verdict_on(rows, **name):
    return Checker({}).check(ProgramOutput(Path(name_of("small-world", **name)), rows)).verdict


def labels(verdict):
    return {cause.label for cause in verdict.causes}


@pytest.fixture
def short_search(monkeypatch):
    """For files that nothing explains, where the search would otherwise use all its tries."""
    monkeypatch.setattr(diagnosis, "TRIES", 400)
    monkeypatch.setattr(diagnosis, "SPREAD_ROUNDS", 1500)


def mistakes(rng):
    """A change to the program, and the label that names it, for each of several aspects."""
    alpha, T = rng.choice([1.0, 1.5, 3.0]), rng.choice([1.5, 2.5, 3.0])
    delta, n = rng.choice([0.017, 0.025, 0.04, 0.055]), rng.randrange(62, 100)
    turn = [
        ({"alpha": alpha}, f"alpha={alpha:g}"),
        ({"T": T}, f"T={T:g}"),
        ({"policy": rng.choice(["overwritten", "inverted"])}, "hybrid miswired"),
        ({"terms": rng.choice(["new_p_twice", "new_q_twice"])}, "a term of new twice"),
        ({"discount": "adjacent"}, "shared edge discounted"),
        ({"rank": "last"}, "rank=last"),
        ({"skip_same_color": True}, "skip_same_color"),
    ]
    cooling = [
        ({"delta": delta}, f"delta={delta:g}"),
        ({"cooling": "complement", "T_min": 1.0}, "cooling by 1 - delta"),
        ({"first_step": "skipped"}, "restart in round 0"),
    ]
    restart = [
        ({"restart_mode": "period", "restart": n}, f"restart in round {n + 1}"),
        ({"restart_mode": "once", "restart": n}, f"restart in round {n}"),
    ]
    return [*rng.sample(turn, rng.choice([1, 1, 2])), rng.choice(cooling), rng.choice(restart)]


@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 16))]
)
def test_random_combinations_of_mistakes_are_named_and_nothing_else(graph, seed):
    rng = random.Random(seed)
    chosen, counting = mistakes(rng), rng.choice(["picks", "changes", "other_start", "nothing"])
    program = NAMED.changed(**{k: v for changes, _ in chosen for k, v in changes.items()})
    verdict = verdict_on(rows_of(graph, program, counting=counting))
    assert verdict.summary.startswith(
        ("differs, as a replay shows on all 120", "matches on all 120")
    )
    expected = {label for _, label in chosen}
    assert labels(verdict) - {"T_min=1", "swaps counted otherwise"} == expected
    if counting != "changes":  # Where no node picks its own colour, that is the usual count.
        assert ("swaps counted otherwise" in labels(verdict)) == (counting != "picks")


@pytest.mark.parametrize(
    ("changes", "expected", "correct"),
    [
        ({"cooling": "never"}, {"never cools"}, False),
        ({"at_floor": "dip", "delta": 0.3}, {"T dips below its floor", "delta=0.3"}, False),
        ({"cools_after": "both"}, {"cools after every node"}, False),
        ({"rule": "ratio_or_equal"}, {"ties accepted"}, False),
        ({"rule": "power"}, {"acceptance=power"}, True),
        ({"k": 3}, {"k=3"}, True),
        ({"seed": 42}, {"seed=42"}, True),
        ({"T": 1.37}, {"T=1.37"}, False),
        (
            {"restart_mode": "listed", "restart": (41, 66, 107), "restart_then_cool": True},
            {"restart in rounds 41, 66 and 107", "restart before cooling"},
            False,
        ),
        (
            {"restart_mode": "once", "restart": 70, "restart_to": 1.5},
            {"restart in round 70"},
            False,
        ),
        (
            {**EXPONENTIAL, "T": 1.0, "delta": 0.85, "draws": Draws("sampling", 10**4, "no_gain")},
            {
                "acceptance=metropolis", "T=1", "exponential cooling by 0.85", "ties accepted",
                "seeded draws",
            },
            False,
        ),
    ],
)  # fmt: skip
def test_single_differences(graph, changes, expected, correct):
    verdict = verdict_on(rows_of(graph, NAMED.changed(**changes)))
    assert "on all 120 rounds" in verdict.summary
    assert (labels(verdict), verdict.correct) == (expected, correct)


def test_a_rule_that_shares_round_0_with_the_papers_is_told_from_it(graph):
    program = Program(rule="power", T=1.0, cooling="multiply", delta=0.9)
    verdict = verdict_on(rows_of(graph, program), T=1.0, delta=0.9)
    assert (labels(verdict), verdict.correct) == (
        {"acceptance=power", "exponential cooling by 0.9"},
        True,
    )


def test_restart_rules_that_the_rows_cannot_tell_apart_are_all_named(graph):
    verdict = verdict_on(rows_of(graph, NAMED.changed(restart_mode="once", restart=81)))
    (cause,) = verdict.causes
    assert "round % 80 == 0" in cause.text
    assert "only once, at the end of round 80" in cause.text


@pytest.mark.parametrize(
    "temperature",
    [
        lambda r: max(2 - (r / 70) ** 2, 1),
        lambda r: 1 + 1 / (1 + r / 10),
        lambda r: 1.5 + 0.5 * math.cos(r / 15),
        lambda r: max(2 - 0.1 * (r // 10), 1),
        lambda r: max(2 / math.log(math.e + r / 20), 1),
    ],
)
def test_a_schedule_outside_the_model_is_unknown(graph, temperature):
    verdict = verdict_on(rows_of(graph, NAMED.changed(alpha=1.0), temperature=temperature))
    assert "cause unknown" in verdict.summary
    assert (labels(verdict), verdict.correct) == ({"alpha=1"}, False)


class Backwards(Scaffold):
    def visit(self, p):
        super().visit(len(self.lists) - 1 - p)


class OneSided(Scaffold):
    def visit(self, p):
        if (q := self.partner(p)) is not None:
            self.colors[p], self.swaps = self.colors[q], self.swaps + 1


class Shifted(Scaffold):
    def accepts(self, old, new):
        return new + float(self.T) > old


@pytest.mark.parametrize("student", [Backwards, OneSided, Shifted])
def test_a_turn_outside_the_model_is_unknown(graph, student, short_search):
    verdict = verdict_on(student(graph).rows(12))
    assert "cause unknown" in verdict.summary
    assert (list(verdict.causes), verdict.correct, verdict.divergence.round) == ([], False, 0)


def test_swaps_that_no_counting_explains_leave_the_colors_proved(graph):
    rows = [(cut, 3 * swaps + 1, moved) for cut, swaps, moved in rows_of(graph, NAMED)]
    verdict = verdict_on(rows)
    assert "in every round, but not its swaps" in verdict.headline[0]
    assert (list(verdict.causes), verdict.correct) == ([], False)


@pytest.mark.parametrize("ties", [True, False])
def test_an_unseeded_run_is_consistent_with_its_rule_and_never_a_match(graph, ties, short_search):
    program = Program(**EXPONENTIAL, T=2.0, delta=0.95, reject_ties=ties)
    verdict = verdict_on(rows_of(graph, program, trial=99), delta=0.95)
    assert (verdict.resembles[0], verdict.correct, list(verdict.causes)) == ("metropolis", True, [])
    assert "match" not in " ".join([verdict.summary, *verdict.headline])


def test_the_right_final_cut_does_not_make_up_for_a_wrong_course(graph, short_search):
    rows = rows_of(graph, Program(**EXPONENTIAL, T=2.0, delta=0.95), trial=99)
    rows[20:60] = [(rows[5][0], swaps, moved) for _, swaps, moved in rows[20:60]]
    verdict = verdict_on(rows, delta=0.95)
    assert (verdict.resembles, verdict.correct) == ((), False)
