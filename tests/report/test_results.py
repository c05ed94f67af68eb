import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from jabeja.analysis.instances import configurations_of
from jabeja.core.markup import Strong
from jabeja.report.experiment import Experiment
from jabeja.report.pages.method import method
from jabeja.report.sections.section import Section
from jabeja.report.views import fitting
from jabeja.report.views.results import means, table
from jabeja.report.views.verdicts import winners
from jabeja.runs.measures import rounds_to_converge
from jabeja.runs.spec import PresetUse
from tests.report.helpers import HIGH, LOW, NEAR, column, labels_in, on_graphs, runs, table_in


def test_a_clear_leader_wins(experiment):
    words, shown = table(experiment(runs(HIGH, alpha=1) + runs(LOW, alpha=3)))
    assert column(shown, "verdict") == ["", "winner"]
    assert "`alpha=3` wins, 50% below `alpha=1`" in words
    record = shown.records[1]
    interval = stats.t.interval(0.95, 4, np.mean(LOW), stats.sem(LOW))
    assert (record["interval_low"], record["interval_high"]) == pytest.approx(interval)
    assert (record["mean_cut"], record["lowest_cut"], record["rounds_to_converge"]) == (100, 98, 2)


def test_beating_only_some_is_no_win(experiment):
    words, shown = table(experiment(runs(LOW, alpha=1) + runs(NEAR) + runs(HIGH, alpha=3)))
    assert column(shown, "verdict") == ["tied", "tied", ""]
    assert (
        "no winner. `alpha=1` has the lowest mean, but the seeds cannot tell it from `alpha=2`."
        in words
    )


def test_a_noisy_row_gets_no_star_and_a_tie_gets_the_seeds_that_would_settle_it(experiment):
    found = experiment(runs(LOW, alpha=1) + runs(NEAR) + runs([120, 900, 300], alpha=3))
    words, _ = table(found)
    assert re.search(
        r"`alpha=3` is too noisy to judge. If these means hold, about \d+ seeds", words
    )
    [shown] = means(found)
    assert [row[1][-1] for row in shown.rows] == ["*", "*", "?"]
    assert "A question mark marks a row that is too noisy" in shown.caption


def test_rounds_divide_the_rows_unless_they_come_with_a_preset(experiment):
    short, long = runs(HIGH, rounds=100), runs(LOW)
    found = experiment(short + long + runs(NEAR, algorithm="metis"))
    sizes = {title: len(ranking.rows) for title, ranking in found.rankings.items()}
    assert sizes == {"g, rounds=100": 1, "g, rounds=1000": 2}
    presets = {run.id: PresetUse("quick", ["preset"]) for run in short}
    by_preset = Experiment.of(Section(), configurations_of(short + long, {}, presets))
    assert list(by_preset.rankings) == ["g"]


def test_a_caption_names_the_settings_that_follow_an_option(experiment):
    made = runs(LOW) + runs(HIGH, annealing="exp")
    assert "The rows also differ in T, delta, T_min," in table_in(table(experiment(made))).caption
    assert "also differ" not in table_in(table(experiment(made, within=["annealing"]))).caption


def test_the_summary_names_only_significant_winners(experiment):
    clear, close = (
        runs(HIGH, alpha=1) + runs(LOW, alpha=3),
        runs(LOW, "h") + runs(NEAR, "h", alpha=1),
    )
    texts = [each.text for made in (clear + close, close) for each in winners(experiment(made))]
    assert texts[0].endswith("**: `alpha=3` wins on g; there is no winner elsewhere.")
    assert texts[1].endswith(": there is no winner.")
    assert not list(winners(experiment(runs(LOW))))


def test_the_method_defines_only_what_occurs(experiment):
    def text(made):
        return " ".join(map(str, method([experiment(made)], ["table"])))

    plain, few = text(runs(LOW, alpha=1) + runs(HIGH)), text(runs([1], alpha=1) + runs([2]))
    assert not any(term in plain for term in ("*too few seeds*", "*differs*", "*unbalanced*"))
    assert "*too few seeds*" in few
    weighted = [replace(run, version="2+weighted-1") for run in runs(LOW, algorithm="multilevel")]
    assert "*unbalanced*" in text(weighted)
    assert "peers" not in text(weighted)


def test_pairing_sees_a_small_steady_gain(experiment):
    made = runs([100, 200, 300, 400]) + runs([95, 194, 296, 395], restart=9)
    assert column(table_in(table(experiment(made))), "verdict") == ["tied", "tied"]
    assert column(table_in(table(experiment(made, paired=True))), "verdict") == ["", "winner"]
    assert column(table_in(table(experiment(made[1:], paired=True))), "verdict") == ["tied", "tied"]


@pytest.mark.parametrize("seeds", [1, 2])
def test_one_or_two_seeds_are_too_few(experiment, seeds):
    words, shown = table(experiment(runs(LOW[:seeds], alpha=1) + runs(HIGH[:seeds])))
    assert column(shown, "verdict") == ["too few seeds"] * 2
    assert "too few seeds" in words
    assert "repeats=10" in words


