"""Compare tuners by the cut of their answers, on seeds and graphs that they have not seen.

irace needs `Rscript` on the path with the package `irace`, and SMAC3 needs `pip install smac`.
Each finished search is added to the file of results, so the same command resumes.
"""

import argparse
import csv
import math
import statistics
import warnings
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from benchmarks.tuners.problems import PROBLEMS
from benchmarks.tuners.tuners import TUNERS
from jabeja import JabejaWarning
from jabeja.cli.console import print_table, say

_COLUMNS = ("problem", "tuner", "seed", "score", "runs", "own_seconds")
_SMAC_SEEDS = 3  # Each of its searches takes minutes.
Row = dict[str, str]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.tuners", description=__doc__)
    parser.add_argument("--tuners", nargs="*", choices=TUNERS, default=list(TUNERS))
    parser.add_argument("--problems", nargs="*", choices=PROBLEMS, default=list(PROBLEMS))
    parser.add_argument("--seeds", type=int, default=10, help="searches of each problem")
    parser.add_argument("--results", type=Path, default=Path("results/tuners.csv"))
    flags = parser.parse_args()
    warnings.simplefilter("ignore", JabejaWarning)
    flags.results.parent.mkdir(parents=True, exist_ok=True)
    flags.results.touch()
    for tuner in flags.tuners:
        for seed in range(min(flags.seeds, _SMAC_SEEDS) if tuner == "SMAC3" else flags.seeds):
            for problem in flags.problems:
                _search_once(problem, tuner, seed, flags.results)
    _print_summary(_read(flags.results))


def _search_once(name: str, tuner: str, seed: int, results: Path) -> None:
    if [name, tuner, str(seed)] in ([*row.values()][:3] for row in _read(results)):
        return
    problem = PROBLEMS[name]
    answer = TUNERS[tuner](problem, problem.budget, seed)
    score = problem.score(answer.values)
    say(f"{name}, {tuner}, seed {seed}: {score:.3f}")
    with results.open("a", newline="") as file:
        csv.writer(file).writerow([name, tuner, seed, score, answer.runs, answer.own_seconds])


def _read(results: Path) -> list[Row]:
    with results.open(newline="") as file:
        return list(csv.DictReader(file, _COLUMNS))


def _print_summary(rows: Sequence[Row]) -> None:
    by_tuner: dict[str, list[Row]] = {}
    for row in rows:
        by_tuner.setdefault(row["tuner"], []).append(row)
    table = []
    for name in PROBLEMS:
        scores = [
            [float(r["score"]) for r in own if r["problem"] == name] for own in by_tuner.values()
        ]
        if any(scores):
            table.append([name, *map(_mean_and_error, scores), f"{min(chain(*scores)):.3f}"])
    costs = (
        1000 * sum(float(row["own_seconds"]) for row in own) / sum(int(row["runs"]) for row in own)
        for own in by_tuner.values()
    )
    table.append(["own ms a run", *(f"{each:.1f}" for each in costs), ""])
    print("The answer's cut over the defaults': the mean over searches, and its standard error.\n")
    print_table(["problem", *by_tuner, "best found"], table)


def _mean_and_error(scores: Sequence[float]) -> str:
    if len(scores) < 2:
        return "".join(f"{score:.3f}" for score in scores)
    error = statistics.stdev(scores) / math.sqrt(len(scores))
    return f"{statistics.fmean(scores):.3f} ± {error:.3f}"


if __name__ == "__main__":
    main()
