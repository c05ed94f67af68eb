"""Figures with a panel for each instance, in which every run is visible."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from jabeja.analysis.benchmark import PROCESSOR, seconds_of
from jabeja.analysis.groups import Group
from jabeja.analysis.seed_ranking import WINNER, mean_places
from jabeja.report.experiment import Experiment
from jabeja.report.published import best_known_cut
from jabeja.report.render import style, wording
from jabeja.report.render.document import Block, Figure
from jabeja.runs.record import RESULTS

MARKS = "Small dots are runs, large ones means, and bars 95% intervals."
_MOST_RANKED = 20
_SHORTEST = 1e-4  # Seconds, on a logarithmic axis.
_DASHED: dict[str, Any] = {"color": style.INK, "linestyle": "--", "linewidth": 1}


def ranking(experiment: Experiment) -> Iterator[Block]:
    """Draw a row for each configuration, the same in every panel, with the best at the top."""
    chosen = best_labels(experiment, _MOST_RANKED, experiment.competitor)
    places = mean_places(experiment.by_instance.values(), experiment.competitor)
    names = sorted(chosen, key=places.__getitem__)
    ticks = [style.text(name, 44) for name in names]
    lines = max(tick.count("\n") for tick in ticks) + 1
    height = 0.8 + len(names) * max(0.24, 0.15 * lines)
    figure, axes = style.panels(list(experiment.by_instance), height, sharey=True)
    for panel, groups in zip(axes, experiment.by_instance.values(), strict=False):
        for group in groups:
            if (name := experiment.competitor(group)) in names:
                color = style.COLORS[1 if group in experiment.leaders else 0]
                draw_runs(panel, group, names.index(name), 0.3, {"color": color}, upright=False)
        panel.set_yticks(range(len(names)), ticks)
        panel.set(ylim=(len(names) - 0.5, -0.5), xlabel=RESULTS[experiment.measure].label)
        style.number_ticks(panel.xaxis, 3)
    caption = f"The final cut by {experiment.varied or 'graph'}, with the best at the top. {MARKS}"
    if experiment.leaders:
        caption += " Orange marks a winner, or those tied for the lowest cut."
    caption += not_drawn(experiment, names, experiment.competitor)
    yield Figure("ranking", caption + notes(experiment, len(experiment.by_instance)), figure)


def time(experiment: Experiment) -> Iterator[Block]:
    """Draw each run's cut against its time."""
    names = best_labels(experiment, 2 * len(style.COLORS), experiment.competitor)
    entries = {name: {**style.look(at), "linestyle": ""} for at, name in enumerate(names)}
    figure, axes = style.panels(list(experiment.by_instance), 2.7)
    for panel, groups in zip(axes, experiment.by_instance.values(), strict=False):
        for group in groups:
            name = experiment.competitor(group)
            if name in names:
                look = style.look(names.index(name))
                seconds = np.maximum(
                    [seconds_of(run.row(), PROCESSOR) for run in group.runs], _SHORTEST
                )
                panel.scatter(seconds, group.values, s=8, alpha=0.4, linewidths=0, **look)
                panel.plot(seconds.mean(), group.mean, markersize=7, **look, **_fill(group))
        if known := best_known_cut(groups[0]):
            dashed = {**_DASHED, "linestyle": style.LINES[1 + known.year % 3]}
            panel.axhline(known.cut, **dashed)
            entries[f"best known in {known.year}"] = dashed
        positive = all(min(group.values) > 0 for group in groups)
        panel.set(xscale="log", yscale="log" if positive else "linear")
        panel.set(xlabel=RESULTS["seconds"].label, ylabel=RESULTS[experiment.measure].label)
        style.number_ticks(panel.xaxis, 3)
        style.number_ticks(panel.yaxis)
    style.legend(figure, entries)
    caption = "Cut against time: lower left is better. Small marks are runs, large ones their mean."
    caption += not_drawn(experiment, names, experiment.competitor)
    yield Figure("time", caption + notes(experiment, len(experiment.by_instance)), figure)


def best_labels(experiment: Experiment, most: int, label: Callable[[Group], str]) -> list[str]:
    """Pick the labels that come nearest the top of some ranking, in the order of the table.

    A winner is always among them, even if that makes them more than `most`.
    """
    places: dict[str, int] = {}
    for each in experiment.rankings.values():
        for place, name in enumerate(label(group) for group in each.groups if group.runs):
            places[name] = min(place, places.get(name, place))
    winners = {label(group) for group, word in experiment.verdicts.items() if word == WINNER}
    ranked = sorted(places, key=lambda name: (name not in winners, places[name]))
    chosen = {*ranked[:most], *winners}
    ordered = (group for groups in experiment.strata.values() for group in groups)
    return [name for name in dict.fromkeys(map(label, ordered)) if name in chosen]


def not_drawn(experiment: Experiment, drawn: Collection[str], label: Callable[[Group], str]) -> str:
    """Write the sentence of a caption that names the configurations which are not drawn."""
    names = map(label, sorted(experiment.groups, key=lambda group: group.rank_key))
    return wording.leaves_out(name for name in names if name not in drawn)


def draw_runs(
    panel: Axes,
    group: Group,
    place: float,
    width: float,
    look: Mapping[str, Any],
    upright: bool = True,
) -> None:
    """Draw one group's runs, mean and interval, at a place on the other axis."""

    def plot(places: Any, cuts: Any, **properties: Any) -> None:
        panel.plot(*((places, cuts) if upright else (cuts, places)), **properties)

    dots = {"marker": "o", "markersize": 3, "markeredgewidth": 0, "alpha": 0.55, "linestyle": ""}
    plot(place + width * style.spread(len(group.values)), group.values, color=look["color"], **dots)
    interval = [group.mean - group.margin, group.mean + group.margin]
    plot([place, place], interval, color=style.INK, linewidth=1.2, solid_capstyle="butt")
    plot(place, group.mean, **{"marker": "o", "markersize": 5.5, **look, **_fill(group)})


def notes(experiment: Experiment, panels: int) -> str:
    """Write the end of a caption: what a hollow mean is, and which panels are missing."""
    if all(group.valid for group in experiment.measured):
        return style.omitted(panels)
    return f" A hollow mean has failed or unbalanced runs.{style.omitted(panels)}"


def _fill(group: Group) -> dict[str, Any]:
    if not group.valid:
        return style.HOLLOW
    return {"markeredgecolor": style.INK, "markeredgewidth": 0.7}
