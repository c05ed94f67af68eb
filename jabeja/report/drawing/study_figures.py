"""The figures on a search's trials, for the page on one study and the `searches` view."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from jabeja.analysis.curves import course
from jabeja.report.drawing import courses
from jabeja.report.render import style, wording
from jabeja.runs.record import CUT, RESULTS
from jabeja.search.ablation import Step
from jabeja.search.history import TrialHistory, label_of
from jabeja.search.race.verdict import SearchVerdict

_DOT = {"marker": "o", "markersize": 3.5, "markeredgewidth": 0, "linestyle": ""}
_COMPLETE: dict[str, Any] = {"color": style.COLORS[0], **_DOT}
_PRUNED: dict[str, Any] = {"color": style.COLORS[-1], "alpha": 0.6, **_DOT}
_BEST_SO_FAR: dict[str, Any] = {"color": style.INK, "linewidth": 1, "drawstyle": "steps-post"}
_HELD_OUT: dict[str, Any] = {"color": style.COLORS[1], "linestyle": "--"}
_WINNER: dict[str, Any] = {**_DOT, "color": style.COLORS[1], "marker": "*", "markersize": 11}
_DEFAULTS: dict[str, Any] = {**_DOT, "color": style.COLORS[5], "marker": "X", "markersize": 7}

_FRAMED = 0.85  # The share of trials that a plot of progress has room for.
_LOG_SPAN = 3  # Values that span this ratio get a log axis.
_LINEAR_ROUNDS = 10  # A log axis of rounds is linear up to here, so that it can show round 0.
_MOST_LEVEL_LABELS = 22  # Characters of a panel's categories; more are slanted.
_MOST_TICKED_VALUES = 5  # A parameter with no more values than this gets a tick at each.
_LEAST_TICK_GAP = 0.12  # As a share of the axis. Nearer values would overprint.
_SLICES_A_FIGURE = 12
_LONGEST_STEP = 48  # Characters of the label of an ablation's step.


def progress(history: TrialHistory) -> Figure:
    """Plot each trial's value against time, and the best so far."""
    figure = style.canvas(3)
    panel, seconds, best = figure.subplots(), np.array(history.seconds), history.best_so_far()
    legend = _dots(panel, history, seconds)
    if len(best):
        ends = [*seconds[history.complete], seconds[-1]], [*best, best[-1]]
        panel.plot(*ends, **_BEST_SO_FAR)
        legend["best so far"] = _BEST_SO_FAR
    marks = [*best]
    if history.ours and "winner" in history.attributes and not history.judged_on_others:
        marks.append(history.held_out_mean)
        panel.axhline(marks[-1], **_HELD_OUT)
        legend["the preset, on held-out seeds"] = _HELD_OUT
    _frame(panel, history, marks, "seconds")
    style.legend(figure, legend)
    return figure


def progress_by_trial(searches: Mapping[str, tuple[TrialHistory, float]]) -> Figure:
    """Plot each search's values against trial numbers, with a line at its preset's mean."""
    figure, axes = style.panels(list(searches), 2.3)
    for panel, (history, mean) in zip(axes, searches.values(), strict=False):
        for among, look in ((~history.complete, _PRUNED), (history.complete, _COMPLETE)):
            panel.plot(history.numbers[among], history.values[among], **look)
        panel.plot(history.numbers[history.complete], history.best_so_far(), **_BEST_SO_FAR)
        panel.axhline(mean, **_HELD_OUT)
        _frame(panel, history, [mean], "trial")
    dots = {"complete trial": _COMPLETE, "pruned trial": _PRUNED}
    lines = {
        "lowest complete trial so far": _BEST_SO_FAR,
        "the preset on this report's seeds": _HELD_OUT,
    }
    style.legend(figure, dots | lines)
    return figure


def _frame(panel: Axes, history: TrialHistory, marks: Sequence[float], xlabel: str) -> None:
    """Label a panel of progress, and fit its height to some marks and all but the worst trials."""
    quantiles = [1 - _FRAMED, 1] if history.maximised else [0, _FRAMED]
    shown = [*np.quantile(history.values, quantiles), *marks]
    room = 0.08 * (max(shown) - min(shown)) or 1
    panel.set_ylim(min(shown) - room, max(shown) + room)
    panel.set(xlabel=xlabel, ylabel=style.text(history.objectives[0]))
    style.number_ticks(panel.yaxis)


