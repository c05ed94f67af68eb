"""The backend whose workers are child processes, each fed by one of joblib's threads.

loky's processes would not do: they get the terminal's Ctrl-C and print tracebacks until they have
started, cannot report on a run before it ends, and all fail together when one dies.
"""

import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

from jabeja.core.jit import notice
from jabeja.core.subprocesses import pickling, server
from jabeja.core.subprocesses.child import Child, Crashed
from jabeja.runs import worker
from jabeja.runs.backends.interface import ATTEMPTS
from jabeja.runs.backends.threads import Threads
from jabeja.runs.worker import Answer, Job, Status

_STATUS_SECONDS = 0.2


@dataclass(eq=False)
class _Process:
    child: Child
    inputs: set[str] = field(default_factory=set)  # The names of the inputs already sent to it.
    status: Status = field(default_factory=Status)

    def compute(self, job: Job, inputs: Mapping[str, bytes]) -> Answer:
        new = {name: inputs[name] for name in {job.graph, *job.user_inputs.values()} - self.inputs}
        try:
            if not self.inputs:
                self.child.call(_start, job.client)
            self.inputs.update(new)
            return self.child.call(_compute, job, new, on_notice=self._note)
        finally:
            self.status = Status()

    def _note(self, status: Status) -> None:
        self.status = status


class Processes(Threads):
    """Up to `workers` processes, each started when a job finds none idle."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._inputs: dict[str, bytes] = {}
        self._processes: set[_Process] = set()
        self._idle: list[_Process] = []
        self._lock, self._closed = threading.Lock(), False

    def send(self, inputs: Mapping[str, object], versions: Mapping[str, str]) -> None:
        for name in inputs.keys() - self._inputs.keys():
            self._inputs[name] = pickling.dumps(inputs[name])

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes:
                process.child.close()
        self._await_pool()

    def _answer(self, job: Job) -> Answer | None:
        for _ in range(ATTEMPTS):
            with self._lock:
                if self._closed:
                    raise worker.Cancelled
                process = self._idle.pop() if self._idle else _Process(Child(capture=False))
                self._processes.add(process)
            try:
                answer = process.compute(job, self._inputs)
            except Crashed:
                with self._lock:
                    self._processes.remove(process)
                    process.child.close()
            else:
                self._idle.append(process)
                return answer
        return None

    def _statuses(self) -> list[Status]:
        return [process.status for process in self._processes.copy()]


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
