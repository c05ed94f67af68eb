"""The ways to show an experiment, by the names that a sweep file lists under `show`."""

from collections.abc import Callable, Iterator

from jabeja.algorithms.table import PROBLEM_KEYS
from jabeja.report.experiment import Experiment
from jabeja.report.published import best_known_cut
from jabeja.report.render.document import Block
from jabeja.report.views import (
    curves,
    effects,
    mesh,
    pairs,
    profiles,
    references,
    reproduction,
    results,
    rules,
    runs,
    searches,
    standings,
)

_MOST_PLOTTED = 500  # Configurations in one panel.
_NOTABLY_SLOWER = 3  # A factor.
_MOST_EFFECTS = 3  # Settings that vary.

VIEWS: dict[str, Callable[[Experiment], Iterator[Block]]] = {
    "standings": standings.standings,
    "instances": standings.instances,
    "profiles": profiles.profiles,
    "cut_by_time": profiles.cut_by_time,
    "head_to_head": pairs.head_to_head,
    "equal_time": pairs.equal_time,
    "table": results.table,
    "findings": results.findings,
    "share": results.share,
    "effects": effects.effects,
    "heat_map": effects.heat_map,
    "ranking": runs.ranking,
    "time": runs.time,
    "curves": curves.curves,
    "rules": rules.rules,
    "mesh": mesh.mesh,
    "best_known": references.best_known,
    "published": references.published,
    "gap": references.gap,
    "searches": searches.searches,
    "reproduction": reproduction.reproduction,
}


def fitting(experiment: Experiment) -> list[str]:
    """The views that suit the graphs and the settings that vary."""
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
