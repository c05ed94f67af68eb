"""Simulate the verdicts on tables whose true means are known: `python -m benchmarks.verdicts`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from jabeja.analysis.best import WINNER, Ranking
from jabeja.analysis.means import PROCESSOR
from jabeja.analysis.significance import LEVEL, holm, welch
from jabeja.analysis.summary import Summary, rows_of, summarise
from jabeja.cli.console import print_table
from jabeja.runs.record import CUT

TABLES = 10_000


class Scenario(NamedTuple):
    """The true mean and standard deviation of each row of a table. No row is below the first."""

    means: Sequence[float]
    spreads: Sequence[float]


SCENARIOS = {
    "2 equal rows": Scenario([0, 0], [1, 1]),
    "2 equal rows, spreads 1 and 6": Scenario([0, 0], [1, 6]),
    "2 equal rows and a far one, spreads 1, 6 and 1": Scenario([0, 0, 99], [1, 6, 1]),
    "8 equal rows, the first with 10 times the spread": Scenario([0] * 8, [10] + [1] * 7),
    "8 equal rows, the others with 6 times the spread": Scenario([0] * 8, [1] + [6] * 7),
    "4 rows 2 apart, spreads 1": Scenario(range(0, 8, 2), [1] * 4),
    "16 rows 1 apart, spreads 1 to 4": Scenario(range(16), [1, 4, 2, 3] * 4),
}


class Rates(NamedTuple):
    """What the verdicts get wrong and right, as means over many tables."""

    false_winner: float  # A winner that is not the one best row.
    best_ruled_out: float
    ruled_out: float  # Rows.
    ruled_out_by_all_pairs: float  # The same by Holm's correction for all pairs.


def simulate(scenario: Scenario, seeds: int, tables: int = TABLES) -> Rates:
    """Judge tables of normal draws. The same arguments always give the same rates."""
    size = len(scenario.means)
    noise = np.random.default_rng(0).normal(size=(tables, size, seeds))
    cuts = np.array(scenario.means)[:, None] + np.array(scenario.spreads)[:, None] * noise
    runs = pd.DataFrame({CUT: cuts.ravel(), "ok": True, "valid": True, "balance": 1, PROCESSOR: 1})
    runs = runs.assign(configuration=runs.index // seeds, seed=runs.index % seeds, graph="")
    every = rows_of(summarise(runs, CUT))
    has_one_best = scenario.means[0] < min(scenario.means[1:])
    outcomes = []
    for rows in (every[start : start + size] for start in range(0, len(every), size)):
        ranking = Ranking.of(rows)
        has_winner = ranking.verdicts[ranking.first] == WINNER
        is_false = has_winner and not (has_one_best and ranking.first is rows[0])
        beaten = ranking.beaten
        outcomes.append((is_false, rows[0] in beaten, len(beaten), _by_all_pairs(ranking.rows)))
    return Rates(*np.mean(outcomes, axis=0).tolist())


def _by_all_pairs(ranked: Sequence[Summary]) -> int:
    p_values = [welch(ranked[0].values, row.values) for row in ranked[1:]]
    return sum(p < LEVEL for p in holm(p_values, math.comb(len(ranked), 2)))


def main() -> None:
    rows = []
    for name, scenario in SCENARIOS.items():
        for seeds in (3, 10):
            rates = simulate(scenario, seeds)
            errors, counts = (f"{x:.1%}" for x in rates[:2]), (f"{x:.2f}" for x in rates[2:])
            rows.append([name, seeds, *errors, *counts])
    print_table(["table", "seeds", *(name.replace("_", " ") for name in Rates._fields)], rows)


if __name__ == "__main__":
    main()
