"""The backend whose workers are child processes, each fed by one of joblib's threads.

loky's processes would not do: they get the terminal's Ctrl-C and print tracebacks until they have
started, cannot report on a run before it ends, and all fail together when one dies.
"""

import threading
import time
from collections.abc import Mapping
from contextlib import suppress

from jabeja.core.jit import notice
from jabeja.core.subprocesses import pickling, server
from jabeja.core.subprocesses.child import Child, ChildPool, Crashed
from jabeja.runs import worker
from jabeja.runs.backends.interface import ATTEMPTS
from jabeja.runs.backends.threads import Threads
from jabeja.runs.worker import Answer, Job, Status

_STATUS_SECONDS = 0.2


class _Process(Child):
    """A worker's process, with its last known status."""

    def __init__(self) -> None:
        super().__init__(capture=False)
        self.status = Status()
        self._sent: set[str] = set()  # The names of the inputs that it has.

    def compute(self, job: Job, inputs: Mapping[str, bytes]) -> Answer:
        new = {name: inputs[name] for name in {job.graph, *job.user_inputs.values()} - self._sent}
        try:
            if not self._sent:
                self.call(_start, job.client)
            self._sent.update(new)
            return self.call(_compute, job, new, on_notice=self._note)
        except BaseException:  # The worker has crashed, or may lack some of the inputs.
            self.close()
            raise
        finally:
            self.status = Status()

    def _note(self, status: Status) -> None:
        self.status = status


class Processes(Threads):
    """Up to `workers` processes, each started when a job finds none idle."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._inputs: dict[str, bytes] = {}
        self._children = ChildPool(_Process)

    def send(self, inputs: Mapping[str, object], versions: Mapping[str, str]) -> None:
        for name in inputs.keys() - self._inputs.keys():
            self._inputs[name] = pickling.dumps(inputs[name])

    def close(self) -> None:
        self._children.close()
        super().close()

    def _answer(self, job: Job) -> Answer | None:
        for _ in range(ATTEMPTS):
            with suppress(Crashed), self._children.borrow() as process:
                return process.compute(job, self._inputs)
        return None

    def _statuses(self) -> list[Status]:
        return [process.status for process in self._children.busy.copy()]


# The rest runs in the worker's process.


def _start(client: str) -> None:
    def report() -> None:
        while True:
            time.sleep(_STATUS_SECONDS)
            if (status := worker.status(client)).running:
                server.notify(status)

    notice.keep_quiet()
    threading.Thread(target=report, daemon=True).start()


def _compute(job: Job, inputs: Mapping[str, bytes]) -> Answer:
    if inputs:
        worker.receive(job.client, {name: pickling.loads(each) for name, each in inputs.items()})
    return worker.compute(job)
