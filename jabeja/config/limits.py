"""Refuses a config that expands without bound, as when each of ten keys reads the next ten times.

The limits on YAML's own aliases are in `runs/documents.py`.
"""

import posixpath
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from omegaconf import Container

from jabeja.core.errors import JabejaError
from jabeja.runs import documents

_MOST_LOOKUPS, _MOST_CHARACTERS = 2_000, 1_000_000  # For one value. Real ones need a few dozen.
_MOST_CONFIGS = 500  # The configs that one config may include, directly or not.
# The method through which OmegaConf evaluates every interpolation. It has no hook for a limit.
_EVALUATOR = "resolve_parse_tree"


class ExpansionError(JabejaError):
    """A config is too large once it is expanded."""


class _Meter:
    """Counts the work of some interpolations, and stops them at the limits."""

    def __init__(self, subject: str) -> None:
        self._subject, self._lookups, self._characters = subject, 0, 0

    def add(self, lookups: int = 0, characters: int = 0) -> None:
        self._lookups += lookups
        self._characters += characters
        self.check()

    def check(self) -> None:
        if self._lookups > _MOST_LOOKUPS or self._characters > _MOST_CHARACTERS:
            raise ExpansionError(
                f"cannot resolve {self._subject}: its interpolations expand to over "
                f"{_MOST_LOOKUPS:,} values or {_MOST_CHARACTERS:,} characters"
            )


@contextmanager
def limited_interpolation(subject: str) -> Iterator[None]:
    """Raise `ExpansionError` if OmegaConf's interpolations within the block exceed the limits.

    With an OmegaConf that evaluates them in some other way, they resolve with no limit.
    """
    if (evaluate := getattr(Container, _EVALUATOR, None)) is None:
        yield
        return
    meter = _Meter(subject)

    def metered(container: Container, parse_tree: Any, *arguments: Any, **keywords: Any) -> Any:
        meter.add(lookups=parse_tree.getText().count("${"))
        result = evaluate(container, parse_tree, *arguments, **keywords)
        meter.add(characters=len(str(result)))
        return result

    setattr(Container, _EVALUATOR, metered)
    try:
        yield
    finally:
        setattr(Container, _EVALUATOR, evaluate)
        meter.check()  # OmegaConf may have wrapped the error, or taken it for a missing key.


def check_defaults_size(config_path: str, find: Callable[[str], Path | None]) -> None:
    """Refuse a config whose defaults list, with those of all that it includes, is too long."""
    pending, included = [config_path], 0
    while pending:
        path = pending.pop()
        if file := find(path):
            children = list(_included_by(path, file))
            pending += children
            included += len(children)
        if included > _MOST_CONFIGS:
            raise ExpansionError(
                f"{find(config_path)}: its defaults list leads back to itself, or expands to over "
                f"{_MOST_CONFIGS} configs"
            )


def _included_by(config_path: str, file: Path) -> Iterator[str]:
    """List the paths in a file's defaults list. An `override` includes nothing more."""
    entries = documents.skim(file).get("defaults")
    for entry in entries if isinstance(entries, list) else ():
        for name in _names_in(entry):
            yield posixpath.join(posixpath.dirname(config_path), name).lstrip("/")


def _names_in(entry: object) -> Iterator[str]:
    """Name the configs of one entry, which is `NAME@PACKAGE` or `GROUP@PACKAGE: OPTIONS`."""
    if not isinstance(entry, dict):
        yield str(entry).partition("@")[0]
        return
    for key, options in entry.items():
        group = str(key).removeprefix("optional ").partition("@")[0]
        for option in options if isinstance(options, list) else [options]:
            yield f"{group}/{option}"
