"""The check of a run by our own engine, for settings that a `Program` does not model.

It serves a user's own rule or schedule, and a weighted graph. No mistakes are searched for.
"""

import itertools

from jabeja.algorithms.interface import Context
from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES
from jabeja.check.explanation.diagnosis import OBSERVATIONS, variant_of
from jabeja.check.explanation.verdict import Divergence, ProgramVerdict
from jabeja.check.inference.spread import MOST_RUNS, SpreadTest
from jabeja.check.output import COLUMNS, Row
from jabeja.check.output.observations import observations
from jabeja.core.user_function import UserFunction
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.spec import RunSpec

_FIRST_ROUNDS = 10  # Most variants diverge within this many rounds, and need not run to the end.
_VARIANTS = {  # The plainest comes first.
    "discount_shared_edge": (False, True),
    "reject_ties": (False, True),
    "skip_same_color": (False, True),
    "rank": ("score", "utility", "last"),
}


def check_by_engine(rows: list[Row], point: Point, planner: Planner) -> ProgramVerdict:
    """Replay the variants of a deterministic rule, or compare with the spread of another."""
    spec = planner.spec(point | {"rounds": len(rows)})
    rule = spec.user_inputs.get("acceptance")
    like = rule.like if isinstance(rule, UserFunction) else spec.settings.values()["acceptance"]
    shows = {OBSERVATIONS: observations(rows, spec.graph)}
    if like not in DETERMINISTIC_RULES:
        return _by_spread(rows, spec, point, shows)

    def replayed(variant: Point, rounds: int) -> list[Row]:
        return engine_rows(planner.spec(point | variant | {"rounds": rounds}))

    choices = {key: [point[key]] if key in point else each for key, each in _VARIANTS.items()}
    variants = [dict(zip(choices, v, strict=True)) for v in itertools.product(*choices.values())]
    first = min(_FIRST_ROUNDS, len(rows))
    alike = (each for each in variants if replayed(each, first) == rows[:first])
    closest: list[tuple[int, Point, list[Row]]] = []
    for variant in list(alike) or variants[:1]:
        ours = replayed(variant, len(rows))
        if ours == rows:
            matches = f"matches {variant_of(variant)} on all {len(rows)} rounds"
            headline = [f"It {matches}."]
            return ProgramVerdict(True, matches, headline, point | variant, lambda: [rows])
        diverges_at = next(i for i, row in enumerate(ours) if row != rows[i])
        closest.append((diverges_at, variant, ours))
    diverges_at, variant, ours = max(closest, key=lambda each: each[0])
    return ProgramVerdict(
        correct=False,
        summary=f"diverges at round {diverges_at}, cause unknown",
        headline=[
            f"The file and our run diverge at round {diverges_at}, and the cause is unknown."
        ],
        closest=point | variant,
        runs=lambda: [ours],
        divergence=Divergence(diverges_at, ours[diverges_at]),
        sections=shows,
    )


def _by_spread(
    rows: list[Row], spec: RunSpec, point: Point, shows: dict[str, list[str]]
) -> ProgramVerdict:
    runs = [engine_rows(spec.with_seed(seed)) for seed in range(MOST_RUNS)]
    leaves_at = SpreadTest(rows, spec.graph).leaves_at(runs)
    if leaves_at is None:
        summary = "consistent with the given rule"
    else:
        summary = f"outside the spread of the given rule by round {leaves_at}"
    headline = ["Its draws are unknown, so it was not replayed.", f"Its course is {summary}."]
    correct = leaves_at is None
    return ProgramVerdict(correct, summary, headline, point, lambda: runs, sections=shows)


def engine_rows(spec: RunSpec) -> list[Row]:
    """Compute the rows that a run of ours would write."""
    context = Context(user_inputs=spec.user_inputs)
    trace = spec.partitioner.partition(spec.graph, spec.settings, context).trace
    return list(zip(*(trace[column].tolist() for column in COLUMNS), strict=True))
