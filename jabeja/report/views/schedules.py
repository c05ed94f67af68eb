"""What makes linear and exponential annealing differ: the schedule, or what comes with it."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from jabeja.analysis.claims import HOLDS, REVERSED, between, judge_claims
from jabeja.analysis.summary import Summary
from jabeja.core.markup import Strong, markdown
from jabeja.core.text import series
from jabeja.report.experiment import Experiment
from jabeja.report.render.document import Block, Highlight, Table
from jabeja.report.render.wording import ABSENT, change, number

SHAPE, RANGE, TIES = "shape", "range", "ties"
_SAME_DURATION = 0.05  # Two coolings take equally long if they differ by this share at most.


class _Change(NamedTuple):
    """The one thing in which two rows of a graph differ."""

    kind: str
    first: Summary
    second: Summary
    before: str  # What differs, in words.
    after: str
    kept: str  # What both share, in words.

    @property
    def keeps_start(self) -> bool:
        """Whether both rows start at one temperature, so that at most the floor differs."""
        return self.first.configuration.settings["T"] == self.second.configuration.settings["T"]

    @property
    def cuts(self) -> str:
        return f"{number(self.first.mean)} to {number(self.second.mean)}"


def rule_or_schedule(experiment: Experiment) -> Iterator[Block]:
    """Test each pair of rows that differs in one thing: the shape, the range, or the ties."""
    pairs = (
        pair
        for rows in experiment.by_graph.values()
        for pair in combinations(filter(_cooling_rounds, rows), 2)
    )
    changes = [found for pair in pairs if (found := _only_change(*pair))]
    changes.sort(key=lambda each: (SHAPE, RANGE, TIES).index(each.kind))
    if not changes:
        yield "No two rows differ only in the shape of their cooling, its range, or the ties."
        return
    tests = [test for each in changes if (test := between([each.first], [each.second], False))]
    cells: dict[tuple[str, str, str], dict[str, str]] = {}
    records, significant = [], set()
    for each, (verdict, p) in zip(changes, judge_claims(tests), strict=True):
        cell, differs = each.cuts, verdict in (HOLDS, REVERSED)
        if differs:
            significant.add(each)
            cell = Strong(f"{cell} ({change(each.second.mean, each.first.mean)})")
        cells.setdefault((each.before, each.after, each.kept), {})[each.first.graph] = cell
        records.append(
            {"from": each.before, "to": each.after, "both": each.kept, "graph": each.first.graph}
            | {"cut_before": each.first.mean, "cut_after": each.second.mean}
            | {"p_adjusted": p, "differs": differs}
        )
    graphs = list(experiment.by_graph)
    rows = [[*key, *(own.get(graph, ABSENT) for graph in graphs)] for key, own in cells.items()]
    caption = (
        "The mean cut before and after one change. Bold marks a significant difference, by Welch's "
        "test with Holm's correction for this table."
    )
    yield Table("", caption, ["from", "to", "both have", *graphs], rows, records, labels=3)
    on_first = [each for each in changes if each.first.graph == graphs[0]]
    sentences = list(_in_words(on_first, significant))
    if level := [x for x in graphs[1:] if all(each.first.graph != x for each in significant)]:
        sentences.append(f"On {series(level)}, no such change is significant.")
    yield Highlight(markdown(" ".join(sentences)))


def _in_words(changes: Sequence[_Change], significant: set[_Change]) -> Iterator[str]:
    """Yield a sentence on one graph's changes of shape, and on its largest of each other kind."""
    if shapes := [each for each in changes if each.kind == SHAPE]:
        outcomes = (
            f"from {each.cuts} ({each.kept}{'' if each in significant else '; not significant'})"
            for each in shapes
        )
        yield (
            f"On {shapes[0].first.graph}, {shapes[0].after} in place of {shapes[0].before} "
            f"cooling, with all else equal, moves the cut {series(outcomes)}."
        )
    for kind in (RANGE, TIES):
        if own := [each for each in changes if each.kind == kind and each in significant]:
            most = max(own, key=lambda x: (x.keeps_start, abs(x.first.mean - x.second.mean)))
            yield (
                f"With {most.after} in place of {most.before}, the cut of {most.first.graph} goes "
                f"from {most.cuts} ({most.kept})."
            )


def _only_change(one: Summary, other: Summary) -> _Change | None:
    """Find the one thing in which two rows differ, if they take equally long to cool."""
    if not math.isclose(_cooling_rounds(one), _cooling_rounds(other), rel_tol=_SAME_DURATION):
        return None
    first, second = both = one.configuration.settings, other.configuration.settings
    differing = {key for key in first if first[key] != second.get(key)} - {"delta"}
    shapes = ["linear" if each["annealing"] == "linear" else "exponential" for each in both]
    ranges = [f"T from {each['T']:g} to {each['T_min']:g}" for each in both]
    ties = ["ties refused" if each["reject_ties"] else "ties accepted" for each in both]
    duration, rule = f"{round(_cooling_rounds(one), -1):.0f} rounds", first["acceptance"]
    if differing == {"annealing"}:
        return _Change(
            SHAPE, one, other, shapes[0], shapes[1], f"{ranges[0]} in {duration}, {rule}"
        )
    if differing and differing <= {"T", "T_min"}:
        return _Change(RANGE, one, other, ranges[0], ranges[1], f"{shapes[0]}, {duration}, {rule}")
    if differing == {"reject_ties"}:
        return _Change(TIES, one, other, ties[0], ties[1], f"{shapes[0]}, {ranges[0]}, {rule}")
    return None


def _cooling_rounds(row: Summary) -> float:
    """Return the rounds in which a row cools to its floor, or 0 if its schedule is another kind."""
    settings = row.configuration.settings
    if settings.get("annealing") not in ("linear", "exp"):
        return 0
    start, floor, delta = (float(settings[key]) for key in ("T", "T_min", "delta"))
    if settings["annealing"] == "linear":
        return (start - floor) / delta if delta else 0
    return math.log(floor / start) / math.log(delta) if floor > 0 and 0 < delta < 1 else 0
