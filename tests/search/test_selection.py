"""Sampling, racing and judging, on a made-up landscape whose truth is known."""

import itertools
import random
import statistics
from types import SimpleNamespace

import pytest

from jabeja.search.race.scoring import Scorer, Trial
from jabeja.search.race.selection import select_winners
from jabeja.search.settings import SearchSettings
from jabeja.search.space.reading import range_of
from jabeja.search.study.study import Study
from tests.search.helpers import problem, space_of

PLANE = space_of("", alpha=range_of("alpha", 1, 9), T=range_of("T", 1, 9))


class Landscape:
    """Stands in for the executor."""

    def __init__(self, cut, swaps=lambda settings: 0):
        self.cut, self.swaps, self.asked = cut, swaps, []

    def run(self, specs, progress):
        self.asked += (each := [spec.settings for spec in specs])
        results = [{"edge_cut": self.cut(s), "swaps": self.swaps(s)} for s in each]
        return [
            SimpleNamespace(ok=r["edge_cut"] is not None, error="boom", results=r) for r in results
        ]


def scorer(landscape, **settings):
    return Scorer(problem(PLANE), SearchSettings(**settings), landscape)


def trials_at(*alphas):
    return [Trial(str(i), {}, {}, {"alpha": alpha}) for i, alpha in enumerate(alphas)]


def test_no_seed_serves_two_purposes_or_two_searches():
    stages = [range(10_000)]
    for seed in (0, 1, 2**31 - 1):
        settings = SearchSettings(seed=seed, seeds=100, held_out=1000)
        stages += [settings.scoring_seeds, settings.choosing_seeds, settings.held_out_seeds]
    assert len(set(itertools.chain(*stages))) == sum(map(len, stages))


def test_hopeless_trials_stop_after_one_seed_and_middling_ones_after_two():
    batch = trials_at(2, 4, 6, 8, 9, 5, 1)
    scorer(Landscape(lambda s: s.alpha)).race(batch, [])
    assert [len(trial.scores) for trial in batch] == [4, 4, 4, 4, 1, 2, 4]
    assert [trial.state for trial in batch[3:]] == ["complete", "pruned", "pruned", "complete"]


def test_a_trials_fate_does_not_depend_on_where_its_batch_is_cut():
    racer = scorer(Landscape(lambda s: random.Random(f"{s.alpha} {s.seed}").random()), seeds=8)
    whole, parts = trials_at(*range(1, 30)), trials_at(*range(1, 30))
    racer.race(whole, [])
    for start in range(0, len(parts), 3):
        racer.race(parts[start : start + 3], parts[:start])
    assert whole == parts
    assert {len(trial.scores) for trial in whole} == {1, 2, 4, 8}


def test_a_failed_run_fails_its_trial_alone():
    batch = trials_at(1, 2, 3)
    scorer(Landscape(lambda s: None if s.alpha == 2 else 5)).race(batch, [])
    assert [(t.state, t.error) for t in batch] == [
        ("complete", ""), ("failed", "boom"), ("complete", ""),
    ]  # fmt: skip


def test_a_lucky_leader_loses_on_new_seeds_and_held_out_seeds_choose_nothing():
    settings = SearchSettings()

    def cut(s):
        lucky = s.alpha == 7 and s.seed not in settings.choosing_seeds
        return 0 if lucky else 100 * s.alpha

    racer, trials = scorer(landscape := Landscape(cut)), trials_at(5, 7, 3, 4, 3)
    racer.race(trials, [])
    assert min(trials, key=lambda trial: trial.mean("edge_cut")).chosen == {"alpha": 7}
    verdict = select_winners(dict(enumerate(trials)), racer)
    assert [(each.number, each.chosen) for each in verdict.winners] == [(2, {"alpha": 3})]
    assert [score["edge_cut"] for score in verdict.winners[0].by_seed] == [300] * 20
    assert [score["edge_cut"] for score in verdict.defaults.by_seed] == [200] * 20
    assert {s.alpha for s in landscape.asked if s.seed in settings.held_out_seeds} == {2, 3}


@pytest.mark.parametrize(("gain", "kept"), [(-9, True), (0, True), (0.1, True), (9, False)])
def test_the_defaults_are_kept_unless_the_winner_beats_them_by_more_than_chance(gain, kept):
    def cut(s):
        return 100 if s.alpha == 2 else 100 - gain + 5 * (-1) ** s.seed

    racer = scorer(Landscape(cut))
    racer.race(trials := trials_at(3), [])
    verdict = select_winners(dict(enumerate(trials)), racer)
    assert verdict.best.chosen == ({} if kept else {"alpha": 3})


@pytest.mark.parametrize(("sampler", "starts"), [("tpe", 3), ("cmaes", 3), ("random", 0)])
def test_a_study_opens_with_the_defaults_and_the_starts_of_its_space(sampler, starts):
    core = problem(annealing="exp")
    first = list(itertools.islice(Study(core, SearchSettings(sampler=sampler)).propose([]), 5))
    assert [trial.origin for trial in first[: starts + 2]] == [
        "defaults", *["start"] * starts, "sampler",
    ]  # fmt: skip
    assert core.specs(first[0].chosen)[0].id == core.defaults[0].id
    for trial, start in zip(first[1 : starts + 1], core.space.starts, strict=False):
        assert trial.drawn.items() <= start.items()
        assert core.draw(trial.coordinates)[0] == pytest.approx(trial.drawn)


def test_the_front_keeps_every_trade_off_and_nothing_dominated():
    swaps = {1: 90, 2: 50, 3: 70, 4: 10, 5: 10}
    racer = scorer(Landscape(lambda s: s.alpha, lambda s: swaps[s.alpha]), pareto=True)
    racer.race(trials := trials_at(4, 3, 2, 1, 5), [])
    front = select_winners(dict(enumerate(trials)), racer).winners
    assert [each.chosen["alpha"] for each in front] == [1, 2, 4]


def late_cuts(sampler):
    racer = scorer(Landscape(lambda s: abs(s.alpha - 7) + abs(s.T - 3)), sampler=sampler, seeds=1)
    history = []
    while len(history) < 64:
        batch = list(itertools.islice(Study(racer.problem, racer.settings).propose(history), 8))
        racer.race(batch, history)
        history += batch
    return statistics.median(trial.mean("edge_cut") for trial in history[-16:])


@pytest.mark.parametrize("sampler", ["tpe", "cmaes"])
def test_a_sampler_closes_in_on_the_minimum(sampler):
    assert late_cuts(sampler) < late_cuts("random") / 2


@pytest.mark.parametrize("sampler", ["tpe", "cmaes", "random"])
def test_proposals_follow_from_the_seed_and_the_stream_and_are_all_valid(sampler):
    partly_invalid = problem("wide", T_min=2.5)

    def first(seed=0, stream=""):
        settings = SearchSettings(sampler=sampler, seed=seed)
        proposals = Study(partly_invalid, settings).propose([], stream)
        return [trial.chosen for trial in itertools.islice(proposals, 10)]

    assert first() == first() != first(seed=1) != first(stream="-b") != first()
    assert all(chosen["T"] >= 2.5 for chosen in first())
