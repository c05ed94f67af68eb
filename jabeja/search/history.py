"""The history of a search as columns of numbers, and its reader for a preset's table of trials.

`study/reading.py` reads the same from a stored study. It stands apart because it loads Optuna.
"""

import csv
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.table import SETTINGS
from jabeja.analysis.importance import Importance, ParameterValues, importance
from jabeja.core.errors import JabejaError
from jabeja.core.settings import PARAMS
from jabeja.graphs.text import read_text
from jabeja.runs.record import CUT, RESULTS
from jabeja.search.space.scaling import QUANTITIES, derived_by

OWN_ATTRIBUTE = "jabeja"  # The attribute, of a study and of a trial, that a search resumes from.
FIRST_SCORE = "first_cut"  # The table's column for the first objective on the first seed.
_COMPLETE = {"complete": True, "pruned": False}


@dataclass(frozen=True)
class TrialHistory:
    """The trials of a search that have a value, in order."""

    name: str
    objectives: Sequence[str]  # The objectives' labels.
    maximised: bool  # Whether higher is better for the first objective.
    numbers: NDArray[Any]
    complete: NDArray[np.bool_]  # False for a pruned trial.
    origins: Sequence[str]
    values: NDArray[np.float64]  # The first objective's mean over the seeds that each trial ran.
    first: NDArray[np.float64]  # By [trial, objective], on the one seed that all trials ran.
    parameters: dict[str, ParameterValues]
    # Only a stored study has the fields below.
    attributes: Mapping[str, Any] = field(default_factory=dict)
    seconds: Sequence[float] = ()  # The study's total time when each trial was done.
    timed_runs: bool = False  # Whether `seconds` adds up the runs' times, and not the clock's.
    failed: int = 0

    @property
    def ours(self) -> bool:
        """Whether this is a stored study that a search of this package wrote."""
        return OWN_ATTRIBUTE in self.attributes

    def best_so_far(self) -> NDArray[np.float64]:
        """Return the best value up to each complete trial."""
        better = np.maximum if self.maximised else np.minimum
        return better.accumulate(self.values[self.complete])

    def importance(self, objective: int = 0) -> Importance:
        """Return the parameters' importance, among the trials that lie within the space."""
        outside = np.isin(self.origins, ["defaults", "enqueued"])
        values = np.where(outside, np.nan, self.first[:, objective])
        return importance(self.parameters, values.tolist())


def read_trials_csv(path: Path, measure: str = CUT) -> TrialHistory:
    """Read a table of trials, also as a spreadsheet saves it. Unknown columns are ignored."""
    required, optional = ("trial", "state", measure), (FIRST_SCORE, "origin")
    lines = read_text(path).splitlines()
    reader = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count))
    header = [_known_name(cell.strip(), [*required, *optional]) for cell in next(reader)]
    if not set(required) <= set(header):
        raise JabejaError(f"{path}, line 1: expected the columns {', '.join(required)}")
    rows, trials = [], []
    for cells in (cells for cells in reader if "".join(cells).strip()):
        try:
            row = dict(zip(header, map(str.strip, cells), strict=True))
            scores = float(row[measure]), float(row.get(FIRST_SCORE) or row[measure])
            trial = float(row["trial"]), _COMPLETE[row["state"].lower()], *scores
        except (ValueError, KeyError):
            trial = math.nan, False, math.nan, math.nan
        if not math.isfinite(sum(trial)):
            raise JabejaError(
                f"{path}, line {reader.line_num}: expected {len(header)} cells, with numbers for "
                f"trial and {measure}, and complete or pruned for state"
            )
        rows.append(row)
        trials.append(trial)
    if not trials:
        raise JabejaError(f"{path} lists no trials")
    numbers, complete, means, first = map(np.array, zip(*trials, strict=True))
    not_drawn = {"", *required, *optional, *derived_by(header)}
    return TrialHistory(
        name=path.name.removesuffix(".trials.csv"),
        objectives=[RESULTS[measure].label],
        maximised=not RESULTS[measure].lower_is_better,
        numbers=numbers,
        complete=complete,
        origins=[row.get("origin", "").lower() for row in rows],
        values=means,
        first=first[:, None],
        parameters={name: _parameter(name, rows) for name in header if name not in not_drawn},
    )


def _known_name(cell: str, columns: Sequence[str]) -> str:
    """Return the column, setting or quantity that a header cell names in any case, or else ""."""
    known = {name.lower(): name for name in (*columns, *SETTINGS, *QUANTITIES)}
    return cell if cell.startswith(PARAMS) else known.get(cell.lower(), "")


def _parameter(name: str, rows: Sequence[Mapping[str, str]]) -> ParameterValues:
    try:
        numbers = [float(row[name] or math.nan) for row in rows]
    except ValueError:
        return ParameterValues([row[name].lower() or None for row in rows], ordered=False)
    return ParameterValues.of([x if math.isfinite(x) else None for x in numbers])
