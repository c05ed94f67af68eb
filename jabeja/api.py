"""Runs and sweeps from Python. Settings have the same names as on the command line."""

import os
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from jabeja.errors import JabejaError, JabejaWarning
from jabeja.runs.executor import Executor
from jabeja.runs.export import columns_of
from jabeja.runs.grid import Sweep
from jabeja.runs.planner import Planner

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Partition:
    """The outcome of one run."""

    edge_cut: float
    largest_part: int
    colors: NDArray[np.int32] = field(repr=False)  # Each node's part, from 0 to k - 1.
    nodes: Sequence[Any] = field(repr=False)  # The graph's own node ids, in the same order.
    row: Mapping[str, Any] = field(repr=False)  # Every setting and result, as `sweep` gives them.
    trace: "pd.DataFrame" = field(repr=False)  # One row a round.

    def as_dict(self) -> dict[Any, int]:
        """Each node's part, by the graph's own id for it."""
        return dict(zip(self.nodes, self.colors.tolist(), strict=True))


def partition(graph: object = "mesh", **settings: Any) -> Partition:
    """Partition a graph: a catalogue name, a path, a SciPy sparse matrix or a NetworkX graph.

    Nothing is stored. Bad input, and a run that fails, raise `JabejaError`.

    >>> result = partition("mesh", k=2, rounds=50, skip_same_color=True)
    >>> sorted(set(result.colors.tolist()))
    [0, 1]
    """
    import pandas as pd

    (spec,) = Planner([Path("results", "presets")]).specs([{"graph": graph, **settings}])
    with tempfile.TemporaryDirectory() as folder, Executor(folder, jobs=1) as executor:
        (run,) = executor.run([spec])
        if not run.ok:
            raise JabejaError(run.error)
        colors, trace = executor.store.colors(run), executor.store.trace(run)
    labels = spec.graph.labels
    return Partition(
        edge_cut=run.results["edge_cut"],
        largest_part=int(run.results["largest_part"]),
        colors=colors,
        nodes=range(1, len(colors) + 1) if labels is None else labels.tolist(),
        row=run.row(),
        trace=pd.DataFrame(trace).rename_axis("round").reset_index(),
    )


def sweep(
    graph: object = "mesh",
    *,
    cases: Sequence[Mapping[str, Any]] = ({},),
    repeats: int = 1,
    results: str | os.PathLike[str] = "results",
    jobs: int = -1,
    backend: str = "threads",
    address: str | None = None,
    **settings: Any,
) -> "pd.DataFrame":
    """Run every combination of the settings, and return one row a run.

    A list, tuple, range or array of values is swept, and so is a list of graphs. `cases` holds
    settings that go together, each crossed with the rest. Runs are cached in the folder `results`.
    A run that fails has `status` "failed" and its `error`, and causes one warning.

    >>> runs = sweep("mesh", annealing="exp", delta=[0.8, 0.9], rounds=50, repeats=3)
    >>> runs.groupby("delta").size().to_dict()
    {0.8: 3, 0.9: 3}
    """
    import pandas as pd

    grid = {"graph": graph, **settings}
    points = Sweep(grid=grid, cases=cases).points()
    specs = Planner([Path(results) / "presets"]).specs(points, repeats)
    with Executor(Path(results), jobs=jobs, backend=backend, address=address) as executor:
        runs = executor.run(specs)
    if failed := [run for run in runs if not run.ok]:
        text = f"{len(failed)} of {len(runs)} runs failed. The first: {failed[0].error}"
        warnings.warn(text, JabejaWarning, stacklevel=2)
    return pd.DataFrame([run.row() for run in runs], columns=columns_of(runs))
