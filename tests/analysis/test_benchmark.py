"""Tables small enough to work out on paper."""

import itertools
import math

import pytest
from scipy import stats

from jabeja.analysis.benchmark import Benchmark
from jabeja.analysis.equal_time import Sample, at_equal_time
from jabeja.analysis.instances import configurations_of, instances_of
from jabeja.analysis.means import geometric_mean
from jabeja.analysis.pairwise import against_best, compare, verdicts
from jabeja.analysis.ranking import standings
from jabeja.analysis.summary import Score
from jabeja.analysis.table import tabulate
from jabeja.graphs.graph import is_balanced
from jabeja.report.sections.runner import runs_to_fill
from jabeja.runs.record import Run
from tests.support import part_limit

FAILED, UNBALANCED, INF = "failed", "unbalanced", math.inf


def rows(competitor, cuts, seconds=1.0, **columns):
    """A graph for each item of `cuts`, which is one run's cut or a list of several."""
    return [
        {"competitor": competitor, "graph": f"g{graph}", "k": 2, "seed": seed, "seconds": seconds}
        | {"edge_cut": 1 if isinstance(cut, str) else cut, "balance": 1 + (cut == UNBALANCED)}
        | {"status": "failed" if cut == FAILED else "ok", **columns}
        for graph, seeds in enumerate(cuts)
        for seed, cut in enumerate(seeds if isinstance(seeds, list) else [seeds])
    ]


def benchmark_of(rows):
    """Each row is a run, whose algorithm is its competitor."""
    runs = [
        Run(
            "", row["graph"], row.get("graph_checksum", ""), row["competitor"], "1",
            {key: row[key] for key in ("k", "imbalance", "sizes", "seed") if key in row},
            {key: row[key] for key in ("edge_cut", "balance", "seconds")},
            "" if row["status"] == "ok" else "boom", {},
        )
        for row in rows
    ]  # fmt: skip
    table = tabulate(configurations_of(runs, {}))
    names = table["configuration"].map(lambda each: each.settings["algorithm"])
    return Benchmark.of(table.assign(competitor=names))


def ranked(*tables):
    return {
        each.competitor: each for each in standings(benchmark_of(list(itertools.chain(*tables))))
    }


def test_balance_is_held_to_the_exact_limit():
    for percent, fair in itertools.product(range(100), (1, 25, 100, 1180, 10**9)):
        limit = part_limit(2 * fair, 2, percent / 100)
        assert is_balanced(limit / fair, percent / 100)
        assert not is_balanced((limit + 1) / fair, percent / 100)


def test_a_run_without_imbalance_competes_at_each_that_others_have():
    table = rows("a", [1]) + rows("b", [1], imbalance=0.03) + rows("b", [1], imbalance=0.0)
    table += rows("a", [1], k=3) + rows("a", [1], sizes="[2,1]")
    found = [[each.imbalance for each in instances] for instances in instances_of(table)]
    assert found == [[0, 0.03], [0.03], [0], [0], [0]]


@pytest.mark.parametrize(
    "other", [{"k": 3}, {"imbalance": 0.03}, {"sizes": "[2,1]"}, {"graph_checksum": "x"}]
)
def test_runs_of_other_instances_are_never_compared(other):
    table = rows("a", [5, 5], imbalance=0.0) + rows("b", [1, 1], **{"imbalance": 0.0} | other)
    assert len(benchmark_of(table).competitors) == 1


def test_a_gap_in_the_table_is_no_loss():
    benchmark = benchmark_of(rows("a", [1] * 5) + rows("b", [2] * 4) + rows("c", [3]))
    assert (benchmark.competitors, benchmark.graphs, benchmark.left_out) == (["a", "b"], 4, (1, 1))


def test_profiles_means_and_ranks():
    a, b = ranked(rows("b", [20, 10, 40, 10]), rows("a", [[8, 12], 20, 10, 10], 3.0)).values()
    assert (a.competitor, a.rank, a.best_on, b.rank, b.best_on) == ("a", 1.375, 3, 1.625, 2)
    assert a.cost_profile == ([1, 2], [0.75, 1])
    assert b.cost_profile == ([1, 2, 4], [0.5, 0.75, 1])
    assert (a.cost.mean, b.cost.mean) == pytest.approx((2**0.25, 8**0.25))
    assert (a.time.mean, b.time.mean, a.seconds) == pytest.approx((3, 1, 3))
    assert a.cost.low == 1


def test_the_interval_of_a_geometric_mean():
    logarithms = [math.log(each) for each in (1, 2, 4, 8)]
    ends = stats.t.interval(0.95, 3, math.log(8) / 2, stats.sem(logarithms))
    assert geometric_mean([1, 2, 4, 8, INF]) == pytest.approx((8**0.5, *map(math.exp, ends), 4))
    assert math.isnan(geometric_mean([2]).low)
    assert math.isnan(geometric_mean([INF]).mean)


