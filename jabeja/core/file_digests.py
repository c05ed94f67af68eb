"""Digests of files that are checked after every run, and so are read again only once touched."""

import os
import stat
import time
from collections.abc import Collection
from pathlib import Path

from jabeja.core.files import content_digest

# The clock of a file system ticks slowly, and a second edit within one tick leaves no trace.
_TICK_NS = 20_000_000
_COARSE_TICK_NS = 2_000_000_000  # Where it counts whole seconds, or pairs of them.
_POLL_NS = 1_000_000

_known: dict[str | Path, tuple[tuple[int, ...], str]] = {}  # Each file's last status and digest.


def current_digest(path: str | Path) -> str:
    """Return a digest of a regular file's content, or "" if there is none to read."""
    try:
        status = os.stat(path)  # noqa: PTH116 - It takes a text too.
    except (OSError, ValueError):
        return ""
    if not stat.S_ISREG(status.st_mode):
        return ""
    stamp = status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    known_stamp, digest = _known.get(path, ((), ""))
    if stamp != known_stamp:
        is_settled = not _is_touched_this_tick(status)
        digest = content_digest(Path(path))
        if is_settled:
            _known[path] = stamp, digest
    return digest


def is_touched_since(path: Path, moment_ns: int) -> bool:
    """Tell whether a file was written, moved or made since a moment of the file system's clock."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return False
    return _is_touched_between(status, moment_ns, time.time_ns())


def moment_after(changed: Collection[Path], marker: Path) -> int:
    """Read the file system's clock, which lags behind `time.time_ns`, by writing a `marker` file.

    The clock moves in ticks. This waits, for about one at most, until it has passed the last
    change to each of the `changed` files.
    """
    for _ in range(_TICK_NS // _POLL_NS):
        marker.write_bytes(b"")
        moment = marker.stat().st_mtime_ns
        if not any(is_touched_since(path, moment) for path in changed):
            break
        time.sleep(_POLL_NS / 1e9)
    return moment


def _is_touched_this_tick(status: os.stat_result) -> bool:
    tick = _TICK_NS if status.st_mtime_ns % 10**9 else _COARSE_TICK_NS
    now = time.time_ns()
    return _is_touched_between(status, now - tick, now)


def _is_touched_between(status: os.stat_result, first_ns: int, last_ns: int) -> bool:
    # The upper limit passes over a date in the future, as a file from an archive may have.
    return any(first_ns <= each <= last_ns for each in (status.st_mtime_ns, status.st_ctime_ns))
