"""Users' own functions and concurrent turns on 3elt: the wait after an edit, and a run's time.

If `JABEJA_EARLIER` names a checkout of an earlier release, some figures are also set beside its.
"""

import csv
import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import literal
from benchmarks.timing import Measure, sweep
from jabeja.algorithms.interface import Context
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.runs.planner import Planner

_REPEATS = 5
# Each edit changes EDIT, and so the function's digest.
_FUNCTIONS = {
    "acceptance": "def idea(old, new, T):\n    return new * T > old + EDIT\n",
    "utility": (
        "def idea(d, p, graph, alpha):\n    return (d / max(graph.degree(p), 1)) ** alpha + EDIT\n"
    ),
    "policy": """
def idea(p, graph, rng, attempt, size=4):
    near = graph.neighbors(p)
    if attempt == 0 or len(near) <= EDIT:
        return [q for q in near]
    found = []
    for _ in range(size if attempt == 1 else 0):
        further = graph.neighbors(near[rng.integers(0, len(near))])
        found.append(further[rng.integers(0, len(further))])
    return found
""",
}


def measures() -> Iterator[Measure]:
    earlier = os.environ.get("JABEJA_EARLIER")
    before = os.environ | {"PYTHONPATH": str(Path(earlier).resolve())} if earlier else None
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        former_wait = before and _wait_after_edit("acceptance", folder, before)
        for key in _FUNCTIONS:
            wait = _wait_after_edit(key, folder, None)
            ratio = f" / {former_wait:.1f} s = {wait / former_wait:.2f}" if former_wait else ""
            yield f"from an edit to its result: {key}", f"{wait:.1f} s{ratio}"
        if before:
            pairs = [(_run_seconds(folder, None), _run_seconds(folder, before)) for _ in range(5)]
            ratio_now = statistics.median(now / then for now, then in pairs)
            yield "a built-in run / the earlier release's", f"{ratio_now:.2f}"
        for key in ("policy", "utility"):
            yield (
                f"a run with a user's {key} / literal port",
                _over_literal(key, _edit(key, folder)),
            )
        yield "a run with concurrent turns / literal port", _over_literal("turns", "concurrent")


def _edit(key: str, folder: Path) -> str:
    """Save a version of a function that no cache has seen, and return its setting's value."""
    (file := folder / f"{key}.py").write_text(f"EDIT = {time.time() * 1e-20}\n{_FUNCTIONS[key]}")
    return f"{file}:idea"


def _wait_after_edit(key: str, folder: Path, env: dict[str, str] | None) -> float:
    """Time a whole command after each of several edits. The first also compiles the engine."""

    def wait() -> float:
        _edit(key, folder)
        return sweep(f"graph=3elt {key}={key}.py:idea", folder, env).seconds

    wait()
    return statistics.median(wait() for _ in range(_REPEATS))


def _run_seconds(folder: Path, env: dict[str, str] | None) -> float:
    """Return the median time of a default run, as a command records it."""
    sweep("graph=3elt repeats=20 jobs=1 csv=runs.csv", folder, env)
    with (folder / "runs.csv").open() as file:
        return statistics.median(float(row["seconds"]) for row in csv.DictReader(file))


def _over_literal(key: str, value: str) -> str:
    """Divide a run's time by the literal port's. They take turns, and so meet the same noise."""
    spec, ratios = Planner().spec({"graph": "3elt", key: value}), []
    context = Context(user_inputs=spec.user_inputs)
    literal.run(spec.graph, JabejaSettings(rounds=1))
    for _ in range(3):
        began = time.thread_time()
        literal.run(spec.graph, JabejaSettings())
        theirs = time.thread_time() - began
        ratios.append(
            spec.partitioner.partition(spec.graph, spec.settings, context).seconds / theirs
        )
    return f"{statistics.median(ratios):.3f}"
