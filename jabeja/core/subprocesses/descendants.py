"""The processes that this one has started, however it started them, and their processor time."""

import os
import sys
from contextlib import suppress
from typing import NamedTuple

import psutil

if sys.platform != "win32":
    import resource


class Usage(NamedTuple):
    """The running totals of some processes."""

    seconds: float = 0.0
    page_faults: int = 0  # Even a program that is too short for the clock has some.


def living() -> list[psutil.Process]:
    """List the descendants that have not ended and been waited for."""
    return psutil.Process().children(recursive=True) if _may_have_children() else []


def seconds_of_living() -> float:
    """Add up the processor time of the descendants that still run, as a pool's workers do."""
    total = 0.0
    for process in living():
        with suppress(psutil.Error):
            times = process.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total


def usage_of_ended() -> Usage:
    """Return what the descendants that have ended used. Windows keeps no record of them."""
    if sys.platform == "win32":
        return Usage()
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return Usage(usage.ru_utime + usage.ru_stime, usage.ru_minflt)


def _may_have_children() -> bool:
    """Ask the system, where it tells, since psutil goes through every process on the machine."""
    if hasattr(os, "waitid"):
        try:  # The flags neither wait for a child nor take its exit status.
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return False
    return True
