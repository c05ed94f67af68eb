"""The backend whose workers are on a Dask cluster, and share no files with the client."""

import logging
import pickle
import queue
import threading
import uuid
import warnings
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

import distributed

from jabeja.core.errors import JabejaError, warn
from jabeja.core.subprocesses.child import Child
from jabeja.runs import worker
from jabeja.runs.backends import batches, dask_inputs
from jabeja.runs.backends.batches import Batches, BatchReport
from jabeja.runs.backends.interface import Backend, Update, take_all
from jabeja.runs.backends.local_cluster import start_cluster
from jabeja.runs.worker import Job, Status

_CONNECT_SECONDS = 5
_POLL_SECONDS = 0.5
_BATCHES_PER_THREAD = 2  # One to compute, and one on its way.


class _PollReply(NamedTuple):
    """A worker's reply to the client's periodic poll."""

    threads: int
    status: Status
    overdue: list[BatchReport]


class Cluster(Backend):
    """The cluster at `address`, or else a new one of `workers` processes on loopback."""

    def __init__(self, workers: int, address: str | None) -> None:
        super().__init__()
        self._address = address or "127.0.0.1"
        self._checked: dict[str, str] = {}
        self._sent: set[str] = set()
        self._seconds_per_job = float("inf")  # Jobs go singly until one has been timed.
        with ExitStack() as resources, self._errors_as("cannot reach the Dask scheduler"):
            for log in map(logging.getLogger, ("distributed", "distributed.client")):
                resources.callback(log.setLevel, log.level)
                log.setLevel(logging.CRITICAL)  # `_errors_as` reports each failure in one line.
            target = address or start_cluster(resources.enter_context(Child()), workers)
            with warnings.catch_warnings(action="ignore"):  # Only the engine's version matters.
                self._dask = distributed.Client(
                    target, timeout=_CONNECT_SECONDS, set_as_default=False
                )
            resources.callback(self._dask.close, timeout=1)
            self._threads: int = sum(self._dask.nthreads().values())
            self._resources = resources.pop_all()
        if not self._threads:
            warn(f"{self._address} has no workers yet: waiting")

    def send(self, inputs: Mapping[str, object], versions: Mapping[str, str]) -> None:
        with self._errors_as("cannot set up the Dask workers"):
            for algorithm, version in versions.items() - self._checked.items():
                self._dask.run(worker.check_version, algorithm, version)
                self._checked[algorithm] = version
            if new := {name: inputs[name] for name in inputs.keys() - self._sent}:
                dask_inputs.send(self._dask, self.client, new)
                self._sent.update(new)

    def compute(self, jobs: Sequence[Job]) -> Generator[Update, None, None]:
        ledger, owner = Batches(jobs, self._seconds_per_job), uuid.uuid4().hex
        numbers: dict[Any, int] = {}  # Each batch's number, by its future.
        events: queue.SimpleQueue[Any] = queue.SimpleQueue()  # Finished futures and polls.
        statuses: list[Status] = []
        with self._errors_as("lost the Dask cluster"), self._polling(owner, events):
            while ledger.unsettled:
                while batch := ledger.next(_BATCHES_PER_THREAD * max(self._threads, 1)):
                    number, pickled = batch[0], pickle.dumps(batch[1])
                    key = f"jabeja-{uuid.uuid4().hex}"
                    future = self._dask.submit(batches.compute, owner, number, pickled, key=key)
                    numbers[future] = number
                    future.add_done_callback(events.put)
                answers, given_up = [], 0
                for item in take_all(events):
                    if isinstance(item, list):
                        if self._threads and not item:
                            warn(
                                f"{self._address} has lost its last worker: waiting for another. "
                                "Ctrl-C stops, and finished runs are kept"
                            )
                        self._threads = sum(reply.threads for reply in item)
                        statuses = [reply.status for reply in item]
                        for report in (each for reply in item for each in reply.overdue):
                            answers += ledger.settle(report, final=False)
                        continue
                    number = numbers.pop(item)
                    try:
                        answers += ledger.settle(pickle.loads(item.result()), final=True)
                    except (distributed.KilledWorker, worker.Cancelled):
                        given_up += ledger.lose(number)
                    item.release()
                yield Update(answers, statuses, given_up)
        self._seconds_per_job = ledger.seconds_per_job

    def close(self) -> None:
        with suppress(Exception):  # Whatever is left of a broken cluster, the runs are safe.
            self._resources.close()

    @contextmanager
    def _polling(self, owner: str, events: "queue.SimpleQueue[Any]") -> Iterator[None]:
        """Poll the workers into `events`, from a thread, since a worker may be slow to answer."""
        over = threading.Event()

        def poll() -> None:
            while not over.wait(_POLL_SECONDS):
                with suppress(Exception):  # A lost cluster also fails the batches.
                    replies = self._dask.run(_poll, self.client, owner, on_error="ignore")
                    events.put([pickle.loads(reply) for reply in replies.values()])

        threading.Thread(target=poll, daemon=True).start()
        try:
            yield
        finally:
            over.set()

    @contextmanager
    def _errors_as(self, what: str) -> Iterator[None]:
        """Turn any error from Dask into a one-line `JabejaError` that starts with `what`."""
        try:
            yield
        except JabejaError:
            raise
        except Exception as error:  # Dask passes on whatever its far end raised.
            text = str(getattr(error, "reason", None) or error)  # A cancellation has a reason.
            cause = text.strip().partition("\n")[0] or type(error).__name__
            if isinstance(error, ImportError):
                cause += ": install this release of jabeja on the scheduler and every worker"
            raise JabejaError(f"{what} at {self._address}: {cause}") from error


def _poll(client: str, owner: str, dask_worker: Any) -> bytes:
    threads = dask_worker.state.nthreads
    return pickle.dumps(_PollReply(threads, worker.status(client), batches.overdue(owner)))
