"""Tables of each competitor across the instances."""

from collections.abc import Iterator

from jabeja.analysis.benchmark import Sample, SampleScore
from jabeja.analysis.ranking import Standing
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Table
from jabeja.report.render.markup import Strong

_MOST_ROWS = 40  # On the page. The files have all.
_MOST_COLUMNS = 8


def standings(experiment: Experiment) -> Iterator[Block]:
    """Show each competitor's mean rank, geometric means and losses."""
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
            wording.estimate(each.cost, total),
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
    if any(sample.score.cost == 0 for sample in benchmark.samples.values()):
        caption += " An instance whose best cut is 0 enters no mean of cuts."
    if len(rows) > _MOST_ROWS:
        caption += f" Here are the first {_MOST_ROWS}; the files have every row."
    header += ["runs", "losses"]
    yield Table("standings", caption, header, rows, list(map(_record, found)), rows[:_MOST_ROWS])
    yield wording.gaps(benchmark)


def instances(experiment: Experiment) -> Iterator[Block]:
    """Show a row for each instance and a column for each competitor, as papers print them."""
    benchmark, names = experiment.benchmark, [each.competitor for each in experiment.standings]
    rows, records = [], []
    for instance in benchmark.instances:
        samples = [benchmark.samples[instance, name] for name in names]
        best = min(sample.score for sample in samples)
        rows.append([experiment.instance_titles[instance]])
        for name, sample in zip(names, samples, strict=True):
            rows[-1].append(_cell(sample, best))
            records.append(
                {"graph": instance.graph, **instance.problem, "configuration": name}
                | {"runs": len(sample.costs), "mean_cut": sample.score.mean}
                | {"lowest_cut": sample.best, "seconds": sample.mean_seconds}
                | {"unbalanced": sample.unbalanced, "failed": sample.failed}
            )
    caption = "The mean balanced cut on each instance, with the best in bold."
    if any(sample.score.lost for sample in benchmark.samples.values()):
        caption += " A dagger marks a mean that leaves out failed or unbalanced runs."
    fits = len(names) <= _MOST_COLUMNS and len(rows) <= _MOST_ROWS
    if not fits:
        caption += " It is too large for this page."
    yield Table("instances", caption, ["instance", *names], rows, records, rows if fits else [])


def _cell(sample: Sample, best: SampleScore) -> str:
    if sample.score.lost == 1:
        return "unbalanced" if sample.unbalanced else "failed"
    text = wording.number(sample.score.mean) + ("†" if sample.score.lost else "")
    return Strong(text) if sample.score == best else text


def _record(each: Standing) -> dict[str, object]:
    return (
        {"configuration": each.competitor, "mean_rank": each.rank, "best_on": each.best_on}
        | wording.estimate_columns("cut", each.cost)
        | wording.estimate_columns("time", each.time)
        | {"seconds": each.seconds, "runs": each.runs}
        | {"unbalanced": each.unbalanced, "failed": each.failed}
    )
