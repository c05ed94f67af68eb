"""The verdict on each claim, graph by graph."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from jabeja.analysis.groups import Group
from jabeja.analysis.significance import LEVEL, holm
from jabeja.core.text import counted
from jabeja.report.contest import DIFFERS, TOO_FEW_SEEDS, outcome, p_value
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table
from jabeja.report.render.markup import Strong
from jabeja.report.sections.section import Claim

HOLDS, REVERSED, UNDECIDED = "holds", "reversed", "cannot tell"
_DECIDED = (HOLDS, REVERSED)


@dataclass(frozen=True)
class Case:
    """One claim on one graph: `first` should cut less than `second`."""

    first: Group
    second: Group
    p: float

    def verdict(self, p_adjusted: float) -> str:
        first, second = self.first, self.second
        if not (first.valid and second.valid):  # A failed or unbalanced run is a loss.
            return HOLDS if first.valid else REVERSED if second.valid else UNDECIDED
        if (word := outcome(first, second, p_adjusted)) == TOO_FEW_SEEDS:
            return word
        if p_adjusted >= LEVEL:
            return word if word == DIFFERS else UNDECIDED
        return HOLDS if first.mean < second.mean else REVERSED

    @property
    def remarks(self) -> str:
        samples = self.first.sample, self.second.sample
        lost = wording.losses(sum(s.unbalanced for s in samples), sum(s.failed for s in samples))
        return ", ".join(filter(None, [wording.change(self.first.mean, self.second.mean), lost]))


def claims_table(experiments: Sequence[Experiment]) -> Iterator[Block]:
    """Test every section's claims, with one correction for them all."""
    claims = [(claim, each) for each in experiments for claim in each.section.claims]
    graphs = list(dict.fromkeys(graph for _, each in claims for graph in each.by_graph))
    cases = {
        (row, graph): case
        for row, (claim, experiment) in enumerate(claims)
        for graph, groups in experiment.by_graph.items()
        if (case := _case(claim, groups, experiment.section.paired))
    }
    if not cases:
        return
    rows = [[claim.text, *["not tested"] * len(graphs)] for claim, _ in claims]
    records, tally = [], Counter[str]()
    for (row, graph), adjusted in zip(cases, holm([c.p for c in cases.values()]), strict=True):
        case = cases[row, graph]
        verdict, first, second = case.verdict(adjusted), case.first, case.second
        unbalanced = first.unbalanced or second.unbalanced
        cell = f"{verdict} ({case.remarks})"
        rows[row][graphs.index(graph) + 1] = Strong(cell) if verdict in _DECIDED else cell
        tally[verdict] += 1
        records.append(
            {"claim": rows[row][0], "graph": graph, "mean_cut": first.mean, "against": second.mean}
            | {"p": case.p, "p_adjusted": adjusted, "unbalanced": unbalanced, "verdict": verdict}
        )
    yield Highlight(
        f"Tested graph by graph, the claims below hold in {tally[HOLDS]} of "
        f"{counted(len(cases), 'case')} and are reversed in {tally[REVERSED]}. The seeds "
        f"leave {len(cases) - tally[HOLDS] - tally[REVERSED]} undecided."
    )
    caption = (
        "Each claim on each graph. In brackets is the mean cut of the side that should win, "
        "against the other's; where a setting should matter, its lowest mean against its highest. "
        "Verdicts are corrected for all the tests in this table, so they may be more cautious than "
        "those of a section."
    )
    yield Table("", caption, ["claim", *graphs], rows, records)


def _case(claim: Claim, groups: Sequence[Group], by_seed: bool) -> Case | None:
    """Test a claim on a graph's groups, unless it fails to pick out its sides."""
    better = [group for group in groups if claim.better.matches(group.traits)]
    if claim.worse is None:
        better = sorted((group for group in better if group.valid), key=lambda group: group.mean)
        p_values = [p_value(a, b, by_seed) for a, b in itertools.combinations(better, 2)]
        return Case(better[0], better[-1], min(holm(p_values))) if p_values else None
    worse = [group for group in groups if claim.worse.matches(group.traits)]
    if len(better) != 1 or len(worse) != 1:
        return None
    return Case(better[0], worse[0], p_value(better[0], worse[0], by_seed))
