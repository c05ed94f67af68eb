"""The backend whose workers are threads. The kernels release the GIL, so runs overlap."""

import queue
import threading
import time
from collections.abc import Generator, Mapping, Sequence
from itertools import takewhile

import joblib

from jabeja.runs import worker
from jabeja.runs.backends.interface import Backend, Update, take_all
from jabeja.runs.worker import Answer, Job, Status

# While each worker has many jobs ahead, answers gather for a moment and share one commit.
_MANY_JOBS, _COMMIT_SECONDS = 20, 0.01
_CLOSING_SECONDS = 0.5  # Ample for runs to stop. A compilation cannot be stopped, and is left.


class Threads(Backend):
    """A pool of `workers` threads, among which joblib shares out the jobs."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self._workers = workers
        self._dispatcher: threading.Thread | None = None

    def send(self, inputs: Mapping[str, object], versions: Mapping[str, str]) -> None:
        worker.receive(self.client, inputs)

    def compute(self, jobs: Sequence[Job]) -> Generator[Update, None, None]:
        # For each job an answer, None if it was given up, or what it raised.
        finished: queue.SimpleQueue[Answer | BaseException | None] = queue.SimpleQueue()
        left, over = len(jobs), threading.Event()

        def work(job: Job) -> None:
            finished.put(self._answer(job))

        def dispatch() -> None:
            wanted = takewhile(lambda _: not over.is_set(), jobs)
            try:
                parallel = joblib.Parallel(min(self._workers, len(jobs)), backend="threading")
                parallel(map(joblib.delayed(work), wanted))
            except BaseException as error:
                finished.put(error)

        # This thread stays free for the store, and for Ctrl-C even during a compilation.
        self._dispatcher = threading.Thread(target=dispatch, daemon=True)
        self._dispatcher.start()
        try:
            while left:
                items = take_all(finished)
                left -= len(items)
                answers = [item for item in items if isinstance(item, Answer)]
                yield Update(answers, self._statuses(), items.count(None))
                for item in items:
                    if isinstance(item, BaseException):
                        raise item
                if left > _MANY_JOBS * self._workers:
                    time.sleep(_COMMIT_SECONDS)
        finally:
            over.set()

    def close(self) -> None:
        worker.release(self.client)
        # Let joblib close its pool, which can deadlock if Python's exit closes it meanwhile.
        if self._dispatcher:
            self._dispatcher.join(_CLOSING_SECONDS)

    def _answer(self, job: Job) -> Answer | None:
        """Compute a job, or return None to give it up."""
        return worker.compute(job)

    def _statuses(self) -> list[Status]:
        return [worker.status(self.client)]
