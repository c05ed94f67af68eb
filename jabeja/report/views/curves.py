"""Figures of what runs measure round by round, such as the cut, the swaps and the migrations."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib.figure
import numpy as np
import pandas as pd
from matplotlib.transforms import offset_copy
from numpy.typing import NDArray

from jabeja.analysis.curves import course
from jabeja.analysis.summary import Summary
from jabeja.core.errors import JabejaError, unknown
from jabeja.core.settings import DIGEST_MARK
from jabeja.core.text import capitalised, series
from jabeja.report.drawing import courses
from jabeja.report.drawing.courses import Curve
from jabeja.report.experiment import Experiment
from jabeja.report.render import style
from jabeja.report.render.document import Block, Figure
from jabeja.report.views.runs import best_labels, not_drawn
from jabeja.runs.configurations import split
from jabeja.runs.measures import Terms, has_rounds
from jabeja.runs.record import CUT
from jabeja.runs.tables import tabulate_traces
from jabeja.runs.traces import ROUND, TRACE

_CURVES_A_FIGURE = 6
_MOST_FIGURES = 3  # Unless the section names its rows, which are then all drawn.
_MOST_COLUMNS = 4  # Of the traces, in one figure.
_LABEL_GAPS = 42, 17  # The points from a panel to the label of its y axis, and of its x axis.


def curves(experiment: Experiment) -> Iterator[Block]:
    """Draw the curves, if some algorithm has rounds, in as many figures as they need."""
    if not any(has_curve(experiment, row) for row in experiment.rows):
        return
    labels = experiment.labels
    most = len(experiment.rows) if labels.names else _MOST_FIGURES * _CURVES_A_FIGURE
    names = best_labels(experiment, most, labels.label)
    figures = len(parts := _by_figure(experiment, names))
    for number, part in enumerate(parts, start=1):
        figure, subject, notes = draw_curves(experiment, part)
        varied = f", for each {labels.varied}" if labels.varied else ""
        share = f" (part {number} of {figures})" if figures > 1 else ""
        caption = f"{subject}{varied}{labels.conditions}{share}. {notes}"
        if number == figures:
            caption += not_drawn(experiment, names, labels.label)
        yield Figure("curves", caption, figure)


def _by_figure(experiment: Experiment, names: Sequence[str]) -> list[list[str]]:
    """Share some rows' labels among figures. Rows that compete stay together if they fit."""
    labels = experiment.labels
    stratum_of = {
        labels.label(each): tuple(map(each.settings.get, labels.within))
        for each in experiment.configurations
    }
    figures: list[list[str]] = [[]]
    for rivals in split(names, stratum_of.__getitem__).values():
        for piece in np.array_split(rivals, math.ceil(len(rivals) / _CURVES_A_FIGURE)):
            if len(figures[-1]) + len(piece) > _CURVES_A_FIGURE:
                figures.append([])
            figures[-1] += piece.tolist()
    return figures


def has_curve(experiment: Experiment, row: Summary) -> bool:
    """Tell whether a row's runs have rounds: those of Ja-Be-Ja, or a user's own trace."""
    first = next((run for run in row.configuration.runs if run.ok), None)
    if not (experiment.store and first):
        return False
    if DIGEST_MARK not in first.algorithm:
        return row.configuration.has_rounds
    return has_rounds(first, experiment.store.trace(first))


def draw_curves(
    experiment: Experiment, names: Sequence[str]
) -> tuple[matplotlib.figure.Figure, str, str]:
    """Draw the rows with some labels, in a row of panels for each graph.

    Returns:
        The figure, the subject of its caption, and the notes for that caption.
    """
    against, graphs = experiment.section.against, list(experiment.by_graph)[: style.MOST_PANELS]
    looks = {name: courses.look_of(place, len(names)) for place, name in enumerate(names)}
    rows = [row for graph in graphs for row in experiment.by_graph[graph]]
    rows = [row for row in rows if experiment.labels.label(row.configuration) in looks]
    traces = _traces(experiment, rows)
    columns = _columns(experiment, list(traces.values()))
    by_graph: dict[str, list[Curve]] = {}
    for row in rows:
        name = experiment.labels.label(row.configuration)
        phase = (names.index(name) + 0.5) / len(names)
        curve = _curve(row, traces.get(row), columns, against, looks[name], phase)
        by_graph.setdefault(row.graph, []).append(curve)

    figure = _draw_panels(by_graph, columns, against)
    every = [curve for own in by_graph.values() for curve in own]
    legend = dict(looks) if len(names) > 1 else {}
    several = any(row.seeds > 1 for row in rows)
    notes = "Lines are means, and bands span the seeds." if several else "A line is one run."
    if any(len(curve.restarts) for curve in every):
        legend["restart"] = {"color": style.INK, **courses.RESTART}
        notes += " Triangles mark restarts."
    if legend:
        style.legend(figure, legend)
    if len(figure.axes) > len(by_graph) * len(columns):
        notes += " The closer view omits lines that end higher."
    if any(columns[0] not in curve.course and curve.end(columns[0]) is not None for curve in every):
        notes += " An algorithm without such a curve is a level line at its final value."
    if experiment.section.measure not in columns:
        notes += f" There are no curves of {experiment.terms.noun}, which only a finished run has."
    subject = f"{series(Terms.of(column).noun for column in columns)} by {Terms.of(against).noun}"
    return figure, capitalised(subject), notes + style.omitted(len(experiment.by_graph))


