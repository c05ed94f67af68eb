"""A Dask cluster on loopback, in a child process.

In the client's own process a cluster would take seconds to close on Ctrl-C, and users' scripts
would have to guard their main module.
"""

from pathlib import Path

from jabeja.core.errors import JabejaError
from jabeja.core.subprocesses.child import Child

_clusters: list[object] = []  # Keeps the child's cluster alive: Dask closes an unreferenced one.


def start_cluster(host: Child, workers: int) -> str:
    """Start a scheduler and one-thread workers in `host`, and return the scheduler's address."""
    try:
        return host.call(_start, workers, host.folder)
    except Exception as error:
        message = f"cannot start a local Dask cluster ({error}): try backend=processes"
        raise JabejaError(" ".join(message.split())) from error


def _start(workers: int, folder: Path) -> str:
    import dask
    from distributed import LocalCluster

    dask.config.set({"temporary-directory": str(folder)})
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,
    )
    _clusters.append(cluster)
    return str(cluster.scheduler_address)
