"""The names under which a partitioner's files are stored, and found again by a later command.

A name outlasts a move of the project or its environment. It has one of four forms:

    bin/solver             in the working folder
    <packages>/lib/x.so    among the installed packages
    /opt/solver            anywhere else
    solver in <$PATH>      whichever program of that name a search finds first
"""

import os
import re
import shutil
import sysconfig
from pathlib import Path

# Stands for the digest of a file that the function read and then rewrote, and so keeps state in.
REWRITTEN = "rewritten"

_PACKAGES, _IN_PACKAGES = Path(sysconfig.get_path("purelib")), "<packages>"
_INHERITED_PATH = "$PATH"
_SEARCH = re.compile(r"([^/]+) in <(.*)>")


class FileNames:
    """Converts between files and names, for the working folder and the PATH that it is made in."""

    def __init__(self) -> None:
        self._folder, self._path = Path.cwd(), os.pathsep.join(os.get_exec_path())

    def of_file(self, path: Path) -> str:
        """Name the file at an absolute path."""
        if path.is_relative_to(_PACKAGES):
            path = Path(_IN_PACKAGES, path.relative_to(_PACKAGES))
        elif path.is_relative_to(self._folder):
            path = path.relative_to(self._folder)
        return path.as_posix()

    def of_search(self, program: str, search_path: str) -> str:
        """Name the search for a program. The function may have added folders of its own to PATH."""
        if self._path:
            search_path = search_path.replace(self._path, _INHERITED_PATH)
        return f"{program} in <{search_path}>"

    def locate(self, name: str) -> Path:
        """Return the file that a name stands for now, which need not exist."""
        if search := _SEARCH.fullmatch(name):
            search_path = search[2].replace(_INHERITED_PATH, self._path)
            name = shutil.which(search[1], path=search_path) or name
        elif name.startswith(f"{_IN_PACKAGES}/"):
            return _PACKAGES / name.removeprefix(f"{_IN_PACKAGES}/")
        return self._folder / name


def is_search(name: str) -> bool:
    """Tell whether a name stands for a search of PATH, and not for one file."""
    return bool(_SEARCH.fullmatch(name))
