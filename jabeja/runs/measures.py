"""Measures, by which runs are compared: a stored result, or one that is computed afterwards."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np

from jabeja.algorithms.interface import Trace
from jabeja.core.errors import JabejaError, unknown, warn
from jabeja.core.settings import DIGEST_MARK, Result
from jabeja.core.text import capitalised, series
from jabeja.core.user_function import Signature, UserFunction
from jabeja.plugins.loading import load_function, names_function
from jabeja.runs.record import CUT, MERITS, RESULTS, TAKEN_NAMES, Run, tidy
from jabeja.runs.store import Store
from jabeja.runs.traces import TRACE

_SIGNATURE = Signature("a measure", ("graph", "parts"), pure=False)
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
MEASURES = [*MERITS, *FROM_TRACE]  # All that are built in.


def declaration_of(measure: str) -> Result[Any]:
    """Return a measure's label and direction. A user's own goes by its name, and less is better."""
    name = TRACE[measure].label if measure in TRACE else measure.rpartition(":")[2]  # FILE.py:NAME
    return RESULTS.get(measure) or FROM_TRACE.get(measure) or Result(name, lambda run: None)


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
        noun, name = (
            ("cut", "cut") if measure == CUT else (declared.label, measure.rpartition(":")[2])
        )
        better = ("higher", "highest") if declared.lower_is_better is False else ("lower", "lowest")
        return cls(declared.label, noun, name, *better)

    @property
    def capitalised(self) -> str:
        """The noun, at the start of a sentence."""
        return capitalised(self.noun)


@dataclass(frozen=True)
class Measure:
    """What runs are compared by: a result's name, and the user's function if one computes it."""

    key: str = CUT  # The measure's name among a run's results.
    function: UserFunction | None = None
    _warned_of: set[str] = field(default_factory=set, compare=False, repr=False)

    @classmethod
    def of(
        cls,
        source: Any,
        key: str = "measure",
        versioned: Callable[[UserFunction], UserFunction] = lambda function: function,
    ) -> Self:
        """Read the value of a `key` that names a measure: a result, a function or `FILE.py:NAME`.

        Any other name may be a result of a user's partitioner, which `check` can tell.
        `versioned` is as for `load_function`.
        """
        if not names_function(source):
            if declaration_of(str(source)).lower_is_better is None:
                raise unknown(key, source, MEASURES)
            return cls(str(source))
        function = load_function(source, _SIGNATURE, versioned=versioned)
        if isinstance(source, str):
            return cls(source, function)
        name = function.function.__name__.strip("<>")
        if name in TAKEN_NAMES or name in FROM_TRACE:
            raise JabejaError(f"{function.where}: {name} is a column already: rename the measure")
        return cls(name, function)

    def check(self, algorithms: Iterable[str], key: str = "measure") -> None:
        """Raise, before anything runs, if none of some algorithms can have this measure."""
        is_known = self.function or self.key in MEASURES
        if not (is_known or any(DIGEST_MARK in algorithm for algorithm in algorithms)):
            raise JabejaError(f"{unknown(key, self.key, MEASURES)} (or FILE.py:FUNCTION)")

    def check_found(self, runs: Iterable[Run], key: str = "measure") -> None:
        """Raise if some runs succeeded, and none of them has this measure."""
        found = {name for run in runs if run.ok for name in run.results}
        if found and self.key not in found:
            known = sorted(x for x in found if declaration_of(x).lower_is_better is not None)
            if self.key in MEASURES:
                raise JabejaError(f"none of these runs has {self.key}: they have {series(known)}")
            raise unknown(key, self.key, known)

    def added_to(self, runs: Iterable[Run], store: Store) -> list[Run]:
        """Compute the measure from the stored parts or trace of each run that lacks it.

        Raises `JabejaError` if the user's function fails, or returns no finite number.
        """
        if not (self.function or self.key in FROM_TRACE):
            return list(runs)
        measured = []
        for run in runs:
            is_lacking = run.ok and self.key not in run.results
            value = self._value(run, store) if is_lacking else None
            results = run.results if value is None else {**run.results, self.key: value}
            measured.append(replace(run, results=results))
        return measured

    def _value(self, run: Run, store: Store) -> float | None:
        """Compute the measure of one run, which is None if its trace cannot give it."""
        if self.function is None:
            trace = store.trace(run)
            return FROM_TRACE[self.key].compute(trace) if has_rounds(run, trace) else None
        needs_graph = "graph" in self.function.arguments
        graph = store.graphs.graph_of(run).as_matrix() if needs_graph else None
        value = self.function.call(graph=graph, parts=store.colors(run))
        if not (isinstance(value, Real | np.bool_) and math.isfinite(value)):
            found = repr(value) if np.isscalar(value) or value is None else type(value).__name__
            raise JabejaError(
                f"{self.function.where}: a measure must return one finite number, and on "
                f"{run.graph} it returned {found}"
            )
        self._check_state(self.function, store)
        return tidy(float(value))

    def _check_state(self, function: UserFunction, store: Store) -> None:
        """Warn once if the function keeps state. Only a study stores its values, by its label."""
        change = function.state_change() if function.state_change else ""
        if change and change not in self._warned_of:
            self._warned_of.add(change)
            if function.cacheable:
                store.builds.add_change(function, change)
            warn(f"{self.key} {change}, so its value for a run may depend on the runs before it")


def has_rounds(run: Run, trace: Trace) -> bool:
    """Tell whether a trace's rows are rounds: those of Ja-Be-Ja, or a user's own several rows.

    The steps of another built-in algorithm are no rounds.
    """
    is_users = DIGEST_MARK in run.algorithm
    return "swaps" in run.results or (is_users and max(map(len, trace.values())) > 1)
