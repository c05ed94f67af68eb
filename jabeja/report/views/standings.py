"""Tables of the competitors across the instances: each one alone, and pair by pair."""

import math
from collections.abc import Iterator

from jabeja.analysis.equal_time import compare_at_equal_time
from jabeja.analysis.means import as_cost
from jabeja.analysis.pairwise import (
    BEST_OF_OTHERS,
    BETTER,
    ENOUGH,
    WORSE,
    Comparison,
    Judged,
    PairVerdict,
    by_opponent,
    compare,
)
from jabeja.analysis.ranking import Standing
from jabeja.analysis.summary import Score, Summary
from jabeja.core.markup import Strong, markdown
from jabeja.core.text import counted, series
from jabeja.report import caveats
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table
from jabeja.report.render.wording import extent
from jabeja.runs.measures import Terms

_MOST_ROWS = 40  # On the page. The files have all.
_MOST_COLUMNS = 8
_MOST_NAMED = 6  # A sentence names this many opponents.
_COLUMNS = (
    "The record counts the instances on which A wins, ties and loses. The ratio is a geometric "
    "mean with its 95% interval, and p is corrected for {}."
)


def standings(experiment: Experiment) -> Iterator[Block]:
    """Show each competitor's mean rank, geometric means and invalid runs."""
    benchmark, found = experiment.benchmark, experiment.standings
    if len(found) < 2:
        yield "No two configurations were run on the same instance, so there is nothing to rank."
        return
    total, terms = len(benchmark.instances), experiment.terms
    ratios = [wording.relative(terms, "best"), "time / fastest"]
    header = ["competitor", "mean rank", "best on", *ratios, "seconds"]
    rows = [
        [
            each.competitor,
            f"{each.rank:.2f}",
            str(each.best_on),
            wording.estimate(each.cost, total),
            wording.estimate(each.time, total, wording.time_factor),
            wording.seconds(each.seconds),
            f"{each.runs:,}",
            wording.invalid_runs(each.unbalanced, each.failed) or "none",
        ]
        for each in found
    ]
    caption = (
        f"The {len(found)} competitors across {extent(benchmark)}. {terms.capitalised} and time "
        "are geometric means of the ratio to each instance's best, with 95% intervals."
    )
    if any(each.lost for each in found):
        caption += f" Invalid runs are left out of the {terms.noun}, and count against the rank."
    if (benchmark.summary["valid_mean"] == 0).any():
        caption += f" An instance whose best {terms.noun} is 0 enters no such mean."
    caption += wording.signs(benchmark)
    if len(rows) > _MOST_ROWS:
        caption += f" Here are the first {_MOST_ROWS}; the files have every row."
    header += ["runs", "invalid runs"]
    records = [_record(each, terms) for each in found]
    yield Table("standings", caption, header, rows, records, rows[:_MOST_ROWS])
    yield wording.gaps(benchmark)


def instances(experiment: Experiment) -> Iterator[Block]:
    """Show a row for each instance and a column for each competitor, as papers print them."""
    benchmark, names = experiment.benchmark, [each.competitor for each in experiment.standings]
    summary, terms = benchmark.summary, experiment.terms
    decimals = wording.decimals(summary["valid_mean"])
    rows, records = [], []
    for cells in zip(*map(benchmark.column, names), strict=True):
        best, configuration = min(cell.score for cell in cells), cells[0].configuration
        title, instance = experiment.labels.instance(configuration), configuration.instance
        rows.append([title, *(_cell(cell, best, decimals) for cell in cells)])
        records += [
            {"graph": instance.graph, **instance.problem, "configuration": name}
            | {"runs": cell.attempts, f"mean_{terms.name}": cell.valid_mean}
            | {f"{terms.lowest}_{terms.name}": cell.valid_best, "seconds": cell.seconds}
            | {"unbalanced": cell.unbalanced, "failed": cell.failed}
            for name, cell in zip(names, cells, strict=True)
        ]
    caption = f"The mean {terms.noun} on each instance, with the best in bold."
    if not summary["valid"].all():
        caption += " A dagger marks a mean that leaves out failed or unbalanced runs."
    fits = len(names) <= _MOST_COLUMNS and len(rows) <= _MOST_ROWS
    if not fits:
        caption += " The table is too large for this page, and is in these files."
    yield Table("instances", caption, ["instance", *names], rows, records, rows if fits else [])


def _cell(cell: Summary, best: Score, decimals: int) -> str:
    if cell.score.lost == 1:
        return "unbalanced" if cell.unbalanced else "failed"
    text = f"{cell.valid_mean:,.{decimals}f}" + ("" if cell.valid else "†")
    return Strong(text) if cell.score == best else text


def _record(each: Standing, terms: Terms) -> dict[str, object]:
    return (
        {"configuration": each.competitor, "mean_rank": each.rank, "best_on": each.best_on}
        | wording.estimate_columns(terms.name, each.cost)
        | wording.estimate_columns("time", each.time)
        | {"seconds": each.seconds, "runs": each.runs}
        | {"unbalanced": each.unbalanced, "failed": each.failed}
    )


def head_to_head(experiment: Experiment) -> Iterator[Block]:
    """Compare means, whatever the time."""
    if judged := experiment.comparisons.judge(compare):
        instances = extent(experiment.benchmark)
        caption = f"The mean {experiment.terms.noun}, whatever the time, on {instances}."
        caption += f" {_column_notes(judged)}{wording.signs(experiment.benchmark)}"
        yield _table("head to head", caption, judged, experiment.terms)


