"""The single images of `plot=`, `picture=` and a notebook. Matplotlib is loaded only to draw."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Trace
from jabeja.analysis.instances import configurations_of
from jabeja.core.files import replacing
from jabeja.core.text import counted
from jabeja.graphs import Graph, is_balanced
from jabeja.report.render.document import Figure
from jabeja.report.sections.section import Section
from jabeja.runs.record import CUT, RESULTS, Run
from jabeja.runs.request import Request
from jabeja.runs.store import Store
from jabeja.runs.tables import TraceSource
from jabeja.runs.traces import ROUND

if TYPE_CHECKING:
    import matplotlib.figure

    from jabeja.search.history import TrialHistory
    from jabeja.search.race.verdict import SearchVerdict

# The names that a graph from Python gets for want of its own.
_KINDS = ("dataframe", "matrix", "networkx", "igraph", "array", "edges")
_MOST_CURVES = 16
_PICTURE_HEIGHTS = (1.5, 8)  # The least and the most, in inches.


def write_plot(
    path: Path, runs: Sequence[Run], store: Store, request: Request | None = None
) -> None:
    """Write the figure of `draw_plot` to a file."""
    _save(draw_plot(runs, store, request), path)


def write_picture(path: Path, graph: Graph, run: Run, store: Store, source: object = None) -> None:
    """Write the figure of `draw_picture` to a file."""
    _save(draw_picture(graph, run, store.colors(run), source), path)


def draw_plot(
    runs: Sequence[Run], store: TraceSource | None, request: Request | None = None
) -> "matplotlib.figure.Figure":
    """Draw cut, swaps and migrations by round. Without rounds or a store, draw the final cuts.

    A `request` may name another measure, and another x axis.
    """
    from jabeja.report.experiment import Experiment
    from jabeja.report.render import style
    from jabeja.report.views.curves import draw_curves
    from jabeja.report.views.runs import best_labels, not_drawn, ranking

    section = Section().as_asked(request) if request else Section()
    experiment = Experiment.of(section, configurations_of(runs, {}), store)
    labels = experiment.labels
    traces = (store.trace(run) for run in runs if store and run.ok)
    with style.theme():
        if any(_has_curve(trace, section) for trace in traces):
            names = best_labels(experiment, _MOST_CURVES, labels.label)
            figure, _, notes = draw_curves(experiment, names)
            notes += not_drawn(experiment, names, labels.label)
        else:
            (block,) = (each for each in ranking(experiment) if isinstance(each, Figure))
            noun = "rounds" if section.measure == CUT else f"curves of {experiment.terms.noun}"
            cause = f"These runs have no {noun}" if store else "The runs' store was not found"
            figure, notes = block.drawing, f"{cause}. {block.caption}"
        if failed := sum(not run.ok for run in runs):
            notes += f" {failed:,} of {len(runs):,} runs failed, and are not drawn."
        if labels.fixed:
            notes = f"With {labels.overrides(labels.fixed)}. {notes}"
        style.small_print(figure, notes)
        return style.finished(figure)


def _has_curve(trace: Trace, section: Section) -> bool:
    """Tell whether a trace has several rounds, and shows the measure or is drawn against effort."""
    has_rounds = "swaps" in trace or max(map(len, trace.values())) > 1
    return has_rounds and (section.measure in (CUT, *trace) or section.against != ROUND)


def draw_picture(
    graph: Graph, run: Run, colors: NDArray[np.int32], source: object = None
) -> "matplotlib.figure.Figure":
    """Draw a successful run's partition. `source` names the graph, and so its coordinates."""
    from jabeja.report.drawing import picture
    from jabeja.report.drawing.embedding import layout
    from jabeja.report.render import style, wording

    given = picture.coordinates(graph, source)
    points = layout(graph) if given is None else given
    across, down = np.ptp(points, axis=0)
    height = float(np.clip(style.WIDTH * down / (across or down), *_PICTURE_HEIGHTS))
    cut, balance = run.results[CUT], run.results["balance"]
    subject = counted(graph.nodes, "node") if graph.name in _KINDS else graph.name
    title = f"{subject} in {run.settings['k']} parts: {RESULTS[CUT].label} {wording.number(cut)}"
    if not is_balanced(balance, float(run.settings.get("imbalance", 0))):
        title += f", unbalanced ({balance:.4f})"
    notes = "Cut edges are grey."
    if graph.weights is not None:
        notes += " The cut is the sum of their weights."
    if given is None:
        notes += " The layout is computed from the edges, with no regard to the parts."
    if graph.edges > picture.MOST_EDGES:
        notes += f" A sample of {picture.MOST_EDGES:,} of the {graph.edges:,} edges is drawn."
    with style.theme():
        figure, (panel,) = style.panels([title], 0.4 + height)
        picture.draw_partition(panel, graph, points, colors, style.WIDTH)
        picture.name_nodes(panel, graph, points)
        if entries := picture.part_legend(colors):
            style.legend(figure, entries)
        style.small_print(figure, notes)
        return style.finished(figure)


def draw_search(history: "TrialHistory", verdict: "SearchVerdict") -> "matplotlib.figure.Figure":
    """Draw a search's progress, or with two objectives its Pareto front."""
    from jabeja.report.drawing import study_figures
    from jabeja.report.render import style

    with style.theme():
        if len(verdict.objectives) > 1:
            return style.finished(study_figures.pareto_front(history, verdict))
        return style.finished(study_figures.progress(history))


def _save(figure: "matplotlib.figure.Figure", path: Path) -> None:
    from jabeja.report.render import style

    with style.theme():
        content = style.encode(figure, path.suffix[1:].lower())
    with replacing(path) as scratch:
        scratch.write_bytes(content)
