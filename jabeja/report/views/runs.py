"""Figures with a panel for each instance, in which every run is visible."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

import pandas as pd
import seaborn as sns

from jabeja.analysis.best import TOO_NOISY, WINNER
from jabeja.analysis.instances import Configuration
from jabeja.analysis.means import PROCESSOR
from jabeja.analysis.summary import Summary
from jabeja.analysis.table import values_of
from jabeja.report.drawing.seeds import MARKS, draw_seeds
from jabeja.report.experiment import Experiment
from jabeja.report.published import known_cut_near
from jabeja.report.render import style, wording
from jabeja.report.render.document import Block, Figure
from jabeja.report.views.verdicts import marks_in_words
from jabeja.runs.record import CUT, RESULTS

Namer = Callable[[Configuration], str]

_MOST_RANKED = 20
_SHORTEST = 1e-4  # Seconds, on a logarithmic axis.
_DASHED: dict[str, Any] = {"color": style.INK, "linestyle": "--", "linewidth": 1}


def plotted(experiment: Experiment) -> pd.DataFrame:
    """Return the runs that have the measure, as `value`, beside what figures say of their rows."""
    labels, rows = experiment.labels, [row for row in experiment.rows if row.seeds]
    described = pd.DataFrame(
        {
            "configuration": row.configuration,
            "title": labels.instance(row.configuration),
            "competitor": labels.competitor(row.configuration),
            "all_valid": row.valid,
            "color": _color_of(experiment, row),
            "rank_key": row.rank_key,
        }
        for row in rows
    )
    runs = experiment.runs.assign(value=values_of(experiment.runs, experiment.section.measure))
    return described.merge(runs.dropna(subset="value"), on="configuration", sort=False)


def _color_of(experiment: Experiment, row: Summary) -> str:
    """Return orange for a row that may be the best, grey for a noisy one, and else blue."""
    blue, orange, *_, grey = style.COLORS
    if experiment.verdicts.get(row) == TOO_NOISY:
        return grey
    return orange if row in experiment.leaders else blue


def ranking(experiment: Experiment) -> Iterator[Block]:
    """Draw a row for each configuration, the same in every panel, with the best at the top."""
    runs, labels, terms = plotted(experiment), experiment.labels, experiment.terms
    ranked = runs.drop_duplicates("configuration").sort_values("rank_key", kind="stable")
    mean_places = ranked.groupby("title").cumcount().groupby(ranked["competitor"]).mean()
    names = sorted(best_labels(experiment, _MOST_RANKED, labels.competitor), key=mean_places.get)  # type: ignore[arg-type]
    runs["place"] = runs["competitor"].map({name: place for place, name in enumerate(names)})
    ticks = [style.text(name, 44) for name in names]
    lines = max(tick.count("\n") for tick in ticks) + 1
    height = 0.8 + len(names) * max(0.24, 0.15 * lines)
    by_instance = runs.groupby("title", sort=False)
    figure, axes = style.panels(runs["title"].unique().tolist(), height, sharey=True)
    for panel, (_, own) in zip(axes, by_instance, strict=False):
        for color, alike in own.dropna(subset="place").groupby("color"):
            draw_seeds(panel, alike, 0.3, {"color": color}, upright=False)
        panel.set_yticks(range(len(names)), ticks)
        panel.set(ylim=(len(names) - 0.5, -0.5), xlabel=style.text(terms.label), ylabel="")
        style.number_ticks(panel.xaxis, 3)
    caption = f"The final {terms.noun} by {labels.varied or 'graph'}, with the best at the top."
    caption += f" {MARKS}"
    caption += marks_in_words(experiment, "Orange", "Orange", "Grey")
    caption += not_drawn(experiment, names, labels.competitor)
    yield Figure("ranking", caption + notes(experiment, by_instance.ngroups), figure)


def time(experiment: Experiment) -> Iterator[Block]:
    """Draw each run's measure against its time."""
    runs, terms = plotted(experiment), experiment.terms
    runs["time"] = runs[PROCESSOR].clip(lower=_SHORTEST)
    names = best_labels(experiment, 2 * len(style.COLORS), experiment.labels.competitor)
    looks = {name: style.look(place) for place, name in enumerate(names)}
    entries = {name: {**look, "linestyle": ""} for name, look in looks.items()}
    by_instance = runs.groupby("title", sort=False)
    figure, axes = style.panels(runs["title"].unique().tolist(), 2.7)
    for panel, (_, own) in zip(axes, by_instance, strict=False):
        if len(drawn := own[own["competitor"].isin(names)]):
            sns.scatterplot(
                drawn, x="time", y="value", hue="competitor", style="competitor", ax=panel,
                palette={name: look["color"] for name, look in looks.items()},
                markers={name: look["marker"] for name, look in looks.items()},
                s=8, alpha=0.4, linewidth=0, legend=False,
            )  # fmt: skip
        means = drawn.groupby(["competitor", "all_valid"], sort=False)[["time", "value"]].mean()
        for name, is_valid, seconds, value in means.reset_index().itertuples(index=False):
            fill = style.OUTLINED if is_valid else style.HOLLOW
            panel.plot(seconds, value, markersize=7, **looks[name], **fill)
        known = known_cut_near(own["configuration"].iloc[0], own["value"][own["valid"]].min())
        if known and experiment.section.measure == CUT:
            dashed = {**_DASHED, "linestyle": style.LINES[1 + known.year % 3]}
            panel.axhline(known.cut, **dashed)
            entries[f"best known in {known.year}"] = dashed
        panel.set(xscale="log", yscale="log" if own["value"].min() > 0 else "linear")
        panel.set(xlabel=RESULTS["seconds"].label, ylabel=style.text(terms.label))
        style.number_ticks(panel.xaxis, 3)
        style.number_ticks(panel.yaxis)
    style.legend(figure, entries)
    caption = (
        f"{terms.capitalised} against time: {terms.lower} left is better. Small marks are runs, "
        f"large ones their mean.{not_drawn(experiment, names, experiment.labels.competitor)}"
    )
    yield Figure("time", caption + notes(experiment, by_instance.ngroups), figure)


def best_labels(experiment: Experiment, most: int, label: Namer) -> list[str]:
    """Pick the labels that come nearest the top of some ranking, in the order of the table.

    A winner is always among them, even if that makes them more than `most`.
    """
    names = {row: label(row.configuration) for row in experiment.rows}
    places: dict[str, int] = {}
    for each in experiment.rankings.values():
        for place, name in enumerate(names[row] for row in each.rows if row.seeds):
            places[name] = min(place, places.get(name, place))
    winners = {names[row] for row, word in experiment.verdicts.items() if word == WINNER}
    ranked = sorted(places, key=lambda name: (name not in winners, places[name]))
    chosen = {*ranked[:most], *winners}
    return [name for name in dict.fromkeys(names.values()) if name in chosen]


def not_drawn(experiment: Experiment, drawn: Collection[str], label: Namer) -> str:
    """Write the sentence of a caption that names the configurations which are not drawn."""
    ranked = sorted(experiment.rows, key=lambda row: row.rank_key)
    names = (label(row.configuration) for row in ranked)
    return wording.leaves_out(name for name in names if name not in drawn)


def notes(experiment: Experiment, panels: int) -> str:
    """Write the end of a caption: what a hollow mean is, and which panels are missing."""
    if all(row.valid for row in experiment.rows if row.seeds):
        return style.omitted(panels)
    return f" A hollow mean has failed or unbalanced runs.{style.omitted(panels)}"
