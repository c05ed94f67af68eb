"""The table of trials that a search leaves beside its preset."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.table import SETTINGS
from jabeja.analysis.importance import ParameterValues, importance
from jabeja.core.errors import JabejaError
from jabeja.core.settings import PARAMS
from jabeja.graphs.text import read_text
from jabeja.search.space.scaling import derived_by, quantities

_COLUMNS = ("trial", "state", "edge_cut")
_COMPLETE = {"complete": True, "pruned": False}


@dataclass(frozen=True)
class Trials:
    """The columns of such a table."""

    numbers: NDArray[np.float64]
    complete: NDArray[np.bool_]
    cuts: NDArray[np.float64]
    # On the seed that all trials ran, or else the mean. NaN for a trial from outside the space.
    first_cuts: NDArray[np.float64]
    parameters: dict[str, list[str]]  # What was drawn. A value is empty where it did not apply.

    def importances(self) -> dict[str, float]:
        """Each parameter's share of the cut's variance, the largest first."""
        columns = {name: _column(texts) for name, texts in self.parameters.items()}
        return importance(columns, self.first_cuts.tolist()).shares


def read_trials(path: Path) -> Trials:
    """Read a table, also as a spreadsheet saves it again. Unknown columns are passed over."""
    lines = read_text(path).splitlines()
    reader = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count))
    header = list(map(_known_name, next(reader)))
    if not set(_COLUMNS) <= set(header):
        raise JabejaError(f"{path}, line 1: expected the columns {', '.join(_COLUMNS)}")
    rows, trials = [], []
    for cells in (cells for cells in reader if "".join(cells).strip()):
        try:
            row = dict(zip(header, map(str.strip, cells), strict=True))
            cuts = float(row["edge_cut"]), float(row.get("first_cut") or row["edge_cut"])
            trial = float(row["trial"]), _COMPLETE[row["state"].lower()], *cuts
        except (ValueError, KeyError):
            trial = math.nan, False, math.nan, math.nan
        if not math.isfinite(sum(trial)):
            raise JabejaError(
                f"{path}, line {reader.line_num}: expected {len(header)} cells, with numbers for "
                "trial and edge_cut, and complete or pruned for state"
            )
        rows.append(row)
        trials.append(trial)
    if not trials:
        raise JabejaError(f"{path} lists no trials")
    numbers, complete, means, first = map(np.array, zip(*trials, strict=True))
    first[[row.get("origin", "").lower() in ("defaults", "enqueued") for row in rows]] = math.nan
    others = {"", *_COLUMNS, "first_cut", "origin", *derived_by(header)}
    parameters = {name: [row[name] for row in rows] for name in header if name not in others}
    return Trials(numbers, complete, means, first, parameters)


def _known_name(cell: str) -> str:
    names = (*_COLUMNS, "first_cut", "origin", *SETTINGS, *quantities())
    cell = cell.strip()
    known = {name.lower(): name for name in names}
    return cell if cell.startswith(PARAMS) else known.get(cell.lower(), "")


def _column(texts: list[str]) -> ParameterValues:
    try:
        numbers = [float(text) if text else None for text in texts]
    except ValueError:
        return ParameterValues([text.lower() or None for text in texts], ordered=False)
    return ParameterValues.of([x if x is None or math.isfinite(x) else None for x in numbers])
