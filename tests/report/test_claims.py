import numpy as np

from jabeja.analysis.instances import configurations_of
from jabeja.analysis.significance import LEVEL
from jabeja.core.text import as_overrides
from jabeja.report.experiment import Experiment
from jabeja.report.published import course_claims as listed_claims
from jabeja.report.sections.section import Section
from jabeja.report.views.claims import claims_table, course_claims
from jabeja.report.views.schedules import rule_or_schedule
from jabeja.runs.grid import load_sweep
from jabeja.runs.options import changes
from jabeja.runs.record import pack
from jabeja.runs.store import Store
from tests.report.helpers import HIGH, LOW, NEAR, read_csv, runs, table_in

COLDER = {"text": "colder is better", "better": {"T": 1}, "worse": {"T": 2}}


def test_each_graph_gets_its_own_verdict(experiment):
    made = runs(LOW, "a", T=1) + runs(HIGH, "a") + runs(HIGH, "b", T=1) + runs(LOW, "b")
    made += runs(LOW, "c", T=1) + runs(NEAR, "c") + runs(LOW, "d")
    table = table_in(claims_table([experiment(made, claims=[COLDER])]))
    assert table.rows == [
        [
            "colder is better",
            "holds (−50%)",
            "reversed (+101%)",
            "cannot tell (−0.79%)",
            "not tested",
        ]
    ]


def test_verdicts_are_corrected_for_the_whole_table(experiment):
    def on(graphs):
        pairs = (runs(LOW, g, T=1) + runs([cut + 3 for cut in LOW], g) for g in graphs)
        made = [run for pair in pairs for run in pair]
        return table_in(claims_table([experiment(made, claims=[COLDER])])).records[0]

    assert on("a")["verdict"] == "holds"
    assert on("abcd")["verdict"] == "cannot tell"
    assert on("abcd")["p"] < LEVEL


def test_a_setting_matters_if_some_pair_differs(experiment):
    made = runs(NEAR, "a", T=1) + runs(HIGH, "a") + runs(LOW, "a", T=3)
    made += runs(LOW, "b", T=1) + runs(NEAR, "b")
    table = table_in(claims_table([experiment(made, claims=[{"text": "T", "among": {}}])]))
    assert [record["verdict"] for record in table.records] == ["holds", "cannot tell"]


def test_a_side_that_is_several_configurations_is_not_pooled(experiment):
    made = runs(LOW, T=1) + runs(LOW, T=1, alpha=3) + runs(HIGH)
    assert not list(claims_table([experiment(made, claims=[COLDER])]))


def test_losses_few_seeds_and_no_spread(experiment):
    made = runs(LOW, "a", T=1, results={"balance": 1.1}) + runs(HIGH, "a")
    made += runs(LOW[:2], "b", T=1) + runs(HIGH[:2], "b") + runs([1] * 3, "c", T=1)
    table = table_in(claims_table([experiment(made + runs([2] * 3, "c"), claims=[COLDER])]))
    assert table.rows[0][1:] == [
        "reversed (−50%, 5 unbalanced)", "too few seeds (−50%)", "differs (−50%)",
    ]  # fmt: skip


def test_our_list_of_claims_is_what_the_course_reports_claim(third_party):
    for ours, row in zip(listed_claims(), read_csv(third_party("claims.csv")), strict=True):
        assert (ours.source, ours.graphs) == (row["source"], row["graphs"].split())
        assert ours.measure == row["measure"].replace(" ", "_")
        assert (as_overrides(ours.lower), as_overrides(ours.higher)) == (
            row["lower"],
            row["higher"],
        )


def test_the_sweep_of_claims_runs_both_sides_of_each_and_no_more():
    points = load_sweep("course_claims").points()
    assert {(point.pop("graph"), frozenset(changes(point).items())) for point in points} == {
        (graph, frozenset(changes(side).items()))
        for claim in listed_claims()
        for graph in claim.graphs
        for side in (claim.lower, claim.higher)
    }


def test_a_course_claim_is_tested_on_its_own_measure_and_graphs(experiment):
    made = []
    for graph in ("3elt", "twitter", "4elt"):
        made += runs(LOW, graph, T=1, results={"swaps": 900}) + runs(HIGH, graph)
    blocks = list(course_claims(experiment(made)))
    assert table_in(blocks).rows == [
        ["T=1 cuts less than T=2 (linear)", "Puccioni and Insalata", "holds (−50%)", "–"],
        ["T=2 cuts less than T=1 (linear)", "Puccioni and Insalata", "–", "reversed (+101%)"],
        ["T=1 swaps less than T=2 (linear)", "Puccioni and Insalata", *["reversed (+12757%)"] * 2],
    ]
    assert "hold in 1 of 4 cases and are reversed in 3" in blocks[0].text


def test_a_claim_on_convergence_is_tested_on_the_traces(tmp_path):
    early, late = runs(HIGH, "3elt", annealing="exp"), runs(LOW, "3elt")
    with Store(tmp_path) as store:
        for made, rounds in ((early, 10), (late, 40)):
            for seed, run in enumerate(made):
                store.add(run, pack({"edge_cut": np.array([9] * (rounds + seed) + [1])}), None)
        experiment = Experiment.of(Section(), configurations_of(early + late, {}), store)
        records = table_in(course_claims(experiment)).records
    [record] = [each for each in records if each["measure"] == "rounds_to_converge"]
    assert (record["mean"], record["against"], record["verdict"]) == (13, 43, "holds")


def test_the_shape_of_a_schedule_is_compared_only_where_all_else_is_equal(experiment):
    same = {"acceptance": "metropolis", "restart": 0, "T": 2, "T_min": 1}
    made = runs(LOW, **same) + runs(HIGH, annealing="exp") + runs(HIGH, delta=0.1, **same)
    made += runs(HIGH, annealing="exp", delta=0.9, **same)  # It cools in 7 rounds, and not in 10.
    assert "No two rows differ only" in next(rule_or_schedule(experiment(made)))
    made += runs(NEAR, annealing="exp", delta=0.998, **same)
    made += runs(HIGH, **same | {"T": 3, "T_min": 2}) + runs(NEAR, reject_ties=False, **same)
    table, highlight = rule_or_schedule(experiment(made))
    assert [(row[0], row[1], row[3]) for row in table.rows] == [
        ("linear", "exponential", "100 to 101"),
        ("T from 2 to 1", "T from 3 to 2", "100 to 201 (+101%)"),
        ("ties refused", "ties accepted", "100 to 101"),
    ]
    assert (
        "from 100 to 101 (T from 2 to 1 in 330 rounds, metropolis; not significant)"
        in highlight.text
    )
    assert "ties" not in highlight.text
