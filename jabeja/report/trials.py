"""The table of trials that a search leaves beside its preset."""

import csv
import math
import warnings
from bisect import bisect_left
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.table import SETTINGS
from jabeja.errors import JabejaError
from jabeja.graphs.text import read_text

TOP = 0.1  # The share of trials that count as the best.
_COLUMNS = ("trial", "state", "edge_cut")
_COMPLETE = {"complete": True, "pruned": False}


@dataclass(frozen=True)
class Trials:
    numbers: NDArray[np.float64]
    complete: NDArray[np.bool_]
    cuts: NDArray[np.float64]
    parameters: dict[str, list[str]]  # A trial's value is empty where the parameter was inactive.

    def importances(self) -> dict[str, float]:
        """Each parameter's share, the largest first. Pruned trials count with the cut they had."""
        import optuna

        values = {name: _classes(column) for name, column in self.parameters.items()}
        spaces: dict[str, optuna.distributions.BaseDistribution] = {
            name: optuna.distributions.CategoricalDistribution(sorted(set(column)))
            for name, column in values.items()
        }
        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        study = optuna.create_study()
        optuna.logging.set_verbosity(verbosity)
        for at, cut in enumerate(self.cuts.tolist()):
            active = [name for name, column in self.parameters.items() if column[at]]
            params = {name: values[name][at] for name in active}
            space = {name: spaces[name] for name in active}
            study.add_trial(optuna.create_trial(value=cut, params=params, distributions=space))
        with warnings.catch_warnings(action="ignore"):  # That a tiny study says little.
            evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=TOP)
            shares = optuna.importance.get_param_importances(study, evaluator=evaluator)
        return dict(sorted(shares.items(), key=lambda item: (-round(item[1], 9), item[0])))


def _classes(column: list[str]) -> list[str]:
    """Each number as its quintile, which needs no scale and is on a par with a name."""
    try:
        numbers = {text: float(text) for text in column if text}
    except ValueError:
        return column
    ordered = sorted(numbers[text] for text in column if text)
    return [
        text and str(5 * bisect_left(ordered, numbers[text]) // len(ordered)) for text in column
    ]


def read_trials(path: Path) -> Trials:
    """Also as a spreadsheet saves it again. Columns that name no setting are passed over."""
    lines = read_text(path).splitlines()
    reader = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count))
    known = {name.lower(): name for name in (*_COLUMNS, *SETTINGS)}
    header = [known.get(cell.strip().lower(), "") for cell in next(reader)]
    if not set(_COLUMNS) <= set(header):
        raise JabejaError(f"{path}, line 1: expected the columns {', '.join(_COLUMNS)}")
    rows, trials = [], []
    for cells in (cells for cells in reader if "".join(cells).strip()):
        try:
            row = dict(zip(header, map(str.strip, cells), strict=True))
            trial = float(row["trial"]), _COMPLETE[row["state"].lower()], float(row["edge_cut"])
        except (ValueError, KeyError):
            trial = math.nan, False, math.nan
        if not math.isfinite(sum(trial)):
            raise JabejaError(
                f"{path}, line {reader.line_num}: expected {len(header)} cells, with numbers for "
                "trial and edge_cut, and complete or pruned for state"
            )
        rows.append(row)
        trials.append(trial)
    if not trials:
        raise JabejaError(f"{path} lists no trials")
    numbers, complete, cuts = map(np.array, zip(*trials, strict=True))
    parameters = {name: [row[name] for row in rows] for name in SETTINGS if name in header}
    return Trials(numbers, complete, cuts, parameters)
