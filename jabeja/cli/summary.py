"""The table of configurations that a sweep ends with."""

import math
import statistics
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from jabeja.algorithms.table import PROBLEM_KEYS, SETTINGS
from jabeja.analysis.means import as_cost, mean_interval
from jabeja.analysis.seeds import Seeds
from jabeja.cli.console import print_note, print_table
from jabeja.core.settings import DIGEST_MARK
from jabeja.core.text import counted, series
from jabeja.graphs import is_balanced
from jabeja.runs.configurations import (
    BUDGET,
    distinguishing_keys,
    split,
    varying,
    with_nulls,
    without_digests,
)
from jabeja.runs.measures import Terms
from jabeja.runs.record import CUT, TAKEN_NAMES, Run, broken_besides_balance
from jabeja.runs.spec import RunSpec

_MOST_ROWS = 60  # For each graph.
_NOTABLE_WAIT = 0.2  # Seconds.
_INTERVAL = "±95%"
_MEANS = {
    CUT: 0,
    "swaps": 0,
    "migrations": 0,
    "seconds": 2,
}  # Columns of means, and their decimals.
_OPTIONAL = ("lowest_cut", "migrations", "swaps", "seconds")  # Dropped in a narrow terminal.


def print_summary(
    runs: Sequence[Run],
    specs: Mapping[str, RunSpec],
    asked: Collection[str],
    measure: str,
    within: Sequence[str] = (),
) -> None:
    """Print one row a configuration, with the best of each graph first, by a measure.

    `specs` has each run's spec by its id. `asked` holds the keys that the user named, which get a
    column whenever they vary. The rows that share the keys of `within` stand together.
    """
    summaries = Seeds.of_each_configuration(runs, measure)
    configurations = [_configuration(each, specs) for each in summaries]
    keys = distinguishing_keys(configurations, asked)
    shown = _best_of_each_graph(summaries, _dividing_keys(runs, asked, within))
    settings = with_nulls([_configuration(each, specs) for each in shown])
    rows = [own | _row(each) for own, each in zip(settings, shown, strict=True)]
    _drop_digests(rows, keys)
    header = list(dict.fromkeys([*keys, *_result_columns(runs, summaries)]))
    cells = ([row.get(key) for key in header] for row in rows)
    left_out = print_table(header, cells, _optional_columns(runs, measure))

    print()
    if left_out:
        print_note(f"No room for {', '.join(left_out)}: widen the terminal, or add csv=FILE.")
    if len(rows) < len(summaries):
        print_note(
            f"These are the best {len(rows)} of {len(summaries)}; csv=FILE writes every run."
        )
    hidden = [key for key in varying(configurations) if key not in keys]
    if "preset" in asked and hidden:
        print_note(f"A preset sets several keys, so the rows also differ in {series(hidden)}.")
    for note in _notes(runs, summaries):
        print_note(note)


def _dividing_keys(runs: Sequence[Run], asked: Collection[str], within: Sequence[str]) -> list[str]:
    """List the settings that rows must share to be ranked against each other."""
    # A run that takes no imbalance competes at each, so then that divides nothing.
    problem = [key for key in PROBLEM_KEYS if all(key in run.settings for run in runs)]
    budget = [BUDGET] if BUDGET in asked else []
    return [*problem, *within, *budget]


def _optional_columns(runs: Sequence[Run], measure: str) -> list[str]:
    """List the columns that a narrow terminal may do without, the least needed first."""
    own = [key for key in _own_results(runs) if key != measure]
    has_one_graph = len(set(map(_graph_of, runs))) == 1
    return [*_OPTIONAL, *own, *(["graph"] if has_one_graph else [])]


def _graph_of(run: Run) -> tuple[str, str]:
    return run.graph, run.graph_checksum


def _best_of_each_graph(summaries: Sequence[Seeds], dividing: Sequence[str]) -> list[Seeds]:
    """Choose and order the rows to show."""
    by_graph = split(summaries, lambda each: _graph_of(each.attempts[0]))
    return [row for graph in sorted(by_graph) for row in _ranked(by_graph[graph], dividing)]


def _ranked(summaries: Sequence[Seeds], dividing: Sequence[str]) -> list[Seeds]:
    """Return one graph's best rows in order, for each value of the `dividing` settings."""
    strata = split(summaries, lambda each: tuple(map(each.attempts[0].settings.get, dividing)))
    most = math.ceil(_MOST_ROWS / len(strata))
    return [x for own in strata.values() for x in sorted(own, key=lambda each: each.cost)[:most]]


def _configuration(summary: Seeds, specs: Mapping[str, RunSpec]) -> dict[str, Any]:
    """Return a row's graph and settings, after the name of the preset that it was run with."""
    first = summary.attempts[0]
    return {"preset": str(specs[first.id].point.get("preset") or "none"), **first.configuration()}


