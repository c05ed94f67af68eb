"""Watching which files a user's partitioner starts, loads, imports and reads, in its process."""

import os
import shutil
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import lru_cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

from jabeja.algorithms.interface import Observation
from jabeja.algorithms.peers.commands import STARTING_EVENTS, StartedCommand
from jabeja.algorithms.peers.file_names import REWRITTEN, FileNames
from jabeja.core.errors import JabejaError
from jabeja.core.file_digests import current_digest, is_touched_since, moment_after
from jabeja.core.subprocesses import descendants

_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))
# These are large, and nobody rebuilds them under one version, which a function's digest covers.
_TRUSTED = ("jabeja", "numpy", "scipy", "pandas", "numba", "llvmlite")
_NOT_FILES = ("/proc/", "/sys/", "/dev/")
# These read a source file only to quote it, as in a warning.
_QUOTERS = ("linecache", "tokenize")
_FILE_EVENTS = {"open", "os.rename", "ctypes.dlopen"}

Untimed = Callable[[], AbstractContextManager[object]]  # Makes a block that no clock counts.


class Observer:
    """The observer of a process that runs one partitioner, again and again.

    Each file is digested as a run first uses it, and again after the run. A program, a library or a
    file that Python reads is surely an *input*, and must not change. Any other file, such as one
    that a command mentions, is taken for an output if the run has touched it. Nothing in `folder`
    is tracked. Files go by the names of `FileNames`.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._names = folder, FileNames()
        self._is_listening = self._has_new_library = False
        self._untimed: Untimed = nullcontext
        self._threads_in_hook: set[int] = set()  # The hook must not hear itself open a file.
        self._loaded: set[str] = set()  # Loaded files stay in memory for later runs.
        self._modules: set[str] = set()  # The names of those that have been looked at.
        self._mapped = _mapped_libraries()
        self._overwritten: set[str] = set()  # The files that earlier runs took for their outputs.
        self.begin()
        sys.addaudithook(self._hear)

    def begin(self) -> None:
        """Start a run."""
        # The digest of each file at its first use, or "" if it is missing or the run has made it.
        self._inputs: dict[str, str] = {}
        self._mentioned: dict[str, str] = {}
        self._executed: set[str] = set()  # The programs and libraries among the inputs.
        self._written: set[str] = set()  # By Python's own functions.
        self._has_started_program = False
        self._ended_before = descendants.usage_of_ended()
        # What the last run changed must not pass for this run's work.
        last_changes = list(map(self._names.locate, self._overwritten))
        self._began = moment_after(last_changes, marker=self._folder / "began")

    @contextmanager
    def listening(self, untimed: Untimed = nullcontext) -> Iterator[None]:
        """Observe a block that runs the user's code. Our own work in it is done `untimed`."""
        with untimed():
            self._modules.update(sys.modules)
        self._is_listening, self._untimed = True, untimed
        try:
            yield
        finally:
            self._is_listening = False
            with untimed():
                self._note_what_is_loaded()

    def observation(self) -> Observation:
        """Return what the run has used. Raises `JabejaError` if an input was changed under it."""
        used = sorted({*self._inputs, *self._mentioned, *self._loaded})
        digests = {name: self._final_digest(name) for name in used}
        files = {name: digest for name, digest in digests.items() if digest}
        # Workers of joblib, and programs that compiled code starts, raise no audit event.
        has_children = descendants.living() or descendants.usage_of_ended() != self._ended_before
        return Observation(files, self._has_started_program or bool(has_children))

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not (self._is_listening and (event in _FILE_EVENTS or event in STARTING_EVENTS)):
            return
        if (thread := threading.get_ident()) in self._threads_in_hook or _caller() in _QUOTERS:
            return
        self._threads_in_hook.add(thread)
        try:
            # The errors are those of a file descriptor, or of a text that is no valid path.
            with self._untimed(), suppress(OSError, TypeError, ValueError):
                self._note_event(event, arguments)
        finally:
            self._threads_in_hook.remove(thread)

    def _note_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            path, _, flags = arguments
            self._note_open(_absolute(path), flags)
        elif event == "os.rename":
            self._written.add(self._names.of_file(_absolute(arguments[1])))
        elif event == "ctypes.dlopen":
            self._note_library(_absolute(arguments[0]))
        else:
            self._has_started_program = True
            self._note_command(StartedCommand.of(event, arguments))

    def _note_open(self, path: Path, flags: int) -> None:
        if self._is_tracked(path):
            name = self._names.of_file(path)
            if not flags & (os.O_WRONLY | os.O_TRUNC | os.O_APPEND):
                self._note_input(name)
            if flags & (os.O_WRONLY | os.O_RDWR):
                self._written.add(name)

    def _note_library(self, path: Path) -> None:
        if self._is_tracked(path):
            self._has_new_library = True
            self._loaded.add(name := self._names.of_file(path))
            self._note_executed(name)

    def _note_command(self, command: StartedCommand) -> None:
        for word in set(command.words):
            for name in self._files_named_by(word, command):
                if word in command.programs:
                    self._note_executed(name)
                elif name not in self._mentioned:
                    self._mentioned[name] = self._digest_unless_output(name)

    def _files_named_by(self, word: str, command: StartedCommand) -> Iterator[str]:
        """Yield the names of the files that one word of a command may stand for."""
        as_path = _absolute(Path(command.folder, word))
        if self._is_tracked(as_path):
            yield self._names.of_file(as_path)

        program = _found_on_path(word, as_path, command.search_path)
        if program and self._is_tracked(program):
            yield self._names.of_file(program)
            # Record the search of PATH too. A later command repeats it, and so notices if another
            # program of this name now comes first, though this one has not changed.
            yield self._names.of_search(Path(word).name, command.search_path)

    def _note_executed(self, name: str) -> None:
        self._executed.add(name)
        self._note_input(name)

    def _note_input(self, name: str) -> None:
        if name not in self._inputs:
            self._inputs[name] = self._digest_unless_output(name)

    def _note_what_is_loaded(self) -> None:
        new = [sys.modules[name] for name in sys.modules.keys() - self._modules]
        names = (vars(module).get("__file__") for module in new if hasattr(module, "__dict__"))
        files = {_absolute(name) for name in names if isinstance(name, str)}
        files = set(filter(self._is_tracked, files))
        if self._has_new_library or any(f.name.endswith(tuple(EXTENSION_SUFFIXES)) for f in files):
            # With the libraries that those load in turn.
            files.update(filter(self._is_tracked, _mapped_libraries() - self._mapped))
            self._has_new_library = False
        self._loaded.update(map(self._names.of_file, files))

    def _final_digest(self, name: str) -> str:
        """Return the digest with which a file is part of the build, or "" if it is no part."""
        if first_digest := self._inputs.get(name):
            return self._checked_input(name, first_digest)
        if name in self._mentioned and name not in self._inputs:
            return self._checked_mention(name, self._mentioned[name])
        return self._digest_unless_output(name)

    def _checked_input(self, name: str, first_digest: str) -> str:
        """Return an input's digest. Raises if it has changed, unless it holds the run's state."""
        digest = current_digest(self._names.locate(name))
        was_tidied_away = not digest
        if digest == first_digest or was_tidied_away:
            return first_digest
        if name in self._written and name not in self._executed:
            return REWRITTEN
        raise JabejaError(f"{name} has changed during the run")

    def _checked_mention(self, name: str, first_digest: str) -> str:
        """Return the digest of a file that a command mentions, or "" if it is an output.

        A script that was edited during a run looks like an output of that run. Only the next run
        tells them apart: it writes an output again, but leaves a script alone.
        """
        digest = self._digest_unless_output(name)
        is_left_alone = bool(digest)
        if is_left_alone and name in self._overwritten:
            raise JabejaError(f"{name} has changed during an earlier run")
        was_touched = first_digest and not is_left_alone
        if was_touched and current_digest(self._names.locate(name)) != first_digest:
            self._overwritten.add(name)
        return digest

    def _digest_unless_output(self, name: str) -> str:
        path = self._names.locate(name)
        return "" if is_touched_since(path, self._began) else current_digest(path)

    def _is_tracked(self, path: Path) -> bool:
        """Tell whether a file can be part of a build: it is not trusted, nor in our own folder."""
        return not (_is_trusted(path) or path.is_relative_to(self._folder))


