"""Our results beside those of others: published cuts, and the best known ones."""

from collections import defaultdict
from collections.abc import Iterator

from jabeja.analysis.groups import Group
from jabeja.analysis.seed_ranking import WINNER
from jabeja.core.markup import Strong, code, markdown
from jabeja.core.text import series
from jabeja.report.experiment import Experiment
from jabeja.report.published import (
    BEST_KNOWN_BY,
    CUTS,
    PAPER_PRESET,
    PARTS,
    best_known_cut,
    cuts_to_beat,
)
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table, bullets
from jabeja.report.render.wording import number, side
from jabeja.runs.configurations import split

_NONE = "No cuts are published for these graphs and this number of parts."
_NO_RECORD = "Lower cuts may have been found since the year given, so ours may be no record."


def best_known(experiment: Experiment) -> Iterator[Block]:
    """Show the lowest balanced cut of each instance, beside the best known one and its year."""
    rows, records, sources = [], [], {}
    for title, groups in experiment.by_instance.items():
        best = min(groups, key=lambda group: min(group.sample.costs))
        known, cut = best_known_cut(best), best.sample.best
        if known is None or best.sample.score.lost == 1:
            continue
        name = experiment.competitor(best)
        then = f"{known.cut:,} ({known.year})"
        rows.append([title, name, number(cut), then, wording.change(cut, known.cut)])
        problem = {key: best.instance.problem[key] for key in BEST_KNOWN_BY}
        records.append(
            {"graph": best.instance.graph, **problem, "configuration": name}
            | {"lowest_cut": cut, "best_known": known.cut, "year": known.year}
        )
        sources[known.year, known.source] = f"{known.year}: {known.source}."
    if rows:
        caption = f"The lowest balanced cut here, and the best known. {_NO_RECORD} "
        header = ["instance", "competitor", "lowest cut", "best known (year)", "difference"]
        yield Table("best known", caption + " ".join(sources.values()), header, rows, records)


def published(experiment: Experiment) -> Iterator[Block]:
    """Show a column for each graph, with our means and below them the published cuts."""
    groups = [g for own in experiment.by_graph.values() for g in own if cuts_to_beat(g)]
    if not groups:
        yield _NONE
        return
    graphs = split(groups, lambda group: group.graph)
    cuts: dict[str, dict[str, float]] = defaultdict(dict)  # By row and graph.
    cells = {}
    for group in groups:
        label = experiment.competitor(group)
        cuts[label][group.graph], cells[label, group.graph] = group.mean, _cell(experiment, group)
    for key, label in CUTS.items():
        for graph, (group, *_) in graphs.items():
            if cut := cuts_to_beat(group).get(key):
                cuts[label][graph] = cut
    for graph, (group, *_) in graphs.items():
        if known := best_known_cut(group):
            cuts[f"best known in {known.year}"][graph] = known.cut
    rows, records = [], []
    for label, row in cuts.items():
        rows.append([label, *(cells.get((label, g)) or number(row.get(g)) for g in graphs)])
        records += [{"graph": graph, "of": label, "cut": cut} for graph, cut in row.items()]
    caption = (
        f"Our mean cuts by {experiment.varied or 'graph'} at k={PARTS}, with winners in bold, and "
        "below them the published cuts. The best known are those of Walshaw's archive in that year."
    )
    yield Table("published", caption, ["cut of", *graphs], rows, records)
    if experiment.section.part_of == "main" and (tuned := list(_best_presets(experiment))):
        yield Highlight(f"Tuning brings the mean cut to {series(tuned)}.")


def _best_presets(experiment: Experiment) -> Iterator[str]:
    """Describe the best preset of each stratum, against the paper's mean."""
    for ranking in experiment.rankings.values():
        presets = {
            g: g.traits["preset"] == PAPER_PRESET for g in ranking.groups if "preset" in g.traits
        }
        best = next((g for g, untuned in presets.items() if g.runs and not untuned), None)
        if best and cuts_to_beat(best):
            against = side(best.mean, cuts_to_beat(best)["paper_mean"]) + " the paper's mean"
            for rival in (g for g, untuned in presets.items() if untuned and g.mean < best.mean):
                against += f", but the untuned `preset={PAPER_PRESET}` cuts {number(rival.mean)}"
            yield f"{number(best.mean)} on {markdown(best.graph)}{_flag(best)} ({against})"


def gap(experiment: Experiment) -> Iterator[Block]:
    """Say how far each single change takes the defaults towards the paper's mean."""
    items = []
    for graph, groups in experiment.by_graph.items():
        start = min(groups, key=lambda group: len(group.changes))
        steps = [group for group in groups if len(group.changes) == len(start.changes) + 1]
        if not steps or not (paper := cuts_to_beat(start).get("paper_mean")):
            continue
        step, best = (min(each, key=lambda group: group.cost) for each in (steps, groups))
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
        if best is not step:
            text += f". The lowest row is {side(best.mean, paper)} the paper's{_flag(best)}"
        items.append(text + ".")
    yield "Against the mean cut that the paper publishes:" if items else _NONE
    yield bullets(items)


def _cell(experiment: Experiment, group: Group) -> str:
    text = number(group.mean) + _flag(group)
    return Strong(text) if experiment.verdicts.get(group) == WINNER else text


def _flag(group: Group) -> str:
    return (
        " (unbalanced)" if group.sample.unbalanced else "" if group.valid else " (with failed runs)"
    )
