"""Progress on standard error: a bar in a terminal, and a plain line now and then elsewhere."""

import sys
import threading
import time
from collections.abc import Container, Iterable
from typing import Self

from jabeja.core.jit import notice
from jabeja.runs.worker import Status

_TICK_SECONDS = 0.1
_LINE_SECONDS = 5.0
_LEAST_MEASURED = 1.0  # Seconds of work on which to base the time left.


class Progress:
    """Counts finished runs and the finished share of running ones. Safe to call from any thread."""

    def __init__(self, total: int, unit: str = "runs", *, visible: bool = True) -> None:
        self._total, self._unit, self._visible = total, unit, visible
        self._finished = 0
        self._workers_compile = False
        self._running: dict[str, float] = {}
        self._since = time.monotonic(), 0.0  # The time and share from which the pace is measured.
        self._over = threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)

    def __enter__(self) -> Self:
        if self._visible:
            self._painter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        if self._visible:
            self._painter.join()

    def update(self, item: str, done: float) -> None:
        """Set the share of an item that is done."""
        self._running[item] = done

    def finish(self, item: str = "") -> None:
        """Count one item as finished."""
        self._running.pop(item, None)
        self._finished += 1

    def follow(self, statuses: Iterable[Status], finished: Container[str]) -> None:
        """Update the running shares from the workers' reports, apart from runs now finished."""
        running: dict[str, float] = {}
        workers_compile = False
        for status in statuses:
            current = {run: done for run, done in status.running.items() if run not in finished}
            running |= current
            workers_compile |= status.compiling and bool(current)
        self._running, self._workers_compile = running, workers_compile
        if workers_compile:
            notice.announce()
        if not (running or self._finished):  # The workers are still starting.
            self._since = time.monotonic(), 0.0

    def status(self) -> tuple[float, str, str]:
        """Return the share that is done, and in words the count and the time left, if known."""
        share = min((self._finished + sum(self._running.copy().values())) / max(self._total, 1), 1)
        now = time.monotonic()
        # Unfinished work counts in the share, so a count of 0 beside it would only puzzle.
        finished = f"{self._finished}/{self._total} {self._unit}, " if self._finished else ""
        count = f"{finished}{share:.0%} done"
        if self._compiling():
            self._since = now, share
            return share, count, ", compiling"
        seconds, gained = now - self._since[0], share - self._since[1]
        if gained <= 0 or seconds < _LEAST_MEASURED:
            return share, count, ""
        minutes, rest = divmod(round(seconds * (1 - share) / gained), 60)
        return share, count, f", about {minutes}:{rest:02} left"

    def _compiling(self) -> bool:
        return self._workers_compile or notice.under_way()

    def _paint(self) -> None:
        if sys.stderr.isatty():
            self._draw_bar()
        else:
            self._print_lines()

    def _print_lines(self) -> None:
        last, due = "", time.monotonic() + _LINE_SECONDS
        while not self._over.wait(_TICK_SECONDS):
            share, count, left = self.status()
            if time.monotonic() >= due and share and count != last and not self._compiling():
                print(count + left, file=sys.stderr, flush=True)
                last, due = count, time.monotonic() + _LINE_SECONDS

    def _draw_bar(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, TextColumn
        from rich.progress import Progress as Bar

        columns = BarColumn(), TextColumn("{task.description}")
        console = Console(stderr=True, soft_wrap=False)
        with Bar(*columns, console=console, transient=True, auto_refresh=False) as bar:
            task = bar.add_task("", total=1)
            while not self._over.wait(_TICK_SECONDS):
                share, count, left = self.status()
                bar.update(task, completed=share, description=count + left, refresh=True)
