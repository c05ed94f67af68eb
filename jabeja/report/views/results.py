"""The table with a row for each configuration, and its verdicts in words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, takewhile

import numpy as np

from jabeja.analysis.groups import Group
from jabeja.analysis.means import mean_rounds_to_converge
from jabeja.analysis.seed_ranking import DIFFERS, TIED, TOO_FEW_SEEDS, WINNER, SeedRanking
from jabeja.analysis.significance import FEWEST_SEEDS
from jabeja.core.markup import Strong, code, markdown
from jabeja.core.text import counted, series
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table, bullets
from jabeja.report.render.wording import ABSENT, number
from jabeja.report.view_table import COLUMNS

_MOST_KEYS = 4  # More than these share one column.
_MOST_ROWS = 25  # Of each stratum, on the page.
_MOST_FINDINGS = 24
_MOST_NAMED = 2


def table(experiment: Experiment) -> Iterator[Block]:
    """Show the verdicts in words, and the table of results."""
    yield in_words(experiment)
    yield _table(experiment)


def means(experiment: Experiment) -> Iterator[Block]:
    """Show the mean cuts alone, with a column for each graph. The CSV file has all results."""
    graphs = list(dict.fromkeys(group.graph for group in experiment.groups))
    cells = {
        (experiment.label(group), group.graph): _mean_cell(experiment, group)
        for group in chain(*experiment.strata.values())
    }
    rows = [
        [label, *(cells.get((label, graph), ABSENT) for graph in graphs)]
        for label in dict.fromkeys(label for label, _ in cells)
    ]
    caption = f"The mean cut{_by(experiment)}{experiment.conditions}."
    if not all(group.valid for group in experiment.groups):
        caption += " A dagger marks failed or unbalanced runs."
    yield Table("", caption, ["configuration", *graphs], rows, _table(experiment).records)


def _mean_cell(experiment: Experiment, group: Group) -> str:
    margin = "" if math.isnan(group.margin) else _interval(group.mean, group.margin)
    text = f"{number(group.mean)} {margin.replace(' ', '')}".strip()
    if experiment.verdicts.get(group) == WINNER:
        return Strong(text)
    return text + ("*" if group in experiment.leaders else "" if group.valid else "†")


def findings(experiment: Experiment) -> Iterator[Block]:
    """Show the verdicts alone, with the table left to its files."""
    yield in_words(experiment)
    yield replace(_table(experiment), caption="The results in full are in these files.", excerpt=[])


def share(experiment: Experiment) -> Iterator[Block]:
    """Show each mean cut as a share of what a random colouring cuts."""

    def of_random(group: Group) -> str:
        where = f" at {code(experiment.label(group))}" if experiment.keys else ""
        return wording.percent(group.share_of_random_cut()) + where

    yield "The mean cut as a share of a random colouring's:"
    yield bullets(
        f"**{markdown(graph)}**: {series(map(of_random, groups))}."
        for graph, groups in experiment.by_graph.items()
    )


def _table(experiment: Experiment) -> Table:
    p_values, hidden = dict[Group, float](), set[Group]()
    for ranking in experiment.rankings.values():
        p_values |= ranking.p_values
        hidden.update(group for group in ranking.groups[_MOST_ROWS:] if group is not ranking.first)
    records, cells = [], {}
    digits = wording.decimals(group.mean for group in experiment.measured)
    for group in chain(*experiment.strata.values()):
        measures = _measures(experiment, group)
        lost = wording.invalid_runs(group.sample.unbalanced, group.sample.failed)
        verdict = f"loss ({lost})" if lost else experiment.verdicts.get(group, "")
        name = {"name": experiment.names[group]} if experiment.names else {}
        judged = {"p_adjusted": p_values.get(group), "verdict": verdict}
        records.append({"graph": group.graph, **name, **measures, **judged, **group.settings})
        cells[group] = _identity(experiment, group) | _cells(group, measures, verdict, digits)
    header = _header(experiment, list(cells.values()))
    rows = {group: [row[column] for column in header] for group, row in cells.items()}
    results = [column for column in COLUMNS if column != "configuration"]
    labels = len(list(takewhile(lambda column: column not in results, header)))
    excerpt = [row for group, row in rows.items() if group not in hidden]
    caption = _caption(experiment)
    if hidden:
        caption += f" Here are the best {_MOST_ROWS} of each graph; the files have every row."
    return Table("", caption, header, list(rows.values()), records, excerpt, labels)


def _header(experiment: Experiment, rows: Sequence[dict[str, str]]) -> list[str]:
    """Choose the section's own columns, or else those that tell something."""
    if chosen := list(dict.fromkeys(experiment.section.columns)):
        # Rows must stay apart, so a graph or setting that varies is never dropped.
        several = len({group.graph for group in experiment.groups}) > 1
        needed_labels = [*(["graph"] if several else []), *_label_columns(experiment)]
        return [*(column for column in needed_labels if column not in chosen), *chosen]
    failed = any(group.sample.failed for group in experiment.groups)
    needed = {
        "seeds": failed or len({len(group.attempts) for group in experiment.groups}) > 1,
        "failed": failed,
        "mean cut": True,
        "95% interval": True,
        "balance": any(group.balance > 1 or not group.has_rounds for group in experiment.measured),
    }
    needed["configuration"] = "configuration" in _label_columns(experiment)
    filled = {key for row in rows for key, cell in row.items() if cell not in ("", ABSENT)}
    return [column for column in rows[0] if needed.get(column, column in filled)]


