"""Batching of jobs, since a cluster spends longer on a task than a short run takes.

A batch is sized by the time that the previous batch's runs took. Runs differ, so a batch may still
meet a long one. The batch is then *overdue*: it starts no further job, and the client collects its
answers so far and sends its other jobs elsewhere.
"""

import math
import pickle
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from jabeja.runs import worker
from jabeja.runs.backends.interface import ATTEMPTS
from jabeja.runs.worker import Answer, Job

_BATCH_SECONDS = 0.25  # Long enough to hide a task's overhead of about 10 ms.
_OVERDUE_SECONDS = 2 * _BATCH_SECONDS
_LARGEST_BATCH = 1000


class BatchReport(NamedTuple):
    """A worker's report on a batch that is finished or overdue."""

    batch: int
    answers: list[Answer]
    started: int  # How many of its jobs the worker has begun. It will begin no more.
    seconds: float


class Batches:
    """The client's record of which jobs are waiting, and which are in which batch."""

    def __init__(self, jobs: Sequence[Job], seconds_per_job: float = _BATCH_SECONDS) -> None:
        self.seconds_per_job = seconds_per_job
        self.unsettled = {job.id for job in jobs}  # Jobs neither answered nor given up.
        self.sent: dict[int, list[Job]] = {}
        self._waiting = deque(jobs)
        self._losses: Counter[str] = Counter()
        self._numbered = 0

    def next(self, at_once: int) -> tuple[int, list[Job]] | None:
        """Number and return the next batch, unless `at_once` are out or no job is waiting."""
        if len(self.sent) >= at_once or not self._waiting:
            return None
        in_time = _BATCH_SECONDS / max(self.seconds_per_job, _BATCH_SECONDS / _LARGEST_BATCH)
        # The last jobs are shared out, so that all workers finish together.
        size = min(max(int(in_time), 1), math.ceil(len(self._waiting) / at_once))
        jobs = [self._waiting.popleft()]
        # A job that was lost goes alone, since it may be what kills its worker.
        while len(jobs) < size and not {jobs[0].id, self._waiting[0].id} & self._losses.keys():
            jobs.append(self._waiting.popleft())
        self._numbered += 1
        self.sent[self._numbered] = jobs
        return self._numbered, jobs

    def settle(self, report: BatchReport, *, final: bool) -> list[Answer]:
        """Return a report's new answers, and queue again the jobs that were not begun.

        `final` is false for an overdue batch, whose last job is still running.
        """
        if report.batch not in self.sent:
            return []
        answers = [answer for answer in report.answers if answer.id in self.unsettled]
        self.unsettled -= {answer.id for answer in answers}
        self.seconds_per_job = report.seconds / report.started
        jobs = self.sent.pop(report.batch)
        if not final:
            self.sent[report.batch], jobs = jobs[: report.started], jobs[report.started :]
        self._waiting.extendleft(job for job in reversed(jobs) if job.id in self.unsettled)
        return answers

    def lose(self, batch: int) -> int:
        """Put a lost batch's jobs back in line, and return how many are given up instead."""
        jobs = [job for job in self.sent.pop(batch) if job.id in self.unsettled]
        self._losses.update(job.id for job in jobs)
        hopeless = {job.id for job in jobs if self._losses[job.id] == ATTEMPTS}
        self.unsettled -= hopeless
        self._waiting.extendleft(job for job in reversed(jobs) if job.id not in hopeless)
        return len(hopeless)


# The rest runs on the workers.


# The owner of each running batch of several jobs, by the function that reports on that batch.
_running: dict[Callable[[], BatchReport], str] = {}


def compute(owner: str, number: int, pickled_jobs: bytes) -> bytes:
    """Compute a batch until it is done or overdue, and return its pickled `BatchReport`.

    Jobs and report travel as bytes, as Dask would otherwise search every field of every job.
    """
    jobs: list[Job] = pickle.loads(pickled_jobs)
    answers: list[Answer] = []
    began, started = time.monotonic(), 0

    def report() -> BatchReport:
        return BatchReport(number, answers.copy(), started, time.monotonic() - began)

    if len(jobs) > 1:
        _running[report] = owner
    try:
        for job in jobs:
            started += 1
            answers.append(worker.compute(job))
            if time.monotonic() - began > _OVERDUE_SECONDS:
                break
        return pickle.dumps(report())
    finally:
        _running.pop(report, None)


def overdue(owner: str) -> list[BatchReport]:
    """Report on the overdue batches of more than one job. Safe to call from any thread."""
    reports = [report() for report, its_owner in _running.copy().items() if its_owner == owner]
    return [each for each in reports if each.started and each.seconds > _OVERDUE_SECONDS]
