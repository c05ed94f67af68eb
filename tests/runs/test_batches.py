"""Batches follow measured time, and neither lose a job nor hold one behind a long run."""

import pickle
import threading
from types import SimpleNamespace

from jabeja.runs import worker
from jabeja.runs.backends import batches
from jabeja.runs.backends.batches import Batches, BatchReport
from jabeja.runs.backends.interface import ATTEMPTS
from tests.support import wait_until


def jobs(count):
    return [SimpleNamespace(id=number) for number in range(count)]


def ids(items):
    return [item.id for item in items]


def test_jobs_go_singly_until_one_is_timed_and_then_as_many_as_fill_a_batch():
    account = Batches(jobs(10_000))
    sizes = []
    for seconds_per_job in (0.01, 2, 0, 0):
        number, batch = account.next(at_once=1)
        assert account.next(at_once=1) is None
        account.settle(
            BatchReport(number, batch, len(batch), seconds_per_job * len(batch)), final=True
        )
        sizes.append(len(batch))
    assert sizes == [1, 25, 1, 1000]


def test_few_jobs_are_shared_among_all_workers():
    account = Batches(jobs(8), seconds_per_job=0)
    assert [len(account.next(at_once=4)[1]) for _ in range(4)] == [2, 2, 1, 1]


def test_an_overdue_batch_gives_up_its_answers_and_spare_jobs_once():
    account = Batches(jobs(5), seconds_per_job=0)
    number, batch = account.next(at_once=1)
    overdue = BatchReport(number, batch[:2], 3, 0.6)
    assert ids(account.settle(overdue, final=False)) == [0, 1]
    assert account.settle(overdue, final=False) == []
    assert ids(account.settle(BatchReport(number, batch[:3], 3, 60), final=True)) == [2]
    assert account.settle(overdue, final=False) == []  # A poll that arrives late.
    assert [ids(account.next(at_once=9)[1]) for _ in range(2)] == [[3], [4]]
    assert account.next(at_once=9) is None


def test_only_the_job_that_kills_its_worker_is_given_up():
    account, answered, losses = Batches(jobs(6), seconds_per_job=0), [], []
    while account.unsettled:
        number, batch = account.next(at_once=1)
        if 2 in ids(batch):
            losses.append(account.lose(number))
        else:
            answered += account.settle(BatchReport(number, batch, len(batch), 0), final=True)
    assert sorted(ids(answered)) == [0, 1, 3, 4, 5]
    assert losses == [0] * (ATTEMPTS - 1) + [1]


def test_a_worker_reports_on_a_batch_that_met_a_long_run_and_starts_no_more(monkeypatch):
    over, reports = threading.Event(), []

    def compute(job):
        over.wait(60 * job.id)
        return job

    monkeypatch.setattr(worker, "compute", compute)
    thread = threading.Thread(
        target=lambda: reports.append(batches.compute("me", 7, pickle.dumps(jobs(4))))
    )
    thread.start()
    wait_until(lambda: batches.overdue("me"))
    (report,) = batches.overdue("me")
    assert batches.overdue("another") == []
    over.set()
    thread.join()
    assert (report.batch, ids(report.answers), report.started) == (7, [0], 2)
    assert ids(pickle.loads(reports[0]).answers) == [0, 1]
    assert batches.overdue("me") == []