def _caption(experiment: Experiment) -> str:
    seeds = {len(group.attempts) for group in experiment.groups}
    each = f"{counted(min(seeds), 'seed')} a row" if len(seeds) == 1 else "each row's seeds"
    return f"Results{_by(experiment)} over {each}{experiment.conditions}."


def _by(experiment: Experiment) -> str:
    return f" by {experiment.varied}" if experiment.varied else ""


def _measures(experiment: Experiment, group: Group) -> dict[str, float]:
    traces = experiment.traces(group) if group.has_rounds else []
    return {
        "seeds": len(group.runs),
        "failed": group.sample.failed,
        "unbalanced": group.sample.unbalanced,
        "mean_cut": group.mean,
        "interval_low": group.mean - group.margin,
        "interval_high": group.mean + group.margin,
        "lowest_cut": group.best,
        "balance": group.balance,
        "swaps": group.average("swaps"),
        "migrations": group.average("migrations"),
        "rounds_to_converge": mean_rounds_to_converge(traces),
        "seconds": group.average("seconds"),
    }


def _label_columns(experiment: Experiment) -> list[str]:
    """List the columns that tell a graph's rows apart."""
    folded = experiment.names or experiment.has_several_presets or len(experiment.keys) > _MOST_KEYS
    return [*experiment.within, "configuration"] if folded else experiment.keys


def _identity(experiment: Experiment, group: Group) -> dict[str, str]:
    wanted = [*_label_columns(experiment), *experiment.section.columns]
    keys = [key for key in wanted if key not in ("graph", *COLUMNS)]
    cells = {key: experiment.short(wording.cell(group.settings.get(key))) for key in keys}
    spelled_out = keys if "configuration" in _label_columns(experiment) else ()
    return {"graph": group.graph, **cells, "configuration": experiment.label(group, spelled_out)}


def _cells(group: Group, measures: dict[str, float], verdict: str, digits: int) -> dict[str, str]:
    """Format a row. If some mean of the table needs `digits` decimals, all get them, to align."""
    emphasis = Strong if verdict == WINNER else str
    mean, interval = number(group.mean), _interval(group.mean, group.margin)
    if digits and mean != ABSENT:
        mean = f"{group.mean:,.{digits}f}"
        interval = interval if interval == ABSENT else f"± {group.margin:,.{digits}f}"
    whole = {key: number(float(np.rint(value))) for key, value in measures.items()}
    return {
        "seeds": whole["seeds"],
        "failed": whole["failed"],
        "mean cut": emphasis(mean),
        "95% interval": interval,
        "lowest": number(measures["lowest_cut"]),
        "balance": f"{group.balance:.4f}" if group.runs else ABSENT,
        "swaps": whole["swaps"],
        "migrations": whole["migrations"],
        "rounds to converge": whole["rounds_to_converge"],
        "seconds": wording.seconds(measures["seconds"]),
        "verdict": emphasis(verdict),
    }


