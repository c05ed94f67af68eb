"""Watching which files a user's partitioner starts, loads, imports and reads, in its process."""

import os
import shlex
import shutil
import stat
import sys
import sysconfig
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

from jabeja.algorithms.interface import Observation
from jabeja.core.files import content_digest

_PACKAGES, _IN_PACKAGES = Path(sysconfig.get_path("purelib")), "<packages>"
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))
# These are large, and nobody rebuilds them under one version, which a function's digest covers.
_TRUSTED = ("jabeja", "numpy", "scipy", "pandas", "numba", "llvmlite")
_NOT_FILES = ("/proc/", "/sys/", "/dev/")
# These read a source file only to quote it, as in a warning.
_QUOTERS = ("linecache", "tokenize")
# The audit events that start a program, with the places of the program and of its arguments.
_STARTS = {
    "subprocess.Popen": (0, 1), "os.system": (0, 0), "os.posix_spawn": (0, 1), "os.exec": (0, 1),
    "os.spawn": (1, 2), "os.startfile": (0, 0), "_posixsubprocess.fork_exec": (0, 1),
}  # fmt: skip


def located(name: str) -> Path:
    """Find a file of an `Observation` in this folder and this installation."""
    path = Path(name)
    return _PACKAGES.joinpath(*path.parts[1:]) if path.parts[0] == _IN_PACKAGES else path


def _portable(path: Path) -> str:
    """Name a file so that it is found again after the project or its environment has moved."""
    if path.is_relative_to(_PACKAGES):
        return Path(_IN_PACKAGES, path.relative_to(_PACKAGES)).as_posix()
    return (path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path).as_posix()


class Observer:
    """The observer of a process that runs one partitioner, again and again.

    Nothing in `folder` counts, and no file that changes during a run, which is its output.
    """

    def __init__(self, folder: Path) -> None:
        self.has_children = False  # Whether any run so far has started a program.
        self._folder, self._is_listening = folder, False
        self._loaded: set[Path] = set()  # Loaded files stay in memory for later runs.
        self._modules: set[str] = set()  # The names of those that have been looked at.
        self._mapped = _mapped_libraries()
        self._digests: dict[tuple[object, ...], str] = {}
        self._used: set[Path] = set()
        self._started = self._has_new_library = False
        self._began = 0
        sys.addaudithook(self._hear)

    def begin(self) -> None:
        """Start a run."""
        self._used, self._started = set(), False
        # The clock of the files lags behind `time.time_ns`.
        (marker := self._folder / "began").write_bytes(b"")
        self._began = marker.stat().st_mtime_ns

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Observe a block that runs the user's code."""
        self._modules.update(sys.modules)
        self._is_listening = True
        try:
            yield
        finally:
            self._is_listening = False
            self._note_what_is_loaded()

    def observation(self) -> Observation:
        """Return what the run has used."""
        digests = {path: self._digest(path) for path in self._used | self._loaded}
        files = {_portable(path): digest for path, digest in digests.items() if digest}
        return Observation(files, self._started)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not self._is_listening:
            return
        try:
            if event == "open":
                path, _, flags = arguments
                if not flags & os.O_WRONLY and _caller() not in _QUOTERS:
                    self._used.add(_absolute(path))
            elif event == "ctypes.dlopen" and arguments[0]:
                self._has_new_library |= not _is_trusted(str(library := _absolute(arguments[0])))
                self._loaded.add(library)
            elif event in _STARTS or event == "os.fork":
                self._started = self.has_children = True
                self._used.update(_files_of_command(event, arguments))
        except (OSError, TypeError, ValueError):  # A file descriptor, or no valid path.
            pass

    def _note_what_is_loaded(self) -> None:
        new = [sys.modules[name] for name in sys.modules.keys() - self._modules]
        names = (vars(module).get("__file__") for module in new if hasattr(module, "__dict__"))
        files = [Path(name) for name in names if isinstance(name, str) and not _is_trusted(name)]
        self._loaded.update(map(_absolute, files))
        if self._has_new_library or any(f.name.endswith(tuple(EXTENSION_SUFFIXES)) for f in files):
            self._loaded |= _mapped_libraries() - self._mapped  # With those that they load in turn.
            self._has_new_library = False

    def _digest(self, path: Path) -> str:
        """Digest a file that is an input of the run, and return "" for any other path."""
        try:
            status = path.stat()
        except (OSError, ValueError):
            return ""
        times = status.st_mtime_ns, status.st_ctime_ns
        if not stat.S_ISREG(status.st_mode) or any(
            self._began <= t <= time.time_ns() for t in times
        ):
            return ""
        if (key := (path, status.st_size, status.st_ino, *times)) not in self._digests:
            counts = not (path.is_relative_to(self._folder) or _is_trusted(str(path)))
            self._digests[key] = content_digest(path) if counts else ""
        return self._digests[key]


def _is_trusted(file: str) -> bool:
    path = Path(file)
    if file.startswith(_NOT_FILES) or "__pycache__" in path.parts:
        return True
    for place, part in enumerate(path.parts[:-1]):
        if part in ("site-packages", "dist-packages"):
            return path.parts[place + 1].removesuffix(".libs") in _TRUSTED
    return path.is_relative_to(_STANDARD_LIBRARY) or path.is_relative_to(Path(__file__).parents[2])


def _absolute(path: Any) -> Path:
    return Path(os.path.abspath(os.fsdecode(path)))  # noqa: PTH100 - A link may be pointed anew.


def _caller() -> str:
    """Name the module that raised the event which the hook is hearing."""
    return str(sys._getframe(2).f_globals.get("__name__"))


def _files_of_command(event: str, arguments: tuple[Any, ...]) -> Iterator[Path]:
    """Yield a command's program, and whatever its words may name, such as a script."""
    parts = [arguments[place] for place in _STARTS.get(event, ()) if arguments[place]]
    texts = [os.fsdecode(x) for p in parts for x in (p if isinstance(p, list | tuple) else [p])]
    cwd, environment = arguments[2:] if event == "subprocess.Popen" else (None, None)
    folder, search_path = _absolute(cwd or "."), os.pathsep.join(os.get_exec_path(environment))
    for place, text in enumerate(texts):
        words = [text]
        with suppress(ValueError):  # The text may be a line for a shell.
            words += (word.strip('"') for word in shlex.split(text, posix=os.name == "posix"))
        yield from (_absolute(folder / word) for word in words)
        if place == 0 or len(words) > 2:
            programs = (shutil.which(word, path=search_path) for word in words[:2])
            yield from map(_absolute, filter(None, programs))


def _mapped_libraries() -> set[Path]:
    """List the shared libraries in this process's memory, where the system tells."""
    try:
        lines = Path("/proc/self/maps").read_text(errors="surrogateescape").splitlines()
    except OSError:
        return set()
    rows = (line.split(maxsplit=5) for line in lines)
    return {Path(row[5]) for row in rows if row[5:] and "x" in row[1] and row[5].startswith("/")}
