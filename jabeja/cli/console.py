"""Printing for the commands. Results go to standard output, and all else to standard error."""

import argparse
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NoReturn

from jabeja.cli.columns import lay_out, lay_out_in_lines, least_width
from jabeja.core.errors import JabejaError, unknown
from jabeja.core.text import counted, printable, series, typed

_MOST_NAMED = 6  # Files.
_LABEL_WIDTH = 11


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
        add("--config-dir", "-cd", type=_path, action="append", default=[], help=argparse.SUPPRESS)
        add("--config-path", "-cp", type=_path, help=argparse.SUPPRESS)
        add("--config-name", "-cn", help=argparse.SUPPRESS)


def read_values(arguments: Iterable[str], keys: Sequence[str]) -> dict[str, str]:
    """Parse KEY=VALUE words without Hydra's grammar, whose errors would repeat a password."""
    values = dict.fromkeys(keys, "")
    for argument in arguments:
        key, equals, value = argument.partition("=")
        if not equals or "://" in key:
            raise JabejaError("expected results=FOLDER, search.storage=URL or another KEY=VALUE")
        if key not in values:
            raise unknown("key", key, values)
        values[key] = value
    return values


def confirm(question: str) -> None:
    """Ask before something is deleted, and raise `JabejaError` unless the answer is yes."""
    sys.stdout.flush()
    print(f"{printable(question)} [y/N] ", end="", file=sys.stderr, flush=True)
    try:
        answer = input().strip().lower()
    except (EOFError, OSError):
        answer = ""
        print(file=sys.stderr)
    if answer not in ("y", "yes"):
        raise JabejaError("nothing was deleted: answer y, or add --yes")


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
    lines, left_out = lay_out(*_shown(header, rows), _width(), optional)
    for line in lines:
        print(line)
    return left_out


def print_rows(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    optional: Sequence[str] = (),
    clipped: str = "",
) -> Sequence[str]:
    """Print a table as `print_table` does, but always with one line for each row.

    The cells of the column `clipped` may be cut short. Returns words for all that was left out.
    """
    lines, omissions = lay_out_in_lines(*_shown(header, rows), _width(), optional, clipped)
    for line in lines:
        print(line)
    return omissions


def fits(header: Sequence[str], rows: Iterable[Sequence[object]], clipped: str = "") -> bool:
    """Tell whether `print_rows` could show all these columns within the terminal's width."""
    return least_width(*_shown(header, rows), clipped) <= _width()


def print_field(label: str, *lines: str, wrap: bool = False) -> None:
    """Print a label with some lines beside it, unless they are empty. A command must not `wrap`."""
    shown = [printable(line) for line in lines if line]
    if wrap:
        shown = _wrapped(" ".join(shown), max(_width() - _LABEL_WIDTH, _LABEL_WIDTH))
    for index, line in enumerate(shown):
        print(("" if index else f"{label}:").ljust(_LABEL_WIDTH) + line)


def print_note(text: str) -> None:
    """Print a sentence or two, wrapped to the terminal's width."""
    print("\n".join(_wrapped(printable(text), _width())))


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


def _path(text: str) -> Path:
    """Read a flag's path. A shell leaves a quoted `~` as it is."""
    return Path(os.path.expanduser(text))  # noqa: PTH111 - Unlike Path's, this never raises.


def _shown(
    header: Sequence[str], rows: Iterable[Sequence[object]]
) -> tuple[list[str], list[list[str]]]:
    return [printable(name) for name in header], [[show(cell) for cell in row] for row in rows]


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)


def _width() -> int:
    return shutil.get_terminal_size().columns
