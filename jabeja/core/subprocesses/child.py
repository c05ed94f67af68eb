"""The parent's handle on a Python process that calls functions for it, and a pool of them.

`multiprocessing` and loky cannot end one call with all that it started, and leave their workers
open to the terminal's Ctrl-C. The former also makes users' scripts guard their main module.
"""

import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Generic, TypeVar, cast

from jabeja.core.subprocesses import guard, server

Result = TypeVar("Result")
Pooled = TypeVar("Pooled", bound="Child")

_POLL_SECONDS = 0.1
_PARENT_FOLDER = "_JABEJA_PARENT_FOLDER"  # A child's children keep their folders inside its own.
_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; from {server.__name__} import serve; serve()"
_MOST_OUTPUT = 10_000  # Bytes that `output` gives at a time.
# Ctrl-C is the parent's to handle. Each platform ignores the other's option.
_DETACHED: dict[str, Any] = {
    "process_group": 0,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


class Crashed(Exception):
    """The process ended during a call. The message says how."""


class TimedOut(Exception):
    """A call took longer than it was given."""


class Child(AbstractContextManager["Child"]):
    """A process with a temporary `folder`. Closing it ends every process that it started.

    What it prints is kept for `output`, unless `capture` is off: it then goes to standard error.
    `environment` holds defaults for the variables that are not set.
    """

    def __init__(self, environment: Mapping[str, str] = {}, *, capture: bool = True) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="jabeja-", dir=os.environ.get(_PARENT_FOLDER)))
        self._log, self._read_up_to = self.folder / "output.txt", 0
        with self._log.open("ab") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-u", "-X", "utf8", "-c", _SERVE, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log if capture else None,
                env={**environment, **os.environ, _PARENT_FOLDER: str(self.folder)},
                **_DETACHED,
            )
        watcher = subprocess.Popen(
            [sys.executable, "-P", guard.__file__, str(self._process.pid), self.folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **_DETACHED,
        )
        self._end = weakref.finalize(self, _end, self._process, watcher, self.folder)
        self._replies: queue.SimpleQueue[tuple[str, Any] | None] = queue.SimpleQueue()
        pipes = self._process.stdout, self._replies
        threading.Thread(target=_read_replies, args=pipes, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the process and its descendants, and remove the folder. Safe from any thread."""
        self._end()

    def call(
        self,
        function: Callable[..., Result],
        *arguments: Any,
        timeout: float | None = None,
        while_waiting: Callable[[], None] = lambda: None,
        on_notice: Callable[..., None] = lambda *values: None,
    ) -> Result:
        """Call an importable function in the process, and return or raise what it does.

        `while_waiting` is called several times a second, and may raise to give up. After that,
        or after `Crashed` or `TimedOut`, the child is of no more use and must be closed.
        """
        call = pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL)
        requests = cast(IO[bytes], self._process.stdin)
        with suppress(OSError, ValueError):  # The loop below reports a dead or closed child.
            pickle.dump((list(map(str, sys.path)), call), requests, pickle.HIGHEST_PROTOCOL)
            requests.flush()
        began = time.monotonic()
        while True:
            # The child's own children may hold the pipe open after it has died.
            ended = self._process.poll() is not None
            try:
                reply = self._replies.get(timeout=min(_POLL_SECONDS, timeout or _POLL_SECONDS))
            except queue.Empty:
                if ended:
                    raise self._crash() from None
            else:
                if reply is None:
                    raise self._crash()
                kind, value = reply
                if kind == server.RETURNED:
                    return cast(Result, value)
                if kind == server.RAISED:
                    raise value
                on_notice(*value)
            while_waiting()
            if timeout is not None and time.monotonic() - began > timeout:
                raise TimedOut

    def is_alive(self) -> bool:
        """Tell whether the process has neither been closed nor died."""
        return self._end.alive and self._process.poll() is None

    def has_children(self) -> bool:
        """Tell whether any process that the child started still exists."""
        import psutil

        with suppress(psutil.Error):
            return bool(psutil.Process(self._process.pid).children())
        return False

    def output(self) -> str:
        """Return what the process has printed since the last call, or only the end if long."""
        with suppress(OSError), self._log.open("r+b") as log:
            end = log.seek(0, os.SEEK_END)
            start = log.seek(max(self._read_up_to, end - _MOST_OUTPUT))
            cut, self._read_up_to = start > self._read_up_to, end
            data = log.read(end - start)
            # After the truncation below, a process on Windows goes on writing at its old place.
            cut, text = cut and data[:1] != b"\0", data.lstrip(b"\0").decode(errors="replace")
            if not cut:
                return text
            self._read_up_to = log.truncate(0)  # A loop that prints must not fill the disk.
            return f"[...] {text}"
        return ""

    def _crash(self) -> Crashed:
        try:
            status = self._process.wait(timeout=1)
        except subprocess.TimeoutExpired:
            return Crashed("it closed the pipe that it answers on")
        if -status not in set(signal.Signals):
            return Crashed(f"it crashed with status {status}")
        name = signal.Signals(-status).name
        return Crashed(
            "it was killed (out of memory?)" if name == "SIGKILL" else f"it crashed with {name}"
        )


class ChildPool(Generic[Pooled]):
    """Children that serve one thread after another. `start` makes one whenever none is idle."""

    def __init__(self, start: Callable[[], Pooled]) -> None:
        self.busy: set[Pooled] = set()
        self._idle: list[Pooled] = []
        self._start, self._lock, self._closed = start, threading.Lock(), False

    @contextmanager
    def borrow(self) -> Iterator[Pooled]:
        """Lend a live child, which the borrower may close. Raises `Crashed` after `close`."""
        with self._lock:
            if self._closed:
                raise Crashed("it was closed")
            while self._idle and not self._idle[-1].is_alive():  # Closed, or killed for memory.
                self._idle.pop().close()
            child = self._idle.pop() if self._idle else self._start()
            self.busy.add(child)
        try:
            yield child
        finally:
            with self._lock:
                self.busy.remove(child)
                self._idle.append(child)

    def close(self) -> None:
        """Close every child, even a busy one."""
        with self._lock:
            self._closed = True
            for child in (*self._idle, *self.busy):
                child.close()


def _read_replies(pipe: IO[bytes], replies: "queue.SimpleQueue[Any]") -> None:
    with pipe, suppress(Exception):  # The process may end in the middle of a message.
        while True:
            replies.put(pickle.load(pipe))
    replies.put(None)


def _end(
    process: "subprocess.Popen[bytes]", watcher: "subprocess.Popen[bytes]", folder: Path
) -> None:
    if process.returncode is None:  # Once it is reaped, its id may be another process's.
        guard.kill_tree(process.pid)
    guard.kill_group(process.pid)
    process.wait()
    shutil.rmtree(folder, ignore_errors=True)
    watcher.kill()
    watcher.communicate()
    with suppress(OSError):
        cast(IO[bytes], process.stdin).close()
