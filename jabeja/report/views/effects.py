"""Figures of the final cut against the settings that vary."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm

from jabeja.analysis.groups import Group
from jabeja.core.text import as_overrides
from jabeja.report.experiment import Experiment
from jabeja.report.render import style, wording
from jabeja.report.render.document import Block, Figure
from jabeja.report.views.runs import MARKS, draw_runs, notes
from jabeja.runs.configurations import split
from jabeja.runs.record import RESULTS

_MOST_TICKS = 8
_MOST_ANNOTATED = 8  # Columns of a heat map.
_SLANT: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}


def effects(experiment: Experiment) -> Iterator[Block]:
    """Draw a figure for each setting that varies, with a line for each combination of the rest."""
    keys = [key for key in experiment.keys if key not in experiment.section.within]
    for key in keys:
        groups = [group for group in experiment.measured if key in group.settings]
        values = _values(groups, key)
        if len(values) > 1:
            yield _effect(experiment, groups, key, values)


def heat_map(experiment: Experiment) -> Iterator[Block]:
    """Draw the mean cut over two settings, but only if no other varies, so no cell is pooled."""
    if len(experiment.keys) != 2:
        return
    import seaborn as sns

    rows, columns = (_values(experiment.measured, key) for key in experiment.keys)
    down, across = experiment.keys
    annotated = len(columns) <= _MOST_ANNOTATED and len(rows) <= 3 * _MOST_ANNOTATED
    wide = len(columns) > 3 or any(len(wording.cell(value)) > 8 for value in (*rows, *columns))
    height = 1.0 + min(0.4 * len(rows), 5)
    figure, axes = style.panels(list(experiment.by_graph), height, 1 if wide else 3)
    for panel, groups in zip(axes, experiment.by_graph.values(), strict=False):
        means = np.full((len(rows), len(columns)), math.nan)
        texts = np.full(means.shape, "", object)
        for group in groups:
            if down in group.settings and across in group.settings:
                cell = rows.index(group.settings[down]), columns.index(group.settings[across])
                means[cell] = group.mean
                texts[cell] = _annotation(experiment, group)
        if np.isnan(means).all():
            continue
        sns.heatmap(
            means, ax=panel, cmap=style.SCALE, cbar=not annotated, linewidths=annotated,
            annot=texts if annotated else None, fmt="", annot_kws={"size": 8},
            xticklabels=False, yticklabels=False,
            norm=PowerNorm(0.5) if annotated else None,  # Or one bad cell washes out the rest.
        )  # fmt: skip
        panel.set_xticks(*_ticks(columns, 0.5, 16))
        panel.set_yticks(*_ticks(rows, 0.5, 24))
        panel.set(xlabel=across, ylabel=down)
        panel.grid(False)
    caption = f"The mean cut by {down} and {across}. Lighter is lower, on each graph's own scale."
    if annotated and experiment.leaders:
        caption += " A star marks a winner, or those tied for the lowest cut."
    if annotated and not all(group.valid for group in experiment.measured):
        caption += " A dagger marks failed or unbalanced runs."
    yield Figure("heat map", caption + style.omitted(len(experiment.by_graph)), figure)


def _annotation(experiment: Experiment, group: Group) -> str:
    mark = "*" if group in experiment.leaders else "" if group.valid else "†"
    return wording.number(group.mean) + mark


def _effect(experiment: Experiment, groups: list[Group], key: str, values: list[Any]) -> Figure:
    def others(group: Group) -> str:
        return as_overrides({k: group.settings.get(k, "") for k in experiment.keys if k != key})

    lines = list(dict.fromkeys(map(others, groups)))
    colored = len(lines) <= len(style.COLORS)
    looks = {line: style.look(index if colored else 0) for index, line in enumerate(lines)}
    slot = 0.5 / len(lines)
    ordinal = not isinstance(values[0], str | bool)
    by_graph = split(groups, lambda group: group.graph)
    marks, ticks = _ticks(values, 0, 32)
    longest = min(max(map(len, ticks)), 32)
    crowded = len(ticks) * longest > 90 / min(len(by_graph), 3)
    height, slant = (2.6 + 0.04 * longest, _SLANT) if crowded else (2.6, {})
    figure, axes = style.panels(list(by_graph), height)
    for panel, own in zip(axes, by_graph.values(), strict=False):
        for line, members in split(own, others).items():
            look, shift = looks[line], slot * (lines.index(line) - (len(lines) - 1) / 2)
            members.sort(key=lambda group: values.index(group.settings[key]))
            places = [values.index(group.settings[key]) + shift for group in members]
            if ordinal:
                panel.plot(places, [g.mean for g in members], color=look["color"], linewidth=1)
            for place, group in zip(places, members, strict=True):
                draw_runs(panel, group, place, slot / 2.5, look)
        panel.set_xticks(marks, ticks, **slant)
        panel.set(xlim=(-0.5, len(values) - 0.5), xlabel=key)
        style.number_ticks(panel.yaxis)
    axes[0].set_ylabel(RESULTS[experiment.measure].label)
    caption = f"The effect of {key} on the final cut. {MARKS}"
    if not colored:
        caption += " Each combination of the other settings is drawn on its own."
    elif len(lines) > 1:
        style.legend(figure, looks)
    return Figure(f"effect of {key}", caption + notes(experiment, len(by_graph)), figure)


def _values(groups: Sequence[Group], key: str) -> list[Any]:
    """Return a setting's distinct values: numbers in order, and names as they come."""
    values = list(dict.fromkeys(group.settings[key] for group in groups if key in group.settings))
    return values if any(isinstance(value, str) for value in values) else sorted(values)


def _ticks(values: Sequence[Any], offset: float, width: int) -> tuple[list[float], list[str]]:
    named = any(isinstance(value, str) for value in values)
    places = range(0, len(values), 1 if named else math.ceil(len(values) / _MOST_TICKS))
    labels = [style.text(wording.cell(values[place]), width) for place in places]
    return [place + offset for place in places], labels
