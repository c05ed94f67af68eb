"""Tables of competitors in pairs across the instances: run for run, and at equal time."""

from collections.abc import Iterator

from jabeja.analysis.comparisons import BEST_OF_OTHERS, Judged, by_opponent
from jabeja.analysis.equal_time import compare_at_equal_time
from jabeja.analysis.pairwise import BETTER, ENOUGH, WORSE, Comparison, PairVerdict, compare
from jabeja.core.text import counted
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table
from jabeja.report.render.markup import Strong, markdown
from jabeja.report.render.wording import extent

_COLUMNS = (
    "The record is A's wins, ties and losses. The side with the larger share of failed or "
    "unbalanced runs loses an instance, and the ratio is the geometric mean, with its 95% "
    "interval, where both have a balanced cut. p is that of Wilcoxon's signed-rank test, with "
    "Holm's correction for {}."
)


def head_to_head(experiment: Experiment) -> Iterator[Block]:
    """Compare mean cuts, whatever the time."""
    if judged := experiment.comparisons.judge(compare):
        instances = extent(experiment.benchmark)
        caption = f"Run for run, whatever the time, on {instances}. {_column_notes(judged)}"
        yield _table("head to head", caption, judged)


def equal_time(experiment: Experiment) -> Iterator[Block]:
    """Compare cuts once the faster has had repeated runs."""
    if not (judged := experiment.comparisons.judge(compare_at_equal_time)):
        return
    caption = (
        f"At equal time, on {extent(experiment.benchmark)}: the faster side draws stored runs "
        "until it has used the slower one's time, and keeps its lowest balanced cut. "
        f"{_column_notes(judged)}"
    )
    if any(comparison.short_of_runs for comparison, _ in judged):
        caption += (
            f" A side is short of runs where its stored runs fill under {ENOUGH:.0%} of its time "
            "(in brackets is the median share there). It might do better with more repeats."
        )
    yield _table("equal time", caption, judged)
    yield _by_instance(experiment, judged)
    for subject in experiment.comparisons.subjects:
        own = by_opponent(judged, subject)
        yield Highlight(markdown(_in_words(*own.get(BEST_OF_OTHERS) or next(iter(own.values())))))


def _in_words(comparison: Comparison, verdict: PairVerdict) -> str:
    """Describe a comparison at equal time, in a sentence or two."""
    wins, ties, losses = comparison.record
    ratio = f", at a cut ratio of {comparison.cost.mean:.3f}" if comparison.cost.instances else ""
    text = (
        f"At equal time, {comparison.first} wins {wins}, ties {ties} and loses {losses} against "
        f"{comparison.second}{ratio}: {verdict.word} (p = {verdict.p_adjusted:.2g})."
    )
    for name, short in zip(("former", "latter"), comparison.shortages, strict=True):
        if short.instances:
            text += (
                f" The {name} has too few repeats to fill that time on {short.instances} of the "
                f"{counted(len(comparison.pairings), 'instance')}."
            )
    return text


def _column_notes(judged: Judged) -> str:
    return _COLUMNS.format(counted(judged[0][1].family, "comparison"))


def _table(name: str, caption: str, judged: Judged) -> Table:
    header = ["A", "B", "record", "A's cut / B's", "p", "A is", "short of runs"]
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
            | wording.estimate_columns("cut", comparison.cost)
            | {"p": comparison.test[0], "p_adjusted": p, "verdict": word}
            | {"a_short_on": a.instances, "b_short_on": b.instances}
        )
    width = len(header) if any(row[-1] for row in rows) else len(header) - 1
    return Table(name, caption, header[:width], [row[:width] for row in rows], records)


def _by_instance(experiment: Experiment, judged: Judged) -> Table:
    rows, records = [], []
    for comparison, _ in judged:
        names = {"a": comparison.first, "b": comparison.second}
        for instance, each in zip(experiment.benchmark.instances, comparison.pairings, strict=True):
            a, b, title = each.first, each.second, experiment.instance_titles[instance]
            result = "tie" if each.difference == 0 else "win" if each.difference < 0 else "loss"
            rows.append([*names.values(), title, *map(wording.number, (a.mean, b.mean)), result])
            records.append(
                {**names, "graph": instance.graph, **instance.problem}
                | {"a_cut": a.mean, "b_cut": b.mean, "a_lost": a.lost, "b_lost": b.lost}
                | {
                    "a_time_used": each.first_used,
                    "b_time_used": each.second_used,
                    "result": result,
                }
            )
    header = ["A", "B", "instance", "A's cut", "B's cut", "result"]
    caption = "The cuts at equal time, instance by instance, are in these files."
    return Table("equal time by instance", caption, header, rows, records, excerpt=[])