def equal_time(experiment: Experiment) -> Iterator[Block]:
    """Compare results once the faster has had repeated runs."""
    if not (judged := experiment.comparisons.judge(compare_at_equal_time)):
        return
    terms, clock = experiment.terms, caveats.clock(experiment.configurations)
    caption = (
        f"At equal {clock}, on {extent(experiment.benchmark)}: the faster side draws stored runs "
        f"until it has used the slower one's time, and keeps its {terms.lowest} balanced "
        f"{terms.noun}. {_column_notes(judged)}{wording.signs(experiment.benchmark)}"
    )
    if any(comparison.short_of_runs for comparison, _ in judged):
        caption += (
            f" A side is short of runs on the instances where its runs fill under {ENOUGH:.0%} of "
            "that time, and might do better with more. The median share that they fill is in "
            "brackets."
        )
    yield _table("equal time", caption, judged, terms)
    yield _by_instance(experiment, judged)
    for subject in experiment.comparisons.subjects:
        own = by_opponent(judged, subject)
        comparison, verdict = own.get(BEST_OF_OTHERS) or next(iter(own.values()))
        opponent = comparison.second
        if opponent == BEST_OF_OTHERS and len(own) - 1 <= _MOST_NAMED:
            opponent = f"the best of {series(name for name in own if name != BEST_OF_OTHERS)}"
        yield Highlight(markdown(_in_words(comparison, verdict, opponent, terms)))
    for warning in caveats.other_clock(experiment, judged):
        yield from (f"**{markdown(warning)}**", Highlight(markdown(warning)))


def _in_words(comparison: Comparison, verdict: PairVerdict, opponent: str, terms: Terms) -> str:
    """Describe a comparison at equal time, in a sentence or two."""
    wins, ties, losses = comparison.record
    cost = comparison.cost
    ratio = f", at a {terms.noun} ratio of {cost.mean:.3f}" if cost.instances else ""
    text = (
        f"At equal time, {comparison.first} wins {wins}, ties {ties} and loses {losses} against "
        f"{opponent}{ratio}: {verdict.word} (p = {verdict.p_adjusted:.2g})."
    )
    for name, short in zip((comparison.first, "the other side"), comparison.shortages, strict=True):
        if short.instances:
            text += (
                f" On {short.instances} of the {counted(len(comparison.pairings), 'instance')}, "
                f"{name} has too few repeats to fill that time."
            )
    return text


def _column_notes(judged: Judged) -> str:
    return _COLUMNS.format(counted(judged[0][1].family, "comparison"))


def _table(name: str, caption: str, judged: Judged, terms: Terms) -> Table:
    quotient = f"A's {terms.noun} / B's" if terms.lower == "lower" else f"B's {terms.noun} / A's"
    header = ["A", "B", "record", quotient, "p", "A is", "short of runs"]
    rows, records = [], []
    for comparison, (word, p, _) in judged:
        wins, ties, losses = comparison.record
        a, b = comparison.shortages
        sides = {"A": a, "B": b}.items()
        short = ", ".join(
            f"{side} on {count} ({used:.0%})" for side, (count, used) in sides if count
        )
        ratio = wording.estimate(comparison.cost, len(comparison.pairings))
        names = {"a": comparison.first, "b": comparison.second}
        verdict = Strong(word) if word in (BETTER, WORSE) else word
        rows.append([*names.values(), f"{wins}–{ties}–{losses}", ratio, f"{p:.2g}", verdict, short])
        records.append(
            {**names, "wins": wins, "ties": ties, "losses": losses}
            | wording.estimate_columns(terms.name, comparison.cost)
            | {"p": comparison.test[0], "p_adjusted": p, "verdict": word}
            | {"a_short_on": a.instances, "b_short_on": b.instances}
        )
    width = len(header) if any(row[-1] for row in rows) else len(header) - 1
    return Table(name, caption, header[:width], [row[:width] for row in rows], records, labels=2)


def _by_instance(experiment: Experiment, judged: Judged) -> Table:
    """List what each side of some comparisons at equal time reached on each instance."""
    benchmark, terms = experiment.benchmark, experiment.terms
    titles = {each.instance: experiment.labels.instance(each) for each in experiment.configurations}
    rows, records = [], []
    for comparison, _ in judged:
        names = {"a": comparison.first, "b": comparison.second}
        for instance, each in zip(benchmark.instances, comparison.pairings, strict=True):
            a, b = (
                as_cost(side.cost, benchmark.measure) if side.lost < 1 else math.nan
                for side in (each.first, each.second)
            )
            result = "tie" if each.difference == 0 else "win" if each.difference < 0 else "loss"
            rows.append([*names.values(), titles[instance], *map(wording.number, (a, b)), result])
            records.append(
                {**names, "graph": instance.graph, **instance.problem}
                | {f"a_{terms.name}": a, f"b_{terms.name}": b}
                | {"a_lost": each.first.lost, "b_lost": each.second.lost}
                | {"a_time_used": each.first_used, "b_time_used": each.second_used}
                | {"result": result}
            )
    header = ["A", "B", "instance", f"A's {terms.noun}", f"B's {terms.noun}", "result"]
    caption = "The results at equal time, instance by instance, are in these files."
    return Table("equal time by instance", caption, header, rows, records, excerpt=[], labels=3)
