"""Figures of the final measure against the settings that vary."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from jabeja.algorithms.table import SETTINGS
from jabeja.analysis.best import WINNER
from jabeja.analysis.instances import Configuration
from jabeja.analysis.summary import Summary
from jabeja.core.settings import Value
from jabeja.core.text import series
from jabeja.report.drawing.seeds import MARKS, draw_seeds
from jabeja.report.experiment import Experiment
from jabeja.report.labels import Labels
from jabeja.report.render import style, wording
from jabeja.report.render.document import Block, Figure
from jabeja.report.views.runs import notes, plotted
from jabeja.report.views.verdicts import mark_of, marks_in_words
from jabeja.runs.configurations import split, varying

_Lines = dict[
    str, list[Configuration]
]  # Each line's points, by the other settings that they share.

_MOST_TICKS = 8
_MOST_ANNOTATED = 8  # Columns of a heat map.
_SLANT: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}


def effects(experiment: Experiment) -> Iterator[Block]:
    """Draw the effect of each setting, among the rows that differ in nothing else."""
    for key in experiment.labels.keys:
        if key not in experiment.section.within:
            for lines in _sharing_values(_lines(experiment, key), key):
                yield _effect(experiment, key, lines)


def _lines(experiment: Experiment, key: str) -> _Lines:
    """Group configurations into the lines of a figure: those of a line differ only in `key`.

    One that would be alone on its line, among the rows of its input graph, is left out.
    """
    labels = experiment.labels

    def line_of(configuration: Configuration) -> str:
        rest = (other for other in labels.keys if other != key)
        return labels.overrides({other: configuration.settings.get(other, "") for other in rest})

    measured = (row.configuration for row in experiment.rows if row.seeds)
    with_key = [each for each in measured if key in each.settings]
    points = Counter((each.graph, line_of(each)) for each in with_key)
    return split((each for each in with_key if points[each.graph, line_of(each)] > 1), line_of)


def _sharing_values(lines: _Lines, key: str) -> list[_Lines]:
    """Put lines on one axis only if they share a value, as two schedules' `delta` does not."""
    axes: list[tuple[set[Value], list[str]]] = []
    for name, configurations in lines.items():
        values, names = {each.settings[key] for each in configurations}, [name]
        for other in [axis for axis in axes if axis[0] & values]:
            axes.remove(other)
            values, names = other[0] | values, other[1] + names
        axes.append((values, names))
    return [{name: lines[name] for name in lines if name in names} for _, names in axes]


def heat_map(experiment: Experiment) -> Iterator[Block]:
    """Draw the mean over two settings, but only if no other varies, so that no cell is pooled."""
    labels, terms = experiment.labels, experiment.terms
    if len(labels.keys) != 2:
        return
    texts = [wording.number(row.mean) + mark_of(experiment, row) for row in experiment.rows]
    cells = experiment.summary.assign(text=texts)
    cells = cells[cells["seeds"] > 0]
    down, across = labels.keys
    rows, columns = (_values(cells["configuration"], key) for key in labels.keys)
    cells = cells.assign(row=_places(cells, down, rows), column=_places(cells, across, columns))
    annotated = len(columns) <= _MOST_ANNOTATED and len(rows) <= 3 * _MOST_ANNOTATED
    wide = len(columns) > 3 or any(len(wording.cell(value)) > 8 for value in (*rows, *columns))
    height = 1.0 + min(0.4 * len(rows), 5)
    figure, axes = style.panels(list(experiment.by_graph), height, 1 if wide else 3)
    for panel, (_, own) in zip(axes, cells.groupby("graph", sort=False), strict=False):
        means, annotations = (
            own.pivot(index="row", columns="column", values=key).reindex(
                index=range(len(rows)), columns=range(len(columns))
            )
            for key in ("mean", "text")
        )
        sns.heatmap(
            means, ax=panel, cmap=style.SCALE, cbar=not annotated, linewidths=annotated,
            annot=annotations if annotated else None, fmt="", annot_kws={"size": 8},
            xticklabels=False, yticklabels=False,
            norm=PowerNorm(0.5) if annotated else None,  # Or one bad cell washes out the rest.
        )  # fmt: skip
        panel.set_xticks(*_ticks(labels, columns, 0.5, 16))
        panel.set_yticks(*_ticks(labels, rows, 0.5, 24))
        panel.set(xlabel=across, ylabel=down)
        panel.grid(False)
    caption = f"The mean {terms.noun} by {down} and {across}{labels.conditions}. Lighter is lower."
    if annotated:
        caption += marks_in_words(experiment, "A star", "A star", "A question mark")
    if annotated and not cells["valid"].all():
        caption += " A dagger marks failed or unbalanced runs."
    yield Figure("heat map", caption + style.omitted(len(experiment.by_graph)), figure)


