"""Optuna's samplers in the race: that they are the ones at work, and what they are told."""

from pathlib import Path

import optuna
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.samplers import GridSampler, NSGAIISampler, RandomSampler, TPESampler

from jabeja import JabejaError, JabejaWarning, tune
from jabeja.search.race.trial import Trial
from jabeja.search.sampling.distributions import SampledSpace
from jabeja.search.sampling.estimates import Estimator
from jabeja.search.sampling.table import find_sampler
from tests.search.helpers import QUICK, Landscape, draws, errors, problem, raced, record, write_ring
from tests.search.test_selection import scorer
from tests.support import read_csv

SMALL = {"annealing": "exp", "rounds": 15, "search": {"seeds": 2, "leaders": 2, "held_out": 10}}
WALKER = '''
from optuna.samplers import RandomSampler

class Walker(RandomSampler):
    """Counts alpha up, and so has a state of its own."""
    steps = 0

    def sample_independent(self, study, trial, name, distribution):
        if name != "alpha":
            return super().sample_independent(study, trial, name, distribution)
        self.steps += 1
        return 1 + self.steps / 8

def walker(seed):
    return Walker(seed)
'''


@pytest.fixture(autouse=True)
def ring(jabeja, tmp_path):
    write_ring(tmp_path / "ring.graph")


def proposed(name="s"):
    return [
        row for row in read_csv(f"results/presets/{name}.trials.csv") if row["origin"] == "sampler"
    ]


@pytest.mark.parametrize(
    ("word", "kind"),
    [
        ("tpe", "TPESampler"),
        ("cmaes", "CmaEsSampler"),
        ("random", "RandomSampler"),
        ("guided", None),
    ],
)
def test_a_sampler_is_what_its_name_says(monkeypatch, word, kind):
    ask, askers = optuna.Study.ask, []
    monkeypatch.setattr(
        optuna.Study, "ask", lambda s: askers.append(type(s.sampler).__name__) or ask(s)
    )
    raced(scorer(Landscape(lambda s: s.alpha), sampler=word, seeds=1), 16)
    assert askers == [kind] * (15 if kind else 0)


def test_qmc_goes_through_its_sequence_across_batches_and_resumes(jabeja):
    Path("space.yaml").write_text("alpha: {range: [8, 16]}")
    words = f"{QUICK} search.sampler=optuna.samplers.QMCSampler search.space=space.yaml"
    for trials in (4, 9):
        result = jabeja(words, "search.name=s", "search.batch=3", f"search.trials={trials}")
        assert result.status == 0
    sobol = [0, 0.5, 0.75, 0.25, 0.375, 0.875, 0.625]
    # Its first trial is random, and in older Optunas so is the rest of the first batch.
    alphas = [float(row["alpha"]) for row in proposed()]
    assert alphas[1:] == [8 + 8 * x for x in sobol] or alphas[2:] == [8 + 8 * x for x in sobol[:-1]]


def test_nsga_ii_gets_generations_although_most_trials_are_pruned():
    made = []

    def small(seed):
        made.append(sampler := NSGAIISampler(population_size=8, seed=seed))
        before = sampler.before_trial
        sampler.before_trial = lambda study, trial: made.append(study) or before(study, trial)
        return sampler

    landscape = Landscape(lambda s: s.alpha + abs(s.T - 3), lambda s: 9 - s.alpha + abs(s.T - 3))
    trials = raced(scorer(landscape, sampler=small, pareto=True, seeds=2), 64)
    assert sum(trial.state == "pruned" for trial in trials) > 16
    notes = (each.system_attrs.items() for each in made[-1].trials)
    assert max(x for own in notes for key, x in own if key.endswith("generation")) >= 4


