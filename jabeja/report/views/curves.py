"""Cut, swaps and migrations, round by round."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from jabeja.algorithms.interface import Trace
from jabeja.report import style, wording
from jabeja.report.document import Block, Figure
from jabeja.report.experiment import Experiment
from jabeja.report.views.effects import lowest

_MEASURES = {"edge_cut": "edge cut", "swaps": "swaps so far", "migrations": "migrations"}
_MOST_CURVES = 6
_MOST_POINTS = 1000
_RESTART: dict[str, Any] = {"marker": "v", "markersize": 4, "markeredgewidth": 0, "linestyle": ""}


def curves(experiment: Experiment) -> Iterator[Block]:
    experiment = replace(experiment, groups=[g for g in experiment.measured if g.has_rounds])
    if not experiment.groups:
        return
    labels = lowest(experiment, _MOST_CURVES)
    graphs = list(experiment.by_graph)[: style.MOST_GRAPHS]
    figure = style.canvas(0.5 + 1.6 * len(graphs))
    axes = figure.subplots(len(graphs), len(_MEASURES), squeeze=False, sharex=True)
    entries = {label: {"color": style.COLORS[index]} for index, label in enumerate(labels)}
    legend = dict(entries) if len(labels) > 1 else {}
    for row, graph in zip(axes, graphs, strict=True):
        for group in experiment.by_graph[graph]:
            if (label := experiment.label(group)) in labels:
                traces = [experiment.runner.executor.store.trace(run) for run in group.runs]
                if _draw(row, traces, labels.index(label)):
                    legend["restart"] = {"color": style.INK, **_RESTART}
        row[0].set_ylabel(style.text(graph, 18), fontweight="bold", fontsize=10)
        for panel, measure in zip(row, _MEASURES, strict=True):
            if measure != "migrations" and panel.dataLim.y0 > 0:
                panel.set_yscale("log")
        if "restart" in legend:  # Room for its marks above the curves.
            low, high = row[0].get_ylim()
            more = 0.06 * len(labels)
            row[0].set_ylim(top=high * (high / low) ** more if low > 0 else high * (1 + more))
        for panel in row:
            style.number_ticks(panel.yaxis, 4)
    for top, bottom, title in zip(axes[0], axes[-1], _MEASURES.values(), strict=True):
        top.set_title(title)
        bottom.set_xlabel("round")
        style.number_ticks(bottom.xaxis, 4)
    figure.align_ylabels()
    if legend:
        style.legend(figure, legend)

    settings = experiment.groups[0].settings
    within = [k for k in experiment.section.within if k in settings and k not in experiment.keys]
    shared = {key: settings[key] for key in within} | experiment.fixed
    fixed = f", with {wording.overrides(shared)}" * bool(shared)
    caption = (
        f"Cut, swaps and migrations by round{fixed}. Lines are means, and bands span all seeds. "
        "Cut and swaps are on logarithmic scales unless they reach zero."
    )
    if "restart" in legend:
        caption += " Triangles mark the rounds in which some seed restarts."
    if len(labels) < len(experiment.labels):
        caption += f" These are the best {len(labels)} of {len(experiment.labels)} configurations."
    yield Figure("curves", caption + style.omitted(len(experiment.by_graph)), style.png(figure))


def _draw(row: Sequence[Axes], traces: Sequence[Trace], index: int) -> bool:
    """One configuration's curves. Tells whether it has restarts."""
    color, length = style.COLORS[index], len(traces[0]["edge_cut"])
    rounds = np.unique(np.linspace(0, length - 1, _MOST_POINTS).round().astype(int))
    restarts = np.flatnonzero(np.any([trace["restarted"] for trace in traces], axis=0))
    for panel, measure in zip(row, _MEASURES, strict=True):
        values = np.array([trace[measure][rounds] for trace in traces])
        panel.fill_between(rounds, values.min(0), values.max(0), color=color, alpha=0.2, lw=0)
        panel.plot(rounds, values.mean(0), color=color, linewidth=1.2)
    heights = np.full(len(restarts), 0.95 - 0.055 * index)
    row[0].plot(restarts, heights, color=color, transform=row[0].get_xaxis_transform(), **_RESTART)
    return len(restarts) > 0
