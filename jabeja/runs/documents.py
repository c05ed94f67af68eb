"""Finding and reading the YAML files that describe runs: group options, presets and sweeps."""

import itertools
import math
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from jabeja.core.errors import JabejaError, unknown
from jabeja.graphs.text import read_text, user_path

_MOST_DEPTH = 32  # Levels of nesting in a YAML file or a value. Real configs have three or four.
# Aliases may expand a file to so many values, and to so many more for each one that is written.
_MOST_ALIASED, _MOST_GROWTH = 10_000, 20
_FAST_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def is_file(path: str | Path) -> bool:
    """Whether some text of the user's, however odd, names a file."""
    return os.path.isfile(user_path(path))  # noqa: PTH113 - Unlike Path's, this never raises.


def file_of(value: object) -> Path:
    """Return the path in a key's value, which may go on as FILE.py:FUNCTION."""
    return user_path(re.sub(r"(?<=\.py):\w+(@\w+)?$", "", str(value)))


def exists(value: str) -> bool:
    """Whether a key's value, however odd, names a file or folder as it stands."""
    return os.path.exists(file_of(value))  # noqa: PTH110


def names_in(folders: Iterable[Path]) -> list[str]:
    """List the names of the YAML files in some folders, sorted."""
    return sorted({path.stem for folder in folders for path in folder.glob("*.yaml")})


def find(kind: str, name: str, folders: list[Path]) -> Path:
    """Find the first `name.yaml` in the folders, or else the file that `name` is the path of."""
    for path in (*(folder / f"{name}.yaml" for folder in folders), Path(name)):
        if is_file(path):
            return user_path(path)
    if name.endswith((".yaml", ".yml")):
        raise JabejaError(f"cannot find the {kind} file {name}")
    raise unknown(kind, name, names_in(folders))


def read(path: Path) -> dict[str, Any]:
    """Read a YAML mapping as Hydra does: 1e-5 is a number, and a repeated key is an error."""
    check_expansion(text := read_text(path), path)
    try:
        document = OmegaConf.to_container(OmegaConf.create(text))
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise JabejaError(f"{path}, line {line}: not valid YAML: {error.problem}") from error
    except (yaml.YAMLError, OmegaConfBaseException, AssertionError, RecursionError):
        document = None
    # OmegaConf takes a file that is one long text for a mapping, with that text as its key.
    if not isinstance(document, dict) or ([*document.values()] == [None] and not skim(path)):
        raise JabejaError(f"{path}: expected lines of the form `key: value`")
    return {str(key): value for key, value in document.items()}


def skim(path: Path) -> dict[str, Any]:
    """Read a YAML mapping ten times as fast as `read`, to see its shape. A bad file is empty."""
    with suppress(OSError, yaml.YAMLError, JabejaError, ValueError):
        check_expansion(text := path.read_text("utf-8"), path)
        if isinstance(document := yaml.load(text, _FAST_LOADER), dict):
            return document
    return {}


def quoted_texts(path: Path) -> frozenset[str]:
    """Collect the texts that stand in quotes in a valid YAML file."""
    with suppress(yaml.YAMLError):  # The fast parser knows fewer spellings than OmegaConf's.
        return _quoted(yaml.parse(read_text(path), _FAST_LOADER))
    return _quoted(yaml.parse(read_text(path), yaml.SafeLoader))


def _quoted(events: Iterable[yaml.Event]) -> frozenset[str]:
    scalars = (event for event in events if isinstance(event, yaml.ScalarEvent))
    return frozenset(scalar.value for scalar in scalars if scalar.style in ("'", '"'))


def check_nesting(value: str, where: object) -> None:
    """Refuse a value whose brackets are nested too deeply for a recursive parser."""
    steps = (1 if sign in "([{" else -1 for sign in re.findall(r"[][(){}]", value))
    depths = itertools.accumulate(steps, lambda depth, step: max(depth + step, 0))
    if max(depths, default=0) > _MOST_DEPTH:
        raise JabejaError(f"{where} is nested more than {_MOST_DEPTH} levels deep")


@lru_cache  # Hydra asks about each file several times.
def check_expansion(text: str, where: object) -> None:
    """Refuse YAML that is nested too deeply to load, or whose aliases multiply it without bound.

    This follows the parser's events and builds nothing. Bad syntax is left to the loader to name.
    """
    for loader in (_FAST_LOADER, yaml.SafeLoader):  # OmegaConf uses the second, which allows more.
        with suppress(yaml.YAMLError, UnicodeError):
            _check_events(yaml.parse(text, loader), where)
            return


def _check_events(events: Iterable[yaml.Event], where: object) -> None:
    anchors: dict[str | None, _Extent] = {}
    stack: list[tuple[str | None, _Extent]] = [(None, _Extent())]  # The open collections.
    for written, event in enumerate(events):
        if isinstance(event, yaml.CollectionStartEvent):
            anchors[event.anchor] = _Extent(math.inf)  # For an alias within its own anchor.
            stack.append((event.anchor, _Extent()))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, extent = stack.pop()
            anchors[anchor] = extent
            stack[-1][1].add(extent)
        elif isinstance(event, yaml.AliasEvent):
            stack[-1][1].add(anchors.get(event.anchor, _Extent()))
        elif isinstance(event, yaml.ScalarEvent):
            stack[-1][1].add(_Extent())
            check_nesting(event.value, where)  # An interpolation has brackets of its own.
        if len(stack) + stack[-1][1].depth > _MOST_DEPTH:
            raise JabejaError(f"{where} is nested more than {_MOST_DEPTH} levels deep")
        if stack[-1][1].values > _MOST_ALIASED + _MOST_GROWTH * written:
            raise JabejaError(f"{where}: its aliases expand to over {_MOST_ALIASED:,} values")


@dataclass
class _Extent:
    """The size of a YAML node once its aliases are expanded."""

    values: float = 1
    depth: int = 0

    def add(self, child: "_Extent") -> None:
        self.values, self.depth = self.values + child.values, max(self.depth, child.depth + 1)
