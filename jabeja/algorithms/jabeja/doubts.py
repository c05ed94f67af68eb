"""Warnings about Ja-Be-Ja settings that are legal, and probably not what the user meant."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from jabeja.algorithms.interface import Trace
from jabeja.algorithms.jabeja.rules import RULES
from jabeja.algorithms.jabeja.schedules import SCHEDULES
from jabeja.core.errors import JabejaError
from jabeja.graphs.graph import Graph
from jabeja.graphs.measures import balance, part_sizes

if TYPE_CHECKING:
    from jabeja.algorithms.jabeja.settings import JabejaSettings

_FEW_ROUNDS = 5
_LEAST_FACTOR = 0.1  # A `delta` below this was meant to be subtracted.
# A run is hot while its rule accepts the loss of a tenth of the utility this often ...
_HOT_CHANCE = 0.01
# ... and, under a probabilistic rule, its last rounds still move the cut by this share.
_MOVING_CUT, _LAST_ROUNDS = 0.02, 10


def before_running(
    settings: "JabejaSettings", graph: Graph, user_inputs: Mapping[str, Any]
) -> Iterator[str]:
    """Doubts that the settings and the graph alone raise."""
    name, delta, schedule = settings.annealing, settings.delta, SCHEDULES.get(settings.annealing)
    step = schedule and schedule.step
    if step is np.subtract and 0 < settings.T - settings.T_min < _FEW_ROUNDS * delta:
        yield (
            f"annealing={name} takes delta={delta:g} off T each round, so cooling is over "
            "within five rounds; to multiply by delta, use annealing=exp"
        )
    if step is np.multiply and delta < _LEAST_FACTOR:
        yield (
            f"annealing={name} multiplies T by delta={delta:g} each round, so cooling is over "
            "within a few rounds; to subtract delta, use annealing=linear"
        )
    if settings.acceptance == "ratio" and settings.T_min < 1:
        yield (
            "acceptance=ratio refuses even improving swaps once T is below 1, and here T falls "
            f"to T_min={settings.T_min:g}; set T=2 T_min=1, or use acceptance=metropolis"
        )
    if graph.node_weights is not None:
        yield f"{graph.name}: node weights are not balanced by algorithm=jabeja"
    start = user_inputs.get("init") if settings.sizes else None
    if start is not None and balance(part_sizes(graph, start, settings.k), settings.shares()) > 1:
        yield f"swaps keep the part sizes of init, which are not those of sizes={settings.sizes}"


def after_running(
    settings: "JabejaSettings", trace: Trace, user_inputs: Mapping[str, Any]
) -> Iterator[str]:
    """Doubts that a finished run raises."""
    T, cuts = float(trace["temperature"][-1]), trace["edge_cut"][-_LAST_ROUNDS:]
    users = user_inputs.get("acceptance")
    rule = RULES[users.like if users else settings.acceptance]
    if not rule.deterministic and np.ptp(cuts) <= _MOVING_CUT * cuts[-1]:
        return
    restarts = np.flatnonzero(trace["restarted"][:-1])
    age = len(trace["restarted"]) - 2 - restarts.max(initial=-1)
    try:
        with np.errstate(all="ignore"):
            case = np.array([10, 9, np.float64(T) ** age if rule.aged else T])
            params = {k: v for k, v in settings.params if users and k in users.params}
            hot = (users.call(*case, **params) if users else rule.chance(*case)) > _HOT_CHANCE
    except (JabejaError, OverflowError):
        return
    if hot:
        cure = "cool faster with delta" if np.float32(settings.T_min) < T else "lower T_min"
        more = "leave more rounds after the last restart" if restarts.size else "raise rounds"
        yield (
            f"a run ends while still hot, at T={T:.3g} after rounds={settings.rounds}, so its cut "
            f"has not settled: {more}, or {cure}"
        )