def _effect(experiment: Experiment, key: str, lines: _Lines) -> Figure:
    """Draw the runs of some lines against one setting, in a panel for each graph."""
    labels = experiment.labels
    line_of = {each: place for place, own in enumerate(lines.values()) for each in own}
    values, colored = _values(line_of, key), len(lines) <= len(style.COLORS)
    looks = [style.look(index if colored else 0) for index in range(len(lines))]
    runs = plotted(experiment)
    runs = runs.assign(line=runs["configuration"].map(line_of)).dropna(subset="line")
    slot = 0.5 / len(lines)
    runs["place"] = _places(runs, key, values) + slot * (runs["line"] - (len(lines) - 1) / 2)

    graphs = runs["graph"].unique().tolist()
    marks, ticks = _ticks(labels, values, 0, 32)
    longest = min(max(map(len, ticks)), 32)
    crowded = len(ticks) * longest > 90 / min(len(graphs), 3)
    height, slant = (2.6 + 0.04 * longest, _SLANT) if crowded else (2.6, {})
    figure, axes = style.panels(graphs, height)
    is_ordinal = not isinstance(values[0], str | bool)
    for panel, (_, own) in zip(axes, runs.groupby("graph", sort=False), strict=False):
        for _, line in own.groupby("line"):
            draw_seeds(panel, line, slot / 2.5, looks[int(line["line"].iloc[0])], joined=is_ordinal)
        panel.set_xticks(marks, ticks, **slant)
        panel.set(xlim=(-0.5, len(values) - 0.5), xlabel=key, ylabel="")
    axes[0].set_ylabel(style.text(experiment.terms.label))
    others = [row for row in experiment.rows if row.configuration not in line_of]
    legend = dict(zip(lines, looks, strict=True)) if colored and len(lines) > 1 else {}
    legend |= _mark_winners(experiment, dict(zip(graphs, axes, strict=False)), others)
    if legend:
        style.legend(figure, legend)
    for panel in axes:
        style.number_ticks(panel.yaxis)

    beaten = (row.configuration for row in others if experiment.verdicts.get(row) != WINNER)
    caption = _caption(experiment, key, lines) + wording.leaves_out(map(labels.label, beaten))
    return Figure(f"effect of {key}", caption + notes(experiment, len(graphs)), figure)


def _caption(experiment: Experiment, key: str, lines: _Lines) -> str:
    """Say what the figure of a setting's effect shows, and which settings change along with it."""
    labels, noun = experiment.labels, experiment.terms.noun
    shared = f" at {only}" if len(lines) == 1 and (only := next(iter(lines))) else ""
    caption = f"The effect of {key} on the final {noun}{shared}{labels.conditions}. {MARKS}"
    if len(lines) > len(style.COLORS):
        caption += " Each combination of the other settings is drawn on its own."
    differing = varying([each.settings for own in lines.values() for each in own])
    given_by_option = SETTINGS[key].sets if key in SETTINGS else ()
    if followers := [x for x in given_by_option if x in differing and x not in labels.keys]:
        caption += f" Each {key} brings its own {series(followers)}."
    return caption


def _mark_winners(
    experiment: Experiment, panels: Mapping[str, Axes], others: Sequence[Summary]
) -> dict[str, dict[str, Any]]:
    """Draw a level line for each winner that has no place on the axis, and return its legend."""
    legend: dict[str, dict[str, Any]] = {}
    for row in others:
        if experiment.verdicts.get(row) == WINNER and row.graph in panels:
            dashes = (0, (2 + 2 * len(legend), 2))
            name = f"the winner, {experiment.labels.label(row.configuration)}"
            look = legend.setdefault(name, {"color": style.INK, "lw": 1, "linestyle": dashes})
            panels[row.graph].axhline(row.mean, **look)
    return legend


def _values(configurations: Iterable[Configuration], key: str) -> list[Any]:
    """Return a setting's distinct values: numbers in order, names as they come, and then None."""
    found = dict.fromkeys(each.settings.get(key) for each in configurations)
    values: list[Any] = [value for value in found if value is not None]
    ordered = values if any(isinstance(value, str) for value in values) else sorted(values)
    return [*ordered, None] if None in found else ordered


def _places(table: pd.DataFrame, key: str, values: Sequence[Any]) -> "pd.Series[int]":
    """Find each row's value of a setting among the `values` on an axis."""
    return table["configuration"].map(lambda each: values.index(each.settings.get(key)))


def _ticks(
    labels: Labels, values: Sequence[Any], offset: float, width: int
) -> tuple[list[float], list[str]]:
    """Return the places and texts of an axis's ticks: one for each name, or for some numbers."""
    named = any(isinstance(value, str) for value in values)
    places = range(0, len(values), 1 if named else math.ceil(len(values) / _MOST_TICKS))
    texts = [style.text(labels.short(wording.cell(values[at])), width) for at in places]
    return [place + offset for place in places], texts
