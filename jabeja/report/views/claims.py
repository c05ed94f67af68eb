"""Tests of stated claims across seeds: those of the course reports, and those of a sweep file."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from jabeja.analysis.claims import HOLDS, REVERSED, ClaimTest, among, between, judge_claims
from jabeja.analysis.summary import Summary
from jabeja.core.markup import Strong
from jabeja.core.text import as_overrides, counted
from jabeja.report import published
from jabeja.report.experiment import Experiment
from jabeja.report.published import SOURCES, CourseClaim, row_with
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table
from jabeja.report.sections.section import Claim, Selector

Tests = Mapping[tuple[int, str], ClaimTest]  # By a claim's row and a graph.
_MIXED = "measure", "mean"  # The word and the column, for sections with different measures.


def course_claims(experiment: Experiment) -> Iterator[Block]:
    """Test what the course reports conclude, each on its own measure and its authors' graphs."""
    claims = published.course_claims()
    by_measure = {claim.measure: experiment.by(claim.measure) for claim in claims}
    tests = {
        (row, graph): test
        for row, claim in enumerate(claims)
        for graph in claim.graphs
        if (test := _course_test(claim, by_measure[claim.measure].by_graph.get(graph, ())))
    }
    if not tests:
        yield "The course reports make no claim on these graphs and settings."
        return
    graphs = list(dict.fromkeys(graph for _, graph in tests))
    cells, records = judged(tests, "mean")
    rows = [
        [claim.text, SOURCES[claim.source], *(cells.get((row, g), wording.ABSENT) for g in graphs)]
        for row, claim in enumerate(claims)
        if any((row, graph) in tests for graph in graphs)
    ]
    for (row, _), record in zip(tests, records, strict=True):
        claim = claims[row]
        record["mean"] = record.pop("mean")
        record |= {"claim": claim.text, "source": SOURCES[claim.source], "measure": claim.measure}
        record |= {"lower": as_overrides(claim.lower), "higher": as_overrides(claim.higher)}
    yield Highlight(
        "In our model-labelled reading, and on their authors' graphs, the course reports' claims "
        f"{_tally(records)}"
    )
    caption = (
        "Each claim on each graph for which it was made. In brackets is the mean of the side that "
        "should be lower, against the other's. The CSV file has both sides' settings."
    )
    yield Table("", caption, ["claim", "source", *graphs], rows, records)


def _course_test(claim: CourseClaim, rows: Sequence[Summary]) -> ClaimTest | None:
    """Test a course report's claim among one graph's rows, if they hold both of its sides."""
    lower, higher = row_with(rows, claim.lower), row_with(rows, claim.higher)
    if not (lower and higher):
        return None
    # Until their first restart the runs of one seed are the same, so they are compared in pairs.
    first, second = ({**row.configuration.settings, "restart": 0} for row in (lower, higher))
    return between([lower], [higher], by_seed=first == second)


def claims_table(experiments: Sequence[Experiment]) -> Iterator[Block]:
    """Show the tests of every section's own claims, with one correction for them all."""
    # The view `by_turns` tests its section's claims itself.
    untested = (each for each in experiments if "by_turns" not in dict(each.section.show))
    claims = [(claim, each) for each in untested for claim in each.section.claims]
    tests = {
        (row, graph): test
        for row, (claim, experiment) in enumerate(claims)
        for graph in experiment.by_graph
        if (test := claim_test(claim, experiment, graph))
    }
    if not tests:
        return
    graphs = list(dict.fromkeys(graph for _, each in claims for graph in each.by_graph))
    terms = {each.terms for _, each in claims}
    noun, column = next((x.noun, f"mean_{x.name}") for x in terms) if len(terms) == 1 else _MIXED
    cells, records = judged(tests, column)
    rows = [
        [claim.text, *(cells.get((row, graph), "not tested") for graph in graphs)]
        for row, (claim, _) in enumerate(claims)
    ]
    for (row, _), record in zip(tests, records, strict=True):
        record["claim"] = claims[row][0].text
    yield Highlight(f"Tested graph by graph, the claims below {_tally(records)}")
    caption = (
        f"Each claim on each graph. In brackets is how the mean {noun} of the side that should win "
        "differs from the other's; where a setting should matter, its best mean from its worst."
    )
    yield Table("", caption, ["claim", *graphs], rows, records)


def claim_test(claim: Claim, experiment: Experiment, graph: str) -> ClaimTest | None:
    """Test a claim on one graph, if the experiment has the rows for it."""
    rows, by_seed = experiment.by_graph[graph], experiment.section.paired
    if claim.worse is None:
        return among(_picked(rows, claim.better), by_seed)
    return between(_picked(rows, claim.better), _picked(rows, claim.worse), by_seed)


def _picked(rows: Sequence[Summary], selector: Selector) -> list[Summary]:
    return [row for row in rows if selector.matches(row.configuration.selectable)]


def judged(tests: Tests, column: str) -> tuple[dict[tuple[int, str], str], list[dict[str, object]]]:
    """Judge tests together, and return a cell and a record for each.

    The record lacks its claim, and has the first side's mean in `column`.
    """
    cells, records = {}, []
    for (row, graph), (verdict, adjusted) in zip(
        tests, judge_claims([*tests.values()]), strict=True
    ):
        first, second, p = tests[row, graph]
        unbalanced = first.unbalanced + second.unbalanced
        lost = wording.invalid_runs(unbalanced, first.failed + second.failed)
        remarks = ", ".join(filter(None, [wording.change(first.mean, second.mean), lost]))
        emphasis = Strong if verdict in (HOLDS, REVERSED) else str
        cells[row, graph] = emphasis(f"{verdict} ({remarks})")
        records.append(
            {"claim": "", "graph": graph, column: first.mean, "against": second.mean}
            | {"p": p, "p_adjusted": adjusted, "unbalanced": unbalanced > 0, "verdict": verdict}
        )
    return cells, records


def _tally(records: Sequence[Mapping[str, object]]) -> str:
    verdicts = Counter(record["verdict"] for record in records)
    undecided = len(records) - verdicts[HOLDS] - verdicts[REVERSED]
    return (
        f"hold in {verdicts[HOLDS]} of {counted(len(records), 'case')} and are reversed in "
        f"{verdicts[REVERSED] or 'none'}. The seeds leave {undecided} undecided."
    )