def _interval(mean: float, margin: float) -> str:
    if math.isnan(margin):
        return ABSENT
    return f"± {margin:,.{1 if margin < 10 else 0}f}" if mean >= 10 else f"± {number(margin)}"


def in_words(experiment: Experiment) -> str:
    """Write a Markdown list with an item for each stratum that has groups to compare."""
    compared = list(_contested(experiment).items())
    items = [
        f"**{markdown(title + _apart(experiment))}**: {_finding(experiment, ranking)}"
        for title, ranking in compared[:_MOST_FINDINGS]
    ]
    if len(compared) > _MOST_FINDINGS:
        items.append(f"The table has the verdicts of {len(compared) - _MOST_FINDINGS} more.")
    return bullets(items)


def winners(experiment: Experiment) -> Iterator[Block]:
    """Name the section's winners in one sentence, for the summary at the top of the report."""
    compared = _contested(experiment)
    won = {t: each.first for t, each in compared.items() if each.verdicts.get(each.first) == WINNER}
    clauses = []
    for title, first in won.items():
        # After a comma, a stratum's settings would read as one more graph.
        where = title.replace(f"{first.graph}, ", f"{first.graph} with ", 1)
        clauses.append(f"{_named(experiment, first)} wins on {markdown(where)}")
    if len(won) < len(compared):
        clauses.append("there is no winner elsewhere" if won else "there is no winner")
    if clauses:
        title = markdown(experiment.section.title + _apart(experiment))
        yield Highlight(f"**{title}**: {'; '.join(clauses)}.", says_scope=True)


def _contested(experiment: Experiment) -> dict[str, SeedRanking]:
    """Return the rankings of the strata that have several groups to compare, by title."""
    return {title: each for title, each in experiment.rankings.items() if len(each.groups) > 1}


def _apart(experiment: Experiment) -> str:
    """Return the end of a title that names the values for which a section is shown apart."""
    scope = experiment.scope
    return "".join(f", {key}={scope[key]}" for key in experiment.section.apart if key in scope)


def _named(experiment: Experiment, group: Group) -> str:
    label = experiment.label(group, experiment.within)
    return f"*{markdown(label)}*" if experiment.names else code(label)


def _finding(experiment: Experiment, ranking: SeedRanking) -> str:
    named = partial(_named, experiment)

    def listed(groups: list[Group], joint: str) -> str:
        if len(groups) > _MOST_NAMED:
            return f"{len(groups)} of the others"
        return series(map(named, groups), joint)

    first = ranking.first
    if not first.valid:
        lowest = min(ranking.groups, key=lambda group: group.cost)
        return f"no winner, as all have failed or unbalanced runs. {named(lowest)} cuts least."
    verdict = ranking.verdicts[first]
    alike = [group for group, word in ranking.outcomes.items() if word == verdict]
    if verdict == TIED:
        text = (
            f"no winner. {named(first)} has the lowest mean, but the seeds cannot tell it from "
            f"{listed(alike, 'or')}."
        )
        for beaten in [group for group in ranking.p_values if group not in alike][:1]:
            text += f" It is clearly better than {named(beaten)}."
    elif verdict == TOO_FEW_SEEDS:
        text = (
            f"too few seeds. {named(first)} has the lowest cut, but a test needs {FEWEST_SEEDS} "
            "seeds or more: add `repeats=10` to the sweep."
        )
    elif verdict == DIFFERS:
        text = (
            f"{named(first)} differs from {listed(alike, 'and')}, with no spread to test: on "
            f"every seed it cuts {wording.number(first.mean)}, against "
            f"{wording.number(alike[0].mean)}."
        )
    elif second := next(iter(ranking.p_values), None):
        text = f"{named(first)} wins, {wording.side(first.mean, second.mean)} {named(second)}."
    else:
        text = f"{named(first)} wins, as the only one whose runs are all valid."
    if ranking.set_aside:
        text += f" There are too few seeds to test {listed(list(ranking.set_aside), 'or')}"
        text += ", despite a lower cut." if ranking.set_aside[0].cost < first.cost else "."
    if lost := [group for group in ranking.groups if not group.valid]:
        text += f" Failed or unbalanced runs rule out {listed(lost, 'and')}"
        cheaper = any(group.cost < first.cost for group in lost)
        text += ", despite a lower mean cut." if cheaper else "."
    return text
