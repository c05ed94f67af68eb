"""Every statistic takes its measure by name, and its direction from `RESULTS`."""

import pytest

from jabeja.analysis.benchmark import Benchmark
from jabeja.analysis.best import WINNER, Ranking
from jabeja.analysis.claims import HOLDS, between
from jabeja.analysis.equal_time import compare_at_equal_time
from jabeja.analysis.instances import configurations_of
from jabeja.analysis.pairwise import BETTER, compare, verdicts
from jabeja.analysis.ranking import standings
from jabeja.analysis.summary import rows_of, summarise
from jabeja.analysis.table import tabulate, with_measure
from jabeja.core.errors import JabejaError
from jabeja.core.settings import Result
from jabeja.runs.record import RESULTS
from tests.report.helpers import HIGH, LOW, runs


def measured(measure, values, cuts, graph="g", seconds=1.0, **settings):
    """A run for each seed, with that seed's cut and value of another measure."""
    return [
        runs(cuts, graph, results={measure: value, "seconds": seconds}, **settings)[seed]
        for seed, value in enumerate(values)
    ]


def two_temperatures(measure, graphs="g"):
    """T=1 has the lower cut and the higher value of the measure, by a factor of about two."""
    cold = [run for graph in graphs for run in measured(measure, HIGH, LOW, graph, T=1)]
    return cold + [run for graph in graphs for run in measured(measure, LOW, HIGH, graph, T=2)]


def benchmark_of(made, measure):
    table = tabulate(configurations_of(made, {}))
    names = table["configuration"].map(lambda each: f"T={each.settings.get('T', 0):g}")
    return Benchmark.of(table.assign(competitor=names), measure)


def rows_by(made, measure):
    return rows_of(summarise(with_measure(tabulate(configurations_of(made, {})), measure), measure))


@pytest.fixture
def modularity(monkeypatch):
    """The name of a result of which more is better."""
    monkeypatch.setitem(RESULTS, "modularity", Result("modularity", lambda run: None, False))
    return "modularity"


@pytest.mark.parametrize(
    ("measure", "T", "mean", "best"),
    [("edge_cut", 1, 100, 98), ("swaps", 2, 100, 98), ("modularity", 1, 200.6, 204)],
)
def test_seeds_rank_by_any_measure(modularity, measure, T, mean, best):
    made = two_temperatures(modularity if measure == modularity else "swaps")
    ranking = Ranking.of(rows_by(made, measure))
    first, second = ranking.rows
    assert first.configuration.settings["T"] == T
    assert (first.mean, first.best, first.valid_best) == (mean, best, best)
    assert ranking.verdicts == {first: WINNER}
    assert between([first], [second], by_seed=False).verdict(0.01) == HOLDS


@pytest.mark.parametrize(
    ("measure", "order"), [("swaps", ["T=2", "T=1"]), ("modularity", ["T=1", "T=2"])]
)
def test_instances_rank_by_any_measure(modularity, measure, order):
    benchmark = benchmark_of(two_temperatures(measure, "abcdef"), measure)
    first, second = standings(benchmark)
    assert [first.competitor, second.competitor] == order
    assert (first.best_on, first.cost.mean, second.cost.mean) == (6, 1, pytest.approx(2.006))
    comparison = compare(benchmark, *order)
    assert (comparison.record, comparison.cost.mean) == ((6, 0, 0), pytest.approx(1 / 2.006))
    assert verdicts([comparison])[0].word == BETTER


def test_the_faster_keeps_its_highest_value_where_more_is_better(modularity):
    slow = measured(modularity, [5], [1], seconds=3.0, T=1)
    fast = measured(modularity, [0, 1, 9], [1] * 3, T=2)
    benchmark = benchmark_of(slow + fast, modularity)
    assert compare(benchmark, "T=2", "T=1").record == (0, 0, 1)
    [pairing] = compare_at_equal_time(benchmark, "T=2", "T=1").pairings
    assert (pairing.first.cost, pairing.second.cost) == (-9, -5)


def test_an_algorithm_without_the_measure_is_left_out():
    made = two_temperatures("swaps") + runs(LOW, algorithm="metis")
    assert len(rows_by(made, "swaps")) == 2
    assert benchmark_of(made, "swaps").competitors == ["T=1", "T=2"]


def test_a_result_with_no_direction_ranks_nothing():
    with pytest.raises(JabejaError, match="cannot be ranked by nodes"):
        standings(benchmark_of(runs(LOW), "nodes"))
