"""Gives the command line's grammar, such as `range(2,4)`, the same meaning in a sweep file."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jabeja.config.grammar import Options, is_call
from jabeja.config.overrides import decimal_comma, read_layers, unquoted
from jabeja.core.errors import JabejaError
from jabeja.runs import documents
from jabeja.runs.grid import Point, Sweep, flat
from jabeja.runs.keys import FILE_KEYS, KEYS


def expanded(sweep: Sweep, options: Options, warn: Callable[[str], None]) -> Sweep:
    """Replace each text in the grammar, in a sweep's grid and cases, by the list of its values."""
    if sweep.quoted is None:
        return sweep
    reader = _Reader(sweep.name, sweep.quoted, options, warn)
    return replace(sweep, grid=reader.axes(sweep.grid), cases=list(map(reader.axes, sweep.cases)))


def needs_hydra(file: Path) -> bool:
    """Tell whether a sweep file may hold an interpolation or the grammar."""
    document = documents.skim(file)
    return _has_special_text([document.get("grid"), document.get("cases")])


def _has_special_text(node: object) -> bool:
    if isinstance(node, dict):
        node = list(node.values())
    if isinstance(node, list):
        return any(map(_has_special_text, node))
    return isinstance(node, str) and any(mark in node for mark in ("${", ",", "("))


@dataclass(frozen=True)
class _Reader:
    """Reads the values of one sweep file."""

    name: str
    quoted: Collection[str]
    options: Options
    warn: Callable[[str], None]

    def axes(self, settings: Mapping[str, Any]) -> Point:
        return {key: self._values(str(key), value) for key, value in flat(settings).items()}

    def _values(self, key: str, value: Any) -> Any:
        if key in KEYS and KEYS[key].listed:  # The commas of such a key make one list.
            return value
        if isinstance(value, list):
            return [each for item in value for each in self._values_of_item(key, item)]
        if isinstance(value, str) and self._is_sweep(key, value):
            return self._read(key, value)
        return _as_text(value)

    def _values_of_item(self, key: str, item: Any) -> list[Any]:
        """Read an item of a YAML list, which is one value even if it has a comma."""
        if is_call(item) and not documents.exists(item):
            return self._read(key, item)
        return [_as_text(item)]

    def _is_sweep(self, key: str, text: str) -> bool:
        if key in FILE_KEYS and documents.exists(text):
            return False
        if is_call(text):
            return True
        if key not in KEYS and text in self.quoted:  # A param may be any text, such as "1,2".
            return False
        return "," in _without_interpolations(text)

    def _read(self, key: str, text: str) -> list[Any]:
        try:
            read = read_layers([f"{key}={text}"], self.options)
            read.require_lists("is for a search; in a sweep file, use range(...)")
        except JabejaError as error:
            is_cut_off = text.count("(") > text.count(")")
            hint = "; within [ ] or { }, YAML needs quotes round a call" if is_cut_off else ""
            raise JabejaError(f"sweep {self.name}: {error}{hint}") from error
        values = next(iter(read.axes.values()))
        if any("log" in tags for tags in read.tags.values()):
            self.warn(f"the tag log of {key} does nothing in a grid: it is for a search")
        may_be_fraction = key in KEYS and values[0] == 0 and values != [0, 1] and not is_call(text)
        if may_be_fraction and (meant := decimal_comma(key, values)):
            self.warn(
                f"sweep {self.name}: `{key}: {text}` is {len(values)} values, since a comma "
                f"separates them: for a decimal comma, write {meant}"
            )
        return values


def _as_text(value: Any) -> Any:
    """Take off the inner quotes that make a call a plain text, as they do on the command line."""
    return unquoted(value) if isinstance(value, str) and is_call(unquoted(value)) else value


def _without_interpolations(text: str) -> str:
    """Take out all that stands in braces, where a comma separates a resolver's arguments."""
    removed = 1
    while removed:
        text, removed = re.subn(r"\{[^{}]*\}", "", text)
    return text
