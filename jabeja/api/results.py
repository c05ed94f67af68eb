"""Runs as Python users get them, also from the store: one as a `Partition`, many as a DataFrame."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Trace
from jabeja.algorithms.table import SETTINGS
from jabeja.api.notebook import html_table
from jabeja.core.errors import JabejaError, unknown, warn
from jabeja.graphs import Graph, graph_names
from jabeja.graphs.load import GRAPH_OPTIONS
from jabeja.runs.configurations import (
    by_configuration,
    distinguishing_keys,
    varying,
    without_digests,
)
from jabeja.runs.filters import select
from jabeja.runs.grid import axes_of
from jabeja.runs.planner import Planner
from jabeja.runs.record import CUT, TAKEN_NAMES, Run, broken_constraint
from jabeja.runs.store import Store
from jabeja.runs.tables import columns_of, runs_in, tabulate_traces
from jabeja.runs.traces import with_rounds

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_SHOWN = (
    "graph",
    "algorithm",
    "k",
    CUT,
    "balance",
    "smallest_part",
    "largest_part",
    "components",
    "volume",
    "swaps",
    "migrations",
    "seconds",
)


@dataclass(frozen=True, eq=False)
class Partition:
    """The outcome of one run.

    Attributes:
        edge_cut: The total weight of the edges between parts.
        largest_part: The number of nodes in the largest part.
        balance: The highest ratio of a part's weight to its share, rounded up. 1 is perfect.
        colors: Each node's part, from 0 to k - 1.
        nodes: The graph's own node ids, in the order of `colors`.
        row: Every setting and result by name, as in a row of `sweep`.
        trace: A DataFrame with one row a round.
    """

    edge_cut: float
    largest_part: int
    colors: NDArray[np.int32] = field(repr=False)
    nodes: Sequence[Any] = field(repr=False)
    row: Mapping[str, Any] = field(repr=False)
    trace: "pd.DataFrame" = field(repr=False)
    _origin: "_Origin | None" = field(default=None, repr=False)

    @property
    def balance(self) -> float:
        """The highest ratio of a part's weight to its share, rounded up. 1 is perfect."""
        return float(self.row["balance"])

    def as_dict(self) -> dict[Any, int]:
        """Return each node's part, by the graph's own id for the node."""
        return dict(zip(self.nodes, self.colors.tolist(), strict=True))

    def plot(self) -> "Figure":
        """Draw the cut, swaps and migrations by round, and return the Matplotlib figure.

        Example:
            >>> from jabeja import partition
            >>> partition("mesh", rounds=400).plot().savefig("course.png")
        """
        from jabeja.report.images import draw_plot

        origin = self._drawable()
        return draw_plot([origin.run], origin)

    def picture(self, graph: object = None, **graph_options: Any) -> "Figure":
        """Draw the graph in the colours of its parts, and return the Matplotlib figure.

        Args:
            graph: The graph, for a run from `load_partition`, since the store keeps no graphs.
                One of the catalogue is found by its name.
            **graph_options: How to read it, such as `graph_weights`.

        Raises:
            JabejaError: If the graph is needed and not given, or is not the run's.

        Example:
            >>> from jabeja import partition
            >>> partition("mesh", rounds=400).picture().savefig("parts.png")
        """
        from jabeja.report.images import draw_picture

        run, _, loaded, source = self._drawable()
        if graph is not None or loaded is None:
            if graph is None and run.graph not in graph_names():
                raise JabejaError(f"the store keeps no graphs: pass {run.graph} to picture()")
            source = run.graph if graph is None else graph
            loaded = read_graph(source, graph_options)
        if loaded.checksum != run.graph_checksum:
            raise JabejaError(f"{loaded.name} is not the graph of this run: pass that to picture()")
        return draw_picture(loaded, run, self.colors, source)

    def _drawable(self) -> "_Origin":
        if self._origin is None:
            raise JabejaError("only the result of partition or load_partition can be drawn")
        return self._origin

    def _repr_html_(self) -> str:
        return html_table({key: self.row.get(key) for key in _SHOWN})


class _Origin(NamedTuple):
    """The run behind a `Partition`, and its graph if that is at hand."""

    run: Run
    rounds: Trace
    graph: Graph | None = None
    source: object = None  # The graph's name or path, beside which its coordinates may lie.

    def trace(self, run: Run) -> Trace:
        return self.rounds


def read_graph(source: object, options: Mapping[str, Any], others: Sequence[str] = ()) -> Graph:
    """Read one graph with `graph_*` options. An error suggests the caller's `others` too."""
    for key in options.keys() - GRAPH_OPTIONS.keys():
        raise unknown("key", key, [*others, *GRAPH_OPTIONS])
    given = {key: value for key, value in options.items() if value is not None}
    return Planner().graph({"graph": source, **given})


def partition_of(
    run: Run,
    colors: NDArray[np.int32],
    trace: Trace,
    nodes: Sequence[Any],
    graph: Graph | None = None,
    source: object = None,
) -> Partition:
    """Make the `Partition` of a successful run."""
    import pandas as pd

    return Partition(
        edge_cut=run.results[CUT],
        largest_part=int(run.results["largest_part"]),
        colors=colors,
        nodes=nodes,
        row=run.row(),
        trace=pd.DataFrame(with_rounds(trace)),
        _origin=_Origin(
            run, trace, graph, source if isinstance(source, str | os.PathLike) else None
        ),
    )


def flaw_of(run: Run, colors: NDArray[np.int32]) -> str:
    """Say how a run's partition breaks a constraint or lacks a part, if it does."""
    if broken := broken_constraint(run.row(), float(run.settings["imbalance"])):
        return broken
    empty = int(run.settings["k"]) - np.count_nonzero(np.bincount(colors))
    return (
        f"{empty} of the {run.settings['k']} parts {'is' if empty == 1 else 'are'} empty"
        if empty
        else ""
    )


