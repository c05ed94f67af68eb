"""Sampling, racing and judging, on a made-up landscape whose truth is known."""

import itertools
import random

import pytest

from jabeja.runs.planner import Planner
from jabeja.search.race.racing import race
from jabeja.search.race.scoring import Scorer
from jabeja.search.race.selection import select_winners
from jabeja.search.race.trial import Trial
from jabeja.search.race.verdict import judge
from jabeja.search.sampling.table import SAMPLERS
from jabeja.search.settings import SearchSettings
from jabeja.search.space.problem import SearchProblem
from jabeja.search.space.reading import choice_of, range_of
from jabeja.search.study.study import Study
from tests.search.helpers import Landscape, problem, raced, space_of

PLANE = space_of("", alpha=range_of("alpha", 1, 9), T=range_of("T", 1, 9))


def scorer(landscape, ks=(4,), tests=(), space=PLANE, **settings):
    """A scorer whose instances are one graph with each of some values of k."""
    variants = [{"k": k} for k in ks]
    searched = SearchProblem(Planner(), space, {}, ["mesh"], variants=variants, tests=tests)
    return Scorer(searched, SearchSettings(**settings), landscape)


def trials_at(*alphas):
    return [Trial(str(i), {}, {}, {"alpha": alpha}) for i, alpha in enumerate(alphas)]


def run(racer, batch, history=(), begun=()):
    list(race(racer, batch, history, begun))
    return batch


def verdict_on(racer, trials, runs=64):
    return judge(select_winners(dict(enumerate(trials)), racer, runs), racer)


def test_no_seed_serves_two_purposes_or_two_searches():
    stages = [range(10_000)]
    for seed in (0, 1, 2**31 - 1):
        settings = SearchSettings(seed=seed, seeds=100, held_out=1000)
        stages += [settings.scoring_seeds, settings.choosing_seeds, settings.held_out_seeds]
    assert len(set(itertools.chain(*stages))) == sum(map(len, stages))


def test_a_trial_goes_on_only_while_it_keeps_up_with_the_elite():
    def cut(s):  # 3.5 shines on its first seed alone.
        return s.alpha if s.alpha != 3.5 or s.seed == first else 9

    racer = scorer(Landscape(cut))
    first = racer.settings.scoring_seeds[0]
    elite = run(racer, trials_at(6, 5, 4, 3, 2))
    batch = run(racer, trials_at(4.5, 3.5, 1), elite)
    assert [len(trial.scores) for trial in (*elite, *batch)] == [4, 4, 4, 4, 4, 1, 2, 4]
    assert [trial.state for trial in batch] == ["pruned", "pruned", "complete"]


def test_trials_meet_the_pairs_in_one_circular_order_and_are_compared_on_the_same_ones():
    def cut(s):  # Against the defaults, k=2 looks ten times as easy as the others.
        return 100 if s.alpha == 2 else s.alpha * (1 if s.k == 2 else 10)

    landscape = Landscape(cut)
    racer = scorer(landscape, ks=(2, 3, 4), seeds=1, batch=3)
    history, orders = run(racer, trials_at(7, 6, 5)), []
    for better in (4.9, 4.8, 4.7):
        landscape.asked.clear()
        history += run(racer, trials_at(9, 8, better), history)
        assert [trial.runs for trial in history[-3:]] == [1, 1, 3]
        orders.append([s.k for s in landscape.asked if s.alpha == better])
    assert sorted(orders[0]) == [2, 3, 4]
    assert orders[1:] == [[*order[1:], order[0]] for order in orders[:2]]


def test_a_trials_fate_does_not_depend_on_where_its_batch_is_cut():
    racer = scorer(Landscape(lambda s: random.Random(f"{s.alpha} {s.seed}").random()), seeds=8)
    history = run(racer, trials_at(*range(40, 48)))
    whole, parts = run(racer, trials_at(*range(1, 30)), history), trials_at(*range(1, 30))
    for start in range(0, len(parts), 3):
        run(racer, parts[start : start + 3], history, parts[:start])
    assert whole == parts
    assert len({len(trial.scores) for trial in whole}) >= 3


def test_a_failed_run_fails_its_trial_alone():
    batch = run(scorer(Landscape(lambda s: None if s.alpha == 2 else 5)), trials_at(1, 2, 3))
    assert [(t.state, t.error) for t in batch] == [
        ("complete", ""), ("failed", "boom"), ("complete", ""),
    ]  # fmt: skip


def test_a_lucky_leader_loses_on_new_seeds_and_held_out_seeds_choose_nothing():
    settings = SearchSettings()

    def cut(s):
        lucky = s.alpha == 7 and s.seed not in settings.choosing_seeds
        return 0 if lucky else 100 * s.alpha

    racer = scorer(landscape := Landscape(cut))
    trials = run(racer, trials_at(5, 7, 3, 4, 3))
    assert min(trials, key=lambda trial: trial.mean("edge_cut")).chosen == {"alpha": 7}
    verdict = verdict_on(racer, trials)
    assert [(each.number, each.chosen) for each in verdict.winners] == [(2, {"alpha": 3})]
    assert [run.results["edge_cut"] for run in verdict.winners[0].runs] == [300] * 20
    assert [run.results["edge_cut"] for run in verdict.defaults.runs] == [200] * 20
    assert {s.alpha for s in landscape.asked if s.seed in settings.held_out_seeds} == {2, 3}


