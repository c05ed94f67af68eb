"""The verdict on each claim, graph by graph."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from jabeja.analysis.significance import LEVEL, holm
from jabeja.report import wording
from jabeja.report.document import Block, Highlight, Table
from jabeja.report.experiment import Experiment
from jabeja.report.group import Group
from jabeja.report.markup import Strong
from jabeja.report.section import Claim

HOLDS, REVERSED, UNDECIDED = "holds", "reversed", "cannot tell"


@dataclass(frozen=True)
class Trial:
    """One claim on one graph: `first` should cut less than `second`."""

    first: Group
    second: Group
    p: float

    def verdict(self, adjusted: float) -> str:
        if adjusted >= LEVEL:
            return UNDECIDED
        return HOLDS if self.first.mean < self.second.mean else REVERSED


def claims_table(experiments: Sequence[Experiment]) -> Iterator[Block]:
    claims = [(claim, each) for each in experiments for claim in each.section.claims]
    graphs = list(dict.fromkeys(graph for _, each in claims for graph in each.by_graph))
    trials = {
        (row, graph): trial
        for row, (claim, experiment) in enumerate(claims)
        for graph, groups in experiment.by_graph.items()
        if (trial := _trial(claim, experiment, groups))
    }
    if not trials:
        return
    rows = [[claim.text, *["not tested"] * len(graphs)] for claim, _ in claims]
    records, tally = [], Counter[str]()
    for (row, graph), adjusted in zip(trials, holm([t.p for t in trials.values()]), strict=True):
        trial = trials[row, graph]
        verdict, first, second = trial.verdict(adjusted), trial.first, trial.second
        unbalanced = first.unbalanced or second.unbalanced
        cell = f"{verdict} ({wording.change(first.mean, second.mean)}{', unbalanced' * unbalanced})"
        rows[row][graphs.index(graph) + 1] = cell if verdict == UNDECIDED else Strong(cell)
        tally[verdict] += 1
        records.append(
            {"claim": rows[row][0], "graph": graph, "mean_cut": first.mean, "against": second.mean}
            | {"p": trial.p, "p_adjusted": adjusted, "unbalanced": unbalanced, "verdict": verdict}
        )
    yield Highlight(
        f"Tested graph by graph, the claims below hold in {tally[HOLDS]} of "
        f"{wording.count(len(trials), 'case')} and are reversed in {tally[REVERSED]}. The seeds "
        f"leave {tally[UNDECIDED]} undecided."
    )
    caption = (
        "Each claim on each graph. In brackets is the mean cut of the side that should win, "
        "against the other's; where a setting should matter, its lowest mean against its highest. "
        "Verdicts are corrected for all the tests in this table, so they may be more cautious than "
        "those of a section."
    )
    yield Table("", caption, ["claim", *graphs], rows, records)


def _trial(claim: Claim, experiment: Experiment, groups: Sequence[Group]) -> Trial | None:
    """Nothing unless the claim picks out its sides, with seeds enough to test them."""
    groups = [group for group in groups if len(group.runs) > 1]
    better = [group for group in groups if claim.better.matches(group.traits)]
    if claim.worse is None:
        p_values = [experiment.test(*pair) for pair in itertools.combinations(better, 2)]
        better.sort(key=lambda group: group.mean)
        return Trial(better[0], better[-1], min(holm(p_values))) if p_values else None
    worse = [group for group in groups if claim.worse.matches(group.traits)]
    if len(better) != 1 or len(worse) != 1:
        return None
    return Trial(better[0], worse[0], experiment.test(better[0], worse[0]))
