"""Reading the store from Python."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jabeja.api.results import Partition, partition_of, table_of
from jabeja.core.errors import JabejaError, warn
from jabeja.graphs.catalogue import graph_names
from jabeja.runs.filters import select
from jabeja.runs.grid import axes_of
from jabeja.runs.store import Store

if TYPE_CHECKING:
    import pandas as pd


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
