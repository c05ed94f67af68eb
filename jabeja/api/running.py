"""Runs and sweeps from Python. Settings have the same names as on the command line."""

import os
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jabeja.api.results import Partition, partition_of, table_of
from jabeja.core.errors import JabejaError, JabejaWarning
from jabeja.core.files import check_image
from jabeja.graphs.parts import node_ids
from jabeja.report import images
from jabeja.runs.executor import Executor
from jabeja.runs.grid import Sweep
from jabeja.runs.planner import Planner

if TYPE_CHECKING:
    import pandas as pd


def partition(
    graph: object = "mesh",
    *,
    jobs: int = -1,
    timeout: float | None = None,
    plot: str | os.PathLike[str] | None = None,
    picture: str | os.PathLike[str] | None = None,
    **settings: Any,
) -> Partition:
    """Partition one graph. Nothing is stored.

    Args:
        graph: A catalogue name, a path, a NetworkX or igraph graph, a matrix, or a table of edges.
        jobs: The threads that the algorithm may use; -1 is all cores.
        timeout: Seconds after which a run of your own partitioner, or of a peer, fails.
        plot: A .png, .svg or .pdf file in which to draw the run's course.
        picture: Such a file in which to draw the partition.
        **settings: Any setting of the command line, such as `k`, `algorithm` or `init`. The
            keywords of your own function go in `params={"beta": 2}`.

    Raises:
        JabejaError: If the graph or a setting is not valid, or the run fails.

    Example:
        >>> result = partition("mesh", k=2, rounds=50, delta=0.03, skip_same_color=True)
        >>> sorted(set(result.colors.tolist()))
        [0, 1]
    """
    plot, picture = _image("plot", plot), _image("picture", picture)
    planner = Planner([Path("results", "presets")])
    spec, *others = planner.specs([{"graph": graph, **settings}])
    if others:
        raise JabejaError(f"graph={graph} is {len(others) + 1} graphs: use sweep, or name one")
    with (
        tempfile.TemporaryDirectory() as folder,
        Executor(folder, jobs=jobs, timeout=timeout) as executor,
    ):
        (run,) = executor.run([spec])
        if not run.ok:
            raise JabejaError(run.error)
        planner.review([spec], [run], executor.store)
        if plot:
            images.write_plot(plot, [run], executor.store)
        if picture:
            images.write_picture(picture, spec.graph, run, executor.store, graph)
        return partition_of(run, executor.store, node_ids(spec.graph))


def sweep(
    graph: object = "mesh",
    *,
    cases: Sequence[Mapping[str, Any]] = ({},),
    repeats: int = 1,
    results: str | os.PathLike[str] = "results",
    jobs: int = -1,
    backend: str = "threads",
    address: str | None = None,
    timeout: float | None = None,
    plot: str | os.PathLike[str] | None = None,
    **settings: Any,
) -> "pd.DataFrame":
    """Run every combination of the settings, and return a DataFrame with one row a run.

    A run that fails has the `status` "failed" and its `error`, and causes one warning.

    Args:
        graph: What `partition` takes, a list of such graphs, a suite, a folder or a glob.
        cases: Settings that go together. Each case is crossed with all the other settings.
        repeats: Runs of each configuration, with the seeds `seed`, `seed + 1` and so on.
        results: The folder of the store, which caches every run.
        jobs: Runs at once; -1 is all cores.
        backend: "threads", "processes" or "dask".
        address: The address of a Dask scheduler.
        timeout: As for `partition`.
        plot: A .png, .svg or .pdf file in which to draw the runs' courses, with bands over seeds.
        **settings: As for `partition`. A list, tuple, range or array of values is swept.

    Raises:
        JabejaError: If a graph or a setting is not valid. Nothing has run then.

    Example:
        >>> runs = sweep("mesh", annealing="exp", delta=[0.8, 0.9], rounds=100, repeats=3)
        >>> runs.groupby("delta").size().to_dict()
        {0.8: 3, 0.9: 3}
    """
    plot = _image("plot", plot)
    planner = Planner([Path(results).expanduser() / "presets"])
    specs = planner.specs(Sweep(grid={"graph": graph, **settings}, cases=cases).points(), repeats)
    with Executor(
        Path(results), jobs=jobs, backend=backend, address=address, timeout=timeout
    ) as executor:
        runs = executor.run(specs)
        planner.review(specs, runs, executor.store)
        if plot:
            images.write_plot(plot, runs, executor.store)
    if failed := [run for run in runs if not run.ok]:
        text = f"{len(failed)} of {len(runs)} runs failed. The first: {failed[0].error}"
        warnings.warn(text, JabejaWarning, stacklevel=2)
    return table_of(runs, executor.store)


def _image(key: str, file: str | os.PathLike[str] | None) -> Path | None:
    """Check an image's name before anything runs."""
    if file is None:
        return None
    path = Path(file).expanduser()
    check_image(f"{key}={path}", path)
    return path
