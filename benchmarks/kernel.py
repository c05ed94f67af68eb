"""The kernel on one thread: against the literal port, and each rule against `ratio`."""

import math
import statistics
import time
from collections.abc import Iterator

from benchmarks import literal
from benchmarks.timing import Measure
from jabeja.algorithms.interface import Context
from jabeja.algorithms.jabeja.run import partition
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.runs.planner import Planner
from jabeja.runs.spec import RunSpec

GRAPHS = ("3elt", "add20", "twitter")
_REPEATS = 5


def measures() -> Iterator[Measure]:
    planner = Planner()
    for graph in GRAPHS:
        slow, fast = _against_literal(planner.spec({"graph": graph}))
        figure = f"{slow:.2f} s / {fast:.3f} s = {slow / fast:.1f}x"
        yield f"{graph}: literal port / kernel", figure

    # A restart that never comes keeps `ratio` from skipping rounds, so that all make every visit.
    ratio = {"restart": 2**31 - 1}
    metropolis = {"annealing": "exp"}
    pairs: list[tuple[str, dict[str, object], dict[str, object]]] = [
        (f"{rule} / ratio", {**metropolis, "acceptance": rule}, {**ratio})
        for rule in ("metropolis", "sigmoid", "harmonic", "aged")
    ]
    pairs += [
        ("a user's metropolis / ours", {**metropolis, "acceptance": _metropolis}, {**metropolis}),
        ("a user's ratio / ours, every round", {**ratio, "acceptance": _ratio}, {**ratio}),
        ("a user's ratio / ours, at the defaults", {"acceptance": _ratio}, {}),
    ]
    for name, above, below in pairs:
        specs = [[planner.spec(each | {"graph": g}) for each in (above, below)] for g in GRAPHS]
        ratios = (
            statistics.median(_seconds(a) / _seconds(b) for _ in range(_REPEATS)) for a, b in specs
        )
        yield f"{name} ({', '.join(GRAPHS)})", ", ".join(f"{r:.2f}x" for r in ratios)


def _against_literal(spec: RunSpec) -> tuple[float, float]:
    """The mean time of each. They take turns, so that both meet the same spells of noise."""
    settings, slow, fast = JabejaSettings(), [], []
    literal.run(spec.graph, JabejaSettings(rounds=1))
    trace = partition(spec.graph, settings).trace
    for _ in range(_REPEATS):
        began = time.thread_time()
        theirs = literal.run(spec.graph, settings)
        slow.append(time.thread_time() - began)
        fast += [_seconds(spec) for _ in range(10)]
        if theirs != (trace["edge_cut"][-1], trace["swaps"][-1]):
            raise RuntimeError(f"the literal port and the kernel disagree on {spec.graph.name}")
    return statistics.mean(slow), statistics.mean(fast)


def _seconds(spec: RunSpec) -> float:
    context = Context(user_inputs=spec.user_inputs)
    return spec.partitioner.partition(spec.graph, spec.settings, context).seconds


def _metropolis(old: float, new: float, T: float) -> float:
    return math.exp((new - old) / T)


def _ratio(old: float, new: float, T: float) -> bool:
    return new * T > old
