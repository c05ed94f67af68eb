"""The description of this machine that is stored with each run, to tell whose times compare."""

import os
import platform
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from jabeja.core.text import counted

WINDOWS = "Windows"
# The processor clock of Windows ticks at 15 ms and misses child processes, so elapsed time serves.
HAS_PROCESSOR_CLOCK = sys.platform != "win32"
_SYSTEMS = {"linux": "Linux", "darwin": "macOS", "win32": WINDOWS}


@cache
def machine() -> str:
    """Name the processor, its cores and the system, but no user and no host."""
    cores = counted(os.cpu_count() or 1, "core")
    return f"{_processor()}, {cores}, {_SYSTEMS.get(sys.platform, sys.platform)}"


def _processor() -> str:
    with suppress(OSError), Path("/proc/cpuinfo").open(errors="replace") as lines:
        for line in lines:
            if named := re.match(r"model name\s*:(.+)", line):
                return " ".join(named[1].split())
    return os.environ.get("PROCESSOR_IDENTIFIER") or platform.machine()
