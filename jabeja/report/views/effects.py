"""Figures of the final cut against the settings that vary."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from jabeja.algorithms.table import SETTINGS
from jabeja.analysis.groups import Group
from jabeja.analysis.seed_ranking import WINNER
from jabeja.core.settings import Value
from jabeja.core.text import series
from jabeja.report.experiment import Experiment
from jabeja.report.render import style, wording
from jabeja.report.render.document import Block, Figure
from jabeja.report.views.runs import MARKS, draw_runs, notes
from jabeja.runs.configurations import split, varying
from jabeja.runs.record import RESULTS

_Lines = dict[str, list[Group]]  # The rows of each line, by the other settings that they share.

_MOST_TICKS = 8
_MOST_ANNOTATED = 8  # Columns of a heat map.
_SLANT: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}


def effects(experiment: Experiment) -> Iterator[Block]:
    """Draw the effect of each setting, among the rows that differ in nothing else."""
    for key in experiment.keys:
        if key not in experiment.section.within:
            for lines in _sharing_values(_lines(experiment, key), key):
                yield _effect(experiment, key, lines)


def _lines(experiment: Experiment, key: str) -> _Lines:
    """Group the rows that have an equal on their graph in every setting but `key`."""

    def others(group: Group) -> str:
        rest = (other for other in experiment.keys if other != key)
        return experiment.overrides({other: group.settings.get(other, "") for other in rest})

    rows = [group for group in experiment.measured if key in group.settings]
    sizes = Counter((group.graph, others(group)) for group in rows)
    return split((group for group in rows if sizes[group.graph, others(group)] > 1), others)


def _sharing_values(lines: _Lines, key: str) -> list[_Lines]:
    """Put lines on one axis only if they share a value, as two schedules' `delta` does not."""
    axes: list[tuple[set[Value], list[str]]] = []
    for name, groups in lines.items():
        values, names = {group.settings[key] for group in groups}, [name]
        for other in [axis for axis in axes if axis[0] & values]:
            axes.remove(other)
            values, names = other[0] | values, other[1] + names
        axes.append((values, names))
    return [{name: lines[name] for name in lines if name in names} for _, names in axes]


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
            cell = rows.index(group.settings.get(down)), columns.index(group.settings.get(across))
            means[cell] = group.mean
            texts[cell] = _annotation(experiment, group)
        sns.heatmap(
            means, ax=panel, cmap=style.SCALE, cbar=not annotated, linewidths=annotated,
            annot=texts if annotated else None, fmt="", annot_kws={"size": 8},
            xticklabels=False, yticklabels=False,
            norm=PowerNorm(0.5) if annotated else None,  # Or one bad cell washes out the rest.
        )  # fmt: skip
        panel.set_xticks(*_ticks(experiment, columns, 0.5, 16))
        panel.set_yticks(*_ticks(experiment, rows, 0.5, 24))
        panel.set(xlabel=across, ylabel=down)
        panel.grid(False)
    caption = f"The mean cut by {down} and {across}{experiment.conditions}. Lighter is lower."
    if annotated and experiment.leaders:
        caption += " A star marks a winner, or those tied for the lowest cut."
    if annotated and not all(group.valid for group in experiment.measured):
        caption += " A dagger marks failed or unbalanced runs."
    yield Figure("heat map", caption + style.omitted(len(experiment.by_graph)), figure)


def _annotation(experiment: Experiment, group: Group) -> str:
    mark = "*" if group in experiment.leaders else "" if group.valid else "†"
    return wording.number(group.mean) + mark


