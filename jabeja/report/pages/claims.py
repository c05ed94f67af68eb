"""The table with the verdict on each claim, graph by graph."""

from collections.abc import Iterator, Sequence

from jabeja.analysis.claims import HOLDS, REVERSED, ClaimTest, among, between, judge_claims
from jabeja.core.text import counted
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table
from jabeja.report.render.markup import Strong
from jabeja.report.sections.section import Claim


def claims_table(experiments: Sequence[Experiment]) -> Iterator[Block]:
    """Show the tests of every section's claims, with one correction for them all."""
    claims = [(claim, each) for each in experiments for claim in each.section.claims]
    graphs = list(dict.fromkeys(graph for _, each in claims for graph in each.by_graph))
    tests = {}  # By row and graph.
    for row, (claim, experiment) in enumerate(claims):
        for graph in experiment.by_graph:
            if test := _test(claim, experiment, graph):
                tests[row, graph] = test
    if not tests:
        return
    rows = [[claim.text, *["not tested"] * len(graphs)] for claim, _ in claims]
    records, judged = [], judge_claims(list(tests.values()))
    for (row, graph), (verdict, adjusted) in zip(tests, judged, strict=True):
        first, second, p = tests[row, graph]
        unbalanced = first.sample.unbalanced + second.sample.unbalanced
        lost = wording.losses(unbalanced, first.sample.failed + second.sample.failed)
        remarks = ", ".join(filter(None, [wording.change(first.mean, second.mean), lost]))
        emphasis = Strong if verdict in (HOLDS, REVERSED) else str
        rows[row][graphs.index(graph) + 1] = emphasis(f"{verdict} ({remarks})")
        records.append(
            {"claim": rows[row][0], "graph": graph, "mean_cut": first.mean, "against": second.mean}
            | {"p": p, "p_adjusted": adjusted, "unbalanced": unbalanced > 0, "verdict": verdict}
        )
    verdicts = [verdict for verdict, _ in judged]
    held, reversed_ = verdicts.count(HOLDS), verdicts.count(REVERSED)
    yield Highlight(
        f"Tested graph by graph, the claims below hold in {held} of {counted(len(tests), 'case')} "
        f"and are reversed in {reversed_}. The seeds leave {len(tests) - held - reversed_} "
        "undecided."
    )
    caption = (
        "Each claim on each graph. In brackets is the mean cut of the side that should win, "
        "against the other's; where a setting should matter, its lowest mean against its highest. "
        "Verdicts are corrected for all the tests in this table, so they may be more cautious than "
        "those of a section."
    )
    yield Table("", caption, ["claim", *graphs], rows, records)


def _test(claim: Claim, experiment: Experiment, graph: str) -> ClaimTest | None:
    groups, by_seed = experiment.by_graph[graph], experiment.section.paired
    if claim.worse is None:
        return among(claim.better.pick(groups), by_seed)
    return between(claim.better.pick(groups), claim.worse.pick(groups), by_seed)
