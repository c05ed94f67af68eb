"""A script that waits for its input to close, then ends a process tree and removes its folder.

The input also closes when the parent is killed outright. A thread of the guarded process could not
do this job, since a library that holds the GIL would keep it from running.
"""

import os
import sys


def end_tree(pid: int) -> None:
    """Kill a process, its descendants, and whatever else is left in its process group."""
    import signal
    from contextlib import suppress

    import psutil

    tree = []
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        root.suspend()  # So that it starts no more.
        tree = [root, *root.children(recursive=True)]
    for process in tree:
        with suppress(psutil.Error):
            process.kill()
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


if __name__ == "__main__":
    sys.stdin.buffer.read()
    import shutil

    end_tree(int(sys.argv[1]))
    shutil.rmtree(sys.argv[2], ignore_errors=True)