def _traces(experiment: Experiment, rows: Sequence[Summary]) -> dict[Summary, pd.DataFrame]:
    """Load the table of traces of each row that gets a curve against the section's x axis."""
    assert experiment.store is not None
    against = experiment.section.against
    # The steps of a built-in algorithm are no rounds, and share no axis with those.
    curved = [row for row in rows if has_curve(experiment, row)] or rows
    traces = {row: tabulate_traces(row.configuration.runs, experiment.store) for row in curved}
    having = {row: each for row, each in traces.items() if against in each.dropna(axis="columns")}
    if traces and not having:
        known = {
            column for each in traces.values() for column in each.columns if _grows(each, column)
        }
        raise unknown("against", against, sorted(known))
    if not all(_grows(each, against) for each in having.values()):
        raise JabejaError(f"against={against} needs a column that only grows, and this one falls")
    return {row: each for row, each in having.items() if len(each) > row.seeds}


def _grows(traces: pd.DataFrame, column: str) -> bool:
    """Tell whether a column of a table of traces is a running total."""
    if column in ("id", *TRACE):
        return column in TRACE and TRACE[column].grows
    return not (traces.groupby("id", sort=False)[column].diff() < 0).any()


def _columns(experiment: Experiment, traces: Sequence[pd.DataFrame]) -> list[str]:
    """Choose the trace columns that get a panel, with the section's measure first."""
    measure, against = experiment.section.measure, experiment.section.against
    present = dict.fromkeys(str(column) for each in traces for column in each)
    declared = [k for k, each in TRACE.items() if each.is_measure and each.shown and k in present]
    own = [key for key in present if key not in (*TRACE, ROUND, "id")]
    first = [measure] if measure in present else []
    columns = [key for key in dict.fromkeys([*first, *declared, *own]) if key != against]
    return columns[:_MOST_COLUMNS] or [CUT]


def _curve(
    row: Summary,
    traces: pd.DataFrame | None,
    columns: Sequence[str],
    against: str,
    look: dict[str, Any],
    phase: float,
) -> Curve:
    """Sum up a row's traces as a curve. With no `traces`, it has only its final values."""
    results = [run.results for run in row.configuration.runs if run.ok]
    ends = {key: [each[key] for each in results] for key in columns if key in results[0]}
    finals = {key: (min(own), float(np.mean(own)), max(own)) for key, own in ends.items()}
    if traces is None:
        return Curve(look, pd.DataFrame(), finals=finals)
    drawn = traces[["id", against, *(key for key in columns if key in traces)]]
    has_restarts = against == ROUND and "restarted" in traces
    restarts = traces[ROUND][traces["restarted"].astype(bool)].unique() if has_restarts else ()
    return Curve(look, course(drawn, against), list(restarts), phase, finals)


def _draw_panels(
    by_graph: dict[str, list[Curve]], columns: Sequence[str], against: str
) -> matplotlib.figure.Figure:
    """Draw a panel for each graph and column, and a closer view where ends of the first crowd."""
    main, x_label = columns[0], style.text(Terms.of(against).label)
    is_crowded = against == ROUND and any(courses.close_ends(x, main) for x in by_graph.values())
    titles = [_title(column) for column in columns]
    titles[1:1] = ["its end, closer"] if is_crowded else []
    figure = style.canvas(max(0.5 + 1.6 * len(by_graph), 2.8))
    widths = [0.6 if is_crowded and place == 1 else 1 for place in range(len(titles))]
    grid = figure.subplots(
        len(by_graph), len(titles), squeeze=False, width_ratios=widths,
        sharex="col" if against == ROUND else False,
    )  # fmt: skip
    for panels, (graph, own) in zip(grid.tolist(), by_graph.items(), strict=True):
        if is_crowded:
            courses.draw_ends(panels.pop(1), own, main)
        for panel, column in zip(panels, columns, strict=True):
            courses.draw(panel, own, column)
            courses.scale(panel, logarithmic=column == main or _is_total(column))
            if against != ROUND and 0 < panel.dataLim.x0 < math.inf:
                panel.set_xscale("log")
            style.number_ticks(panel.xaxis, 3 if is_crowded else 4)
        courses.extend_to_a_tick(panels[0])
        courses.mark_restarts(panels[0], own)
        panels[0].set_ylabel(style.text(graph, 18), fontweight="bold", fontsize=10)
    for top, bottom, title in zip(grid[0], grid[-1], titles, strict=True):
        top.set_title(style.text(title, 80 // len(titles)), pad=11)  # Above the note on the scale.
        bottom.set_xlabel(x_label + (" (log scale)" if bottom.get_xscale() == "log" else ""))
    _fix_labels(grid)
    return figure


def _fix_labels(grid: NDArray[Any]) -> None:
    """Put the axes' labels of a grid of panels in line. To have their places found is slow too."""
    for panel in grid.flat:
        left = offset_copy(panel.transAxes, panel.figure, x=-_LABEL_GAPS[0], units="points")
        below = offset_copy(panel.transAxes, panel.figure, y=-_LABEL_GAPS[1], units="points")
        panel.yaxis.set_label_coords(0, 0.5, left)
        panel.xaxis.set_label_coords(0.5, 0, below)
        panel.spines[:].set_in_layout(False)


def _is_total(column: str) -> bool:
    return column in TRACE and TRACE[column].grows


def _title(column: str) -> str:
    return Terms.of(column).label + (" so far" if _is_total(column) else "")
