"""The views, each of which turns an experiment into blocks. `view_table` lists them."""

from collections.abc import Iterator
from importlib import import_module

from jabeja.algorithms.table import PROBLEM_KEYS
from jabeja.report.experiment import Experiment
from jabeja.report.published import best_known_cut
from jabeja.report.render.document import Block
from jabeja.report.view_table import VIEWS

_MOST_PLOTTED = 500  # Configurations in one panel.
_NOTABLY_SLOWER = 3  # A factor.
_MOST_EFFECTS = 3  # Settings that vary.


def show(view: str, experiment: Experiment) -> Iterator[Block]:
    """Yield the blocks of the view with this name."""
    yield from getattr(import_module(f"{__name__}.{VIEWS[view].module}"), view)(experiment)


def fitting(experiment: Experiment) -> list[str]:
    """Choose the views that suit the graphs and the settings that vary."""
    keys, benchmark = experiment.keys, experiment.benchmark
    regular = 0 < len(keys) <= _MOST_EFFECTS and "algorithm" not in keys and not experiment.names
    crowded = any(len(groups) > _MOST_PLOTTED for groups in experiment.by_graph.values())
    rivals = len(benchmark.competitors) > 1
    across = rivals and benchmark.graphs > 1
    timed = rivals and ("algorithm" in keys or _time_varies(experiment))
    wanted = {
        "standings": across,
        "profiles": across,
        "head_to_head": across,
        "equal_time": across or timed,
        "cut_by_time": across,
        "instances": across,
        "table": True,
        "best_known": any(map(best_known_cut, experiment.measured)),
        "effects": regular and not crowded,
        "ranking": not regular or crowded or len(keys) > 1,
        "heat_map": regular and not set(keys) & set(PROBLEM_KEYS),
        "time": timed,
        "rules": "acceptance" in keys,
        "curves": True,
    }
    return [name for name, fits in wanted.items() if fits]


def _time_varies(experiment: Experiment) -> bool:
    times = [each.seconds for each in experiment.standings if each.seconds > 0]
    return bool(times) and max(times) > _NOTABLY_SLOWER * min(times)
