"""The answer for one run of a program."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from jabeja.check.output import Row
from jabeja.check.wording import Cause
from jabeja.runs.grid import Point


class Parting(NamedTuple):
    """The first round in which the file and our replay differ, and our row for it."""

    round: int
    ours: Row


@dataclass(frozen=True)
class Verdict:
    """What was found. Only `causes` are claimed of the program, and a replay has proved each."""

    correct: bool  # It is a correct variant, or is consistent with one where it is unseeded.
    summary: str  # A few words, for a list of files.
    headline: Sequence[str]  # Sentences.
    closest: Point  # The settings of our run that comes closest.
    runs: Callable[[], list[list[Row]]]  # Makes our runs to draw beside the file.
    causes: Sequence[Cause] = ()
    parting: Parting | None = None
    sections: dict[str, list[str]] = field(default_factory=dict)  # Further points, by heading.
    resembles: Sequence[str] = ()  # The rules that an unreplayed run is consistent with.