@pytest.mark.parametrize("name", ["walker", "Walker"])
def test_a_users_sampler_keeps_its_state_and_resumes_exactly(jabeja, name):
    Path("mine.py").write_text(WALKER)
    words = f"{QUICK} search.sampler=mine.py:{name} search.batch=4 search.name=s"
    for trials in (6, 13):
        assert jabeja(words, f"search.trials={trials}").status == 0
    assert jabeja(words, "search.trials=13", "results=once").status == 0
    assert record() == record("once")
    assert [float(row["alpha"]) for row in proposed()] == [1 + step / 8 for step in range(1, 10)]
    Path("mine.py").write_text(WALKER.replace("/ 8", "/ 4"))
    assert "choose another search.name=" in jabeja(words).err


def test_a_class_from_python_and_its_import_path_share_a_study(jabeja):
    found = tune("ring.graph", sampler=NSGAIISampler, trials=6, **SMALL)
    result = jabeja(QUICK, "search.sampler=optuna.samplers.NSGAIISampler", "search.trials=6")
    assert f"Study {found.study.study_name}: 6 of 6" in result.err
    assert "NSGAIISampler" in found.study.study_name


def test_a_grid_sampler_works_in_real_units_and_ends_the_search():
    def grid(seed):
        return GridSampler({"alpha": [1.2345, 3, 4], "policy": ["local", "random"]}, seed)

    space = {"alpha": {"range": [1, 5], "scale": "log"}, "policy": ["local", "random"]}
    Path("empty.yaml").write_text("{}")
    found = tune("ring.graph", sampler=grid, space="empty.yaml", **SMALL, **space)
    points = found.trials[found.trials["origin"] == "sampler"][["alpha", "policy"]]
    assert len(found.trials) == 7
    assert sorted(points.itertuples(index=False)) == [
        (alpha, policy) for alpha in (1.2345, 3, 4) for policy in ("local", "random")
    ]


def test_a_sampler_that_repeats_itself_in_a_finite_space_is_helped_out_openly():
    class Stuck(RandomSampler):
        def sample_independent(self, study, trial, name, distribution):
            return distribution.low

    Path("empty.yaml").write_text("{}")
    with pytest.warns(JabejaWarning, match="drew 2 trials at random"):
        found = tune(
            "ring.graph", sampler=Stuck, space="empty.yaml", random_sample=[1, 2, 3], **SMALL
        )
    assert found.trials["origin"].tolist() == ["defaults", "sampler", "random", "random"]


@pytest.mark.parametrize(
    ("source", "code", "cause"),
    [
        ("tep", "", "did you mean 'tpe'"),
        ("QMCSampler", "", "optuna.samplers.QMCSampler"),
        ("optuna.samplers.QMCSamplr", "", "did you mean 'QMCSampler'"),
        ("nosuch.Sampler", "", "cannot import"),
        ("optuna.Study", "", "no sampler of Optuna's"),
        ("optuna.samplers.GridSampler", "", "search_space"),
        ("mine.py:make", "def make(seed):\n    return 3", "it returned 3"),
        ("mine.py:make", "def make(seed):\n    return 1 / 0", "mine.py, line 2: ZeroDivisionError"),
        ("mine.py:other", "def make(seed):\n    pass", "unknown function 'other'"),
    ],
)
def test_a_bad_sampler_gets_one_line_before_anything_is_written(jabeja, source, code, cause):
    Path("mine.py").write_text(code)
    result = jabeja(QUICK, f"search.sampler={source}")
    assert (result.status, len(errors(result)), Path("results").exists()) == (2, 1, False)
    assert cause in result.err


@pytest.mark.parametrize(
    ("returned", "cause"),
    [("99.0", "alpha=99.0, which is outside"), ("[][0]", "mine.py, line 12: IndexError")],
)
def test_a_sampler_that_goes_wrong_gets_one_line(jabeja, returned, cause):
    Path("mine.py").write_text(WALKER.replace("1 + self.steps / 8", returned))
    result = jabeja(QUICK, "search.sampler=mine.py:walker")
    assert (result.status, cause in result.err.splitlines()[-1]) == (2, True)


def test_a_finished_sampler_is_refused_since_it_has_its_own_seed():
    with pytest.raises(JabejaError, match="say sampler=TPESampler"):
        tune("ring.graph", sampler=TPESampler(), **SMALL)