def table_of(
    runs: Sequence[Run],
    results: str | os.PathLike[str],
    asked: Collection[str] = (),
    measure: str = CUT,
) -> "pd.DataFrame":
    """Tabulate runs, with the graph, what varies and the measure first.

    `asked` has the user's keys. The table remembers the store, where a report finds their traces.
    """
    import pandas as pd

    configurations = [attempts[0].configuration() for attempts in by_configuration(runs)]
    seed = ["seed"] if len({run.settings["seed"] for run in runs}) > 1 else []
    first, every = (
        [*distinguishing_keys(configurations, asked), *seed, measure, CUT],
        columns_of(runs),
    )
    columns = [key for key in dict.fromkeys([*first, *every]) if key in every]
    table = pd.DataFrame([run.row() for run in runs], columns=columns)
    table.attrs["results"] = str(Path(results).expanduser().resolve())
    return table


def load_runs(results: str | os.PathLike[str] = "results", **filters: Any) -> "pd.DataFrame":
    """Return stored runs, oldest first, as a DataFrame with the columns of `sweep`.

    Args:
        results: The folder of the store.
        **filters: The value, or list of values, that a column must have. Text may hold `*` and
            `?`, `sweep` takes a stored sweep's name or id, and `where` a condition such as
            "edge_cut < 500 and T > 1".

    Raises:
        JabejaError: If the folder holds no store, or a filter names no column.

    Example:
        >>> from jabeja import sweep
        >>> _ = sweep("planted", k=[2, 4, 8], rounds=400, results="by_k")
        >>> load_runs("by_k", k=[2, 8])["k"].sort_values().tolist()
        [2, 8]
    """
    with Store.existing(Path(results)) as store:
        return table_of(select(store, axes_of(filters)), results)


def results_of(table: object, results: str | os.PathLike[str] | None) -> str | os.PathLike[str]:
    """Return the store's folder that the user names, or else the one that a table remembers."""
    if results:
        Store.existing(results := Path(results))
    return results or getattr(table, "attrs", {}).get("results") or "results"


def load_traces(
    runs: "pd.DataFrame", *, results: str | os.PathLike[str] | None = None
) -> "pd.DataFrame":
    """Return a DataFrame with a row for each round of some runs, from which to draw any figure.

    It has the graph, preset and settings that vary among the runs, any column that you added to
    them, `seed` and `id`. Then come `round` and the trace's columns. A failed run has no rows.

    Args:
        runs: A DataFrame from `sweep` or `load_runs`. It may be filtered or relabelled.
        results: The folder of the runs' store, for a table that no longer remembers it.

    Raises:
        JabejaError: If the table is empty or lacks a column, or if the store lacks one of its runs.

    Example:
        >>> from jabeja import sweep
        >>> traces = load_traces(sweep("planted", T=[1, 2], rounds=400, repeats=3))
        >>> len(traces), traces.columns[:5].tolist()
        (2400, ['T', 'seed', 'id', 'round', 'edge_cut'])
    """
    with Store.existing(Path(results_of(runs, results))) as store:
        found = runs_in(runs, store)
        if "id" not in runs:
            raise JabejaError("the table has no column id, by which the store finds the traces")
        keys = [*varying([run.configuration() for run in found]), "seed", "id"]
        traces = tabulate_traces(found, store, keys)
        presets = store.sweeps.presets()
    _drop_digests(traces, keys)
    preset_names = {run.id: presets[run.id].name if run.id in presets else "none" for run in found}
    if len(set(preset_names.values())) > 1:
        traces["preset"] = traces["id"].map(preset_names)
        keys = ["preset", *keys]
    ours = {*TAKEN_NAMES, *traces.columns, *columns_of(found)}
    added = [key for key in runs.columns if key not in ours]
    traces = traces.join(runs.drop_duplicates("id").set_index("id")[added], on="id")
    first = [key for key in (*added, *keys) if key in traces]
    return traces[[*first, *traces.columns.drop(first)]]


def _drop_digests(table: "pd.DataFrame", keys: Sequence[str]) -> None:
    """Shorten each `name@digest` in some columns to its name, unless another label shares that."""
    for key in SETTINGS.keys() & keys & {*table.columns}:
        if labels := [value for value in table[key].unique() if SETTINGS[key].is_label(str(value))]:
            table[key] = table[key].replace(without_digests(labels))


def load_partition(run_id: str, results: str | os.PathLike[str] = "results") -> Partition:
    """Return a stored run's `Partition`, with its trace.

    Args:
        run_id: The run's `id`, or enough of its start to tell it from the others.
        results: The folder of the store.

    Raises:
        JabejaError: If the store has no such run, or the run failed.

    Example:
        >>> from jabeja import sweep
        >>> runs = sweep("planted", rounds=400, repeats=3)
        >>> best = load_partition(runs.loc[runs["edge_cut"].idxmin(), "id"])
        >>> bool(best.edge_cut == runs["edge_cut"].min())
        True
    """
    with Store.existing(Path(results)) as store:
        run = store.find(str(run_id))
        if not run.ok:
            raise JabejaError(f"run {run_id} failed, and has no partition: {run.error}")
        nodes = store.node_ids(run)
        if nodes is None and run.graph not in graph_names():
            warn(
                f"the store cannot tell the node ids of {run.graph}, so `nodes` counts from 1 in "
                "the graph's order"
            )
        nodes = nodes or range(1, int(run.results["nodes"]) + 1)
        return partition_of(run, store.colors(run), store.trace(run), nodes)
