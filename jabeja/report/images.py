"""The single images that `plot=` and `picture=` ask for. Matplotlib is loaded only to draw."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from jabeja.analysis.groups import groups_of
from jabeja.core.errors import warn
from jabeja.core.files import replacing
from jabeja.core.text import as_overrides
from jabeja.graphs import Graph, is_balanced
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Figure
from jabeja.report.sections.section import Section
from jabeja.runs.record import CUT, RESULTS, Run
from jabeja.runs.store import Store

if TYPE_CHECKING:
    import matplotlib.figure

_MOST_CURVES = 16
_PICTURE_HEIGHTS = (1.5, 8)  # The least and the most, in inches.


def write_plot(path: Path, runs: Sequence[Run], store: Store) -> None:
    """Draw cut, swaps and migrations by round. Where no run has rounds, draw the final cuts."""
    from jabeja.report.render import style
    from jabeja.report.views.curves import draw_curves
    from jabeja.report.views.runs import ranking

    experiment = Experiment(Section(), groups_of(runs, {}), store)
    if not experiment.measured:
        warn(f"no run succeeded, so {path} is not drawn")
        return
    traces = (trace for group in experiment.measured for trace in experiment.traces(group))
    with style.theme():
        if any("swaps" in trace or len(trace[CUT]) > 1 for trace in traces):
            figure, notes = draw_curves(experiment, _MOST_CURVES)
        else:
            (block,) = (each for each in ranking(experiment) if isinstance(each, Figure))
            figure, notes = block.drawing, f"These runs have no rounds. {block.caption}"
        if failed := sum(not run.ok for run in runs):
            notes += f" {failed:,} of {len(runs):,} runs failed, and are not drawn."
        if experiment.fixed:
            notes = f"With {as_overrides(experiment.fixed)}. {notes}"
        _save(figure, notes, path)


def write_picture(path: Path, graph: Graph, run: Run, store: Store, source: object = None) -> None:
    """Draw a successful run's partition. `source` names the graph, and so its coordinates."""
    from jabeja.report.drawing import picture
    from jabeja.report.drawing.embedding import layout
    from jabeja.report.render import style

    given = picture.coordinates(graph, source)
    points = layout(graph) if given is None else given
    across, down = np.ptp(points, axis=0)
    height = float(np.clip(style.WIDTH * down / (across or down), *_PICTURE_HEIGHTS))
    cut, balance = run.results[CUT], run.results["balance"]
    title = f"{graph.name} in {run.settings['k']} parts: {RESULTS[CUT].label} {wording.number(cut)}"
    if not is_balanced(balance, float(run.settings.get("imbalance", 0))):
        title += f", unbalanced ({balance:.4f})"
    notes = "Cut edges are grey."
    if given is None:
        notes += " The layout is computed from the edges, with no regard to the parts."
    if graph.edges > picture.MOST_EDGES:
        notes += f" A sample of {picture.MOST_EDGES:,} of the {graph.edges:,} edges is drawn."
    with style.theme():
        figure, (panel,) = style.panels([title], 0.4 + height)
        picture.draw_partition(panel, graph, points, store.colors(run), style.WIDTH)
        _save(figure, notes, path)


def _save(figure: "matplotlib.figure.Figure", notes: str, path: Path) -> None:
    from jabeja.report.render import style

    style.small_print(figure, notes)
    content = style.encode(figure, path.suffix[1:].lower())
    with replacing(path) as scratch:
        scratch.write_bytes(content)