@pytest.mark.parametrize("pareto", [False, True])
@pytest.mark.parametrize("runs", [0, 3, 16, 100])
def test_choosing_spends_no_more_than_it_may(runs, pareto):
    landscape = Landscape(lambda s: s.alpha, lambda s: 99 - s.alpha)
    racer = scorer(landscape, ks=(2, 3), pareto=pareto)
    trials = run(racer, trials_at(*range(12, 2, -1)))
    landscape.asked.clear()
    winners, spent, _ = select_winners(dict(enumerate(trials)), racer, runs)
    assert runs - 10 < spent == len(landscape.asked) <= runs
    assert next(iter(winners.values())) == {"alpha": 3}


@pytest.mark.parametrize(("gain", "kept"), [(-9, True), (0, True), (0.1, True), (9, False)])
def test_the_defaults_are_kept_unless_the_winner_beats_them_by_more_than_chance(gain, kept):
    def cut(s):
        return 100 if s.alpha == 2 else 100 - gain + 5 * (-1) ** s.seed

    racer = scorer(Landscape(cut))
    assert verdict_on(racer, run(racer, trials_at(3))).best.chosen == ({} if kept else {"alpha": 3})


@pytest.mark.parametrize(("tests", "margin"), [((), 0), (["planted"], 4.3027 * 0.3 / 3**0.5)])
def test_with_test_graphs_the_interval_is_over_instances(tests, margin):
    ratios = {2: 0.5, 3: 0.8, 4: 1.1}
    landscape = Landscape(lambda s: 100 * s.k * (1 if s.alpha == 2 else ratios[s.k]))
    racer = scorer(landscape, ks=ratios, tests=tests)
    verdict = verdict_on(racer, run(racer, trials_at(3)))
    found = verdict.mean_interval(verdict.winners[0], "edge_cut")
    assert found == pytest.approx((0.8, margin), abs=1e-4)
    assert verdict.instances == [f"{'planted' if tests else 'mesh'} k={k}" for k in ratios]
    assert (verdict.best is verdict.defaults) == bool(tests)


def test_the_defaults_count_as_1_even_on_an_instance_where_they_cut_nothing():
    racer = scorer(Landscape(lambda s: (s.alpha - 2) * (s.k == 2) + 8 * (s.k == 3)), ks=(2, 3))
    (trial,) = run(racer, trials_at(3))
    verdict = verdict_on(racer, [trial])
    means = [verdict.mean_interval(each, "edge_cut")[0] for each in verdict.finalists]
    assert (trial.mean("edge_cut"), means) == (1.5, [1.5, 1])


@pytest.mark.parametrize(("sampler", "starts"), [("tpe", 3), ("guided", 3), ("random", 0)])
def test_a_study_opens_with_the_defaults_and_the_starts_of_its_space(sampler, starts):
    core = problem(annealing="exp")
    first = Study(core, SearchSettings(sampler=sampler)).proposer().next_trials([], 0, 5)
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
    trials = run(racer, trials_at(4, 3, 2, 1, 5))
    assert [trial.state for trial in trials] == [*["complete"] * 4, "pruned"]
    assert [each.chosen["alpha"] for each in verdict_on(racer, trials).winners] == [1, 2, 4]


def test_with_two_objectives_proposals_spread_along_the_front():
    landscape = Landscape(lambda s: s.alpha + abs(s.T - 3), lambda s: 9 - s.alpha + abs(s.T - 3))
    racer = scorer(landscape, sampler="guided", pareto=True, seeds=1)
    late = [trial.chosen for trial in raced(racer, 64)[32:]]
    on_front = [chosen["alpha"] for chosen in late if abs(chosen["T"] - 3) < 0.5]
    assert len(on_front) >= 12  # Independent draws would give 4.
    assert max(on_front) - min(on_front) > 4


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_each_point_is_proposed_once_and_then_there_are_no_more(sampler):
    space = space_of(
        "",
        random_sample=range_of("random_sample", 1, 12),
        policy=choice_of("policy", ["hybrid", "random"]),
    )
    racer = scorer(Landscape(lambda s: s.random_sample), space=space, sampler=sampler, seeds=1)
    seen = [tuple(sorted(trial.drawn.items())) for trial in raced(racer, 40)]
    assert len(set(seen)) == len(seen) == 24


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_every_sampler_but_random_closes_in_on_the_minimum(sampler):
    racer = scorer(Landscape(lambda s: abs(s.alpha - 7) + abs(s.T - 3)), sampler=sampler, seeds=1)
    near = sum(trial.mean("edge_cut") < 1.5 for trial in raced(racer, 64)[-16:])
    assert (near >= 5) == (sampler != "random")  # That is 7% of the space, or 1 of 16 draws.


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_proposals_follow_from_the_seed_and_the_stream_and_are_all_valid(sampler):
    partly_invalid = problem("wide", T_min=2.5)

    def first(seed=0, stream=""):
        settings = SearchSettings(sampler=sampler, seed=seed)
        proposer = Study(partly_invalid, settings).proposer(stream)
        return [trial.chosen for trial in proposer.next_trials([], 0, 10)]

    assert first() == first() != first(seed=1) != first(stream="-b") != first()
    assert all(chosen["T"] >= 2.5 for chosen in first())
