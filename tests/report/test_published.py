import re

import pytest

from jabeja import sweep
from jabeja.report.published import (
    COURSE_RESULTS,
    CUTS,
    SOURCES,
    course_rows,
    cuts_to_beat,
    paper_cuts,
)
from jabeja.report.sections.section import Section
from jabeja.report.views.course import reproduction
from jabeja.report.views.paper import paper_tables
from jabeja.report.views.references import best_known, gap, published
from jabeja.runs.grid import load_sweep
from jabeja.runs.options import changes
from tests.report.helpers import column, read_csv, runs, table_in

PAPER_GRAPHS = ("3elt", "4elt", "add20", "data", "twitter", "vibrobox")


def test_our_rows_are_those_of_the_course_reports(third_party):
    theirs = [row for row in read_csv(third_party("published.csv")) if row["source"] in SOURCES]
    for ours, row in zip(course_rows(), theirs, strict=True):
        assert (ours.source, ours.table, ours.graph) == (row["source"], row["table"], row["graph"])
        assert ours.results == {key: int(row[key]) for key in COURSE_RESULTS}
        typed = " ".join(f"{key}={value}" for key, value in ours.settings.items())
        assert typed.lower() == row["overrides"].lower()
        assert bool(ours.corrected) == (row["check"] == "erratum")
        assert " ".join(map(str, (ours.corrected or {}).values())) in row["note"]


def test_our_cuts_to_beat_are_the_published_ones(third_party, experiment):
    text = (third_party("published.csv").parent / "README.md").read_text("utf-8")
    rows = re.findall(r"^\| (\w+) \|" + r" ?(\d*) \|" * 5 + r" \d+, \d+ \|$", text, re.MULTILINE)
    lowest = {
        "3elt": 390,
        "add20": 1206,
        "twitter": 40775,
        "data": 618,
        "4elt": 1424,
        "vibrobox": 22865,
    }
    assert len(rows) == 6
    for graph, *cuts in rows:
        expected = {key: int(cut) for key, cut in zip(CUTS, cuts[:4], strict=False) if cut}
        expected |= {"paper_lowest": lowest[graph]}
        assert cuts_to_beat(experiment(runs([1], graph)).configurations[0]) == expected


def test_the_reproduction_sweep_runs_every_row_and_no_more():
    def identity(graph, settings):
        return graph, frozenset(changes(settings).items())

    points = Section.of(load_sweep("reproduction")).on(["3elt", "add20", "twitter"]).points()
    swept = {identity(point.pop("graph"), point) for point in points}
    assert swept == {identity(row.graph, row.settings) for row in course_rows()}


def test_published_cuts_apply_to_no_other_problem(experiment):
    for other in ({"k": 8}, {"sizes": "[2,1,1,1]"}, {"algorithm": "metis", "imbalance": 0.03}):
        assert not cuts_to_beat(experiment(runs([1], "3elt", **other)).configurations[0])
    assert not cuts_to_beat(experiment(runs([1], "3elt", results={"nodes": 9})).configurations[0])
    assert "No cuts are published" in next(published(experiment(runs([1]))))


def test_published_cuts_stand_below_ours(experiment):
    made = runs([300, 302], "3elt", results={"balance": 1.1}) + runs([900, 902], "3elt", T=1)
    rows = table_in(published(experiment(made))).rows
    assert rows[:2] == [["T=2", "301 (unbalanced)"], ["T=1", "901"]]
    assert rows[-1][0] == "the paper's lowest at any setting"  # No valid cut is near 201.
    rows = table_in(published(experiment(runs([290, 292], "3elt")))).rows
    assert rows[-1] == ["best known in 2012", "201"]
    assert not list(best_known(experiment(runs([900], "3elt"))))


