"""The verdicts on each stratum, in words."""

from collections.abc import Iterator
from functools import partial

from jabeja.analysis.best import DIFFERS, TIED, TOO_FEW_SEEDS, WINNER, Ranking
from jabeja.analysis.significance import FEWEST_SEEDS
from jabeja.analysis.summary import Summary
from jabeja.core.markup import code, markdown
from jabeja.core.text import series
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, bullets

_MOST_FINDINGS = 24
_MOST_NAMED = 2


def in_words(experiment: Experiment) -> str:
    """Write a Markdown list with an item for each stratum that has rows to compare."""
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


def _contested(experiment: Experiment) -> dict[str, Ranking]:
    """Return the rankings of the strata that have several rows to compare, by title."""
    return {title: each for title, each in experiment.rankings.items() if len(each.rows) > 1}


def _apart(experiment: Experiment) -> str:
    """Return the end of a title that names the values for which a section is shown apart."""
    scope = experiment.labels.scope
    return "".join(f", {key}={scope[key]}" for key in experiment.section.apart if key in scope)


def _named(experiment: Experiment, row: Summary) -> str:
    labels = experiment.labels
    label = labels.label(row.configuration, labels.within)
    return f"*{markdown(label)}*" if labels.names else code(label)


def _finding(experiment: Experiment, ranking: Ranking) -> str:
    named = partial(_named, experiment)

    def listed(rows: list[Summary], joint: str) -> str:
        if len(rows) > _MOST_NAMED:
            return f"{len(rows)} of the others"
        return series(map(named, rows), joint)

    first = ranking.first
    if not first.valid:
        lowest = min(ranking.rows, key=lambda row: row.cost)
        return f"no winner, as all have failed or unbalanced runs. {named(lowest)} cuts least."
    verdict = ranking.verdicts[first]
    alike = [row for row, word in ranking.outcomes.items() if word == verdict]
    if verdict == TIED:
        text = (
            f"no winner. {named(first)} has the lowest mean, but the seeds cannot tell it from "
            f"{listed(alike, 'or')}."
        )
        for beaten in [row for row in ranking.p_values if row not in alike][:1]:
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
    if lost := [row for row in ranking.rows if not row.valid]:
        text += f" Failed or unbalanced runs rule out {listed(lost, 'and')}"
        cheaper = any(row.cost < first.cost for row in lost)
        text += ", despite a lower mean cut." if cheaper else "."
    return text
