"""Writing command lines that can be pasted into the user's shell."""

import re
import shlex
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from jabeja.core.text import printable


def command_line(words: Iterable[str]) -> str:
    """Quote words for pasting into this platform's shell."""
    if sys.platform != "win32":
        return printable(shlex.join(words))
    return printable(for_powershell(words) if _in_powershell() else subprocess.list2cmdline(words))


def for_powershell(words: Iterable[str]) -> str:
    """Quote words for PowerShell, which takes a quoted program for mere text unless `&` leads."""
    quoted = [
        word if re.fullmatch(r"[\w=:./\\-]+", word) else "'" + word.replace("'", "''") + "'"
        for word in words
    ]
    return " ".join(["&", *quoted] if quoted[0].startswith("'") else quoted)


@cache
def _in_powershell() -> bool:
    """Tell whether the nearest shell among this process's ancestors is PowerShell."""
    import psutil

    with suppress(psutil.Error):
        for ancestor in psutil.Process().parents():
            if (name := Path(ancestor.name()).stem.lower()) in ("cmd", "powershell", "pwsh"):
                return name != "cmd"
    return False
