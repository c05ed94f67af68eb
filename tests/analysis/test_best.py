"""Which rows may be the best: on tables with a known answer, and in a seeded simulation."""

import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.verdicts import SCENARIOS, simulate
from jabeja.analysis.significance import LEVEL
from tests.report.helpers import HIGH, LOW, NEAR, experiment_of, runs


def ranking_of(*samples, **report):
    made = [run for T, cuts in enumerate(samples, start=1) for run in runs(cuts, T=T)]
    [ranking] = experiment_of(made, **report).rankings.values()
    return ranking


def verdicts_of(*samples):
    ranking = ranking_of(*samples)
    rows = sorted(ranking.rows, key=lambda row: row.configuration.settings["T"])
    return [ranking.verdicts.get(row, "") for row in rows]


def test_a_p_value_is_welchs_one_sided_one_times_the_number_of_rows():
    near = [103, 109, 101, 106, 104]
    ranking = ranking_of(LOW, near, HIGH)
    expected = stats.ttest_ind(near, LOW, equal_var=False, alternative="greater").pvalue
    assert ranking.p_values[ranking.rows[1]] == pytest.approx(3 * expected)


def test_any_better_row_can_rule_one_out_although_the_leader_is_noisy():
    assert verdicts_of([0, 90, 200], LOW, HIGH) == ["tied", "tied", ""]


def test_a_noisy_row_is_called_that_and_never_leads():
    noisy = [120, 900, 300]
    assert verdicts_of(LOW, HIGH, noisy) == ["leads", "", "too noisy"]
    assert verdicts_of(LOW, noisy) == ["leads", "too noisy"]
    assert verdicts_of(LOW, NEAR, noisy) == ["tied", "tied", "too noisy"]
    assert [row.mean for row in ranking_of(LOW, NEAR, noisy).leaders] == [100, 100.8]


def test_a_wide_spread_alone_is_no_noise():
    assert verdicts_of(LOW, [60, 101, 141]) == ["tied", "tied"]


def test_the_seeds_that_would_settle_a_tie_do_so_in_most_draws():
    sample = np.array([-1, 0, 1])  # Its standard deviation is 1.
    seeds = ranking_of(100 + sample, 101 + sample).seeds_needed()
    assert seeds == 20  # Two groups need 17 each for a power of 80% at one standard deviation.
    assert ranking_of(LOW, LOW).seeds_needed() is None
    assert ranking_of(LOW, [cut + 0.01 for cut in LOW]).seeds_needed() is None


def test_pairing_lowers_the_seeds_that_are_needed():
    samples = [100, 200, 300], [101, 210, 302]
    assert ranking_of(*samples, paired=True).seeds_needed() < 30
    assert ranking_of(*samples).seeds_needed() is None


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [3, 10])
@pytest.mark.parametrize("name", SCENARIOS)
def test_a_false_winner_is_named_in_at_most_one_table_of_twenty(name, seeds):
    tables = 2000
    error = math.sqrt(LEVEL * (1 - LEVEL) / tables)
    assert simulate(SCENARIOS[name], seeds, tables).false_winner <= LEVEL + 2 * error


def test_more_rows_are_ruled_out_than_with_a_correction_for_all_pairs():
    rates = simulate(SCENARIOS["16 rows 1 apart, spreads 1 to 4"], 3, 100)
    assert rates.false_winner <= LEVEL
    assert rates.ruled_out > 2 * rates.ruled_out_by_all_pairs
