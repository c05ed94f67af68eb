"""Workers that are threads of this process. The kernels release the GIL, so they overlap."""

import queue
import threading
from collections import deque
from collections.abc import Generator, Mapping, Sequence

from jabeja.runs import worker
from jabeja.runs.backends.interface import Backend, Update, take_all
from jabeja.runs.worker import Answer, Job, Status


class Threads(Backend):
    """`workers` threads, each of which takes the next job when it is free."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self._workers = workers

    def send(self, inputs: Mapping[str, object], versions: Mapping[str, str]) -> None:
        worker.receive(self.client, inputs)

    def compute(self, jobs: Sequence[Job]) -> Generator[Update, None, None]:
        waiting, left = deque(jobs), len(jobs)
        finished: queue.SimpleQueue[Answer | BaseException | None] = queue.SimpleQueue()

        def work(number: int) -> None:
            while True:
                try:
                    job = waiting.popleft()
                except IndexError:
                    return
                try:
                    finished.put(self._answer(job, number))
                except BaseException as error:
                    finished.put(error)

        try:
            for number in range(min(self._workers, len(jobs))):
                # A daemon, so that Ctrl-C need not wait for a compilation to end.
                threading.Thread(target=work, args=(number,), daemon=True).start()
            while left:
                items = take_all(finished)
                left -= len(items)
                answers = [item for item in items if isinstance(item, Answer)]
                yield Update(answers, self._statuses(), items.count(None))
                for item in items:
                    if isinstance(item, BaseException):
                        raise item
        finally:
            waiting.clear()

    def close(self) -> None:
        worker.release(self.client)

    def _answer(self, job: Job, number: int) -> Answer | None:
        """Compute a job on the worker with this number, or return None to give it up."""
        return worker.compute(job)

    def _statuses(self) -> list[Status]:
        return [worker.status(self.client)]
