"""Runs as Python users get them: one as a `Partition`, and many as a DataFrame."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Trace
from jabeja.runs.export import columns_of
from jabeja.runs.record import CUT, Run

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
