"""The tables that a sweep ends with."""

import math
import statistics
from collections.abc import Collection, Iterator, Mapping, Sequence

from jabeja.algorithms.table import SETTINGS
from jabeja.analysis.means import mean_interval
from jabeja.cli.console import print_note, print_table
from jabeja.core.settings import DIGEST_MARK, Value
from jabeja.core.text import counted
from jabeja.graphs.measures import is_balanced
from jabeja.runs.configurations import by_configuration, varying
from jabeja.runs.executor import Executor
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec

_MOST_ROWS = 60  # For each graph.
_INTERVAL = "±95%"
_MEANS = {"swaps": 0, "migrations": 0, "seconds": 2}  # Columns of means, and their decimals.
_OPTIONAL = ("lowest_cut", "migrations", "swaps", "seconds")  # What a narrow terminal does without.


def print_plan(specs: Sequence[RunSpec], executor: Executor) -> None:
    """Print what a sweep would compute, and what it would find in the store."""
    missing = executor.missing(specs)
    failed = executor.store.get(spec.id for spec in missing)
    if len(specs) == len(missing):  # A lone run may come back with more threads, and another id.
        specs = missing
    ids = {spec.id for spec in missing}
    states = [
        "to retry" if spec.id in failed else "to run" if spec.id in ids else "cached"
        for spec in specs
    ]
    rows = [{"graph": s.graph.name, "algorithm": s.algorithm, **s.settings.values()} for s in specs]
    keys = list(dict.fromkeys(["graph", *varying(rows)]))
    cells = ([*map(row.get, keys), state] for row, state in zip(rows, states, strict=True))
    print_table([*keys, "status"], cells)
    cached = states.count("cached")
    print(f"\n{counted(len(specs), 'run')}: {len(specs) - cached} to compute, {cached} cached.")


def print_summary(runs: Sequence[Run], asked: Collection[str] = ()) -> None:
    """Print one row a configuration, the lowest cut of each graph first.

    `asked` holds the keys that the user named, which get a column whenever they vary.
    """
    groups = by_configuration(runs)
    keys = _telling_keys([group[0].configuration() for group in groups], asked)
    header = list(dict.fromkeys([*keys, *_result_columns(groups)]))
    by_graph: dict[tuple[str, str], list[dict[str, object]]] = {}
    for group in sorted(groups, key=_mean_cut):
        row = {**group[0].configuration(), **_results(group)}
        row["graph_checksum"] = group[0].graph_checksum[:8]
        by_graph.setdefault((group[0].graph, group[0].graph_checksum), []).append(row)
    rows = [row for graph in sorted(by_graph) for row in by_graph[graph][:_MOST_ROWS]]
    _drop_digests(rows, keys)
    optional = [*_OPTIONAL, "graph"] if len(by_graph) == 1 else _OPTIONAL
    left_out = print_table(header, ([row.get(key) for key in header] for row in rows), optional)
    print()
    if left_out:
        print_note(f"No room for {', '.join(left_out)}: widen the terminal, or add csv=FILE.")
    if len(rows) < len(groups):
        print_note(f"These are the best {len(rows)} of {len(groups)}; csv=FILE writes every run.")
    for note in _notes(groups):
        print_note(note)


def print_across_graphs(runs: Sequence[Run]) -> None:
    """Print the statistics across graphs, if there are several and something to compare."""
    if len({run.graph for run in runs}) < 2:
        return
    from jabeja.report.brief import across_graphs

    if brief := across_graphs(runs):
        print()
        print_note(brief.title)
        print_table(brief.header, brief.rows)
        print()
        for note in brief.notes:
            print_note(note)


def _drop_digests(rows: Sequence[dict[str, object]], keys: Sequence[str]) -> None:
    """Shorten each `name@digest` to its name, in the columns where names alone tell as much."""
    for key in (key for key in keys if key in SETTINGS):
        texts = {value for row in rows if isinstance(value := row.get(key), str)}
        names = {
            text: text.rpartition(DIGEST_MARK)[0] if SETTINGS[key].is_label(text) else text
            for text in texts
        }
        if len(set(names.values())) == len(texts):
            for row in rows:
                row[key] = names.get(str(row.get(key)), row.get(key))


def _result_columns(groups: Sequence[Sequence[Run]]) -> Iterator[str]:
    runs = [run for group in groups for run in group]
    if max(map(len, groups)) == 1:
        yield "edge_cut"
    else:
        yield from ("mean_cut", _INTERVAL, "lowest_cut")
        if _common_seeds(groups) is None:
            yield "seeds"
    if any("imbalance" in run.settings or run.results.get("balance", 1) > 1 for run in runs):
        yield "balance"
    yield from (key for key in (*_MEANS, "threads") if _values(runs, key))
    if not all(run.ok for run in runs):
        yield "failed"


def _notes(groups: Sequence[Sequence[Run]]) -> Iterator[str]:
    runs = [run for group in groups for run in group if run.ok]
    allowed = [float(run.settings.get("imbalance", 0)) for run in runs]
    balances = [run.results["balance"] for run in runs]
    if not all(map(is_balanced, balances, allowed)) or (
        len(set(allowed)) > 1 and max(balances) > 1
    ):
        yield "A balance above 1 is a part over its share, which makes a low cut easier."
    if max(map(len, groups)) == 1:
        yield "One seed each, and seeds differ: add repeats=10 for means and 95% intervals."
    else:
        seeds = counted(number, "seed") if (number := _common_seeds(groups)) else "seeds"
        yield f"Means over {seeds}, with Student's 95% interval of the cut."


def _common_seeds(groups: Sequence[Sequence[Run]]) -> int | None:
    """How many runs succeeded in each group, if that is the same for all."""
    numbers = {sum(run.ok for run in group) for group in groups}
    return numbers.pop() if len(numbers) == 1 else None


def _telling_keys(
    configurations: Sequence[Mapping[str, Value]], asked: Collection[str]
) -> list[str]:
    """The keys that vary, less those that merely followed a group to its defaults."""
    keys = list(dict.fromkeys(["graph", *varying(configurations)]))

    def distinct(chosen: Sequence[str]) -> int:
        return len({tuple(map(each.get, chosen)) for each in configurations})

    for key in reversed(keys[1:]):
        rest = [other for other in keys if other != key]
        if key not in asked and key != "algorithm" and distinct(rest) == len(configurations):
            keys = rest
    return keys


def _values(group: Sequence[Run], key: str) -> list[float]:
    return [run.results[key] for run in group if run.ok and key in run.results]


def _mean_cut(group: Sequence[Run]) -> float:
    return statistics.fmean(_values(group, "edge_cut") or [math.inf])


def _results(group: Sequence[Run]) -> dict[str, object]:
    cuts = _values(group, "edge_cut")
    results: dict[str, object] = {"seeds": len(cuts), "failed": len(group) - len(cuts)}
    if not cuts:
        return results
    mean, half_width = mean_interval(cuts)
    digits = 1 if mean >= 10 else 3
    results |= {"edge_cut": cuts[0], "mean_cut": f"{mean:.{digits}f}", "lowest_cut": min(cuts)}
    if len(cuts) > 1:
        results[_INTERVAL] = f"± {half_width:.{digits}f}"
    for key, digits in _MEANS.items():
        if values := _values(group, key):
            results[key] = f"{statistics.fmean(values):.{digits}f}"
    return results | {"balance": f"{max(_values(group, 'balance')):.4f}"}