def importance(shares: Mapping[str, float]) -> Figure:
    """Draw a bar for each parameter's share."""
    figure = style.canvas(0.5 + 0.26 * len(shares))
    panel, rows = figure.subplots(), range(len(shares))
    bars = panel.barh(rows, list(shares.values()), color=style.COLORS[0])
    panel.bar_label(bars, [f"{share:.0%}" for share in shares.values()], padding=3)
    panel.set_yticks(rows, map(style.text, shares))
    panel.set(xticks=[], xlim=(0, 1.1 * max(shares.values())), ylim=(len(shares) - 0.4, -0.6))
    panel.grid(False)
    return figure


def slices(history: TrialHistory) -> Iterator[Figure]:
    """Plot the trials' values against each parameter, in a panel for each."""
    names = list(history.parameters)
    count = -(-len(names) // _SLICES_A_FIGURE)
    for some in np.array_split(np.arange(len(names)), count) if names else ():
        titles = [names[index] for index in some]
        figure, axes = style.panels(titles, 2.2, sharey=True)
        legend: dict[str, dict[str, Any]] = {}
        for panel, name in zip(axes, titles, strict=True):
            legend |= _slice(panel, history, name)
            if (spec := panel.get_subplotspec()) and spec.is_first_col():
                panel.set_ylabel(style.text(history.objectives[0]))
        _scale(axes[0])
        _leave_out_worst(axes[0], history)
        style.legend(figure, legend)
        yield figure


def convergence(traces: Mapping[str, Mapping[str, pd.DataFrame]]) -> Figure:
    """Plot the cut by round, with a panel for each graph and a band for each of its finalists.

    Each finalist has a table of its traces.
    """
    figure, axes = style.panels(list(traces), 3 if len(traces) == 1 else 2.3)
    legend: dict[str, dict[str, Any]] = {}
    for panel, finalists in zip(axes, traces.values(), strict=False):
        for index, (label, rounds) in enumerate(finalists.items(), start=1):
            legend[label] = {"color": style.COLORS[0 if label == "defaults" else index]}
            curve = courses.Curve(legend[label], course(rounds[["id", "round", CUT]]))
            courses.draw(panel, [curve], CUT)
        panel.set(xlabel="round", ylabel=RESULTS[CUT].label)
        lengths = [rounds["round"].max() + 1 for rounds in finalists.values()]
        if max(lengths) > _LOG_SPAN * min(lengths):  # Or the short runs would be squeezed.
            panel.set_xscale("symlog", linthresh=_LINEAR_ROUNDS)
            panel.set(xlim=(0, None), xlabel="round (log scale)")
            panel.xaxis.set_major_formatter("{x:,g}")
        _scale(panel)
    style.legend(figure, legend)
    return figure


def pareto_front(history: TrialHistory, verdict: SearchVerdict) -> Figure:
    """Plot two objectives against each other: for all trials, and for the front when held out."""
    figure, (trials, held_out, *_) = style.panels(["the trials", "held out"], 3)
    means = np.asarray(history.means)
    on_front = np.isin(history.numbers, [each.number or -1 for each in verdict.winners])
    legend = {"pruned trial": _PRUNED, "complete trial": _COMPLETE, "front": _WINNER}
    legend["defaults"] = _DEFAULTS
    kinds = ~history.complete, history.complete, on_front, np.isin(history.origins, ["defaults"])
    for among, look in zip(kinds, legend.values(), strict=True):
        trials.plot(means[among, 1], means[among, 0], **look)
    corners = means[on_front][np.argsort(means[on_front, 1])]
    trials.plot(corners[:, 1], corners[:, 0], **_BEST_SO_FAR, zorder=1)
    trials.set(xlabel=style.text(history.objectives[1]), ylabel=style.text(history.objectives[0]))
    for each in verdict.finalists:
        (y, dy), (x, dx) = (verdict.mean_interval(each, key) for key in verdict.objectives)
        look = _DEFAULTS if each is verdict.defaults else _WINNER
        held_out.errorbar(x, y, _bars([y], [dy]), _bars([x], [dx]), elinewidth=0.8, **look)
        if each.number is not None:
            held_out.annotate(
                str(each.number), (x, y), (5, 5), textcoords="offset points", size="small"
            )
    first, second = (label_of(key, verdict.relative) for key in verdict.objectives)
    held_out.set(xlabel=second, ylabel=first)
    for panel in (trials, held_out):
        _scale(panel)
        if 0 < _LOG_SPAN * panel.dataLim.x0 < panel.dataLim.x1:
            panel.set_xscale("log")
        style.number_ticks(panel.xaxis, 4)
    style.legend(figure, legend)
    return figure


def ablation(steps: Sequence[Step], labels: Sequence[str], objective: str) -> Figure:
    """Draw the objective after each step, from the defaults at the top to the winner."""
    figure = style.canvas(0.8 + 0.3 * len(steps))
    panel, rows = figure.subplots(), range(len(steps))
    means, margins = [step.mean for step in steps], [step.margin for step in steps]
    panel.errorbar(
        means, rows, xerr=_bars(means, margins), marker="o", color=style.COLORS[0], elinewidth=0.8
    )
    panel.set_yticks(rows, [style.text(label, _LONGEST_STEP) for label in labels])
    panel.set(xlabel=objective, ylim=(len(steps) - 0.5, -0.5))
    style.number_ticks(panel.xaxis)
    return figure


def _bars(means: Sequence[float], margins: Sequence[float]) -> NDArray[np.float64]:
    """Return error bars below and above some means. They end at 0, unless a mean is negative."""
    return np.array([np.minimum(means, margins) if min(means) >= 0 else margins, margins])


def _leave_out_worst(panel: Axes, history: TrialHistory) -> None:
    """Lower a panel's top, so that a few dreadful trials do not squash the rest."""
    kept = [np.quantile(history.values, _FRAMED), *history.values[history.complete]]
    if not history.maximised and (span := max(kept) - history.values.min()):
        panel.set_ylim(top=min(max(kept) + span / 4, panel.get_ylim()[1]))
        panel.set_ylim(bottom=max(history.values.min() - span / 10, panel.get_ylim()[0]))
        style.number_ticks(panel.yaxis)


def _slice(panel: Axes, history: TrialHistory, name: str) -> dict[str, dict[str, Any]]:
    column = history.parameters[name]
    if column.ordered:
        x = np.array(column.values, float)
        panel.set_xscale("log" if column.log else "linear")
    else:
        x = _category_axis(panel, column.values)
    legend = _dots(panel, history, x)
    distinct = np.unique(x[~np.isnan(x)])
    crowded = any(np.diff(distinct) < _LEAST_TICK_GAP * np.diff(distinct).sum())
    if column.ordered and len(distinct) <= _MOST_TICKED_VALUES and (column.log or not crowded):
        panel.set_xticks(distinct, [f"{each:g}" for each in distinct])
        panel.set_xticks([], minor=True)
    elif column.ordered:
        style.number_ticks(panel.xaxis, 3)
    return legend


def _category_axis(panel: Axes, values: Sequence[Any]) -> NDArray[np.float64]:
    """Give a panel a tick for each category, and return each trial's position along it."""
    texts = [value if value is None else wording.cell(value) for value in values]
    levels = sorted({text for text in texts if text is not None})
    x = np.array([np.nan if text is None else levels.index(text) for text in texts], float)
    x += 0.3 * _spread(len(x))  # Later trials stand further to the right.
    crowded = sum(map(len, levels)) > _MOST_LEVEL_LABELS
    slant: dict[str, Any] = {"rotation": 35, "ha": "right"} if crowded else {}
    panel.set_xticks(range(len(levels)), [style.text(each, 20) for each in levels], **slant)
    panel.set_xlim(-0.5, len(levels) - 0.5)
    return x


def _dots(panel: Axes, history: TrialHistory, x: NDArray[np.float64]) -> dict[str, dict[str, Any]]:
    """Draw the trials, and return the entries that they need in a legend."""
    best = history.best_trial
    has_won = best is not None and history.attributes["winner"]["trial"] == best
    kinds = {
        "pruned trial": (~history.complete, _PRUNED),
        "complete trial": (history.complete, _COMPLETE),
        "defaults": (np.isin(history.origins, ["defaults"]), _DEFAULTS),
        "winner" if has_won else "best trial": (np.array(history.numbers) == best, _WINNER),
    }
    legend = {}
    for label, (among, look) in kinds.items():
        if (shown := among & ~np.isnan(x)).any():
            panel.plot(x[shown], history.values[shown], **look)
            legend[label] = look
    return legend


def _scale(panel: Axes) -> None:
    """Give a panel a log axis if its values call for one, and plain ticks."""
    if 0 < _LOG_SPAN * panel.dataLim.y0 < panel.dataLim.y1:
        panel.set_yscale("log")
    style.number_ticks(panel.yaxis)


def _spread(dots: int) -> NDArray[np.float64]:
    """Return evenly spaced offsets from -1 to 1, so that so many dots do not overlap."""
    return np.linspace(-1, 1, dots + 2)[1:-1]
