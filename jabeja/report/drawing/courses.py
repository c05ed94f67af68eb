"""The panels of a figure of curves, in which each configuration is a line with a band."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from jabeja.report.render import style

RESTART: dict[str, Any] = {"marker": "v", "markersize": 4, "markeredgewidth": 0, "linestyle": ""}
# A few marks on each curve, at rounds of its own, show it also where it lies under another.
_MARKERS, _MARKS, _MARK_SIZE = "osDPX*", 3, 3.5  # No triangles, which are for restarts.
_FINE_SPANS = (2, 8)  # The ratios of an axis's ends between which it gets fine ticks.
_SCALE_NOTE: dict[str, Any] = {"fontsize": 6.5, "color": "#666666", "ha": "right", "va": "bottom"}
# As shares of a panel's height: the lane of one curve's restarts, and the most that all lanes take.
_RESTART_LANE, _RESTART_ROOM = 0.04, 0.14
_CLOSE = 0.04  # Ends that lie nearer than this share of a panel's height cannot be told apart.
_LAST = 0.15  # The share of the x axis that a closer view shows.


@dataclass(frozen=True)
class Curve:
    """One configuration on one graph, as a figure draws it."""

    look: Mapping[str, Any]
    course: pd.DataFrame  # See `analysis/curves.py`. Empty for a run with no rounds.
    restarts: Sequence[float] = ()
    phase: float = 0.5  # From 0 to 1. It shifts the marks along the line.
    # The lowest, mean and highest final value of each column, for a level line in place of a curve.
    finals: Mapping[str, tuple[float, float, float]] | None = None

    def end(self, column: str) -> float | None:
        """Return the mean in which the curve of a column ends, if there is such a line."""
        if column in self.course:
            return float(self.course[column, "mean"].iloc[-1])
        return self.finals[column][1] if self.finals and column in self.finals else None


def look_of(place: int, count: int) -> dict[str, Any]:
    """Return the look of one of `count` curves. A lone one needs no marks."""
    marks = {"marker": _MARKERS[place % len(_MARKERS)], "markersize": _MARK_SIZE}
    return style.line(place) | (marks if count > 1 else {})


def draw(panel: Axes, curves: Sequence[Curve], column: str, *, bands: bool = True) -> None:
    """Draw one column of each curve that has it: its mean, and a band that spans its seeds.

    The curves are summed up already, so seaborn would add nothing but a tenth to a report's time.
    """
    for curve in curves:
        band = {"color": curve.look["color"], "alpha": 0.2, "linewidth": 0}
        if column in curve.course:
            x = curve.course.index.to_numpy()
            lowest, mean, highest = curve.course[column].to_numpy(float).T
            marked = [int((mark + curve.phase) / _MARKS * len(x)) for mark in range(_MARKS)]
            panel.plot(x, mean, linewidth=1.2, markevery=marked, markeredgewidth=0, **curve.look)
            if bands:
                panel.fill_between(x, lowest, highest, **band)
        elif curve.finals and column in curve.finals:
            low, final, high = curve.finals[column]
            panel.axhline(final, linewidth=1.2, **{**curve.look, "marker": ""})
            if bands:
                panel.axhspan(low, high, **band)


def scale(panel: Axes, *, logarithmic: bool) -> None:
    """Set the scale and the ticks of a panel's y axis."""
    if logarithmic and 0 < panel.dataLim.y0 < np.inf:
        panel.set_yscale("log")
        panel.text(1, 1, "log scale", transform=panel.transAxes, **_SCALE_NOTE)
    style.number_ticks(panel.yaxis, 4)


def extend_to_a_tick(panel: Axes) -> None:
    """Extend a panel's y axis down to a tick below the lowest value, which readers look for."""
    low, high = panel.get_ylim()
    if panel.get_yscale() == "log" and _FINE_SPANS[0] < high / low < _FINE_SPANS[1]:
        panel.yaxis.set_major_locator(LogLocator(subs=style.FINE_STEPS))
    below = [tick for tick in panel.get_yticks() if 0 < tick <= panel.dataLim.y0]
    panel.set_ylim(min(low, max(below, default=low)), high)


def mark_restarts(panel: Axes, curves: Sequence[Curve]) -> None:
    """Mark restarts above the curves of a panel that is scaled, in a lane for each that has any."""
    if not (restarting := [curve for curve in curves if len(curve.restarts)]):
        return
    lane = min(_RESTART_LANE, _RESTART_ROOM / len(restarting))
    low, high = panel.get_ylim()
    room = lane * len(restarting) / (1 - lane * len(restarting))
    is_log = panel.get_yscale() == "log"
    panel.set_ylim(low, high * (high / low) ** room if is_log else high + (high - low) * room)
    for place, curve in enumerate(restarting):
        heights = [1 - lane * (place + 0.7)] * len(curve.restarts)
        top = panel.get_xaxis_transform()
        panel.plot(curve.restarts, heights, color=curve.look["color"], transform=top, **RESTART)


def close_ends(curves: Sequence[Curve], column: str) -> list[float]:
    """List the final values of those curves that end too near another to be told from it."""
    ends = np.unique([end for curve in curves if (end := curve.end(column)) is not None])
    if len(ends) < 2:
        return []
    peaks = [curve.course[column, "max"].max() for curve in curves if column in curve.course]
    as_drawn = np.log if ends[0] > 0 else np.asarray  # The axis is logarithmic where it can be.
    panel_height = as_drawn(max([ends[-1], *peaks])) - as_drawn(ends[0])
    is_near_next = np.diff(as_drawn(ends)) < _CLOSE * panel_height
    return sorted({*ends[:-1][is_near_next], *ends[1:][is_near_next]})


def draw_ends(panel: Axes, curves: Sequence[Curve], column: str) -> None:
    """Draw the last stretch of the means, from the lowest end to those that lie close."""
    draw(panel, curves, column, bands=False)
    every = [end for curve in curves if (end := curve.end(column)) is not None]
    if not every:
        return
    ends = [min(every), *(close_ends(curves, column) or every)]
    room = 0.15 * (max(ends) - min(ends)) or 0.01 * abs(ends[0]) or 1
    panel.set_ylim(min(ends) - room, max(ends) + room)
    if lasts := [curve.course.index[-1] for curve in curves if column in curve.course]:
        first = (1 - _LAST) * min(lasts)
        panel.set_xlim(first, max(lasts) + (0.03 * (max(lasts) - first) or 1))
    style.number_ticks(panel.yaxis, 4, abbreviated=False)
    style.number_ticks(panel.xaxis, 2)
