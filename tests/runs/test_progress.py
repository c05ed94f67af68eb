"""The time left, and what is said while numba compiles."""

import threading
from types import SimpleNamespace

import pytest

from jabeja.core.jit import notice
from jabeja.runs import progress
from jabeja.runs.progress import Progress
from jabeja.runs.worker import Status


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


@pytest.fixture(autouse=True)
def nothing_announced(monkeypatch):
    monkeypatch.setattr(notice, "_unannounced", threading.Lock())


def test_the_time_left_leaves_out_starting_and_compiling(clock, capsys):
    with Progress(10, visible=False) as shown:
        clock.now = 20
        shown.follow([Status()], finished=())
        clock.now = 22
        shown.finish("a")
        assert shown.status()[1:] == ("1/10 runs, 10% done", ", about 0:18 left")
        clock.now = 100
        shown.follow([Status({"b": 0}, compiling=True)] * 7, finished={"a"})
        assert shown.status()[2] == ", compiling"
        clock.now = 104
        shown.follow([Status({"a": 0.9, "b": 0.5})], finished={"a"})
        assert shown.status()[1:] == ("1/10 runs, 15% done", ", about 1:08 left")
    assert capsys.readouterr().err == f"{notice.MESSAGE}\n"


def test_a_log_gets_a_line_only_when_there_is_news(clock, capsys):
    shown = Progress(6)
    steps = iter(
        [
            lambda: None,
            lambda: shown.update("a", 0.6),
            lambda: None,
            lambda: shown.follow([Status({"a": 0.9}, compiling=True)], finished=()),
            lambda: shown.follow([Status({"a": 1.0})], finished=()),
        ]
    )

    def tick(_):
        clock.now += 10
        return next(steps, lambda: True)()

    shown._over = SimpleNamespace(wait=tick)
    shown._print_lines()
    lines = [line.partition(", about")[0] for line in capsys.readouterr().err.splitlines()]
    assert lines == [
        "10% done",
        notice.MESSAGE,
        "17% done",
    ]


def test_numba_is_heard_compiling(capsys):
    from jabeja.core.jit.decorators import jit

    assert jit(lambda: 1, on_disk=False)() + jit(lambda: 2, on_disk=False)() == 3
    assert not notice.under_way()
    assert capsys.readouterr().err == f"{notice.MESSAGE}\n"


def test_compiling_ends_where_the_workers_are_threads_of_this_process(clock):
    def follow():
        shown.follow([Status({"a": 0.5}, notice.under_way())], finished=())

    with Progress(1, visible=False) as shown:
        notice.begin("kernel")
        follow()
        notice.end("kernel")
        follow()
        assert shown.status()[2] != ", compiling"
