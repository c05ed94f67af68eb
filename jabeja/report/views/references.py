"""Our results beside those of others: published cuts and traces, and the best known cuts."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES
from jabeja.analysis.groups import Group
from jabeja.analysis.seed_ranking import TOO_FEW_SEEDS, WINNER
from jabeja.analysis.significance import FEWEST_SEEDS
from jabeja.core.markup import Strong, code, markdown
from jabeja.core.text import as_overrides, series
from jabeja.report.experiment import Experiment
from jabeja.report.published import (
    BEST_KNOWN_BY,
    COURSE_RESULTS,
    CUTS,
    PARTS,
    SOURCES,
    CourseRow,
    best_known_cut,
    course_rows,
    cuts_to_beat,
    is_benchmark,
)
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table, bullets
from jabeja.report.render.wording import number, side
from jabeja.runs.configurations import split
from jabeja.runs.options import changes
from jabeja.runs.record import CUT

_NONE = "No cuts are published for these graphs and this number of parts."
_NO_RECORD = "A best known cut is that of its year, so a cut below it is no record."
EXACT, WITHIN, ERRATUM, OUTSIDE = "exact", "within spread", "erratum", "outside spread"
MISMATCH = "mismatch"
DEVIATIONS = 4  # Standard deviations from our mean, within which a published cut agrees.
_SEED = 0  # The course's program has no other by default.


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
        header = ["instance", "configuration", "lowest cut", "best known (year)", "difference"]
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
        f"Our mean cuts at k={PARTS}, with winners in bold, and below them the published cuts. The "
        f"best known are those of Walshaw's archive. {_NO_RECORD}"
    )
    yield Table("published", caption, ["cut of", *graphs], rows, records)
    if experiment.section.part_of == "paper" and (tuned := list(_best_presets(experiment))):
        yield Highlight(f"Tuning brings the mean cut to {series(tuned)}.")


def _best_presets(experiment: Experiment) -> Iterator[str]:
    """Describe the best preset of each stratum, against the paper's mean."""
    for ranking in experiment.rankings.values():
        best = next((g for g in ranking.groups if g.runs and "preset" in g.traits), None)
        if best and cuts_to_beat(best):
            against = side(best.mean, cuts_to_beat(best)["paper_mean"])
            where = markdown(best.graph) + _flag(best)
            yield f"{number(best.mean)} on {where} ({against} the paper's mean)"


def gap(experiment: Experiment) -> Iterator[Block]:
    """Say how far each single change takes the defaults towards the paper's mean."""
    items, highlights = [], []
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
    return (
        " (unbalanced)" if group.sample.unbalanced else "" if group.valid else " (with failed runs)"
    )


def reproduction(experiment: Experiment) -> Iterator[Block]:
    """Judge each published row whose graph and settings were run."""
    pairs = [
        (row, group)
        for row in course_rows()
        for group in experiment.by_graph.get(row.graph, ())
        if is_benchmark(group) and group.changes == changes(row.settings)
    ]
    if not pairs:
        yield "The course reports have no row for these graphs and settings."
        return
    yield (
        f"A rule that draws no random numbers has one right answer, that of seed {_SEED}: its row "
        f"is *{EXACT}* if cut, swaps and migrations all agree, and a *{MISMATCH}* if not. "
        f"An *{ERRATUM}* is a row that is listed as not coming from its stated settings, and for "
        "which we find the listed correction. The reports left the other rules unseeded, so such "
        "a row is one draw. It is "
        f"*{WITHIN}* if its cut lies within {DEVIATIONS} standard deviations of our mean; its "
        "swaps depend on details that the reports leave out, and are not judged."
    )
    rows, records, mismatches, tally = [], [], [], Counter[str]()
    for row, group in pairs:
        verdict, ours, deviations = _judge(row, group)
        tally[verdict] += 1
        source, settings = SOURCES[row.source], as_overrides(group.changes) or "defaults"
        printed, found = _numbers(row.results), _numbers(ours)
        shown = verdict if math.isnan(deviations) else f"{verdict} ({deviations:+.1f})"
        shown = shown.replace("-", "−")
        if verdict in (ERRATUM, MISMATCH, OUTSIDE):
            shown, named = Strong(shown), code(settings) if group.changes else "the defaults"
            mismatches.append(
                f"**{verdict.capitalize()}**: {source} print {printed} for {named} on "
                f"{row.graph} (their table {row.table}), and those settings give {found}."
            )
        rows.append([source, row.table, row.graph, settings, printed, found, shown])
        records.append(
            {"source": source, "table": row.table, "graph": row.graph, "settings": settings}
            | {f"published_{key}": row.results[key] for key in COURSE_RESULTS}
            | {**ours, "deviations": deviations, "verdict": verdict}
        )
    outcomes = [
        f"{tally[EXACT]} reproduced exactly",
        f"{tally[WITHIN]} within the spread of our seeds",
        f"{tally[OUTSIDE] or 'none'} outside it",
        f"{tally[ERRATUM]} {ERRATUM if tally[ERRATUM] == 1 else 'errata'}",
    ]
    if tally[MISMATCH]:
        outcomes.append(f"**{tally[MISMATCH]} that we fail to reproduce**")
    if tally[TOO_FEW_SEEDS]:
        outcomes.append(f"{tally[TOO_FEW_SEEDS]} with {TOO_FEW_SEEDS} to judge")
    summary = f"Of the {len(pairs)} rows in the course reports, we find {series(outcomes)}."
    yield from (Highlight(summary), summary, bullets(mismatches))
    caption = (
        f"Cut / swaps / migrations as published and as found here: for seed {_SEED} under a rule "
        "without chance, and else the mean. In brackets is the published cut's distance from our "
        "mean, in standard deviations."
    )
    header = ["report", "table", "graph", "settings", "published", "ours", "verdict"]
    yield Table("", caption, header, rows, records)


def _numbers(results: Mapping[str, float]) -> str:
    return " / ".join(map(number, results.values()))


def _judge(row: CourseRow, group: Group) -> tuple[str, dict[str, float], float]:
    """Return the verdict on a row, our results behind it, and the z-score of the row's cut."""
    means = {key: group.average(key) for key in COURSE_RESULTS}
    if group.settings["acceptance"] in DETERMINISTIC_RULES:
        for run in group.runs:
            if run.settings["seed"] == _SEED:
                ours = {key: run.results[key] for key in COURSE_RESULTS}
                agreeing = ERRATUM if row.corrected else EXACT
                verdict = agreeing if ours == (row.corrected or row.results) else MISMATCH
                return verdict, ours, math.nan
    elif len(group.runs) >= FEWEST_SEEDS:
        deviations = group.z_score(row.results[CUT])
        return WITHIN if abs(deviations) <= DEVIATIONS else OUTSIDE, means, deviations
    return TOO_FEW_SEEDS, means, math.nan
