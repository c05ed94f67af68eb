"""The views, each of which turns an experiment into blocks. `view_table` lists them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module

from jabeja.algorithms.table import PROBLEM_KEYS
from jabeja.analysis.pairwise import compare, instances_needed
from jabeja.core.markup import code
from jabeja.core.text import as_overrides
from jabeja.report import selection
from jabeja.report.experiment import Experiment
from jabeja.report.labels import Labels
from jabeja.report.published import known_cut_near
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Figure, Highlight, Table
from jabeja.report.view_table import VIEWS
from jabeja.runs.record import CUT

_MOST_PLOTTED = 500  # Configurations in one panel.
_NOTABLY_SLOWER = 3  # A factor.
_MOST_EFFECTS = 3  # Settings that vary.


def show(view: str, experiment: Experiment) -> Iterator[Block]:
    """Yield the blocks of the view with this name. For a part of a section, they say which part."""
    if VIEWS[view].of_cut:
        experiment = experiment.by(CUT)
    if VIEWS[view].is_figure:
        experiment = selection.with_winners(experiment)
    for block in getattr(import_module(f"{__name__}.{VIEWS[view].module}"), view)(experiment):
        yield _of_part(block, experiment) if experiment.selected_from else block


def _of_part(block: Block, experiment: Experiment) -> Block:
    """Say which part of its section a block is on, and what competes there but is left out."""
    values = experiment.labels.scope
    scope = as_overrides(values)
    if isinstance(block, Highlight) and scope and not block.says_scope:
        return Highlight(f"**With {code(scope)}.** {block.text}")
    if not isinstance(block, Table | Figure):
        return block
    rivals = selection.rivals(experiment)
    labels = selection.part(experiment, [*experiment.configurations, *rivals]).labels
    caption = block.caption + wording.leaves_out(map(labels.competitor, rivals))
    name = " ".join([block.name, *(values.get(key, "") for key in experiment.section.apart)])
    return replace(
        block, name=name.strip(), caption=f"With {scope}. {caption}" if scope else caption
    )


def fitting(experiment: Experiment) -> list[str]:
    """Choose the views that suit the graphs and the settings that vary, with the results first."""
    labels, benchmark = experiment.labels, experiment.benchmark
    keys = labels.keys
    regular = 0 < len(keys) <= _MOST_EFFECTS and "algorithm" not in keys and not labels.names
    crowded = any(len(rows) > _MOST_PLOTTED for rows in experiment.by_graph.values())
    is_grid = regular and _is_grid(labels)
    rivals = len(benchmark.competitors) > 1
    across = rivals and benchmark.graphs > 1 and len(benchmark.instances) >= instances_needed(1)
    timed = rivals and ("algorithm" in keys or _time_varies(experiment))
    tested = (across or timed) and len(benchmark.instances) >= instances_to_test(experiment)
    wanted = {
        "instances": across,
        "table": True,
        "curves": True,
        "effects": regular and not crowded,
        "heat_map": is_grid and not set(keys) & set(PROBLEM_KEYS),
        "ranking": crowded or not is_grid,
        "time": timed,
        "rules": "acceptance" in keys,
        "best_known": experiment.section.measure == CUT
        and any(known_cut_near(row.configuration, row.valid_best) for row in experiment.rows),
        "standings": across,
        "profiles": across,
        "cut_by_time": across,
        "head_to_head": across and tested,
        "equal_time": tested or (rivals and experiment.section.subject is not None),
    }
    return [name for name, fits in wanted.items() if fits]


def instances_to_test(experiment: Experiment) -> int:
    """Count the instances that a test of two or more configurations across instances needs."""
    judged = experiment.comparisons.judge(compare)
    return instances_needed(max((verdict.family for _, verdict in judged), default=1))


def _is_grid(labels: Labels) -> bool:
    """Tell whether every combination of the values that vary was run."""
    points = {tuple(map(each.settings.get, labels.keys)) for each in labels.configurations}
    return len(points) == math.prod(len(set(values)) for values in zip(*points, strict=True))


def _time_varies(experiment: Experiment) -> bool:
    times = [each.seconds for each in experiment.standings if each.seconds > 0]
    return bool(times) and max(times) > _NOTABLY_SLOWER * min(times)
