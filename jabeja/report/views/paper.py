"""The paper's tables of cuts, beside our runs with `preset=paper`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from jabeja.analysis.summary import Summary
from jabeja.core.markup import markdown
from jabeja.core.text import counted, series
from jabeja.report.experiment import Experiment
from jabeja.report.published import PAPER_VARIANTS, PARTS, paper_cuts
from jabeja.report.render.document import Block, Highlight, Table
from jabeja.report.render.wording import change, number

_UNCHANGED = {"policy": "hybrid", "alpha": 2, "T": 2}


class _Comparison(NamedTuple):
    """One of the paper's tables of lowest cuts."""

    subject: str
    columns: Mapping[str, str]  # Each column's title, by its key in `PAPER_VARIANTS`.


_COMPARISONS = (
    _Comparison("policy", {"local": "local", "random": "random", "best": "hybrid"}),
    _Comparison("alpha", {"alpha_1": "alpha=1", "best": "alpha=2", "alpha_3": "alpha=3"}),
    _Comparison("annealing", {"no_annealing": "none (T=1)", "best": "linear (T=2)"}),
)


class _Row(NamedTuple):
    """A graph, with our summaries and the paper's figures by their keys in `PAPER_VARIANTS`."""

    graph: str
    ours: Mapping[str, Summary]
    paper: Mapping[str, int]


def paper_tables(experiment: Experiment) -> Iterator[Block]:
    """Show the paper's tables on METIS, the policy, alpha and annealing, each beside ours."""
    rows = [
        _Row(graph, ours, paper)
        for graph, summaries in experiment.by_graph.items()
        if "best" in (ours := _variants(summaries))
        and (paper := paper_cuts(ours["best"].configuration))
    ]
    if not rows:
        yield f"The paper has no cuts for these graphs and settings. Its tables are at k={PARTS}."
        return
    means = (
        f"{change(ours['best'].mean, paper['mean'])} on {markdown(graph)}"
        for graph, ours, paper in rows
    )
    agreement = (f"{_agreeing(rows, each, 'best')} for {each.subject}" for each in _COMPARISONS)
    by_means = (str(_agreeing(rows, each, "mean")) for each in _COMPARISONS)
    yield Highlight(
        f"With `preset=paper`, our mean cut differs from the paper's by {series(means)}. Of "
        f"{counted(len(rows), 'graph')}, we find the lowest cut at the same setting as the paper "
        f"on {series(agreement)}. Those are single runs: by our means it is {series(by_means)}."
    )
    yield _against_metis(rows)
    for comparison in _COMPARISONS:
        yield _lowest_cuts(rows, comparison)


def _variants(summaries: Sequence[Summary]) -> dict[str, Summary]:
    """Find the one summary that each column of the paper stands for."""
    found = {}
    for key, changes in PAPER_VARIANTS.items():
        wanted = (_UNCHANGED | changes).items()
        fitting = [x for x in summaries if x.valid and wanted <= x.configuration.settings.items()]
        if len(fitting) == 1:
            found[key] = fitting[0]
    return found


def _against_metis(rows: Sequence[_Row]) -> Table:
    cells, records = [], []
    for graph, ours, paper in rows:
        summary = ours["best"]
        figures = {"mean": summary.mean, "sd": summary.sd, "best": summary.best}
        pairs = (_pair(figure, paper[key]) for key, figure in figures.items())
        cells.append([graph, *pairs, number(paper["metis"])])
        records.append(
            {"graph": graph, **figures}
            | {f"paper_{key}": paper[key] for key in (*figures, "metis")}
        )
    ours_lower = sum(row.ours["best"].best < row.paper["metis"] for row in rows)
    theirs_lower = sum(row.paper["best"] < row.paper["metis"] for row in rows)
    caption = (
        "Our cuts, with the paper's in brackets, and the cut that the paper gives for METIS. Our "
        f"lowest is below METIS's on {counted(ours_lower, 'graph')}, and the paper's on "
        f"{theirs_lower}."
    )
    return Table(
        "metis", caption, ["graph", "mean", "deviation", "lowest", "METIS"], cells, records
    )


def _lowest_cuts(rows: Sequence[_Row], comparison: _Comparison) -> Table:
    subject, columns = comparison
    cells, records = [], []
    for graph, ours, paper in rows:
        pairs = (_pair(ours[key].best if key in ours else None, paper[key]) for key in columns)
        cells.append([graph, *pairs])
        for key in filter(ours.__contains__, columns):
            records.append(
                {"graph": graph, subject: columns[key], "seeds": ours[key].seeds}
                | {"mean_cut": ours[key].mean, "lowest_cut": ours[key].best}
                | {"paper_lowest": paper[key]}
            )
    caption = f"Our lowest cut by {subject}, with the paper's in brackets."
    return Table(subject, caption, ["graph", *columns.values()], cells, records)


def _agreeing(rows: Sequence[_Row], comparison: _Comparison, statistic: str) -> int:
    """Count the graphs on which our best column by a statistic has the paper's lowest cut."""
    count = 0
    for _, ours, paper in rows:
        lowest = {key: getattr(ours[key], statistic) for key in comparison.columns if key in ours}
        best = min(lowest, key=lowest.__getitem__)
        count += paper[best] == min(paper[key] for key in comparison.columns)
    return count


def _pair(ours: float | None, paper: int) -> str:
    return f"{number(ours)} ({paper:,})"
