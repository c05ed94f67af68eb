"""The bundled mesh in the colours that each configuration gives it."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.graphs import Graph, mesh_points
from jabeja.report import style, wording
from jabeja.report.document import Block, Figure
from jabeja.report.experiment import Experiment

_MOST_DRAWN = 5


def mesh(experiment: Experiment) -> Iterator[Block]:
    from jabeja.algorithms.jabeja.coloring import starting_colors
    from jabeja.algorithms.jabeja.streams import sampling_stream

    runner, groups = experiment.runner, next(iter(experiment.by_graph.values()))[:_MOST_DRAWN]
    specs = [runner.planner.spec({**group.point, "graph": "mesh"}) for group in groups]
    graph, first = specs[0].graph, specs[0].settings
    drawings = {}
    if isinstance(first, JabejaSettings) and "init" not in specs[0].supplied:
        stream = sampling_stream(first.seed)
        drawings["before"] = starting_colors(first, graph.nodes, stream)[0]
    failures = ""
    for group, run in zip(groups, runner.executor.run(specs), strict=True):
        title = experiment.label(group) if len(groups) > 1 else "after"
        if run.ok:
            title += " (unbalanced)" * (run.results["balance"] > 1)
            drawings[title] = runner.executor.store.colors(run)
        else:
            failures += f" One run failed: {run.error}."
    if not drawings:
        return

    points = mesh_points()
    width, height = np.ptp(points, axis=0)
    across = style.WIDTH / min(max(len(drawings), 2), 2 if len(drawings) == 4 else 3)
    figure, axes = style.panels(list(drawings), 0.55 + across * height / width)
    for panel, colors in zip(axes, drawings.values(), strict=True):
        _draw(panel, graph, points, colors, across)
    caption = (
        f"The bundled mesh of {wording.count(graph.nodes, 'node')} in its colours, from one seed. "
        f"Cut edges are grey.{failures}"
    )
    yield Figure("mesh", caption, style.png(figure, palette=True))


def _draw(
    panel: Axes, graph: Graph, points: NDArray[np.float64], colors: NDArray[np.int32], inches: float
) -> None:
    ends = np.column_stack([graph.sources(), graph.neighbors])
    ends = ends[ends[:, 0] < ends[:, 1]]
    inks = np.array(style.COLORS)[colors % len(style.COLORS)]
    uncut = colors[ends[:, 0]] == colors[ends[:, 1]]
    edge_inks = np.where(uncut, inks[ends[:, 0]], "#CCCCCC").tolist()
    panel.add_collection(LineCollection(list(points[ends]), colors=edge_inks, linewidths=0.6))
    x, y = points.T
    panel.scatter(x, y, c=inks.tolist(), s=0.4 * inches**2, linewidths=0, zorder=3)
    panel.set(aspect="equal", xticks=[], yticks=[], frame_on=False)
    panel.set_xlabel(f"edge cut {wording.number(graph.cut(colors))}")
    panel.margins(0.01)
