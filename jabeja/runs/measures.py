"""Measures, by which runs are compared: a stored result, or one that is computed afterwards."""

from typing import Any, NamedTuple, Self

import numpy as np

from jabeja.algorithms.interface import Trace
from jabeja.core.settings import Result
from jabeja.runs.record import CUT, RESULTS

CONVERGED = 0.01  # A run has converged once its cut is this close to the lowest that it reaches.
CONVERGENCE = "rounds_to_converge"


def rounds_to_converge(trace: Trace) -> int | None:
    """Count the rounds until the cut first comes within `CONVERGED` of its lowest."""
    if (cuts := trace.get(CUT)) is None:
        return None
    return int(np.argmax(cuts <= cuts.min() * (1 + CONVERGED))) + 1


# The measures that no run stores, since its trace gives them.
FROM_TRACE: dict[str, Result[Trace]] = {
    CONVERGENCE: Result("rounds to converge", rounds_to_converge)
}


def declaration_of(measure: str) -> Result[Any]:
    """Return a measure's label and direction. A user's own goes by its name, and less is better."""
    return RESULTS.get(measure) or FROM_TRACE.get(measure) or Result(measure, lambda run: None)


class Terms(NamedTuple):
    """The words in which tables, figures and sentences speak of a measure."""

    label: str  # For an axis: "edge cut".
    noun: str  # For a sentence: "cut".
    name: str  # For the columns of a CSV file, as in "mean_cut".
    lower: str  # The word for better, which may be "higher".
    lowest: str

    @classmethod
    def of(cls, measure: str) -> Self:
        declared = declaration_of(measure)
        noun, name = ("cut", "cut") if measure == CUT else (declared.label, measure)
        better = ("higher", "highest") if declared.lower_is_better is False else ("lower", "lowest")
        return cls(declared.label, noun, name, *better)

    @property
    def capitalised(self) -> str:
        """The noun, at the start of a sentence."""
        return self.noun[0].upper() + self.noun[1:]
