"""The verdicts on each stratum, in words."""

from collections.abc import Iterator, Sequence

from jabeja.analysis.best import (
    DIFFERS,
    LEADS,
    MOST_SEEDS,
    TIED,
    TOO_FEW_SEEDS,
    TOO_NOISY,
    WINNER,
    Ranking,
)
from jabeja.analysis.significance import FEWEST_SEEDS
from jabeja.analysis.summary import Summary
from jabeja.core.markup import code, markdown
from jabeja.core.text import series
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, bullets

_MOST_FINDINGS = 24
_MOST_NAMED = 2
_USUAL_SEEDS = 10  # What is recommended where there are too few for a test.


def in_words(experiment: Experiment) -> str:
    """Write a Markdown list with an item for each stratum that has rows to compare."""
    compared = list(_contested(experiment).items())
    items = [
        f"**{markdown(title + _apart(experiment))}**: {' '.join(_finding(experiment, ranking))}"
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


def seeds_to_settle(experiments: Sequence[Experiment]) -> int | None:
    """Recommend a number of seeds, if some stratum has no winner and more seeds may give it one."""
    wanted, fallbacks = [], []
    for experiment in experiments:
        for ranking in list(_contested(experiment).values())[:_MOST_FINDINGS]:
            verdict = ranking.verdicts.get(ranking.first)
            doubled = 2 * max(row.seeds for row in ranking.rows)
            if verdict == TOO_FEW_SEEDS:
                wanted.append(max(_USUAL_SEEDS, doubled))
            elif verdict in (TIED, LEADS):
                wanted += filter(None, [ranking.seeds_needed()])
                fallbacks.append(doubled)  # For a gap so small that no estimate is possible.
    return max(wanted or fallbacks, default=None)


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


def _listed(experiment: Experiment, rows: Sequence[Summary], joint: str = "and") -> str:
    """Name a few rows, or count many."""
    if len(rows) > _MOST_NAMED:
        return f"{len(rows)} of the others"
    return series((_named(experiment, row) for row in rows), joint)


def _finding(experiment: Experiment, ranking: Ranking) -> Iterator[str]:
    """Yield the sentences on one stratum: on its first row, and on those that were not judged."""
    first, terms = ranking.first, experiment.terms
    if not first.valid:
        lowest = _named(experiment, min(ranking.rows, key=lambda row: row.cost))
        yield "no winner, as all have failed or unbalanced runs."
        yield f"{lowest} has the {terms.lowest} {terms.noun}."
        return
    yield from _on_the_first(experiment, ranking)
    if ranking.verdicts[first] != TOO_FEW_SEEDS and (few := ranking.others(TOO_FEW_SEEDS)):
        despite = f", despite a {terms.lower} {terms.noun}" if few[0].cost < first.cost else ""
        yield f"There are too few seeds to test {_listed(experiment, few, 'or')}{despite}."
    if lost := [row for row in ranking.rows if not row.valid]:
        is_better = any(row.cost < first.cost for row in lost)
        despite = f", despite a {terms.lower} mean {terms.noun}" if is_better else ""
        yield f"Failed or unbalanced runs rule out {_listed(experiment, lost)}{despite}."


def _on_the_first(experiment: Experiment, ranking: Ranking) -> Iterator[str]:
    """Yield the sentences that say whether the first row of a stratum wins, or why not."""
    first, terms = ranking.first, experiment.terms
    name, verdict = _named(experiment, first), ranking.verdicts[first]
    if equal := [row for row in ranking.others(TIED) if row.mean == first.mean]:
        yield f"no winner. {name} shares the {terms.lowest} mean with {_listed(experiment, equal)}."
    elif verdict in (TIED, LEADS):
        tied, noisy = ranking.others(TIED), ranking.others(TOO_NOISY)
        rivals = tied and f", but the seeds cannot tell it from {_listed(experiment, tied, 'or')}"
        yield f"no winner. {name} has the {terms.lowest} mean{rivals or ''}."
        if noisy:
            verb = "is" if len(noisy) == 1 else "are"
            yield f"{_listed(experiment, noisy)} {verb} too noisy to judge."
        if ranking.beaten:
            yield f"The seeds rule out {_listed(experiment, ranking.beaten)}."
        yield _settling(ranking.seeds_needed())
    elif verdict == TOO_FEW_SEEDS:
        yield (
            f"too few seeds. {name} has the {terms.lowest} {terms.noun}, but a test needs "
            f"{FEWEST_SEEDS} seeds or more: add `repeats={_USUAL_SEEDS}` to the sweep."
        )
    elif verdict == DIFFERS:
        others = ranking.others(DIFFERS)
        yield (
            f"{name} differs from {_listed(experiment, others)}, with no spread to test: on every "
            f"seed its {terms.noun} is {wording.number(first.mean)}, against "
            f"{wording.number(others[0].mean)}."
        )
    elif second := next(iter(ranking.p_values), None):
        yield f"{name} wins, {wording.side(first.mean, second.mean)} {_named(experiment, second)}."
    else:
        yield f"{name} wins, as the only one whose runs are all valid."


def _settling(seeds: int | None) -> str:
    """Say how many seeds would settle a stratum that has no winner."""
    if seeds is None:
        return f"The gap is too small for even {MOST_SEEDS:,} seeds to settle it."
    return f"If these means hold, about {seeds:,} seeds would settle it."


def marks_in_words(experiment: Experiment, winner: str, tied: str, noisy: str = "") -> str:
    """Write the sentences of a caption on those marks that a table or figure has.

    Each argument is the subject of one sentence, such as "Bold" or "A star".
    """
    given = set(experiment.verdicts.values())
    among = f"among the rows of one {series(['graph', *experiment.labels.within])}"
    if not experiment.leaders:
        return ""
    if winner == tied or WINNER not in given:
        text = f" {tied} marks what may be the best {among}."
    else:
        text = f" {winner} marks the winner {among}."
    if noisy and TOO_NOISY in given:
        text += f" {noisy} marks a row that is too noisy to judge."
    return text


def mark_of(experiment: Experiment, row: Summary) -> str:
    """Return the sign that follows a row's mean in a table or a heat map, if it has one."""
    if experiment.verdicts.get(row) == TOO_NOISY:
        return "?"
    return "*" if row in experiment.leaders else "" if row.valid else "†"
