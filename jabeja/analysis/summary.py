"""The summary of each configuration's seeds. Nothing wider than that is ever averaged."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
import pandas as pd

from jabeja.analysis.instances import Configuration
from jabeja.analysis.means import PROCESSOR, as_cost, student_margin
from jabeja.analysis.table import values_of


class Score(NamedTuple):
    """The score of some runs. Less is better, and the share of losses counts before the cost."""

    lost: float  # The share of the runs that failed or are unbalanced.
    cost: float  # The mean cost of the others, and infinite if there are none.


def rounded(cost: float) -> float:
    """Round a mean, so that equal costs have equal means however many there are."""
    return float(f"{cost:.12g}")


@dataclass(frozen=True, eq=False)
class Summary:
    """A row of the table that `summarise` gives. A statistic is NaN if no run has a value."""

    configuration: Configuration
    graph: str
    attempts: int
    seeds: int  # The attempts that did not fail.
    failed: int
    unbalanced: int
    valid: bool  # Whether every run succeeded and is balanced.
    by_seed: Mapping[int, float]  # The measure's value in each run that did not fail.
    mean: float
    sd: float
    margin: float  # Half the width of the mean's 95% Student interval.
    best: float
    cost: float  # The mean as a sort key, which puts the best first and a total failure last.
    valid_mean: float  # Like `mean` and `best`, but of the valid runs alone.
    valid_best: float
    score: Score
    balance: float  # Of the least balanced run.
    seconds: float

    @property
    def values(self) -> list[float]:
        return list(self.by_seed.values())

    @property
    def rank_key(self) -> tuple[Score, float]:
        """The order of an instance's rows: by score, and then by the mean of all their runs."""
        return self.score, self.cost

    def z_score(self, value: float) -> float:
        """Return how many standard deviations a value lies above the mean of two or more runs."""
        if not (gap := value - self.mean):
            return 0.0
        return gap / self.sd if self.sd else math.copysign(math.inf, gap)


def summarise(
    runs: pd.DataFrame, measure: str, by: Sequence[str] = (), clock: str = PROCESSOR
) -> pd.DataFrame:
    """Sum up a table of runs in a row for each configuration, with the columns of `Summary`.

    `by` names other columns to group by, which must tell the configurations apart too.
    """
    sign = as_cost(1, measure)
    costs = sign * values_of(runs, measure)
    runs = runs.assign(cost=costs, valid_cost=costs.where(runs["valid"]))
    keys = list(by or ["configuration"])
    groups = runs.groupby(keys, sort=False)
    labels = {key: (key, "first") for key in ("configuration", "graph") if key not in keys}
    found = groups.agg(
        **labels,
        attempts=("ok", "size"),
        seeds=("ok", "sum"),
        valid_runs=("valid", "sum"),
        cost=("cost", "mean"),
        sd=("cost", "std"),
        lowest=("cost", "min"),
        valid_cost=("valid_cost", "mean"),
        valid_lowest=("valid_cost", "min"),
        balance=("balance", "max"),
        seconds=(clock, "mean"),
    ).reset_index()

    by_seed: list[dict[int, float]] = [{} for _ in range(len(found))]
    for group, seed, cost in zip(groups.ngroup(), runs["seed"], costs, strict=True):
        if not math.isnan(cost):
            by_seed[group][seed] = sign * cost
    lost = (found["attempts"] - found["valid_runs"]) / found["attempts"]
    valid_costs = found["valid_cost"].fillna(math.inf).map(rounded)
    return found.assign(
        failed=found["attempts"] - found["seeds"],
        unbalanced=found["seeds"] - found["valid_runs"],
        valid=lost == 0,
        by_seed=pd.Series(by_seed, dtype=object),
        mean=sign * found["cost"],
        margin=student_margin(np.asarray(found["sd"]), np.asarray(found["seeds"])),
        best=sign * found["lowest"],
        cost=found["cost"].fillna(math.inf),
        valid_mean=sign * valid_costs.where(lost < 1),
        valid_best=sign * found["valid_lowest"],
        score=pd.Series(list(map(Score, lost, valid_costs)), dtype=object),
    )


def rows_of(summary: pd.DataFrame) -> list[Summary]:
    """Return the rows of a table from `summarise`."""
    return list(map(Summary, *(summary[each.name].tolist() for each in fields(Summary))))


def means_of(runs: pd.DataFrame, measures: Sequence[str]) -> dict[Configuration, dict[str, float]]:
    """Average each of some measures by configuration, over the runs that have it."""
    values = pd.DataFrame({measure: values_of(runs, measure) for measure in measures})
    means = values.groupby(runs["configuration"], sort=False).mean()
    return dict(zip(means.index, means.to_dict("records"), strict=True))
