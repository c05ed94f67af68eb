"""The committed reports, and the README's figures, which must be theirs."""

import re
from collections import Counter

import pytest

from tests.report.helpers import read_csv
from tests.report.pages import tables_on
from tests.support import ROOT

README = (ROOT / "README.md").read_text("utf-8")
PROSE = " ".join(README.split())
BENCHMARKING = (ROOT / "docs/benchmarking.md").read_text("utf-8")
PAGES = [ROOT / "reports/README.md", ROOT / "reports/comparison/README.md"]


def table(name):
    return read_csv(ROOT / "reports/tables" / f"{name}.csv")


def comparison(name):
    return read_csv(ROOT / "reports/comparison/tables" / f"{name}.csv")


def test_the_readme_counts_the_published_rows_and_claims_as_the_report_does():
    rows, claims = (
        Counter(row["verdict"] for row in table(name)) for name in ("reproduction", "course_claims")
    )
    assert (
        f"Of the {rows.total()} rows that the course reports publish, {rows['exact']} match"
        in PROSE
    )
    assert (
        f"Another {rows['within spread']} come from programs with no fixed seed and lie within the "
        f"spread of our runs, and {rows['erratum']} cannot" in PROSE
    )
    assert (
        f"{claims['holds']} of {claims.total()} cases and are reversed in {claims['reversed']}."
        in PROSE
    )


def test_the_readme_has_the_reports_tuned_cuts():
    cuts = {
        (row["graph"], row["of"]): f"{float(row['cut']):,.0f}" for row in table("tuned-published")
    }
    for graph in ("3elt", "add20"):
        assert (
            f"from {cuts[graph, 'linear defaults']} to {cuts[graph, 'wide preset']} on {graph}"
            in PROSE
        )
    best = [cuts[graph, "the paper's best"] for graph in ("3elt", "add20")]
    assert f"best runs have {best[0]} and {best[1]}." in PROSE
    core = [cuts[graph, "core preset"] for graph in ("3elt", "add20")]
    assert f"The default space gives {core[0]} and {core[1]}." in PROSE
    untuned = [cuts["3elt", name] for name in ("linear defaults", "preset=paper, untuned")]
    assert (
        "`preset=paper` takes the mean cut from the defaults' {} to {}.".format(*untuned) in PROSE
    )


def test_the_readme_is_short_and_has_the_comparisons_headline():
    assert len(README.split()) < 900
    [best] = [x for x in comparison("equal_time-equal-time-0-03") if x["b"].startswith("the best")]
    assert f"cuts {1 - float(best['cut_ratio']):.1%} less" in PROSE


def test_the_manual_has_the_comparisons_figures_with_3_percent_first():
    [(header, *rows)] = [each for each in tables_on(BENCHMARKING) if each[0][0] == "ours"]
    assert "3%" in header[2]
    for ours, against, *cells in rows:
        section = "equal_time" if ours == "default" else "equal_time_fast"
        opponent = "the best of" if against.startswith("the best") else against.split(",")[0]
        for cell, imbalance in zip(cells, ("0-03", "0"), strict=True):
            records = comparison(f"{section}-equal-time-{imbalance}")
            [found] = [row for row in records if row["b"].startswith(opponent)]
            ratios = (float(found[f"cut_{key}"]) for key in ("ratio", "low", "high"))
            if "where it is balanced" in against:  # An instance with no ratio counts as our win.
                assert found["ties"] == found["losses"] == "0"
                found["wins"] = found["cut_instances"]
            record = "–".join(found[key] for key in ("wins", "ties", "losses"))
            assert cell == "{:.3f} ({:.3f}–{:.3f}), ".format(*ratios) + record


def test_the_manual_has_the_comparisons_limits():
    text = " ".join(BENCHMARKING.split())
    short = {row["b"]: row["b_short_on"] for row in comparison("equal_time-equal-time-0-03")}
    assert f"less time than ours on {short['KaMinPar strong']} instances" in text
    standings = {row["configuration"]: row for row in comparison("comparison-standings-0-03")}
    assert f"{float(standings['Multilevel, effort 0.02']['time_ratio']):.0f} times as fast" in text
    assert f"cuts {float(standings['Plain Ja-Be-Ja']['cut_ratio']):.0f} times as many" in text


@pytest.mark.parametrize("page", PAGES, ids=["main", "comparison"])
def test_a_committed_page_links_only_to_its_headings_and_to_committed_formats(page):
    text = page.read_text("utf-8")
    headings = [each.lower() for each in re.findall(r"^## (.*)", text, re.MULTILINE)]
    anchors = {"#" + re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings}
    for link in re.findall(r"\]\(([^)]*)\)", text):
        is_file = link.endswith((".png", ".csv", "README.md")) and (page.parent / link).is_file()
        assert is_file or link in anchors


def test_the_main_report_stays_short():
    assert len(PAGES[0].read_text("utf-8").split()) < 6600
