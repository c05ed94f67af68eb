"""Printing for the commands. Results go to standard output, and all else to standard error."""

import argparse
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NoReturn

from jabeja.cli.columns import lay_out
from jabeja.core.errors import JabejaError
from jabeja.core.text import counted, printable, series, typed

_MOST_NAMED = 6  # Files.


class Parser(argparse.ArgumentParser):
    """Reports a bad flag in one line, as every other error is."""

    def error(self, message: str) -> NoReturn:
        raise JabejaError(f"{message} (see {self.prog} --help)")

    def add_overrides(self, help: str) -> None:
        """Take any number of KEY=VALUE words."""
        self.add_argument("overrides", nargs="*", default=[], metavar="KEY=VALUE", help=help)

    def add_config_flags(self) -> None:
        """Add Hydra's flags that say where the configs are."""
        add = self.add_argument
        add("--config-dir", "-cd", type=Path, action="append", default=[], help=argparse.SUPPRESS)
        add("--config-path", "-cp", type=Path, help=argparse.SUPPRESS)
        add("--config-name", "-cn", help=argparse.SUPPRESS)


def say(text: str) -> None:
    """Print one line that is no result, such as a warning, to standard error."""
    print(printable(text), file=sys.stderr, flush=True)


def say_written(files: Sequence[Path]) -> None:
    """Name the files that a command has written, or count them if they are many."""
    if len(files) > _MOST_NAMED:
        say(f"Wrote {counted(len(files), 'file')}.")
    elif files:
        say(f"Wrote {series(map(str, files))}.")


def show(value: object) -> str:
    """Write a value as one would type it, safe for a terminal."""
    return printable(typed(value))


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], optional: Sequence[str] = ()
) -> Sequence[str]:
    """Print aligned columns within the terminal's width, which is 80 in a pipe.

    `optional` names the columns that may be left out to that end, the least needed first.
    Returns the names of the columns that were left out.
    """
    cells = [[show(cell) for cell in row] for row in rows]
    lines, left_out = lay_out([printable(name) for name in header], cells, _width(), optional)
    for line in lines:
        print(line)
    return left_out


def print_note(text: str) -> None:
    """Print a sentence or two, wrapped to the terminal's width."""
    print(textwrap.fill(printable(text), _width(), break_long_words=False, break_on_hyphens=False))


def program(subcommand: str) -> list[str]:
    """Return the words that start a subcommand in the user's shell, in any environment."""
    if shutil.which("jabeja"):
        return ["jabeja", subcommand]
    python = Path(sys.executable)
    if python.is_relative_to(Path.cwd()):
        python = python.relative_to(Path.cwd())
    return [str(python), "-m", "jabeja", subcommand]


def results_override(results: str) -> list[str]:
    """Return the `results=` that a printed command needs, if it needs one."""
    return [] if results == "results" else [f"results={results}"]


def _width() -> int:
    return shutil.get_terminal_size().columns
