"""Our cuts beside the published ones."""

import math
from collections.abc import Iterator

from jabeja.analysis.groups import Group
from jabeja.core.text import series
from jabeja.report.contest import WINNER
from jabeja.report.experiment import Experiment
from jabeja.report.published import CUTS, PARTS, best_known_cut, cuts_to_beat
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table, bullets
from jabeja.report.render.markup import Strong, code, markdown
from jabeja.report.render.wording import number, side

_NONE = "No cuts are published for these graphs and this number of parts."
_NO_RECORD = "A best known cut is that of its year, so a cut below it is no record."


def best_known(experiment: Experiment) -> Iterator[Block]:
    """The lowest balanced cut of each instance, beside the best known one and its year."""
    rows, records, sources = [], [], {}
    for title, groups in experiment.by_instance.items():
        best = min(groups, key=lambda group: min(group.sample.cuts))
        if (known := best_known_cut(best)) is None or (cut := min(best.sample.cuts)) == math.inf:
            continue
        name = experiment.competitor(best)
        then = f"{known.cut:,} ({known.year})"
        rows.append([title, name, number(cut), then, wording.change(cut, known.cut)])
        graph, _, k, imbalance, _ = best.instance
        records.append(
            {"graph": graph, "k": k, "imbalance": imbalance, "configuration": name}
            | {"lowest_cut": cut, "best_known": known.cut, "year": known.year}
        )
        sources[known.year, known.source] = f"{known.year}: {known.source}."
    if rows:
        caption = f"The lowest balanced cut here, and the best known. {_NO_RECORD} "
        header = ["instance", "configuration", "lowest cut", "best known (year)", "difference"]
        yield Table("best known", caption + " ".join(sources.values()), header, rows, records)


def published(experiment: Experiment) -> Iterator[Block]:
    """A column for each graph: our means, and below them the published cuts."""
    ours = {
        graph: published_for
        for graph, groups in experiment.by_graph.items()
        if (published_for := {experiment.competitor(g): g for g in groups if cuts_to_beat(g)})
    }
    if not ours:
        yield _NONE
        return
    cuts: dict[str, dict[str, float]] = {}  # By row and graph.
    cells: dict[tuple[str, str], str] = {}
    for graph, groups in ours.items():
        for label, group in groups.items():
            cuts.setdefault(label, {})[graph] = group.mean
            cells[label, graph] = _cell(experiment, group)
    examples = {graph: next(iter(groups.values())) for graph, groups in ours.items()}
    for key, label in CUTS.items():
        for graph, group in examples.items():
            if key in cuts_to_beat(group):
                cuts.setdefault(label, {})[graph] = cuts_to_beat(group)[key]
    for graph, group in examples.items():
        if known := best_known_cut(group):
            cuts.setdefault(f"best known in {known.year}", {})[graph] = known.cut
    rows = [
        [label, *(cells.get((label, graph)) or number(row.get(graph)) for graph in ours)]
        for label, row in cuts.items()
    ]
    records = [{"graph": g, "of": of, "cut": c} for of, row in cuts.items() for g, c in row.items()]
    caption = (
        f"Our mean cuts at k={PARTS}, with winners in bold, and below them the published cuts. The "
        f"best known are those of Walshaw's archive. {_NO_RECORD}"
    )
    yield Table("published", caption, ["cut of", *ours], rows, records)

    rankings = (contest.ranking for contest in experiment.contests)
    presets = [[g for g in ranking if g.runs and "preset" in g.traits] for ranking in rankings]
    tuned = [groups[0] for groups in presets if groups and cuts_to_beat(groups[0])]
    if tuned and experiment.section.part_of == "paper":
        results = [
            f"{number(group.mean)} on {markdown(group.graph)}{_flag(group)} "
            f"({side(group.mean, cuts_to_beat(group)['paper_mean'])} the paper's mean)"
            for group in tuned
        ]
        yield Highlight(f"Tuning brings the mean cut to {series(results)}.")


def gap(experiment: Experiment) -> Iterator[Block]:
    """How far each single change takes the defaults towards the paper's mean."""
    items, highlights = [], []
    for graph, groups in experiment.by_graph.items():
        start = min(groups, key=lambda group: len(group.changes))
        steps = [group for group in groups if len(group.changes) == len(start.changes) + 1]
        if not steps or not (paper := cuts_to_beat(start).get("paper_mean")):
            continue
        step, best = (min(each, key=lambda group: group.mean) for each in (steps, groups))
        change = code(experiment.label(step)) + _flag(step)
        text = (
            f"**{markdown(graph)}**: the defaults average {number(start.mean)}, "
            f"{side(start.mean, paper)} the paper's {paper:,}. The single change with the lowest "
            f"mean is {change}, at {number(step.mean)}"
        )
        if start.mean - start.margin > paper and step.mean < start.mean:
            closed = (start.mean - step.mean) / (start.mean - paper)
            amount = "all" if closed >= 1 else wording.percent(closed)
            text += f", which closes {amount} of the gap"
            highlights.append(f"{amount} on {markdown(graph)} ({change})")
        if best is not step:
            text += f". The lowest row is {side(best.mean, paper)} the paper's{_flag(best)}"
        items.append(text + ".")
    yield "Against the mean cut that the paper publishes:" if items else _NONE
    yield bullets(items)
    if highlights:
        yield Highlight(
            "Of the gap between the course's cuts and the paper's, a single switch closes "
            f"{series(highlights)}."
        )


def _cell(experiment: Experiment, group: Group) -> str:
    text = number(group.mean) + _flag(group)
    return Strong(text) if experiment.verdicts.get(group) == WINNER else text


def _flag(group: Group) -> str:
    return " (unbalanced)" if group.unbalanced else "" if group.valid else " (with failed runs)"
