"""Checks a run with the engine, where the settings hold what a `Program` does not model.

That is a user's own rule or schedule, or a weighted graph. No mistakes are searched for.
"""

import itertools
from collections.abc import Iterator

from jabeja.algorithms.interface import Context
from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES
from jabeja.check.course import observations
from jabeja.check.examination import variant_of
from jabeja.check.output import COLUMNS, Row
from jabeja.check.spread import MOST_RUNS, Course
from jabeja.check.verdict import Parting, Verdict
from jabeja.core.user_function import UserFunction
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.spec import RunSpec

_OPENING = 10  # Most variants part within so many rounds, and need not be run to the end.
_VARIANTS = {  # The plainest comes first.
    "discount_shared_edge": (False, True),
    "reject_ties": (False, True),
    "skip_same_color": (False, True),
    "rank": ("score", "utility", "last"),
}


def check_by_engine(rows: list[Row], point: Point, planner: Planner) -> Verdict:
    """Replay the variants of a deterministic rule, or compare with the spread of another."""
    spec = planner.spec(point | {"rounds": len(rows)})
    rule = spec.user_inputs.get("acceptance")
    like = rule.like if isinstance(rule, UserFunction) else spec.settings.values()["acceptance"]
    shows = {"What the file shows": observations(rows, spec.graph)}
    if like not in DETERMINISTIC_RULES:
        return _by_course(rows, spec, point, shows)

    def replayed(variant: Point, rounds: int) -> list[Row]:
        return list(_run(planner.spec(point | variant | {"rounds": rounds})))

    choices = {key: [point[key]] if key in point else each for key, each in _VARIANTS.items()}
    variants = [dict(zip(choices, v, strict=True)) for v in itertools.product(*choices.values())]
    opening = min(_OPENING, len(rows))
    alike = (each for each in variants if replayed(each, opening) == rows[:opening])
    closest: list[tuple[int, Point, list[Row]]] = []
    for variant in list(alike) or variants[:1]:
        ours = replayed(variant, len(rows))
        if ours == rows:
            matches = f"matches {variant_of(variant)} on all {len(rows)} rounds"
            return Verdict(True, matches, [f"It {matches}."], point | variant, lambda: [rows])
        parts_at = next(i for i, row in enumerate(ours) if row != rows[i])
        closest.append((parts_at, variant, ours))
    parts_at, variant, ours = max(closest, key=lambda each: each[0])
    return Verdict(
        correct=False,
        summary=f"parts at round {parts_at}, cause unknown",
        headline=[f"It and our run part at round {parts_at}, and the cause is unknown."],
        closest=point | variant,
        runs=lambda: [ours],
        parting=Parting(parts_at, ours[parts_at]),
        sections=shows,
    )


def _by_course(
    rows: list[Row], spec: RunSpec, point: Point, shows: dict[str, list[str]]
) -> Verdict:
    runs = [list(_run(spec.with_seed(seed))) for seed in range(MOST_RUNS)]
    leaves_at = Course(rows, spec.graph).leaves_at(runs)
    if leaves_at is None:
        finding = "consistent with the given rule"
    else:
        finding = f"outside the spread of the given rule by round {leaves_at}"
    headline = ["Its draws are unknown, so it was not replayed.", f"Its course is {finding}."]
    return Verdict(leaves_at is None, finding, headline, point, lambda: runs, sections=shows)


def _run(spec: RunSpec) -> Iterator[Row]:
    context = Context(user_inputs=spec.user_inputs)
    trace = spec.partitioner.partition(spec.graph, spec.settings, context).trace
    return zip(*(trace[column].tolist() for column in COLUMNS), strict=True)
