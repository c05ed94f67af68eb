"""Dask plugins that keep a client's graphs and functions on every worker, even a later one.

The scheduler removes them when the client's connection ends, so a killed client leaves nothing.
"""

import asyncio
import pickle
import uuid
from collections.abc import Mapping
from typing import Any

import distributed
from distributed.core import clean_exception

from jabeja.core.subprocesses import pickling
from jabeja.runs import worker


def send(dask: distributed.Client, client: str, inputs: Mapping[str, object]) -> None:
    """Give inputs to the workers, and raise what any of them raises on receiving them."""
    plugin = pickle.dumps(_Inputs(client, pickling.dumps(inputs)))
    for reply in dask.run_on_scheduler(_install, dask.id, plugin).values():
        if reply["status"] == "error":
            raise clean_exception(**reply)[1]


class _Inputs(distributed.WorkerPlugin):  # type: ignore[misc]
    def __init__(self, client: str, inputs: bytes) -> None:
        self._client, self._inputs = client, inputs

    def setup(self, **_: Any) -> None:
        inputs, self._inputs = self._inputs, b""  # Free the bytes: the worker keeps the plugin.
        worker.receive(self._client, pickling.loads(inputs))

    def teardown(self, **_: Any) -> None:
        worker.release(self._client)


# The rest runs on the scheduler.

_removals: set["asyncio.Task[Any]"] = set()  # The event loop refers to its tasks only weakly.


async def _install(connection: str, plugin: bytes, dask_scheduler: Any) -> Any:
    """Register the inputs and their removal in one step, which no client's death can split."""
    if connection not in dask_scheduler.clients:
        return {}
    name = f"jabeja-{uuid.uuid4().hex}"
    dask_scheduler.add_plugin(_Removal(connection, name), name=name)
    return await dask_scheduler.register_worker_plugin(None, plugin, name, idempotent=False)


class _Removal(distributed.SchedulerPlugin):  # type: ignore[misc]
    def __init__(self, connection: str, name: str) -> None:
        self._connection, self.name = connection, name

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._connection:
            scheduler.remove_plugin(self.name)
            task = asyncio.create_task(scheduler.unregister_worker_plugin(None, self.name))
            _removals.add(task)
            task.add_done_callback(_removals.discard)
