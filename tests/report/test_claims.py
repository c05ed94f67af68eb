from jabeja.analysis.significance import LEVEL
from jabeja.report.pages.compose import claims_table
from tests.report.helpers import HIGH, LOW, NEAR, runs, table_in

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