def trial(entry, *cuts):
    state = "complete" if len(cuts) == 3 else "pruned"
    scores = [{"edge_cut": cut} for cut in cuts]
    return Trial("", {}, {}, {"alpha": sum(cuts)}, scores, entry, state)


def test_a_pruned_trial_is_valued_by_the_elite_on_its_own_pairs():
    elite = [trial(0, 0.2, 0.9, 1.0), trial(1, 0.9, 0.8, 0.2)]
    on_easy, on_hard, further = trial(0, 0.5), trial(2, 1.0), trial(1, 1.0, 1.0)
    estimator = Estimator([*elite, on_easy, on_hard], ["edge_cut"])
    best, second, *pruned = (
        estimator.losses(t)[0] for t in (*elite[::-1], further, on_hard, on_easy)
    )
    assert (best, second) == pytest.approx((1.9 / 3, 0.7))
    assert [best, *pruned] == sorted([best, *pruned])  # Although 0.5 is the lowest mean of all.


def test_a_sampler_is_told_estimates_and_that_a_failure_is_the_worst():
    studies = []

    class Listener(RandomSampler):
        def before_trial(self, study, trial):
            studies.append(study)

    def cut(s):  # Against the defaults, k=2 looks ten times as easy as the others.
        return None if s.T > 8 else 100 if s.alpha == 2 else s.alpha * (1 if s.k == 2 else 10)

    trials = raced(scorer(Landscape(cut), ks=(2, 3, 4), sampler=Listener, seeds=1), 48)[:40]
    told = {(t.params["alpha"], t.params["T"]): t.value for t in studies[-1].trials if t.values}
    values = {state: [] for state in ("complete", "pruned", "failed")}
    for each in trials:
        values[each.state].append(told[each.drawn["alpha"], each.drawn["T"]])
    leader = min(values["complete"])
    assert min(t.mean("edge_cut") for t in trials if t.state == "pruned") < leader
    assert leader < min(values["pruned"])
    assert min(values["failed"]) >= max(values["complete"])


SPACE = """
policy: {choice: [hybrid, random]}
alpha: {choice: [1, 2, 5]}
T: {range: [1, 2], scale: log, times: 3^alpha}
delta: {range: [0.9, 0.999], scale: log_of_1_minus}
restart: {range: [100, 900], scale: log, never: 0.5}
rounds: {range: [10, 95], step: 10}
random_sample: [{when: {policy: hybrid}, choice: [2, 4, 6]}, {range: [1, 9]}]
"""


def test_a_sampler_sees_the_space_in_its_own_units_and_each_value_comes_back():
    Path("space.yaml").write_text(SPACE)
    searched, seen = problem("space.yaml", annealing="exp"), {}
    space = SampledSpace(searched)
    for drawn in draws(searched, 40):
        parameters = space.parameters_of(drawn)
        seen |= {name: distribution for name, (_, distribution) in parameters.items()}
        again = space.sample(lambda name, _, own=parameters: own[name][0])
        assert again.pop("policy") == drawn.pop("policy")
        assert again == pytest.approx(drawn, rel=1e-3)
    assert seen == {
        "policy": CategoricalDistribution(["hybrid", "random"]),
        "alpha": CategoricalDistribution([1, 2, 5]),
        "T / 3^alpha": FloatDistribution(1, 2, log=True),
        "1 - delta": FloatDistribution(0.001, 0.1, log=True),
        "restart > 0": CategoricalDistribution([False, True]),
        "restart": IntDistribution(100, 900, log=True),
        "rounds": IntDistribution(10, 90, step=10),
        "random_sample": IntDistribution(2, 6, step=2),
        "random_sample (2)": IntDistribution(1, 9),
    }


def test_a_sampler_that_takes_no_seed_gets_a_warning():
    with pytest.warns(JabejaWarning, match="takes no `seed`"):
        find_sampler(lambda: RandomSampler())