def _effect(experiment: Experiment, key: str, lines: _Lines) -> Figure:
    line_of = {group: name for name, groups in lines.items() for group in groups}
    values = _values(list(line_of), key)
    colored = len(lines) <= len(style.COLORS)
    looks = {line: style.look(index if colored else 0) for index, line in enumerate(lines)}
    slot = 0.5 / len(lines)
    shifts = {line: slot * (index - (len(lines) - 1) / 2) for index, line in enumerate(lines)}
    ordinal = not isinstance(values[0], str | bool)
    by_graph = split((g for g in experiment.measured if g in line_of), lambda group: group.graph)
    marks, ticks = _ticks(experiment, values, 0, 32)
    longest = min(max(map(len, ticks)), 32)
    crowded = len(ticks) * longest > 90 / min(len(by_graph), 3)
    height, slant = (2.6 + 0.04 * longest, _SLANT) if crowded else (2.6, {})
    figure, axes = style.panels(list(by_graph), height)
    for panel, own in zip(axes, by_graph.values(), strict=False):
        for line, members in split(own, line_of.__getitem__).items():
            look = looks[line]
            members.sort(key=lambda group: values.index(group.settings[key]))
            places = [values.index(group.settings[key]) + shifts[line] for group in members]
            if ordinal:
                panel.plot(places, [g.mean for g in members], color=look["color"], linewidth=1)
            for place, group in zip(places, members, strict=True):
                draw_runs(panel, group, place, slot / 2.5, look)
        panel.set_xticks(marks, ticks, **slant)
        panel.set(xlim=(-0.5, len(values) - 0.5), xlabel=key)
    axes[0].set_ylabel(RESULTS[experiment.measure].label)
    others = [group for group in experiment.groups if group not in line_of]
    legend = dict(looks) if colored and len(lines) > 1 else {}
    legend |= _mark_winners(experiment, dict(zip(by_graph, axes, strict=False)), others)
    if legend:
        style.legend(figure, legend)
    for panel in axes:
        style.number_ticks(panel.yaxis)

    shared = f" at {only}" if len(lines) == 1 and (only := next(iter(lines))) else ""
    caption = f"The effect of {key} on the final cut{shared}{experiment.conditions}. {MARKS}"
    if not colored:
        caption += " Each combination of the other settings is drawn on its own."
    differing = varying([group.settings for group in line_of])
    if followers := [
        each for each in _sets(key) if each in differing and each not in experiment.keys
    ]:
        caption += f" Each {key} brings its own {series(followers)}."
    beaten = (group for group in others if experiment.verdicts.get(group) != WINNER)
    caption += wording.leaves_out(map(experiment.label, beaten))
    return Figure(f"effect of {key}", caption + notes(experiment, len(by_graph)), figure)


def _sets(key: str) -> Sequence[str]:
    """List the settings to which an option of this key gives defaults."""
    return SETTINGS[key].sets if key in SETTINGS else ()


def _mark_winners(
    experiment: Experiment, panels: Mapping[str, Axes], others: Sequence[Group]
) -> dict[str, dict[str, Any]]:
    """Draw a level line for each winner that has no place on the axis, and return its legend."""
    legend: dict[str, dict[str, Any]] = {}
    for group in others:
        if experiment.verdicts.get(group) == WINNER and group.graph in panels:
            look: dict[str, Any] = {
                "color": style.INK,
                "linewidth": 1,
                "linestyle": (0, (2 + 2 * len(legend), 2)),
            }
            look = legend.setdefault(f"the winner, {experiment.label(group)}", look)
            panels[group.graph].axhline(group.mean, **look)
    return legend


def _values(groups: Sequence[Group], key: str) -> list[Any]:
    """Return a setting's distinct values: numbers in order, names as they come, and then None."""
    values = list(dict.fromkeys(group.settings[key] for group in groups if key in group.settings))
    ordered = values if any(isinstance(value, str) for value in values) else sorted(values)
    return [*ordered, None] if any(key not in group.settings for group in groups) else [*ordered]


def _ticks(
    experiment: Experiment, values: Sequence[Any], offset: float, width: int
) -> tuple[list[float], list[str]]:
    named = any(isinstance(value, str) for value in values)
    places = range(0, len(values), 1 if named else math.ceil(len(values) / _MOST_TICKS))
    labels = [style.text(experiment.short(wording.cell(values[at])), width) for at in places]
    return [place + offset for place in places], labels
