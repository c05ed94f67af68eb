"""A script that waits for its input to close, then ends a process tree and removes its folder.

The input also closes when the parent is killed outright. A thread of the guarded process could not
do this job, since a library that holds the GIL would keep it from running.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress


def kill_tree(pid: int) -> None:
    """Kill a process and its descendants."""
    import psutil

    tree = []
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        root.suspend()  # So that it starts no more.
        tree = [root, *root.children(recursive=True)]
    for process in tree:
        with suppress(psutil.Error):
            process.kill()


def kill_group(pid: int) -> None:
    """Kill what is left of the process group that `pid` led: descendants whose parents died."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


if __name__ == "__main__":
    sys.stdin.buffer.read()
    kill_tree(int(sys.argv[1]))
    kill_group(int(sys.argv[1]))
    shutil.rmtree(sys.argv[2], ignore_errors=True)
