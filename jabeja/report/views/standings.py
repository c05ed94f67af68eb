"""Each competitor across the instances, as tables."""

import math
from collections.abc import Iterator

from jabeja.analysis.benchmark import Sample
from jabeja.analysis.ranking import Standing
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Table
from jabeja.report.render.markup import Strong

_MOST_ROWS = 40  # On the page. The files have all.
_MOST_COLUMNS = 8


def standings(experiment: Experiment) -> Iterator[Block]:
    """Ranks, geometric means and losses."""
    benchmark, found = experiment.benchmark, experiment.standings
    if len(found) < 2:
        yield "No two configurations were run on the same instance, so there is nothing to rank."
        return
    total = len(benchmark.instances)
    header = ["configuration", "mean rank", "best on", "cut / best", "time / fastest", "seconds"]
    rows = [
        [
            each.competitor,
            f"{each.rank:.2f}",
            str(each.best_on),
            wording.estimate(each.cut, total),
            wording.estimate(each.time, total, wording.number),
            wording.seconds(each.seconds),
            f"{each.runs:,}",
            wording.losses(each.unbalanced, each.failed) or "none",
        ]
        for each in found
    ]
    caption = (
        f"The {len(found)} configurations across {wording.extent(benchmark)}. Cut and time are "
        "geometric means of the ratio to each instance's best, with 95% intervals. The cut leaves "
        "out the runs that are losses, and the ranks count them."
    )
    if any(sample.score.cut == 0 for sample in benchmark.samples.values()):
        caption += " An instance whose best cut is 0 enters no mean of cuts."
    if len(rows) > _MOST_ROWS:
        caption += f" Here are the first {_MOST_ROWS}; the files have every row."
    header += ["runs", "losses"]
    yield Table("standings", caption, header, rows, list(map(_record, found)), rows[:_MOST_ROWS])
    yield wording.gaps(benchmark)


def instances(experiment: Experiment) -> Iterator[Block]:
    """A row for each instance and a column for each competitor, as papers print them."""
    benchmark, names = experiment.benchmark, [each.competitor for each in experiment.standings]
    titles = {group.instance: experiment.instance_title(group) for group in experiment.groups}
    rows, records = [], []
    for instance in benchmark.instances:
        samples = {name: benchmark.samples[instance, name] for name in names}
        best = min(sample.score for sample in samples.values())
        cells = [
            Strong(_cell(sample)) if sample.score == best and best.lost < 1 else _cell(sample)
            for sample in samples.values()
        ]
        rows.append([titles[instance], *cells])
        records += [
            {"graph": instance.graph, "k": instance.k, "imbalance": instance.imbalance}
            | {"sizes": instance.sizes, "configuration": name, "runs": len(sample.cuts)}
            | {"mean_cut": _finite(sample.score.cut), "lowest_cut": _finite(min(sample.cuts))}
            | {"seconds": sample.mean_seconds}
            | {"unbalanced": sample.unbalanced, "failed": sample.failed}
            for name, sample in samples.items()
        ]
    caption = "The mean balanced cut on each instance, with the best in bold."
    if any(sample.score.lost for sample in benchmark.samples.values()):
        caption += " A dagger marks a mean that leaves out failed or unbalanced runs."
    fits = len(names) <= _MOST_COLUMNS and len(rows) <= _MOST_ROWS
    caption += "" if fits else " It is too large for this page."
    yield Table("instances", caption, ["instance", *names], rows, records, rows if fits else [])


def _cell(sample: Sample) -> str:
    if sample.score.lost == 1:
        return "unbalanced" if sample.unbalanced else "failed"
    return wording.number(sample.score.cut) + ("†" if sample.score.lost else "")


def _finite(value: float) -> float | None:
    return value if value < math.inf else None


def _record(standing: Standing) -> dict[str, object]:
    record: dict[str, object] = {"configuration": standing.competitor}
    record |= {"mean_rank": standing.rank, "best_on": standing.best_on}
    for name, (mean, low, high, size) in (("cut", standing.cut), ("time", standing.time)):
        record |= {f"{name}_ratio": mean, f"{name}_low": low, f"{name}_high": high}
        record[f"{name}_instances"] = size
    losses = {"unbalanced": standing.unbalanced, "failed": standing.failed}
    return record | {"seconds": standing.seconds, "runs": standing.runs, **losses}