def test_reproduction_verdicts_are_computed(experiment):
    made = runs([1673, 1], "3elt", T=1, results={"swaps": 31363, "migrations": 3287})
    made += runs([1853, 1], "add20", T=1, results={"swaps": 582899, "migrations": 1})
    made += runs([1800, 1900, 1850], "3elt", annealing="exp", delta=0.8)
    made += runs([1800, 1802, 1801], "add20", annealing="exp", delta=0.8)
    made += runs([1800], "twitter", annealing="exp", delta=0.8)
    blocks = list(reproduction(experiment(made)))
    assert column(table_in(blocks), "verdict") == [
        "exact", "mismatch", "within spread (+0.4)", "outside spread (+128.0)", "too few seeds",
    ]  # fmt: skip
    assert "print 1,853 / 582,899 / 1,697 for `T=1` on add20" in blocks[-2]
    assert "**Outside spread**" in blocks[-2]


@pytest.mark.parametrize(
    ("results", "verdict"),
    [
        ((2449, 3149515, 3362), "erratum"),
        ((2449, 3149515, 3363), "mismatch"),
        ((1784, 30657, 3326), "mismatch"),
    ],
)
def test_an_erratum_needs_its_listed_correction(experiment, results, verdict):
    made = runs([0], "3elt", T=3, results=dict(zip(COURSE_RESULTS, results, strict=True)))
    blocks = list(reproduction(experiment(made)))
    assert column(table_in(blocks), "verdict") == [verdict]
    assert ("1 that we fail to reproduce" in blocks[1].text) == (verdict == "mismatch")


def test_the_share_of_the_gap_that_a_switch_closes(experiment):
    made = runs([1515, 1517], "3elt") + runs([765, 767], "3elt", skip_same_color=True)
    assert "`skip_same_color=true`, at 766, which closes 75%" in list(gap(experiment(made)))[1]


def test_a_best_known_cut_has_its_year_and_is_for_its_own_instance_only(experiment):
    made = runs([1151, 1160], "add20", algorithm="multilevel")
    made += runs([900], "add20", algorithm="metis", results={"balance": 1.01})
    made += runs([1100], "add20", algorithm="multilevel", imbalance=0.03)
    shown = table_in(best_known(experiment(made)))
    assert shown.rows == [["add20, imbalance=0", "multilevel", "1,151", "1,159 (2012)", "−0.69%"]]
    assert "no record" in shown.caption


def test_our_copy_of_the_papers_tables_is_right(third_party, experiment):
    rows = [row for row in read_csv(third_party("paper.csv")) if row["graph"] in PAPER_GRAPHS]
    assert len(rows) == 6
    for row in rows:
        group = experiment(runs([1], row.pop("graph"))).configurations[0]
        assert paper_cuts(group) == {key: int(cut) for key, cut in row.items()}


def test_the_papers_tables_set_lowest_cuts_beside_lowest_cuts(experiment):
    made = runs([400, 500, 600], "3elt") + runs([300, 900], "3elt", policy="random")
    made += runs([700, 800], "3elt", alpha=1) + runs([1500], "3elt", T=1) + runs([1], "g")
    highlight, metis, policy, alpha, annealing = paper_tables(experiment(made))
    assert "differs from the paper's by −3.1% on 3elt" in highlight.text
    assert "on 0 for policy, 1 for alpha and 1 for annealing" in highlight.text
    assert metis.rows == [["3elt", "500 (516)", "100 (87)", "400 (390)", "224"]]
    assert policy.rows == [["3elt", "– (4,292)", "300 (1,815)", "400 (390)"]]
    assert alpha.rows == [["3elt", "700 (601)", "400 (390)", "– (1,106)"]]
    assert annealing.rows == [["3elt", "1,500 (1,635)", "400 (390)"]]


@pytest.mark.slow
def test_the_papers_preset_gives_its_known_means(third_party, tmp_path):
    third_party("graphs/3elt.graph")
    found = sweep(["3elt", "add20"], preset="paper", repeats=10, results=tmp_path)
    assert found.groupby("graph")["edge_cut"].mean().round().tolist() == [459, 1464]
