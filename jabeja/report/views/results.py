"""The table with a row for each configuration."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from jabeja.analysis.best import WINNER
from jabeja.analysis.instances import Configuration
from jabeja.analysis.summary import Summary, means_of
from jabeja.analysis.table import own_results
from jabeja.core.markup import Strong, code, markdown
from jabeja.core.text import counted, series
from jabeja.report.experiment import Experiment
from jabeja.report.labels import Labels
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Table, bullets
from jabeja.report.render.wording import ABSENT, number
from jabeja.report.view_table import COLUMNS
from jabeja.report.views.verdicts import in_words, mark_of, marks_in_words
from jabeja.runs.measures import CONVERGENCE, declaration_of
from jabeja.runs.record import CUT, OWN_FACTS, RESULTS

_MOST_KEYS = 4  # More than these share one column.
_MOST_ROWS = 25  # Of each stratum, on the page.
_COUNTS = ("swaps", "migrations", CONVERGENCE)  # Results whose means are shown as whole numbers.


def table(experiment: Experiment) -> Iterator[Block]:
    """Show the verdicts in words, and the table of results."""
    yield in_words(experiment)
    yield _table(experiment)


def means(experiment: Experiment) -> Iterator[Block]:
    """Show the means alone, with a column for each graph. The CSV file has all results."""
    labels, graphs = experiment.labels, experiment.summary["graph"].unique().tolist()
    cells = {
        (labels.label(row.configuration), row.graph): _mean_cell(experiment, row)
        for row in experiment.rows
    }
    rows = [
        [label, *(cells.get((label, graph), ABSENT) for graph in graphs)]
        for label in dict.fromkeys(label for label, _ in cells)
    ]
    caption = (
        f"The mean {experiment.terms.noun}{_by(labels)}{labels.conditions}.{_followers(labels)}"
    )
    caption += marks_in_words(experiment, "Bold", "A star", "A question mark")
    if not experiment.summary["valid"].all():
        caption += " A dagger marks failed or unbalanced runs."
    yield Table("", caption, ["configuration", *graphs], rows, _table(experiment).records)


def _mean_cell(experiment: Experiment, row: Summary) -> str:
    margin = "" if math.isnan(row.margin) else _interval(row.mean, row.margin)
    text = f"{number(row.mean)} {margin.replace(' ', '')}".strip()
    if experiment.verdicts.get(row) == WINNER:
        return Strong(text)
    return text + mark_of(experiment, row)


def findings(experiment: Experiment) -> Iterator[Block]:
    """Show the verdicts alone, with the table left to its files."""
    yield in_words(experiment)
    yield replace(_table(experiment), caption="The results in full are in these files.", excerpt=[])


def share(experiment: Experiment) -> Iterator[Block]:
    """Show each mean cut as a share of what a random colouring cuts."""
    labels = experiment.labels

    def of_random(row: Summary) -> str:
        where = f" at {code(labels.label(row.configuration))}" if labels.keys else ""
        return wording.percent(row.mean / (_random_cut(row.configuration) or math.nan)) + where

    yield "The mean cut as a share of a random colouring's:"
    yield bullets(
        f"**{markdown(graph)}**: {series(map(of_random, rows))}."
        for graph, rows in experiment.by_graph.items()
    )


def _random_cut(configuration: Configuration) -> float:
    """Return the expected cut of a random colouring of a configuration's graph."""
    assert configuration.spec is not None  # Only the spec holds the graph.
    graph, shares = configuration.spec.graph, np.array(configuration.spec.settings.shares())
    chance_of_same_part = ((shares / shares.sum()) ** 2).sum()
    return float(graph.cut(np.arange(graph.nodes)) * (1 - chance_of_same_part))


def _table(experiment: Experiment) -> Table:
    """Make the table of all results, with a row for each configuration."""
    labels, terms = experiment.labels, experiment.terms
    p_values, hidden = dict[Summary, float](), set[Summary]()
    for ranking in experiment.rankings.values():
        p_values |= ranking.p_values
        hidden.update(row for row in ranking.rows[_MOST_ROWS:] if row is not ranking.first)
    averages = means_of(experiment.runs, _other_results(experiment))
    digits = wording.decimals(experiment.summary["mean"])
    records, cells = [], {}
    for row in experiment.rows:
        configuration, lost = row.configuration, wording.invalid_runs(row.unbalanced, row.failed)
        verdict = f"loss ({lost})" if lost else experiment.verdicts.get(row, "")
        name = {"name": labels.names[configuration]} if labels.names else {}
        record = {"graph": row.graph, **name, **_statistics(experiment, row)}
        judged = {"p_adjusted": p_values.get(row), "verdict": verdict}
        others = averages[configuration]
        # A user's result may have the name of one of the table's own columns.
        record |= {f"mean_{k}" if k in (*record, *judged) else k: x for k, x in others.items()}
        records.append({**record, **judged, **configuration.settings})
        cells[row] = _identity(labels, configuration) | _cells(row, others, verdict, digits)

    columns = _columns(experiment, list(cells.values()))
    rows = {row: [own.get(column, ABSENT) for column in columns] for row, own in cells.items()}
    results = [column for column in COLUMNS if column != "configuration"]
    label_columns = len(list(takewhile(lambda column: column not in results, columns)))
    excerpt = [own for row, own in rows.items() if row not in hidden]
    caption = _caption(experiment)
    if hidden:
        caption += f" Here are the best {_MOST_ROWS} of each graph; the files have every row."
    titles = {"mean cut": f"mean {terms.noun}", "lowest": terms.lowest}
    header = [titles.get(column, column) for column in columns]
    return Table("", caption, header, list(rows.values()), records, excerpt, label_columns)


