"""Pictures of the bundled mesh, in the colours that each configuration gives it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.core.text import counted
from jabeja.graphs import is_balanced, mesh_points
from jabeja.report.drawing.picture import draw_partition
from jabeja.report.experiment import Experiment
from jabeja.report.render import style, wording
from jabeja.report.render.document import Block, Figure
from jabeja.report.views.runs import best_labels, not_drawn
from jabeja.runs.record import CUT, RESULTS
from jabeja.runs.spec import RunSpec

_MOST_DRAWN = 5


def mesh(experiment: Experiment) -> Iterator[Block]:
    """Run the best few configurations on the mesh, and draw it before and after."""
    runner, label = experiment.runner, experiment.labels.label
    names = best_labels(experiment, _MOST_DRAWN, label)
    by_label = {label(each): each for each in reversed(experiment.configurations)}
    chosen = [by_label[name] for name in names]
    assert runner is not None  # Only a sweep file can ask for this view.
    specs = [runner.planner.spec({**x.spec.point, "graph": "mesh"}) for x in chosen if x.spec]
    graph, drawings, failures = specs[0].graph, _before(specs[0]), ""
    for configuration, run in zip(chosen, runner.executor.run(specs), strict=True):
        title = label(configuration) if len(chosen) > 1 else "after"
        if not run.ok:
            failures += f" One run failed: {run.error}."
            continue
        if not is_balanced(run.results["balance"], configuration.instance.imbalance):
            title += " (unbalanced)"
        drawings[title] = runner.executor.store.colors(run)
    if not drawings:
        return

    points = mesh_points()
    width, height = np.ptp(points, axis=0)
    across = style.WIDTH / min(max(len(drawings), 2), 2 if len(drawings) == 4 else 3)
    figure, axes = style.panels(list(drawings), 0.55 + across * height / width)
    for panel, colors in zip(axes, drawings.values(), strict=False):
        draw_partition(panel, graph, points, colors, across)
        panel.set_xlabel(f"{RESULTS[CUT].label} {wording.number(graph.cut(colors))}")
    caption = (
        f"The bundled mesh of {counted(graph.nodes, 'node')} in its colours, from one seed. "
        f"Cut edges are grey.{failures}"
    )
    caption += not_drawn(experiment, names, label) + style.omitted(len(drawings))
    yield Figure("mesh", caption, figure, palette=True)


def _before(spec: RunSpec) -> dict[str, NDArray[np.int32]]:
    """Return the colours that Ja-Be-Ja starts from. Other algorithms start from none."""
    if not isinstance(spec.settings, JabejaSettings) or "init" in spec.user_inputs:
        return {}
    from jabeja.algorithms.jabeja.coloring import starting_colors
    from jabeja.algorithms.jabeja.streams import sampling_stream

    stream = sampling_stream(spec.settings.seed)
    return {"before": starting_colors(spec.settings, spec.graph.nodes, stream)[0]}
