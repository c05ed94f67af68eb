"""The interface that every backend meets."""

import os
import queue
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from jabeja.runs.worker import Answer, Job, Status

Item = TypeVar("Item")

ATTEMPTS = 3  # A job whose worker dies so many times is given up.
_WAIT_SECONDS = 0.1


class Update(NamedTuple):
    """A backend's progress since its previous update."""

    answers: Sequence[Answer]
    statuses: Iterable[Status]  # The last known status of each worker.
    given_up: int = 0  # How many jobs will get no answer, since their workers kept dying.


class Backend(ABC):
    """Workers that compute jobs for one client. Only the client writes the store."""

    def __init__(self) -> None:
        self.client = os.urandom(16).hex()

    @abstractmethod
    def send(self, inputs: Mapping[str, object], versions: Mapping[str, str]) -> None:
        """Get the workers ready for jobs that need these inputs and algorithm versions."""

    @abstractmethod
    def compute(self, jobs: Sequence[Job]) -> Generator[Update, None, None]:
        """Yield updates, several a second, until each job is answered once or given up."""

    @abstractmethod
    def close(self) -> None:
        """Stop all runs, and free what the workers hold."""


def take_all(items: "queue.SimpleQueue[Item]") -> list[Item]:
    """Empty a queue, after waiting briefly for its first item."""
    try:
        first = items.get(timeout=_WAIT_SECONDS)
    except queue.Empty:
        return []
    return [first, *(items.get() for _ in range(items.qsize()))]
