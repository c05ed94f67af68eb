"""Looking at the processes that a test started."""

import psutil


def is_gone(pid):
    """Whether a process has ended, even if nobody has collected its status yet."""
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