def _other_results(experiment: Experiment) -> list[str]:
    """List the results whose means the table gives beside the measure."""
    declared = [key for key, result in RESULTS.items() if result.in_tables]
    own = [key for key in own_results(experiment.runs) if key not in OWN_FACTS]
    every = dict.fromkeys([CUT, *_COUNTS, *declared, *own])
    return [key for key in every if key != experiment.section.measure]


def _statistics(experiment: Experiment, row: Summary) -> dict[str, float]:
    """Name the statistics of a row's measure, as the CSV file has them."""
    terms = experiment.terms
    return {
        "seeds": row.seeds,
        "failed": row.failed,
        "unbalanced": row.unbalanced,
        f"mean_{terms.name}": row.mean,
        "interval_low": row.mean - row.margin,
        "interval_high": row.mean + row.margin,
        f"{terms.lowest}_{terms.name}": row.best,
        "balance": row.balance,
    }


def _columns(experiment: Experiment, rows: Sequence[dict[str, str]]) -> list[str]:
    """Choose the section's own columns, or else those that tell something."""
    summary, label_columns = experiment.summary, _label_columns(experiment.labels)
    if chosen := list(dict.fromkeys(experiment.section.columns)):
        # Rows must stay apart, so a graph or setting that varies is never dropped.
        needed_labels = [*(["graph"] if summary["graph"].nunique() > 1 else []), *label_columns]
        columns = [*(column for column in needed_labels if column not in chosen), *chosen]
        return [column for column in columns if column in rows[0]]
    failed, measured = bool(summary["failed"].any()), (row for row in experiment.rows if row.seeds)
    needed = {
        "configuration": "configuration" in label_columns,
        "seeds": failed or summary["attempts"].nunique() > 1,
        "failed": failed,
        "mean cut": True,
        "95% interval": True,
        "balance": any(row.balance > 1 or not row.configuration.has_rounds for row in measured),
    }
    filled = {key for row in rows for key, cell in row.items() if cell not in ("", ABSENT)}
    return [column for column in rows[0] if needed.get(column, column in filled)]


def _caption(experiment: Experiment) -> str:
    seeds, labels = experiment.summary["attempts"].unique(), experiment.labels
    each = f"{counted(int(seeds[0]), 'seed')} a row" if len(seeds) == 1 else "each row's seeds"
    caption = f"Results{_by(labels)} over {each}{labels.conditions}.{_followers(labels)}"
    if experiment.verdicts:
        caption += f" Rows compete within one {series(['graph', *labels.within])}."
    return caption


def _followers(labels: Labels) -> str:
    """Write the sentence of a caption on the settings that differ, but that no label shows."""
    return f" The rows also differ in {series(labels.followers)}." if labels.followers else ""


def _by(labels: Labels) -> str:
    return f" by {labels.varied}" if labels.varied else ""


def _label_columns(labels: Labels) -> list[str]:
    """List the columns that tell a graph's rows apart."""
    folded = labels.names or labels.has_several_presets or len(labels.keys) > _MOST_KEYS
    return [*labels.within, "configuration"] if folded else labels.keys


def _identity(labels: Labels, configuration: Configuration) -> dict[str, str]:
    """Write the cells that say what a row is: its graph, and its settings or its label."""
    wanted = [*_label_columns(labels), *labels.section.columns]
    keys = [key for key in wanted if key not in ("graph", *COLUMNS)]
    cells = {key: labels.short(wording.cell(configuration.settings.get(key))) for key in keys}
    spelled_out = keys if "configuration" in _label_columns(labels) else ()
    label = labels.label(configuration, spelled_out)
    return {"graph": configuration.graph, **cells, "configuration": label}


def _cells(row: Summary, others: Mapping[str, float], verdict: str, digits: int) -> dict[str, str]:
    """Format a row's results, and the means of `others`.

    If some mean of the table needs `digits` decimals, all get them, so that they align.
    """
    emphasis = Strong if verdict == WINNER else str
    mean, interval = number(row.mean), _interval(row.mean, row.margin)
    if digits and mean != ABSENT:
        mean = f"{row.mean:,.{digits}f}"
        interval = interval if interval == ABSENT else f"± {row.margin:,.{digits}f}"
    cells = {
        "seeds": number(row.seeds),
        "failed": number(row.failed),
        "mean cut": emphasis(mean),
        "95% interval": interval,
        "lowest": number(row.best),
        "balance": f"{row.balance:.4f}" if row.seeds else ABSENT,
    }
    for key, value in others.items():
        text = number(float(np.rint(value)) if key in _COUNTS else value)
        label = declaration_of(key).label
        title = f"mean {label}" if label in (*cells, "configuration", "verdict") else label
        cells[title] = wording.seconds(value) if key == "seconds" else text
    return cells | {"verdict": emphasis(verdict)}


def _interval(mean: float, margin: float) -> str:
    if math.isnan(margin):
        return ABSENT
    return f"± {margin:,.{1 if margin < 10 else 0}f}" if abs(mean) >= 10 else f"± {number(margin)}"