@lru_cache(maxsize=4096)
def _is_trusted(path: Path) -> bool:
    if str(path).startswith(_NOT_FILES) or "__pycache__" in path.parts:
        return True
    for place, part in enumerate(path.parts[:-1]):
        if part in ("site-packages", "dist-packages"):
            return path.parts[place + 1].removesuffix(".libs") in _TRUSTED
    return path.is_relative_to(_STANDARD_LIBRARY) or path.is_relative_to(Path(__file__).parents[2])


def _found_on_path(word: str, as_path: Path, search_path: str) -> Path | None:
    """Return the program that a word of a command names, if a search of PATH has chosen it."""
    if word == sys.executable:  # Python knows its own path, whatever PATH holds.
        return None
    name = Path(word).name
    if not (found := shutil.which(name, path=search_path)):
        return None
    program = _absolute(found)
    system_will_search = word == name
    # A full path that is just what the search gives probably came from the user's `shutil.which`.
    user_has_searched = as_path == program
    return program if system_will_search or user_has_searched else None


def _absolute(path: Any) -> Path:
    return Path(os.path.abspath(os.fsdecode(path)))  # noqa: PTH100 - A link may be pointed anew.


def _caller() -> str:
    """Name the module that raised the event which the hook is hearing."""
    return str(sys._getframe(2).f_globals.get("__name__"))


def _mapped_libraries() -> set[Path]:
    """List the shared libraries in this process's memory, where the system tells."""
    try:
        lines = Path("/proc/self/maps").read_text(errors="surrogateescape").splitlines()
    except OSError:
        return set()
    rows = (line.split(maxsplit=5) for line in lines)
    return {Path(row[5]) for row in rows if row[5:] and "x" in row[1] and row[5].startswith("/")}
