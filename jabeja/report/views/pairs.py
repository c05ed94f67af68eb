"""Competitors in pairs across the instances: run for run, and at equal time."""

import math
import statistics
from collections.abc import Iterator, Sequence

from jabeja.analysis.equal_time import compare_at_equal_time
from jabeja.analysis.pairwise import BETTER, WORSE, Comparison, Verdict, compare
from jabeja.core.text import counted
from jabeja.report.experiment import Experiment
from jabeja.report.matches import BEST_OF_OTHERS, ENOUGH, matches, shortages, subjects
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table
from jabeja.report.render.markup import Strong, markdown
from jabeja.report.render.wording import extent

Judged = Sequence[tuple[Comparison, Verdict]]

_COLUMNS = (
    "The record is A's wins, ties and losses. The side with the larger share of failed or "
    "unbalanced runs loses an instance, and the ratio is the geometric mean, with its 95% "
    "interval, where both have a balanced cut. p is that of Wilcoxon's signed-rank test, with "
    "Holm's correction for {}."
)


def head_to_head(experiment: Experiment) -> Iterator[Block]:
    """Compare mean cuts, whatever the time."""
    if judged := matches(experiment, compare):
        instances = extent(experiment.benchmark)
        caption = f"Run for run, whatever the time, on {instances}. {_key(judged)}"
        yield _table("head to head", caption, judged)


def equal_time(experiment: Experiment) -> Iterator[Block]:
    """Compare cuts once the faster has had repeated runs."""
    if not (judged := matches(experiment, compare_at_equal_time)):
        return
    caption = (
        f"At equal time, on {extent(experiment.benchmark)}: the faster side draws stored runs "
        "until it has used the slower one's time, and keeps its lowest balanced cut. "
        f"{_key(judged)}"
    )
    if any(any(shortages(comparison)) for comparison, _ in judged):
        caption += (
            f" A side is short of runs where its stored runs fill under {ENOUGH:.0%} of its time "
            "(in brackets is the median share there). It might do better with more repeats."
        )
    yield _table("equal time", caption, judged)
    yield _by_instance(experiment, judged)
    for subject in subjects(experiment):
        own = [(comparison, v) for comparison, v in judged if comparison.first == subject]
        comparison, verdict = next((p for p in own if p[0].second == BEST_OF_OTHERS), own[0])
        yield Highlight(markdown(_in_words(comparison, verdict)))


def _in_words(comparison: Comparison, verdict: Verdict) -> str:
    """A comparison at equal time, in a sentence or two."""
    wins, ties, losses = comparison.record
    ratio = f", at a cut ratio of {comparison.cut.mean:.3f}" if comparison.cut.instances else ""
    text = (
        f"At equal time, {comparison.first} wins {wins}, ties {ties} and loses {losses} against "
        f"{comparison.second}{ratio}: {verdict.word} (p = {verdict.p_adjusted:.2g})."
    )
    for name, short in zip(("former", "latter"), shortages(comparison), strict=True):
        if short:
            text += (
                f" The {name} has too few repeats to fill that time on {len(short)} of the "
                f"{counted(len(comparison.pairings), 'instance')}."
            )
    return text


def _key(judged: Judged) -> str:
    return _COLUMNS.format(counted(judged[0][1].family, "comparison"))


def _table(name: str, caption: str, judged: Judged) -> Table:
    header = ["A", "B", "record", "A's cut / B's", "p", "A is", "short of runs"]
    rows, records = [], []
    for comparison, (word, p, _) in judged:
        wins, ties, losses = comparison.record
        short = dict(zip("AB", shortages(comparison), strict=True))
        notes = [f"{s} on {len(x)} ({statistics.median(x):.0%})" for s, x in short.items() if x]
        rows.append(
            [
                comparison.first,
                comparison.second,
                f"{wins}–{ties}–{losses}",
                wording.estimate(comparison.cut, len(comparison.pairings)),
                f"{p:.2g}",
                Strong(word) if word in (BETTER, WORSE) else word,
                ", ".join(notes),
            ]
        )
        mean, low, high, size = comparison.cut
        records.append(
            {"a": comparison.first, "b": comparison.second}
            | {"wins": wins, "ties": ties, "losses": losses}
            | {"cut_ratio": mean, "cut_low": low, "cut_high": high, "cut_instances": size}
            | {"p": comparison.test[0], "p_adjusted": p, "verdict": word}
            | {"a_short_on": len(short["A"]), "b_short_on": len(short["B"])}
        )
    width = len(header) if any(row[-1] for row in rows) else len(header) - 1
    return Table(name, caption, header[:width], [row[:width] for row in rows], records)


def _by_instance(experiment: Experiment, judged: Judged) -> Table:
    titles = {group.instance: experiment.instance_title(group) for group in experiment.groups}
    rows, records = [], []
    for comparison, _ in judged:
        for instance, each in zip(experiment.benchmark.instances, comparison.pairings, strict=True):
            a, b = (side.cut if side.lost < 1 else math.nan for side in (each.first, each.second))
            result = "tie" if each.difference == 0 else "win" if each.difference < 0 else "loss"
            names = [comparison.first, comparison.second]
            rows.append([*names, titles[instance], wording.number(a), wording.number(b), result])
            records.append(
                {"a": comparison.first, "b": comparison.second, "graph": instance.graph}
                | {"k": instance.k, "imbalance": instance.imbalance, "sizes": instance.sizes}
                | {"a_cut": a, "b_cut": b, "a_lost": each.first.lost, "b_lost": each.second.lost}
                | {"a_time_used": each.first_used, "b_time_used": each.second_used}
                | {"result": result}
            )
    header = ["A", "B", "instance", "A's cut", "B's cut", "result"]
    caption = "The cuts at equal time, instance by instance, are in these files."
    return Table("equal time by instance", caption, header, rows, records, excerpt=[])
