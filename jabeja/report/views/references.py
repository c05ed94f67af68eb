"""Our results beside those of others: published cuts, and the best known ones."""

import math
from collections import defaultdict
from collections.abc import Iterator

from jabeja.analysis.best import WINNER
from jabeja.analysis.summary import Summary
from jabeja.core.markup import Strong, code, markdown
from jabeja.core.text import series
from jabeja.report.experiment import Experiment
from jabeja.report.published import (
    BEST_KNOWN_BY,
    CUTS,
    NEAR,
    PAPER_PRESET,
    PARTS,
    cuts_to_beat,
    known_cut_near,
)
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table, bullets
from jabeja.report.render.wording import number, side
from jabeja.runs.configurations import split

_NONE = "No cuts are published for these graphs and this number of parts."
_NO_RECORD = "Lower cuts may have been found since the year given, so ours may be no record."


def best_known(experiment: Experiment) -> Iterator[Block]:
    """Show the lowest balanced cut of each instance, beside the best known one and its year."""
    rows, records, sources, labels = [], [], {}, experiment.labels
    solved = (row for row in experiment.rows if row.score.lost < 1)
    for title, own in split(solved, lambda row: labels.instance(row.configuration)).items():
        lowest = min(own, key=lambda row: row.valid_best)
        best, cut = lowest.configuration, lowest.valid_best
        if (known := known_cut_near(best, cut)) is None:
            continue
        name = labels.competitor(best)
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
    ours = [row for row in experiment.rows if row.seeds and cuts_to_beat(row.configuration)]
    if not ours:
        yield _NONE
        return
    graphs = {row.graph: row.configuration for row in ours}
    cuts: dict[str, dict[str, float]] = defaultdict(dict)  # By row and graph.
    cells = {}
    for row in ours:
        label = experiment.labels.competitor(row.configuration)
        cuts[label][row.graph], cells[label, row.graph] = row.mean, _cell(experiment, row)
    for key, label in CUTS.items():
        for graph, configuration in graphs.items():
            if cut := cuts_to_beat(configuration).get(key):
                cuts[label][graph] = cut
    for graph, configuration in graphs.items():
        means = [row.mean for row in ours if row.graph == graph and row.valid]
        if known := known_cut_near(configuration, min(means, default=math.inf)):
            cuts[f"best known in {known.year}"][graph] = known.cut
    rows, records = [], []
    for label, own in cuts.items():
        rows.append([label, *(cells.get((label, g)) or number(own.get(g)) for g in graphs)])
        records += [{"graph": graph, "of": label, "cut": cut} for graph, cut in own.items()]
    caption = (
        f"Our mean cuts by {experiment.labels.varied or 'graph'} at k={PARTS}, and below them the "
        "published cuts. Bold marks the winner among our own rows of one graph. The best known cut "
        f"of Walshaw's archive in that year is given where ours are within {NEAR - 1:.0%} of it."
    )
    yield Table("published", caption, ["cut of", *graphs], rows, records)
    if experiment.section.part_of == "main" and (tuned := list(_best_presets(experiment))):
        yield Highlight(
            f"Tuning, with no limit on a run's time, brings the mean cut to {series(tuned)}."
        )


def _best_presets(experiment: Experiment) -> Iterator[str]:
    """Describe the best preset of each stratum, against the paper's mean."""
    for ranking in experiment.rankings.values():
        presets = [row for row in ranking.rows if row.seeds and row.configuration.preset]
        untuned = [row for row in presets if row.configuration.preset == PAPER_PRESET]
        best = next((row for row in presets if row not in untuned), None)
        if best and (cuts := cuts_to_beat(best.configuration)):
            against = side(best.mean, cuts["paper_mean"]) + " the paper's mean"
            for rival in (row for row in untuned if row.mean < best.mean or row in ranking.leaders):
                against += f", and the untuned `preset={PAPER_PRESET}` cuts {number(rival.mean)}"
                against += ", which is level" if best in ranking.leaders else ", which is lower"
            preset = code(f"preset={best.configuration.preset}")
            yield f"{number(best.mean)} with {preset}{_flag(best)} ({against})"


def gap(experiment: Experiment) -> Iterator[Block]:
    """Say how far each single change takes the defaults towards the paper's mean."""
    items = []
    for graph, ours in experiment.by_graph.items():
        start = min(ours, key=lambda row: len(row.configuration.changes))
        one_more = len(start.configuration.changes) + 1
        steps = [row for row in ours if len(row.configuration.changes) == one_more]
        if not steps or not (paper := cuts_to_beat(start.configuration).get("paper_mean")):
            continue
        step, best = (min(each, key=lambda row: row.cost) for each in (steps, ours))
        change = code(experiment.labels.label(step.configuration)) + _flag(step)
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


def _cell(experiment: Experiment, row: Summary) -> str:
    text = number(row.mean) + _flag(row)
    return Strong(text) if experiment.verdicts.get(row) == WINNER else text


def _flag(row: Summary) -> str:
    return " (unbalanced)" if row.unbalanced else "" if row.valid else " (with failed runs)"
