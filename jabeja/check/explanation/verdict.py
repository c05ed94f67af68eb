"""The answer for one run of a program."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from jabeja.check.output import Row
from jabeja.runs.grid import Point


class Cause(NamedTuple):
    """One way in which a program differs from the paper's with the stated settings."""

    label: str  # For a one-line summary.
    text: str
    line: str  # The line of the paper's pseudo-code that it concerns, or "".
    fault: bool = True  # False for a variant that is as correct as the paper's.


class Divergence(NamedTuple):
    """The first round in which the file and our replay differ, and our row for it."""

    round: int
    ours: Row


@dataclass(frozen=True)
class ProgramVerdict:
    """The result of checking a run. Only `causes` are claimed, and a replay proved each."""

    correct: bool  # Whether the program is a correct variant or, if unseeded, consistent with one.
    summary: str  # A few words, for a list of files.
    headline: Sequence[str]  # The sentences that open the report.
    closest: Point  # The settings of our run that comes closest.
    runs: Callable[[], list[list[Row]]]  # Makes our runs to draw beside the file.
    causes: Sequence[Cause] = ()
    divergence: Divergence | None = None
    sections: dict[str, list[str]] = field(default_factory=dict)  # Further points, by heading.
    resembles: Sequence[str] = ()  # The rules that an unreplayed run is consistent with.