def test_failed_and_unbalanced_runs_are_losses():
    table = rows("fair", [50] * 4) + rows("cheat", [UNBALANCED, FAILED, [25, FAILED], 25], 0.1)
    fair, cheat = ranked(table).values()
    assert (fair.competitor, fair.best_on) == ("fair", 3)
    assert (cheat.unbalanced, cheat.failed, cheat.runs, cheat.cost.instances) == (1, 2, 5, 2)
    assert cheat.cost_profile == cheat.time_profile == ([1], [0.375])
    assert fair.cost_profile == ([1, 2], [0.5, 1])
    assert compare(benchmark_of(table), "cheat", "fair").record == (1, 0, 3)


def test_an_instance_that_nobody_solves_has_no_best():
    a, b = ranked(rows("a", [FAILED, 1]), rows("b", [UNBALANCED, 2])).values()
    assert (a.best_on, b.best_on, a.cost_profile.shares) == (1, 0, [0.5])


def test_a_cut_of_zero():
    table = rows("a", [0, 0, 10]) + rows("b", [0, 3, 20])
    a, b = ranked(table).values()
    assert (a.cost_profile.shares, b.cost.mean, b.cost.instances) == ([1], pytest.approx(2), 1)
    assert b.cost_profile.shares == pytest.approx([1 / 3, 2 / 3])
    assert compare(benchmark_of(table), "a", "b").record == (2, 1, 0)


def test_verdicts_need_instances_and_are_corrected():
    def judged(cuts, family=0):
        benchmark = benchmark_of(rows("a", cuts) + rows("b", [100] * len(cuts)))
        return verdicts([compare(benchmark, "a", "b")], family)[0][:2]

    assert judged([90] * 5) == ("too few instances", 2 / 32)
    assert judged([90] * 6) == ("better", 2 / 64)
    assert judged([90] * 6, family=2)[0] == "too few instances"
    assert judged([110] * 8, family=3) == ("worse", 6 / 256)
    assert judged([90, 110] * 4)[0] == judged([100] * 8)[0] == "cannot tell"
    assert judged([1] + [FAILED] * 9)[0] == "worse"


def test_the_best_opponent_is_chosen_for_each_instance():
    table = rows("a", [10, 10, 10]) + rows("b", [5, 40, FAILED]) + rows("c", [40, 20, 10])
    best = against_best([compare(benchmark_of(table), "a", other) for other in "bc"], "best")
    assert (best.record, best.cost.mean) == ((1, 1, 1), pytest.approx(1))


def sample(cuts, seconds):
    return Sample(tuple(cuts), (seconds,) * len(cuts))


@pytest.mark.parametrize(
    ("seconds", "expected"),
    # The lowest of m draws from 1 to 8, without replacement, has the mean 9 / (m + 1).
    [(1, 9 / 2), (2, 9 / 3), (5, 9 / 6), (1.25, 0.75 * 9 / 2 + 0.25 * 9 / 3), (8, 1)],
)
def test_the_faster_keeps_its_best_cut_within_the_slower_ones_time(seconds, expected):
    slow, fast = sample([3, 4, 8], seconds), sample(range(1, 9), 1.0)
    pairing = at_equal_time(slow, fast)
    assert pairing.first == (0, 5)
    assert pairing.second.cost == pytest.approx(expected, rel=0.04)
    assert pairing.second_used == 1
    assert at_equal_time(fast, slow)[:2] == (pairing.second, pairing.first)


def test_equal_time_keeps_only_balanced_cuts_and_tells_of_missing_repeats():
    slow = sample([10], 8.0)
    assert at_equal_time(slow, sample([INF, 12], 1.0))[1:] == ((0, 12), 1, 0.25)
    assert at_equal_time(slow, sample([INF, INF], 1.0)).difference == -INF
    assert at_equal_time(slow, sample([INF], math.nan)).second == Score(1, INF)
    assert at_equal_time(sample([INF, 1], 8.0), sample([9], 1.0)).first == (0.5, 1)
    assert at_equal_time(sample([INF], math.nan), sample([INF], math.nan)).difference == 0


def test_a_failed_run_uses_time_too():
    flaky = Sample((5, INF), (1.0, math.nan))
    assert at_equal_time(flaky, sample([7], 1.0)).first == (0.5, 5)
    assert at_equal_time(flaky, sample([7], 2.0)).first == (0, 5)


def test_the_runs_that_fill_a_time():
    assert [runs_to_fill(limit, [0.5, 0.5]) for limit in (0.2, 1, 2.2)] == [0, 0, 3]
    assert runs_to_fill(9, []) == 0
