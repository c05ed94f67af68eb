"""The path from the defaults to the winner, on made-up landscapes."""

import pytest

from jabeja.core.errors import JabejaError
from jabeja.search.ablation import ablate
from jabeja.search.race.verdict import Finalist, SearchVerdict
from jabeja.search.study.finalists import StoredSettings
from tests.search.helpers import Landscape

WINNER = {"random_sample": 9, "alpha": 7.0, "delta": 0.99, "T": 500.0, "policy": "hybrid"}


def path(cut, winner=WINNER, ran=None):
    landscape = Landscape(cut)
    stored = StoredSettings({"annealing": "exp"}, {"trial 5": winner}, [{"graph": "mesh"}])
    won, defaults = (
        Finalist(number, {}, landscape.run(stored.specs(chosen, range(10)), False))
        for number, chosen in ((5, ran or winner), (None, {}))
    )
    steps = ablate(stored, SearchVerdict(["edge_cut"], [won], defaults), range(10, 99), landscape)
    return [(set(step.changes), step.mean) for step in steps]


def test_the_change_that_helps_most_comes_first_and_one_to_the_default_is_none():
    def cut(s):
        return 100 - 5 * (s.random_sample == 9) - 20 * (s.alpha == 7) - 40 * (s.T == 500)

    assert path(cut) == [
        (set(), 100), ({"T"}, 60), ({"alpha"}, 40), ({"random_sample"}, 35), ({"delta"}, 35),
    ]  # fmt: skip


def test_settings_that_only_work_together_move_as_one():
    def cut(s):
        matched = {(False, False): 0, (True, True): -50}.get((s.alpha == 7, s.T == 500), 30)
        return 100 + matched - 4 * (s.delta == 0.99)

    assert path(cut)[:3] == [(set(), 100), ({"alpha", "T"}, 50), ({"delta"}, 46)]


def test_a_change_that_clashes_or_fails_waits_for_the_one_that_it_needs():
    def cut(s):
        return None if s.alpha == 7 and s.T == 1 else 100 - 9 * (s.T_min == 20) - 5 * (s.alpha == 7)

    steps = path(cut, {"T_min": 20.0, "alpha": 7.0, "T": 500.0})
    assert "T" in steps[1][0]
    assert steps[-1][1] == 86


def test_settings_that_no_longer_give_the_winners_runs_are_refused():
    with pytest.raises(JabejaError, match="no longer what the search had"):
        path(lambda s: 1, ran={"alpha": 3.0})
