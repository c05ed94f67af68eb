"""Numbers, lists and settings as text, and users' text made safe for terminals and spreadsheets."""

import re
from collections.abc import Iterable, Mapping
from typing import SupportsIndex

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_FORMULA = re.compile(r"[\t\r\n']|\s*[-=+@\uff0d\uff1d\uff0b\uff20]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def counted(number: SupportsIndex, noun: str) -> str:
    """Write a number with its noun, as in "1 run" and "2,000 runs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def series(items: Iterable[str], joint: str = "and") -> str:
    """Join one or more items, as in "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} {joint} {last}" if others else last


def typed(value: object) -> str:
    """Write a value as one would type it on the command line. None gives an empty text."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else str(value)


def as_overrides(settings: Mapping[str, object]) -> str:
    """Write settings as `T=2 k=4`. An empty one, such as no `sizes`, is left out."""
    return " ".join(f"{key}={typed(value)}" for key, value in settings.items() if value != "")


def printable(text: str) -> str:
    """Escape the characters that would break the line or control a terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def as_text(cell: str) -> str:
    """Put an apostrophe before a cell that could be a formula. Plain numbers stay as they are.

    A cell that starts with an apostrophe gets one too, so that no two cells come out alike.
    """
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def capitalised(text: str) -> str:
    """Raise the first letter of a text. Unlike `str.capitalize`, this leaves the others alone."""
    return text[:1].upper() + text[1:]
