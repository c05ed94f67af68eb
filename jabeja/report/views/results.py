"""The table with a row for each configuration."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from jabeja.analysis.groups import Group
from jabeja.core.text import as_overrides, counted, series
from jabeja.report.contest import WINNER
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Table, bullets
from jabeja.report.render.markup import Strong, code, markdown
from jabeja.report.render.wording import ABSENT, number
from jabeja.report.views.findings import in_words

CONVERGED = 0.01  # A run has converged once its cut is this close to the lowest that it reaches.
_MOST_KEYS = 4  # More than these share one column.
_MOST_ROWS = 25  # Of each contest, on the page.


def table(experiment: Experiment) -> Iterator[Block]:
    """The results, and the verdicts in words."""
    yield _table(experiment)
    yield in_words(experiment)


def findings(experiment: Experiment) -> Iterator[Block]:
    """The verdicts alone, with the table left to its files."""
    yield in_words(experiment)
    yield replace(_table(experiment, "The results in full are in these files."), excerpt=[])


def share(experiment: Experiment) -> Iterator[Block]:
    """Each cut as a share of what a random colouring cuts."""

    def of_random(group: Group) -> str:
        assert group.spec is not None  # Only a sweep file can ask for this view.
        graph, shares = group.spec.graph, np.array(group.spec.settings.shares())
        chance = graph.cut(np.arange(graph.nodes)) * (1 - ((shares / shares.sum()) ** 2).sum())
        where = f" at {code(experiment.label(group))}" if experiment.keys else ""
        return wording.percent(group.mean / chance if chance else math.nan) + where

    yield "The mean cut as a share of a random colouring's:"
    yield bullets(
        f"**{markdown(graph)}**: {series(map(of_random, groups))}."
        for graph, groups in experiment.by_graph.items()
    )


def rounds_to_converge(cuts: NDArray[np.float64]) -> int:
    """Count the rounds until the cut first comes within `CONVERGED` of its lowest."""
    return int(np.argmax(cuts <= cuts.min() * (1 + CONVERGED))) + 1


def _table(experiment: Experiment, caption: str = "") -> Table:
    groups = [group for contest in experiment.by_contest.values() for group in contest]
    p_values = {group: p for each in experiment.contests for group, p in each.p_values.items()}
    records, cells = [], {}
    for group in groups:
        measures = _measures(experiment, group)
        lost = wording.losses(group.sample.unbalanced, group.sample.failed)
        verdict_text = f"loss ({lost})" if lost else experiment.verdicts.get(group, "")
        name = {"name": experiment.names[group]} if experiment.names else {}
        judged = {"p_adjusted": p_values.get(group), "verdict": verdict_text}
        records.append({"graph": group.graph, **name, **measures, **judged, **group.settings})
        cells[group] = _identity(experiment, group) | _cells(group, measures, verdict_text)

    seeds = {len(group.attempts) for group in groups}
    failed = any(len(group.runs) < len(group.attempts) for group in groups)
    needed = {
        "seeds": failed or len(seeds) > 1,
        "failed": failed,
        "balance": any(group.balance > 1 or not group.has_rounds for group in experiment.measured),
    }
    filled = {key for row in cells.values() for key, x in row.items() if x not in ("", ABSENT)}
    filled |= {"mean cut", "95% interval"}
    header = [column for column in cells[groups[0]] if needed.get(column, column in filled)]
    rows = {group: [row[column] for column in header] for group, row in cells.items()}
    hidden = {group for each in experiment.contests for group in each.ranking[_MOST_ROWS:]}

    if not caption:
        each = f"{counted(min(seeds), 'seed')} a row" if len(seeds) == 1 else "each row's seeds"
        caption = f"Results over {each}"
        caption += f", with {as_overrides(experiment.fixed)}." if experiment.fixed else "."
        if hidden:
            caption += f" Here are the best {_MOST_ROWS} of each graph; the files have every row."
    excerpt = [row for group, row in rows.items() if group not in hidden]
    return Table("", caption, header, list(rows.values()), records, excerpt)


def _measures(experiment: Experiment, group: Group) -> dict[str, float]:
    traces = experiment.traces(group) if group.has_rounds else []
    rounds = [rounds_to_converge(trace["edge_cut"]) for trace in traces]
    return {
        "seeds": len(group.runs),
        "failed": group.sample.failed,
        "unbalanced": group.sample.unbalanced,
        "mean_cut": group.mean,
        "interval_low": group.mean - group.margin,
        "interval_high": group.mean + group.margin,
        "lowest_cut": min(group.cuts, default=math.nan),
        "balance": group.balance,
        "swaps": group.average("swaps"),
        "migrations": group.average("migrations"),
        "rounds_to_converge": statistics.fmean(rounds or [math.nan]),
        "seconds": group.average("seconds"),
    }


def _identity(experiment: Experiment, group: Group) -> dict[str, str]:
    folded = bool(experiment.names) or len(experiment.keys) > _MOST_KEYS
    keys = experiment.within if folded else experiment.keys
    cells = {"graph": group.graph} | {key: wording.cell(group.settings.get(key)) for key in keys}
    return cells | ({"configuration": experiment.label(group, keys)} if folded else {})


def _cells(group: Group, measures: dict[str, float], verdict: str) -> dict[str, str]:
    emphasis = Strong if verdict == WINNER else str
    margin = group.margin
    digits = 1 if margin < 10 <= group.mean else 0
    whole = {key: number(float(np.rint(value))) for key, value in measures.items()}
    return {
        "seeds": whole["seeds"],
        "failed": whole["failed"],
        "mean cut": emphasis(number(group.mean)),
        "95% interval": ABSENT
        if math.isnan(margin)
        else f"± {f'{margin:,.{digits}f}' if group.mean >= 10 else number(margin)}",
        "lowest": number(measures["lowest_cut"]),
        "balance": f"{group.balance:.4f}" if group.runs else ABSENT,
        "swaps": whole["swaps"],
        "migrations": whole["migrations"],
        "rounds to converge": whole["rounds_to_converge"],
        "seconds": wording.seconds(measures["seconds"]),
        "verdict": emphasis(verdict),
    }
