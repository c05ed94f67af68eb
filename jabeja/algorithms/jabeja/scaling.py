"""Ja-Be-Ja's temperatures and restarts, in terms that mean the same on any graph.

A probe finds the utility that a typical bad swap loses on the graph, under the run's `alpha`. The
run's own acceptance rule is then asked at which temperature it tolerates that loss. That is the
unit of `relative_T`, so it follows the degrees, the weights, `alpha`, the rule and its params.

Bisection on the rule finds two temperatures: the one at which it starts to accept any loss (0 for
`metropolis`, 1 for `ratio`), and the one at which it accepts a quarter of the typical loss 1/e
times as often as when hottest. A relative temperature is measured from the first, and its unit is
four times the distance between the two. Under `metropolis`, that unit is the typical loss itself.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.arguments import EXAMPLE, read_only, view_of
from jabeja.algorithms.jabeja.cooling import temperatures
from jabeja.algorithms.jabeja.rules import (
    DETERMINISTIC_RULES,
    RULES,
    USERS_UTILITY,
    on_typical_pair,
)
from jabeja.algorithms.jabeja.schedules import SCHEDULES
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.core.errors import JabejaError
from jabeja.core.settings import Setting, Value
from jabeja.core.user_function import UserFunction
from jabeja.graphs import Graph

QUANTITIES = {
    "relative_T": Setting(1.0, "starting temperature, in units of a typical loss", above=0),
    "relative_T_end": Setting(1.0, "final temperature, in units of a typical loss", above=0),
    "cooling_share": Setting(1.0, "share of a cycle until T is at its lowest", above=0, at_most=1),
    "coolings": Setting(1, "number of equal cycles that restarts divide a run into", at_least=1),
}
# Whoever gives one of these settings a value or a range takes its quantities out of the space.
STANDS_FOR = {
    "relative_T": "T",
    "relative_T_end": "delta",
    "cooling_share": "delta",
    "coolings": "restart",
}
BY_PRODUCTS = ("T_min",)  # Set to the final temperature, unless the user gives a value.
# Names that a space's `when` may use for several options at once.
FAMILIES = {
    "deterministic": DETERMINISTIC_RULES,
    "probabilistic": tuple(name for name in RULES if name not in DETERMINISTIC_RULES),
}
# As a factor, delta is told apart by its distance from 1.
NEAR_ONE = {"delta": {"annealing": ("exp", "custom")}}
# These are valid only in certain combinations, so they cannot be checked before all are chosen.
INTERLOCKED = ("T", "delta", "T_min", "rank")
# Where one of these is searched in its own units, a model also needs `features`.
SCALE_BOUND = ("T", "delta")

_PROBED_SWAPS = 1000
_ASKED_SWAPS = 200  # Of those, the ones that a user's utility is asked about, in plain Python.
# The probe imagines a partition that is half formed, where annealing does its work: a neighbour
# has the node's own colour, and its partner's, with these probabilities.
_OWN_COLOR, _PARTNERS_COLOR = 1 / 2, 1 / 6
# The rule is asked about these shares of the typical loss. The whole of it may leave no utility.
_SLIGHT_LOSS, _MODERATE_LOSS = 1e-9, 0.25
_FROZEN = 1e-4  # The lowest temperature, in units, where the space has no `relative_T_end`.
_AGED_PEAK = 4  # T**r peaks at about x in n rounds that cool from x**(4 / n) to 1.
_LOWEST_T = 1e-37
_HALVINGS = 50  # Enough for twelve digits between any two floats.
_SCHEDULE_HALVINGS = 30  # Each of these plays the whole of a user's schedule.
# The ranges in which delta is sought, in turn, since a schedule may make sense only
# for a delta below 1, or overflow for a large one.
_DELTA_BRACKETS = ((1e-30, 1), (1, 30), (30, 1e30))
# Features are of about the size of a position in a range, and so run from 0 to about 1.
_FEATURE_ALPHAS = (0.1, 0.5, 1, 2, 3, 4, 6, 9, 15)  # The unit is interpolated between these.
_HEAT_SPAN = 1000  # The ratio of two temperatures whose features differ by 1.
_WARM = 0.1  # The relative temperature below which few bad swaps are accepted.
_MOST_WARM = 1.3  # In cycles. A run that needs longer to cool simply ends hot.

# Nodes by [pair, node], and their counts by [before or after the swap, pair, node].
Probe = tuple[NDArray[np.int64], NDArray[np.float64]]

_probes: WeakKeyDictionary[Graph, Probe] = WeakKeyDictionary()


def derive(
    quantities: Mapping[str, Any],
    given: Mapping[str, Any],
    settings: JabejaSettings,
    user_inputs: Mapping[str, Any],
    graphs: Sequence[Graph],
) -> dict[str, Value]:
    """Turn values of `QUANTITIES` into values of `T`, `delta`, `T_min` and `restart`.

    `given` holds the interlocked settings that the user chose, and `settings` has all the others.
    """
    derived: dict[str, Value] = {}
    restart = settings.restart
    if "coolings" in quantities:
        coolings = quantities["coolings"]
        restart = derived["restart"] = 0 if coolings == 1 else math.ceil(settings.rounds / coolings)
    if quantities.keys() <= {"coolings"}:
        return derived

    rounds = _last_cycle(settings, restart) * quantities.get("cooling_share", 1)
    rule, schedule = user_inputs.get("acceptance"), user_inputs.get("annealing")
    cold, unit = _scale(settings, user_inputs, graphs)
    start, end = (quantities.get(key, 0) * unit for key in ("relative_T", "relative_T_end"))
    start, end = cold + start, (cold + end) or _FROZEN * unit
    if not rule and RULES[settings.acceptance].aged:
        start, end = start ** min(_AGED_PEAK / rounds, 1), end ** min(1 / rounds, 1)
    elif "T_min" in given:
        start += max(given["T_min"] - cold, 0)
    T = given.get("T", settings.T)
    if "relative_T" in quantities:
        T = derived["T"] = _single(max(start, given.get("T_min", 0)))
    end = max(min(end, T), cold, given.get("T_min", _LOWEST_T))
    wants_delta = any(STANDS_FOR[key] == "delta" for key in quantities)
    takes_delta = not schedule or "delta" in schedule.arguments
    if wants_delta and takes_delta and end <= T:
        derived["delta"] = _delta(settings, schedule, T, end, max(rounds, 1))
    if "T_min" not in given:
        derived["T_min"] = min(_single(end), max(T, cold))
    return derived


def features(
    settings: JabejaSettings, user_inputs: Mapping[str, Any], graphs: Sequence[Graph]
) -> Callable[[Mapping[str, Any]], list[Any]]:
    """Return a function that says how hot some trials start, and for how long they stay warm.

    In real units, the good values of `T`, `delta` and `alpha` lie on a thin, curved ridge, which a
    model cannot learn from a few hundred runs. These two features straighten it. The function
    takes an array of values for each searched key, and the value of each fixed one.
    """
    step = None if "annealing" in user_inputs else SCHEDULES[settings.annealing].step
    scales = (
        _scale(replace(settings, alpha=alpha), user_inputs, graphs) for alpha in _FEATURE_ALPHAS
    )
    colds, units = zip(*scales, strict=True)

    def of_trials(given: Mapping[str, Any]) -> list[Any]:
        values = {**settings.values(), **given}
        cold = np.interp(values["alpha"], _FEATURE_ALPHAS, colds)
        unit = np.exp(np.interp(values["alpha"], _FEATURE_ALPHAS, np.log(units)))
        relative_T = np.maximum(values.get("relative_T", (values["T"] - cold) / unit), _FROZEN)
        heat = np.log(relative_T) / math.log(_HEAT_SPAN)
        if step is None or any(STANDS_FOR.get(key) == "delta" for key in given):
            return [heat, 0]
        start, warm = cold + relative_T * unit, cold + _WARM * unit
        with np.errstate(all="ignore"):  # A run may never cool.
            if step is np.subtract:
                warm_rounds = (start - warm) / values["delta"]
            else:
                warm_rounds = np.log(start / warm) / abs(np.log(values["delta"]))
        rounds, restart = np.maximum(values["rounds"], 1), values["restart"]
        cycle = np.where((restart > 0) & (restart < rounds), restart, rounds)
        cycle = rounds / values["coolings"] if "coolings" in given else cycle
        return [heat, np.clip(np.nan_to_num(warm_rounds / cycle), 0, _MOST_WARM)]

    return of_trials


def _scale(
    settings: JabejaSettings, user_inputs: Mapping[str, Any], graphs: Sequence[Graph]
) -> tuple[float, float]:
    """Find the temperature up to which a rule accepts no loss (1 for `ratio`), and the unit."""
    rule, utility = user_inputs.get("acceptance"), user_inputs.get("utility")
    old, loss = _typical_swap([_utilities(graph, settings, utility) for graph in graphs])
    built_in = RULES[rule.like if rule else settings.acceptance]
    chance = on_typical_pair(rule, dict(settings.params)) if rule else built_in.chance
    cold = _tolerating(chance, old, old - _SLIGHT_LOSS * loss)
    warm = _tolerating(chance, old, old - _MODERATE_LOSS * loss)
    if cold is None or warm is None or _single(warm) <= _single(cold):
        # Heat does not make this rule more tolerant, so there is nothing to measure.
        return (1, 1) if built_in.deterministic else (0, loss)
    cold = float(f"{cold:.6g}") if cold > _FROZEN * warm else 0
    return cold, (warm - cold) / _MODERATE_LOSS


def _typical_swap(utilities: Sequence[NDArray[np.float64]]) -> tuple[float, float]:
    """Estimate the utility before a bad swap and its loss, as geometric means, to discount hubs."""
    with np.errstate(all="ignore"):
        old, new = np.hstack(utilities).sum(axis=2)
        bad = np.isfinite(old) & (old > 0) & (new < old * (1 - _SLIGHT_LOSS))
    if not bad.any():
        return 2, 1  # No temperature matters, as in a graph without edges.
    return math.exp(np.log(old[bad]).mean()), math.exp(np.log(old[bad] - new[bad]).mean())


def _utilities(
    graph: Graph, settings: JabejaSettings, utility: UserFunction | None
) -> NDArray[np.float64]:
    """Return what the counts of a graph's probe are worth, by `d ** alpha` or a user's utility."""
    nodes, counts = _probe(graph)
    if utility:
        colors = read_only(np.arange(graph.nodes, dtype=np.int32) % settings.k)
        facts = EXAMPLE | {"graph": view_of(graph), "colors": colors, "start": colors}
        facts |= {"alpha": np.float64(settings.alpha)}
        call, wanted = settings.with_params(utility), USERS_UTILITY.requested_by(utility)

        def worth(p: int, d: float) -> float:
            known = facts | {"p": p, "d": np.float64(d)}
            return float(call(**{name: known[name] for name in wanted}))

        with suppress(JabejaError, TypeError, ValueError):  # The run will report the fault.
            return np.vectorize(worth)(nodes[:_ASKED_SWAPS], counts[:, :_ASKED_SWAPS])  # type: ignore[no-any-return]
    with np.errstate(all="ignore"):
        return counts**settings.alpha


def _probe(graph: Graph) -> Probe:
    """Sample random pairs of nodes, and d(p, colour) for each node before and after their swap."""
    if graph not in _probes:
        generator = np.random.RandomState(0)  # No release of NumPy changes this stream.
        nodes = generator.randint(graph.nodes, size=2 * _PROBED_SWAPS, dtype=np.int64)
        degrees = graph.offsets[nodes + 1] - graph.offsets[nodes]
        owners = np.repeat(np.arange(len(nodes)), degrees)
        edges = np.arange(len(owners)) + (graph.offsets[nodes + 1] - np.cumsum(degrees))[owners]
        weights = 1.0 if graph.weights is None else graph.weights[edges]
        draws = generator.random_sample(len(edges))
        colors = draws < _OWN_COLOR, draws > 1 - _PARTNERS_COLOR
        counts = [np.bincount(owners, weights * color, len(nodes)) for color in colors]
        _probes[graph] = nodes.reshape(-1, 2), np.reshape(counts, (2, _PROBED_SWAPS, 2))
    return _probes[graph]


def _tolerating(chance: Callable[..., Any], old: float, new: float) -> float | None:
    """Find the temperature at which a rule accepts a swap 1/e times as often as when hottest."""

    def at(T: float) -> float:
        try:
            with np.errstate(all="ignore"):
                return min(float(chance(*np.array([old, new, T]))), 1)
        except (JabejaError, OverflowError, TypeError, ValueError):
            return 0  # Compiled, an overflow gives an infinity. Any other fault fails the run.

    level = at(1e150) / math.e
    return _boundary(lambda T: at(T) > level, 1e-150, 1e150, _HALVINGS) if level > 0 else None


def _boundary(
    holds: Callable[[float], bool], low: float, high: float, halvings: int
) -> float | None:
    """Bisect on a log scale for where a condition changes. None if it is the same at both ends."""
    if (at_low := holds(low)) == holds(high):
        return None
    for _ in range(halvings):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if holds(middle) == at_low else (low, middle)
    return high


def _last_cycle(settings: JabejaSettings, restart: int) -> int:
    """Count the cooling steps after the last restart, which decide the final cut."""
    steps = max(settings.rounds - 1, 1)
    if not 0 < restart < steps:
        return steps
    if settings.restart_mode == "period":
        return max((steps - 1) % restart, 1)
    return steps - restart  # Nobody knows when these restart, but not before they have waited.


def _delta(
    settings: JabejaSettings, schedule: UserFunction | None, T: float, end: float, rounds: float
) -> float:
    """Find the `delta` with which a schedule cools from `T` to `end` in some rounds."""
    step = None if schedule else SCHEDULES[settings.annealing].step
    if step is np.subtract:
        return _single((T - end) / rounds)
    factor = _single((end / T) ** (1 / rounds))
    if step is np.multiply:
        return factor

    def stays_hotter(delta: float) -> bool:
        try:
            tried = replace(settings, T=T, T_min=end, delta=delta)
            return bool(temperatures(tried, schedule, math.ceil(rounds))[-1] > np.float32(end))
        except JabejaError:  # The schedule overflowed.
            return True

    for low, high in _DELTA_BRACKETS:
        if delta := _boundary(stays_hotter, low, high, _SCHEDULE_HALVINGS):
            return _single(delta)
    return factor


def _single(number: float) -> float:
    """Round to the digits of single precision, in which the kernel holds temperatures."""
    return float(f"{number:.7g}")