@pytest.mark.parametrize(
    ("seeds", "other", "verdicts"),
    [(3, 9, ["differs", "differs"]), (10, 9, ["winner", "differs"]), (3, 5, ["tied", "tied"])],
)
def test_cuts_without_spread_differ_or_tie(experiment, seeds, other, verdicts):
    words, shown = table(experiment(runs([5] * seeds, alpha=1) + runs([other] * seeds)))
    assert column(shown, "verdict") == verdicts
    assert ("its cut is 5, against 9" in words) == (verdicts[0] == "differs")


def test_other_numbers_of_parts_do_not_compete(experiment):
    words, shown = table(experiment(runs(LOW, k=2) + runs(HIGH, k=8)))
    assert "verdict" not in shown.header
    assert not words


def test_within_parts_the_strata(experiment):
    made = runs(LOW, alpha=1) + runs(HIGH)
    made += runs(HIGH, alpha=1, annealing="exp") + runs(LOW, annealing="exp")
    _, shown = table(experiment(made, within=["annealing"]))
    assert column(shown, "verdict") == ["winner", "", "", "winner"]


def test_an_unbalanced_row_loses(experiment):
    made = runs(LOW, algorithm="metis", results={"balance": 1.00001}) + runs(HIGH)
    words, shown = table(experiment(made))
    assert column(shown, "verdict") == ["loss (5 unbalanced)", "winner"]
    assert "balance" in shown.header
    assert "rule out `algorithm=metis`, despite a lower mean cut" in words
    assert "no winner" in next(table(experiment(made[:5] + runs([0], error="boom"))))


def test_each_imbalance_is_another_stratum_with_its_own_limit(experiment):
    made = runs(HIGH, algorithm="metis") + runs(NEAR)
    made += runs([1, 2, 3], algorithm="metis", imbalance=0.03, results={"balance": 1.03})
    _, shown = table(experiment(made))
    assert list(zip(*(column(shown, key) for key in ("imbalance", "verdict")), strict=True)) == [
        ("0", ""), ("0", "winner"), ("0.03", ""), ("0.03", "winner"),
    ]  # fmt: skip
    assert column(shown, "algorithm") == ["metis", "jabeja", "jabeja", "metis"]


def test_unequal_sizes_are_another_stratum(experiment):
    made = runs(LOW, sizes="[2,1,1,1]") + runs(HIGH) + runs(NEAR, algorithm="metis")
    assert list(experiment(made).rankings) == ["g, sizes=[2,1,1,1]", "g"]


def test_threads_and_params_tell_rows_apart(experiment):
    made = runs(LOW, algorithm="kaminpar")
    made += runs([9], algorithm="kaminpar", results={"threads": 2})
    assert labels_in(experiment(made)) == ["threads=1", "threads=2"]
    mine = [run for x in (1, 2) for run in runs(LOW, algorithm="a.py:f@01", own={"params.x": x})]
    assert experiment(mine, within=["params.x"]).labels.within == ["params.x"]


def test_failed_runs_are_counted_and_not_averaged(experiment):
    partly = runs(LOW[:2]) + runs([0] * 3, error="boom")[2:]
    _, shown = table(experiment(partly + runs([0] * 3, alpha=3, error="boom")))
    assert column(shown, "seeds") == ["2", "0"]
    assert column(shown, "failed") == ["1", "3"]
    assert column(shown, "mean cut") == ["101", "–"]


def test_graphs_that_share_a_name_stay_apart(experiment):
    _, shown = table(experiment(runs(LOW, checksum="a" * 64) + runs(HIGH, checksum="b" * 64)))
    assert column(shown, "graph") == ["g (aaaaaaaa)", "g (bbbbbbbb)"]


def test_settings_that_only_follow_a_schedule_get_no_column(experiment):
    assert experiment(runs(LOW) + runs(LOW, annealing="exp")).labels.keys == ["annealing"]
    assert experiment(runs(LOW) + runs(LOW, annealing="exp", T=5)).labels.keys == ["annealing", "T"]


def test_a_users_rule_brings_no_column_of_its_own_defaults(experiment):
    mine = {"acceptance": "my.py:rule@0123456789"}
    made = runs(LOW, acceptance="sigmoid") + runs(LOW, own=mine)
    assert (experiment(made).labels.keys, experiment(made).labels.fixed) == (["acceptance"], {})
    made += runs(LOW, own=mine, reject_ties=True)
    assert experiment(made).labels.keys == ["acceptance", "reject_ties"]


def test_every_configuration_has_its_own_label(experiment):
    made = [
        run
        for annealing in ("linear", "exp", "custom")
        for more in ({}, {"T": 2}, {"delta": 0.9}, {"acceptance": "sigmoid"}, {"restart": 0})
        for run in runs([1], annealing=annealing, **more)
    ]
    found = experiment(made)
    assert (
        len(labels_in(found)) == len(found.rows) == 10
    )  # Five of the fifteen spell out a default.