def _row(summary: Seeds) -> dict[str, object]:
    first, seeds = summary.attempts[0], len(summary.runs)
    row: dict[str, object] = {"graph_checksum": first.graph_checksum[:8]}
    row |= {"seeds": seeds, "failed": len(summary.attempts) - seeds}
    if not seeds:
        return row
    for key in _own_results(summary.runs):
        row[key] = f"{statistics.fmean(summary.values(key)):.4g}"
    for key, digits in _MEANS.items():
        if values := summary.values(key):
            row[key] = f"{statistics.fmean(values):.{digits}f}"
    row["balance"] = f"{max(summary.values('balance')):.4f}"
    if values := summary.values(summary.measure):
        (mean, margin), columns = mean_interval(values), _measure_columns(summary.measure)
        best = min(values, key=lambda value: as_cost(value, summary.measure))
        digits = 1 if abs(mean) >= 10 else max(3, 2 - math.floor(math.log10(abs(mean) or 1)))
        shown = best if summary.measure == CUT or best == int(best) else f"{best:.{digits}f}"
        row |= zip(columns, (shown, f"{mean:.{digits}f}", shown), strict=True)
        row[_INTERVAL] = f"± {margin:.{digits}f}" if len(values) > 1 else None
    return row


def _own_results(runs: Sequence[Run]) -> list[str]:
    """List the results that a user's partitioner or measure gave some runs."""
    keys = dict.fromkeys(key for run in runs for key in run.results)
    return [key for key in keys if key not in (*TAKEN_NAMES, "seeds", "failed")]


def _measure_columns(measure: str) -> tuple[str, str, str]:
    """Name the columns of a measure's single value, its mean, and its best value."""
    terms = Terms.of(measure)
    return measure, f"mean_{terms.name}", f"{terms.lowest}_{terms.name}"


def _drop_digests(rows: Sequence[dict[str, object]], keys: Sequence[str]) -> None:
    """Shorten each `name@digest` to its name, in the columns where names alone tell as much."""
    for key in SETTINGS.keys() & keys:
        labels = {value for row in rows if isinstance(value := row.get(key), str)}
        names = without_digests(labels)
        if len(names) == len(labels) and any(map(SETTINGS[key].is_label, labels)):
            for row in rows:
                row[key] = names.get(str(row.get(key)), row.get(key))


def _result_columns(runs: Sequence[Run], summaries: Sequence[Seeds]) -> Iterator[str]:
    single, mean, best = _measure_columns(summaries[0].measure)
    if len(summaries) == len(runs):
        yield single
    else:
        yield from (mean, _INTERVAL, best)
        if _common_seeds(summaries) is None:
            yield "seeds"
    if single != CUT:
        yield CUT
    if any("imbalance" in run.settings or run.results.get("balance", 1) > 1 for run in runs):
        yield "balance"
    others = [key for key in (*_MEANS, "threads") if key not in (CUT, single)]
    yield from (key for key in others if any(run.ok and key in run.results for run in runs))
    yield from (key for key in _own_results(runs) if key != single)
    if not all(run.ok for run in runs):
        yield "failed"


def _notes(runs: Sequence[Run], summaries: Sequence[Seeds]) -> Iterator[str]:
    finished = [run for run in runs if run.ok]
    allowed = [float(run.settings.get("imbalance", 0)) for run in finished]
    balances = [run.results["balance"] for run in finished]
    limits_differ = len(set(allowed)) > 1 and max(balances) > 1
    if limits_differ or not all(map(is_balanced, balances, allowed)):
        yield "A balance above 1 means that a part is too large, which makes a low cut easier."
    faults = list(filter(None, (broken_besides_balance(run.row()) for run in finished)))
    if faults:
        yield f"{counted(len(faults), 'run')} broke a constraint. In the first, {faults[0]}."
    if any(map(_has_waited, finished)):
        yield "Seconds are processor time. Some runs also waited: see wall_seconds in csv=FILE."
    if len(summaries) == len(runs):
        yield "Each row is one seed. Add repeats=10 for means and 95% intervals."
    else:
        seeds = counted(number, "seed") if (number := _common_seeds(summaries)) else "seeds"
        name = _measure_columns(summaries[0].measure)[1].removeprefix("mean_")
        yield f"Means over {seeds}, with Student's 95% interval of the {name}."


def _has_waited(run: Run) -> bool:
    """Tell whether a user's partitioner took much longer than its processor time."""
    is_users_own = DIGEST_MARK in run.algorithm
    elapsed = run.results.get("wall_seconds", 0)
    return bool(is_users_own and elapsed > 2 * run.results["seconds"] + _NOTABLE_WAIT)


def _common_seeds(summaries: Sequence[Seeds]) -> int | None:
    """Return how many runs of each configuration succeeded, if that is the same for all."""
    numbers = {len(each.runs) for each in summaries}
    return numbers.pop() if len(numbers) == 1 else None
