"""The commands that a user's partitioner starts, as Python's audit events describe them."""

import os
import shlex
from itertools import pairwise
from typing import Any, NamedTuple, Self

# For each event that starts a program, where its arguments have the program and the command's
# words. See https://docs.python.org/3/library/audit_events.html.
_PROGRAM_AND_WORDS = {
    "subprocess.Popen": (0, 1),
    "os.exec": (0, 1),
    "os.posix_spawn": (0, 1),
    "os.spawn": (1, 2),
    "os.startfile": (0, 0),
    "os.system": (0, 0),
    "_posixsubprocess.fork_exec": (0, 1),
}
STARTING_EVENTS = frozenset(_PROGRAM_AND_WORDS)
_SHELL_LINE_FOLLOWS = "-c"


class StartedCommand(NamedTuple):
    """A command, such as `sh -c "./solver in.txt out.txt"`."""

    programs: list[str]  # The words that surely name a program: `sh` and `./solver`.
    words: list[str]  # Any of these may name a program, a script, an input or an output.
    folder: str  # Where the command runs.
    search_path: str  # The PATH that the command gets.

    @classmethod
    def of(cls, event: str, arguments: tuple[Any, ...]) -> Self:
        """Read the arguments of one of the `STARTING_EVENTS`."""
        program_place, words_place = _PROGRAM_AND_WORDS[event]
        texts = _texts(arguments[program_place]) + _texts(arguments[words_place])

        # Any text may be a whole line for a shell, or one name with blanks in it.
        words = texts + [word for text in texts for word in _split(text)]

        shell_lines = [text for flag, text in pairwise(texts) if flag == _SHELL_LINE_FOLLOWS]
        lines = texts[:1] + shell_lines
        programs = lines + [word for line in lines for word in _split(line)[:1]]

        folder, environment = arguments[2:] if event == "subprocess.Popen" else (None, None)
        search_path = os.pathsep.join(os.get_exec_path(environment))
        return cls(programs, words, os.fsdecode(folder or os.curdir), search_path)


def _texts(argument: Any) -> list[str]:
    """List the texts of an argument that is None, one text or path, or several."""
    if isinstance(argument, list | tuple):
        return [os.fsdecode(each) for each in argument]
    return [os.fsdecode(argument)] if argument else []


def _split(line: str) -> list[str]:
    """Split a line into words as a shell would. One with an open quote is no such line."""
    lexer = shlex.shlex(line, posix=os.name == "posix", punctuation_chars=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    try:
        return [word.strip('"') for word in lexer]
    except ValueError:
        return []
