"""Runs as Python users get them, also from the store: one as a `Partition`, many as a DataFrame."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Trace
from jabeja.core.errors import JabejaError, warn
from jabeja.graphs import graph_names
from jabeja.runs.filters import select
from jabeja.runs.grid import axes_of
from jabeja.runs.record import CUT, Run
from jabeja.runs.store import Store
from jabeja.runs.tables import columns_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Partition:
    """The outcome of one run.

    Attributes:
        edge_cut: The total weight of the edges between parts.
        largest_part: The number of nodes in the largest part.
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

    def as_dict(self) -> dict[Any, int]:
        """Return each node's part, by the graph's own id for the node."""
        return dict(zip(self.nodes, self.colors.tolist(), strict=True))


def partition_of(
    run: Run, colors: NDArray[np.int32], trace: Trace, nodes: Sequence[Any]
) -> Partition:
    """Make the `Partition` of a successful run."""
    import pandas as pd

    return Partition(
        edge_cut=run.results[CUT],
        largest_part=int(run.results["largest_part"]),
        colors=colors,
        nodes=nodes,
        row=run.row(),
        trace=pd.DataFrame(trace).rename_axis("round").reset_index(),
    )


def table_of(runs: Sequence[Run], results: str | os.PathLike[str]) -> "pd.DataFrame":
    """Tabulate runs. The table remembers the store, where a report finds their traces."""
    import pandas as pd

    table = pd.DataFrame([run.row() for run in runs], columns=columns_of(runs))
    table.attrs["results"] = str(Path(results).expanduser().resolve())
    return table


def load_runs(results: str | os.PathLike[str] = "results", **filters: Any) -> "pd.DataFrame":
    """Return stored runs, oldest first, as a DataFrame with the columns of `sweep`.

    Args:
        results: The folder of the store.
        **filters: The value, or list of values, that a column must have. Text may hold `*` and
            `?`, and `sweep` takes the id that a finished sweep prints.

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