def test_a_row_without_a_name_goes_by_its_settings_and_the_others_keep_theirs(experiment):
    made = runs(LOW, T=3) + runs(LOW, algorithm="metis")
    assert labels_in(experiment(made, names={"hot": {"T": 3}})) == ["hot", "metis"]


def test_the_method_states_settings_that_no_label_shows(experiment):
    made = runs(LOW, algorithm="multilevel", effort=0.05) + runs(LOW, algorithm="metis")
    assert "`effort=0.05`" in " ".join(map(str, method([experiment(made)], ["instances"])))


def test_names_that_would_hide_a_difference_are_dropped(experiment):
    names = {"hot": {"T": 3}, "other": {}}
    assert labels_in(experiment(runs(LOW, T=3) + runs(LOW), names=names)) == ["hot", "other"]
    made = runs(LOW, T=3) + runs(LOW) + runs(LOW, T=4)
    assert labels_in(experiment(made, names=names)) == ["T=3", "T=2", "T=4"]


def test_a_long_table_is_cut_short_on_the_page_alone(experiment):
    _, shown = table(experiment([r for T in range(1, 41) for r in runs([100 - T], T=T)]))
    assert len(shown.rows) == len(shown.records) == 40
    assert [row[1] for row in shown.excerpt] == [str(T) for T in range(16, 41)]


def test_rounds_to_converge():
    assert rounds_to_converge({"edge_cut": np.array([500, 102, 101, 300, 100, 150])}) == 3
    assert rounds_to_converge({"edge_cut": np.array([0, 0])}) == 1


def test_views_fit_what_varies(experiment):
    assert fitting(experiment(runs(LOW))) == ["table", "curves", "ranking"]
    assert "effects" in fitting(experiment(runs(LOW) + runs(LOW, T=3)))
    assert "time" in fitting(experiment(runs(LOW) + runs(LOW, algorithm="metis")))
    assert "time" not in fitting(experiment(runs(LOW) + runs(LOW, T=3)))
    assert "time" in fitting(experiment(runs(LOW) + runs(LOW, T=3, results={"seconds": 5})))
    assert "rules" in fitting(experiment(runs(LOW) + runs(LOW, acceptance="power")))


@pytest.mark.parametrize(
    ("graphs", "shown"), [(5, []), (6, ["profiles"]), (7, ["profiles", "head_to_head"])]
)
def test_statistics_across_graphs_come_last_and_need_enough_instances(experiment, graphs, shown):
    made = [run for T in (1, 2, 3) for run in on_graphs([[T] * 3] * graphs, T=T)]
    views = fitting(experiment(made))
    assert [view for view in views if view in ("profiles", "head_to_head")] == shown
    assert [view for view in views if view != "instances"][:2] == ["table", "curves"]


@pytest.mark.parametrize(("stray", "note"), [(1, "despite a lower cut"), (999, "test `alpha=3`.")])
def test_a_stray_run_takes_no_verdict_from_the_others(experiment, stray, note):
    words, shown = table(experiment(runs(LOW, alpha=1) + runs(HIGH) + runs([stray], alpha=3)))
    assert column(shown, "verdict") == ["winner", "", "too few seeds"]
    assert "`alpha=1` wins, 50% below `alpha=2`" in words
    assert note in words


def test_a_digest_shows_only_where_two_versions_need_it(experiment):
    rules = ["a.py:f@0123456789", "b.py:f@1111111111", "b.py:f@2222222222"]
    made = [
        r for at, rule in enumerate(rules) for r in runs(LOW, own={"acceptance": rule}, T=at + 1)
    ]
    words, shown = table(experiment(made))
    assert column(shown, "acceptance") == ["a.py:f", *rules[1:]]
    assert "0123456789" not in words
    assert shown.records[0]["acceptance"] == rules[0]
    assert "with T=1 acceptance=a.py:f." in table_in(table(experiment(made[:5]))).caption
    mail = [r for x in ("me@a", "you@b") for r in runs(LOW, own={"params.to": x})]
    assert labels_in(experiment(mail)) == ["params.to=me@a", "params.to=you@b"]


def test_a_sweep_file_chooses_the_columns_but_rows_stay_apart(experiment):
    made = runs(LOW, "a", T=1) + runs(HIGH, "a") + runs(LOW, "b")
    shown = table_in(table(experiment(made, columns=["alpha", "swaps", "mean cut"])))
    assert shown.header == ["graph", "T", "alpha", "swaps", "mean cut"]
    assert (shown.rows[0], shown.labels) == (["a", "1", "2", "7", "100"], 3)
    assert "seconds" in shown.records[0]


def test_means_have_a_column_for_each_graph(experiment):
    made = runs(LOW, "a", T=1) + runs(HIGH, "a") + runs(LOW, "b", T=1) + runs(NEAR, "b")
    [shown] = means(experiment(made + runs([5], "c", results={"balance": 2})))
    assert shown.rows == [
        ["T=1", "100 ±2.0", "100 ±2.0*", "–"], ["T=2", "201 ±3.6", "101 ±3.6*", "5†"],
    ]  # fmt: skip
    assert [isinstance(cell, Strong) for cell in shown.rows[0]] == [False, True, False, False]
