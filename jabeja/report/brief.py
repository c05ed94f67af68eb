"""The statistics across graphs in short, for the end of a sweep."""

from collections.abc import Sequence
from dataclasses import dataclass

from jabeja.analysis.equal_time import compare_at_equal_time
from jabeja.analysis.groups import groups_of
from jabeja.analysis.pairwise import BETTER, WORSE, Comparison, Verdict, compare
from jabeja.report.experiment import Experiment
from jabeja.report.matches import matches, shortages, subjects
from jabeja.report.render import wording
from jabeja.report.sections.section import Section
from jabeja.runs.record import Run

_MOST_ROWS = 10


@dataclass(frozen=True)
class Brief:
    """A small table, with the sentences that go before and after it."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str]


def across_graphs(runs: Sequence[Run]) -> Brief | None:
    """Sum up runs across their graphs. None unless two configurations share two graphs."""
    if len({run.graph for run in runs}) < 2:
        return None
    experiment = Experiment(Section(), groups_of(runs, {}))
    benchmark = experiment.benchmark
    if len(benchmark.competitors) < 2 or benchmark.graphs < 2:
        return None
    (subject,) = subjects(experiment)
    single, timed = (
        {c.second: (c, v) for c, v in matches(experiment, method) if c.first == subject}
        for method in (compare, compare_at_equal_time)
    )
    shown = [
        each
        for place, each in enumerate(experiment.standings)
        if place < _MOST_ROWS or each.competitor == subject
    ]
    rows, short = [], False
    for each in shown:
        cells = ["", ""]
        if each.competitor != subject:
            cells = [_record(*judged[each.competitor]) for judged in (single, timed)]
            if any(shortages(timed[each.competitor][0])):
                cells[1], short = f"{cells[1]}?", True
        lost = f"{each.unbalanced + each.failed}/{each.runs}"
        means = [wording.factor(each.cut.mean), wording.number(each.time.mean)]
        rows.append([each.competitor, *means, lost, *cells])
    notes = [
        "cut and time are geometric means of the ratio to the best, and lost runs failed or are "
        f"unbalanced. Then come each row's wins-ties-losses against {subject}, with * where "
        "Wilcoxon's test, corrected, is significant."
    ]
    if short:
        notes.append("? The faster has too few runs to fill the slower's time: raise repeats=.")
    if len(shown) < len(benchmark.competitors):
        notes.append(f"These are the best {len(shown)} of {len(benchmark.competitors)}.")
    notes += filter(None, [wording.gaps(benchmark)])
    header = ["configuration", "cut", "time", "lost", "run for run", "equal time"]
    return Brief(f"Across {wording.extent(benchmark)}:", header, rows, notes)


def _record(comparison: Comparison, verdict: Verdict) -> str:
    """The second competitor's record against the first."""
    mark = "*" if verdict.word in (BETTER, WORSE) else ""
    return "-".join(map(str, reversed(comparison.record))) + mark
