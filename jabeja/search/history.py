"""The history of a search as columns of numbers, and its reader for a preset's table of trials.

`study/reading.py` reads the same from a stored study. It stands apart because it loads Optuna.
"""

import csv
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.table import SETTINGS
from jabeja.analysis.importance import Importance, ParameterValues, importance
from jabeja.core.errors import JabejaError
from jabeja.core.settings import PARAMS
from jabeja.graphs.text import read_text
from jabeja.runs.measures import Terms
from jabeja.runs.record import CUT, RESULTS
from jabeja.search.space.scaling import QUANTITIES, STANDS_FOR, derived_by

OWN_ATTRIBUTE = "jabeja"  # The attribute, of a study and of a trial, that a search resumes from.
VERDICT_ATTRIBUTE = "verdict"  # A study's hidden attribute with the finalists' settings.
SETUP_ATTRIBUTE = "setup"  # A study's hidden attribute with its problem, limit and ranges in words.
HELD_OUT_ATTRIBUTE = "held-out runs"  # One with the ids of each finalist's runs.
CARRIED_ATTRIBUTE = "carried"  # One with the points that it took from another study.
FORMER_NAMES_ATTRIBUTE = "former names"  # One with the names that it had before it was renamed.
COMMAND_ATTRIBUTE = "command"  # A trial's attribute with the command that repeats it.
FIRST_SCORE = "first_cut"  # The table's column for the first objective on the first run.
_COMPLETE = {"complete": True, "pruned": False}


def mark_of(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the format and digest among a study's attributes. Empty if it is not ours."""
    mark = attributes.get(OWN_ATTRIBUTE)
    return mark if isinstance(mark, dict) else {}


def sampler_of(attributes: Mapping[str, Any]) -> str:
    """Return today's name for a study's sampler. In format 3, `guided` had the name `tpe`."""
    sampler = str(attributes["search"]["sampler"])
    return "guided" if (sampler, mark_of(attributes).get("format")) == ("tpe", 3) else sampler


def label_of(measure: str, relative: bool = False) -> str:
    """Name an objective for axes and sentences."""
    terms = Terms.of(measure)
    return f"mean relative {terms.noun}" if relative else terms.label


def trial_number(label: str) -> int | None:
    """Return the number in a finalist's label, such as "trial 7". The defaults have none."""
    last = label.split()[-1]
    return int(last) if last.isdigit() else None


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
    foreign: int = 0  # Trials that Optuna's own functions put into a study of ours. Left out here.
    means: NDArray[np.float64] | None = None  # As `values`, by [trial, objective].
    drawn: dict[str, ParameterValues] = field(default_factory=dict)  # Unless they are `parameters`.

    @property
    def ours(self) -> bool:
        """Whether this is a stored study that a search of this package wrote."""
        return OWN_ATTRIBUTE in self.attributes

    @property
    def measures(self) -> list[str]:
        """The result columns that a study of ours optimises."""
        search = self.attributes["search"]
        return list(search.get("objective") or [CUT, "swaps"][: 1 + search["pareto"]])

    @property
    def sampler(self) -> str:
        """Today's name for the sampler of a study of ours."""
        return sampler_of(self.attributes)

    @property
    def relative(self) -> bool:
        """Whether the trials' values are relative to the defaults' on each instance."""
        return self.ours and self.objectives[0] != label_of(self.measures[0])

    @property
    def judged_on_others(self) -> bool:
        """Whether the verdict is on test graphs."""
        return bool(self.attributes.get(VERDICT_ATTRIBUTE, {}).get("unseen"))

    @property
    def held_out_mean(self) -> float:
        """The preset's mean on the held-out seeds, once a study of ours has a winner."""
        return next(float(x) for key, x in self.attributes["winner"].items() if key != "trial")

    @property
    def failures(self) -> list[str]:
        """A sentence on each leader or finalist with a run that failed after the race."""
        return list(self.attributes.get(VERDICT_ATTRIBUTE, {}).get("failures", {}).values())

    @property
    def best_trial(self) -> int | None:
        """The number of the winner, or of the best trial if the preset keeps the defaults."""
        if not (self.ours and "winner" in self.attributes):
            return None
        winner, finalists = self.attributes["winner"], self.attributes.get(HELD_OUT_ATTRIBUTE, ())
        numbers = map(trial_number, [str(winner["trial"]), *finalists])
        return next((number for number in numbers if number is not None), None)

    def best_so_far(self) -> NDArray[np.float64]:
        """Return the best value up to each complete trial."""
        better = np.maximum if self.maximised else np.minimum
        return better.accumulate(self.values[self.complete])

    def importance(self, objective: int = 0) -> Importance:
        """Return the parameters' importance, among the trials that lie within the space.

        A derived setting gets the share of its quantities, which unlike it are drawn independently.
        """
        outside = np.isin(self.origins, ["defaults", "enqueued"])
        values = np.where(outside, np.nan, self.first[:, objective])
        found = importance(self.drawn or self.parameters, values.tolist())
        if not self.drawn:
            return found
        shares: dict[str, float] = {}
        for key, share in found.shares.items():
            setting = STANDS_FOR.get(key, key)
            shares[setting] = shares.get(setting, 0) + share
        return replace(found, shares=dict(sorted(shares.items(), key=lambda item: -item[1])))


def is_of_cuts(path: Path) -> bool:
    """Tell whether the cut, and no other result, is the first objective in a table of trials."""
    header = re.findall(r"\w+", read_text(path).partition("\n")[0].lower())
    return next((cell for cell in header if cell in RESULTS), CUT) == CUT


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
            if row["state"].lower() == "failed":  # A failed trial has no value.
                continue
            scores = float(row[measure]), float(row.get(FIRST_SCORE) or row[measure])
            trial = float(row["trial"]), _COMPLETE[row["state"].lower()], *scores
        except (ValueError, KeyError):
            trial = math.nan, False, math.nan, math.nan
        if not math.isfinite(sum(trial)):
            raise JabejaError(
                f"{path}, line {reader.line_num}: expected {len(header)} cells, with numbers for "
                f"trial and {measure}, and complete, pruned or failed for state"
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
