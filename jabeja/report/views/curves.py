"""Figures of the cut, swaps and migrations, round by round."""

from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from jabeja.algorithms.interface import Trace
from jabeja.analysis.means import envelope
from jabeja.report.experiment import Experiment
from jabeja.report.render import style
from jabeja.report.render.document import Block, Figure
from jabeja.report.views.runs import best_labels, not_drawn
from jabeja.runs.record import CUT, RESULTS

_TITLES = {CUT: "{}", "swaps": "{} so far", "migrations": "{}"}  # Around each result's label.
_MOST_CURVES = 6  # In a report.
_MOST_POINTS = 1000
# A few marks on each curve, at rounds of its own, show it also where it lies under another.
_MARKERS, _MARKS, _MARK_SIZE = "osDPX*", 3, 3.5  # No triangles, which are for restarts.
_FINE_SPANS = (2, 8)  # The ratios of an axis's ends between which it gets fine ticks.
_RESTART: dict[str, Any] = {"marker": "v", "markersize": 4, "markeredgewidth": 0, "linestyle": ""}
_SCALE_NOTE: dict[str, Any] = {"fontsize": 6.5, "color": "#666666", "ha": "right", "va": "bottom"}
_RESTART_STRIP = "#F0F0F0"
_RESTART_STEP = 0.055  # Between two curves' marks of restarts, as a share of a panel's height.
_RESTART_ROOM = 0.3  # The most of a panel's height that the marks of restarts take.


def curves(experiment: Experiment) -> Iterator[Block]:
    """Draw the curves, if some algorithm has rounds."""
    if experiment.store and any(group.has_rounds for group in experiment.measured):
        figure, notes = draw_curves(experiment, _MOST_CURVES)
        varied = f", for each {experiment.varied}" if experiment.varied else ""
        caption = f"Cut, swaps and migrations by round{varied}{experiment.conditions}. {notes}"
        yield Figure("curves", caption, figure)


def draw_curves(experiment: Experiment, most: int) -> tuple[matplotlib.figure.Figure, str]:
    """Draw the best configurations in a row of panels for each graph, and return a caption too."""
    labels = best_labels(experiment, most, experiment.label)
    graphs = list(experiment.by_graph)[: style.MOST_PANELS]
    groups = [g for g in experiment.measured if g.graph in graphs and experiment.label(g) in labels]
    full = any(group.has_rounds for group in groups)
    results = list(_TITLES) if full else [CUT]
    figure = style.canvas(max(0.5 + 1.6 * len(graphs), 2.8))
    axes = figure.subplots(len(graphs), len(results), squeeze=False, sharex=True)
    looks = {label: _look(index) for index, label in enumerate(labels)}
    step = min(_RESTART_STEP, _RESTART_ROOM / len(labels))
    restarts, levels = set(), False
    for group in groups:
        row, label = axes[graphs.index(group.graph)], experiment.label(group)
        traces, place = experiment.traces(group), labels.index(label)
        # Another algorithm's steps are no rounds of Ja-Be-Ja, and share no axis with them.
        if not group.has_rounds and (full or _length(traces) == 1):
            row[0].axhline(group.mean, linewidth=1.2, **style.line(place))
            row[0].axhspan(min(group.values), max(group.values), **_band(looks[label]))
            levels = True
            continue
        _draw(row, traces, looks[label], phase=(place + 0.5) / len(labels))
        if _mark_restarts(row[0], traces, looks[label], height=1 - step * (place + 0.75)):
            restarts.add(group.graph)
    for row, graph in zip(axes, graphs, strict=True):
        row[0].set_ylabel(style.text(graph, 18), fontweight="bold", fontsize=10)
        strip = step * (len(labels) + 0.5) if graph in restarts else 0
        _scale(row, strip / (1 - strip))
    for top, bottom, result in zip(axes[0], axes[-1], results, strict=True):
        top.set_title(_TITLES[result].format(RESULTS[result].label))
        bottom.set_xlabel("round")
        style.number_ticks(bottom.xaxis, 4)
    figure.align_ylabels()
    legend = dict(looks) if len(labels) > 1 else {}
    if restarts:
        legend["restart"] = {"color": style.INK, **_RESTART}
    if legend:
        style.legend(figure, legend)

    several = any(len(group.runs) > 1 for group in groups)
    notes = "Lines are means, and bands span the seeds." if several else "A line is one run."
    if restarts:
        notes += " Triangles mark restarts."
    if levels:
        notes += " An algorithm without rounds is a level line at its final cut."
    notes += not_drawn(experiment, labels, experiment.label)
    return figure, notes + style.omitted(len(experiment.by_graph))


def _look(index: int) -> dict[str, Any]:
    marker = _MARKERS[index % len(_MARKERS)]
    return style.line(index) | {"marker": marker, "markersize": _MARK_SIZE}


def _draw(row: Sequence[Axes], traces: Sequence[Trace], look: dict[str, Any], phase: float) -> None:
    """Draw one configuration's curves. `phase`, from 0 to 1, shifts its marks along them."""
    rounds = np.unique(np.linspace(0, _length(traces) - 1, _MOST_POINTS).round().astype(int))
    marked = [int((mark + phase) / _MARKS * len(rounds)) for mark in range(_MARKS)]
    for panel, result in zip(row, _TITLES, strict=False):
        lowest, mean, highest = envelope(traces, result, rounds)
        panel.fill_between(rounds, lowest, highest, **_band(look))
        panel.plot(rounds, mean, linewidth=1.2, markevery=marked, **look)


def _mark_restarts(
    panel: Axes, traces: Sequence[Trace], look: dict[str, Any], height: float
) -> bool:
    """Mark one configuration's restarts at a height of the panel, and tell whether it has any."""
    restarts = sorted({at for trace in traces for at in np.flatnonzero(trace.get("restarted", []))})
    top = panel.get_xaxis_transform()
    panel.plot(restarts, [height] * len(restarts), color=look["color"], transform=top, **_RESTART)
    return bool(restarts)


def _length(traces: Sequence[Trace]) -> int:
    return max((len(trace[CUT]) for trace in traces), default=1)


def _band(look: dict[str, Any]) -> dict[str, Any]:
    return {"color": look["color"], "alpha": 0.2, "linewidth": 0}


def _scale(row: Sequence[Axes], room: float) -> None:
    """Set a graph's axes, with `room` above its cuts as a share of their span."""
    for panel in row[:2]:
        if panel.dataLim.y0 > 0:
            panel.set_yscale("log")
            panel.text(1, 1, "log scale", transform=panel.transAxes, **_SCALE_NOTE)
    for panel in row:
        style.number_ticks(panel.yaxis, 4)
    low, high = _down_to_a_tick(row[0])
    if room:  # A strip without ticks shows that the marks of restarts are no cuts.
        top = high * (high / low) ** room if low > 0 else high + (high - low) * room
        row[0].set_yticks([tick for tick in row[0].get_yticks() if low <= tick <= high])
        row[0].axhspan(high, top, color=_RESTART_STRIP, linewidth=0, zorder=1)
        row[0].set_ylim(low, top)


def _down_to_a_tick(panel: Axes) -> tuple[float, float]:
    """Extend an axis to a tick below the lowest cut, which readers look for. Return its limits."""
    low, high = panel.get_ylim()
    if panel.get_yscale() == "log" and _FINE_SPANS[0] < high / low < _FINE_SPANS[1]:
        panel.yaxis.set_major_locator(LogLocator(subs=style.FINE_STEPS))
    below = [tick for tick in panel.get_yticks() if 0 < tick <= panel.dataLim.y0]
    return panel.set_ylim(min(low, max(below, default=low)), high)
