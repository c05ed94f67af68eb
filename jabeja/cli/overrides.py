"""`key=value` arguments in Hydra's grammar, with paths taken as they are typed."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, IntervalSweep, Override
from hydra.errors import HydraException

from jabeja.errors import JabejaError
from jabeja.runs.documents import is_file
from jabeja.runs.grid import at_most_the_limit

# Hydra's grammar rejects or splits much that a path may hold, so these bypass it.
TEXT_KEYS = (
    "results", "csv", "trace", "partition", "partition_ids", "out", "graph_encoding",
    "backend.address", "search.storage", "search.space", "search.name",
)  # fmt: skip
FILE_KEYS = ("graph", "algorithm", "init", "annealing", "acceptance", "preset", "sweep")

_CALL = re.compile(r"(glob|choice|sort|shuffle)\(.*\)")
_PIECE = re.compile(r"""\s*('[^']*'|"[^"]*")\s*(?:,|$)|([^,]*)(?:,|$)""")


@dataclass(frozen=True)
class Interval:
    """`interval(low, high)`, under `tag(log, ...)` or `int(...)` or neither."""

    low: float
    high: float
    log: bool
    whole: bool


@dataclass
class Overrides:
    axes: dict[str, list[Any]] = field(default_factory=dict)  # A key's one value, or its several.
    intervals: dict[str, Interval] = field(default_factory=dict)

    def take(self, key: str, default: Any = None) -> Any:
        """Remove a key that can have only one value, and return that."""
        values = self.axes.pop(key, [default])
        if len(values) > 1 or key in self.intervals:
            raise JabejaError(f"{key} takes one value, and cannot be swept")
        return values[0]


def parse(
    arguments: Iterable[str], options: Callable[[str], list[str]] = lambda key: []
) -> Overrides:
    """The values of each key. `options` lists what `glob` chooses from. The last of a key wins."""
    parsed = Overrides()
    for argument in arguments:
        key, equals, text = argument.partition("=")
        key = key.lstrip("+")
        if not equals or not key:
            raise JabejaError(f"cannot read '{argument}': expected key=value")
        parsed.axes.pop(key, None)
        parsed.intervals.pop(key, None)
        if key in TEXT_KEYS:
            parsed.axes[key] = [None if text in ("", "null") else _unquoted(text)]
        elif not text:
            raise JabejaError(f"{key}= has no value")
        elif key in FILE_KEYS and not _CALL.fullmatch(text):
            parsed.axes[key] = _paths(text)
        elif isinstance(value := (override := _through_hydra(key, text)).value(), IntervalSweep):
            low, high = value.start or 0, value.end or 0
            parsed.intervals[key] = Interval(low, high, "log" in value.tags, isinstance(low, int))
        else:
            values = value.filter(options(key)) if isinstance(value, Glob) else _values(override)
            if not values:
                raise JabejaError(f"{key}={text} has no values")
            parsed.axes[key] = values
    return parsed


def _through_hydra(key: str, text: str) -> Override:
    # Hydra lists a whole range to shuffle it, so its size is checked first.
    for inner in re.findall(r"(?<=.)range\([^()]*\)", text):
        _values(_through_hydra(key, inner))
    try:
        return OverridesParser.create().parse_overrides([f"{key}={text}"])[0]
    except HydraException as error:
        cause = str(error).splitlines()[0]
        raise JabejaError(f"cannot read {key}={text}: {cause}") from error


def _values(override: Override) -> list[Any]:
    if not override.is_sweep_override():
        return [override.value()]
    try:
        return at_most_the_limit(override.sweep_iterator(Override._convert_value))
    except (HydraException, ValueError, TypeError, ArithmeticError) as error:
        raise JabejaError(f"cannot read {override.input_line}: {error}") from error


def _paths(text: str) -> list[str]:
    """Split at commas, except within quotes and within the name of a file that exists."""
    pieces = [quoted or plain for quoted, plain in _PIECE.findall(text) if quoted or plain]
    paths = []
    while pieces:
        joined = (",".join(pieces[:end]) for end in range(len(pieces), 0, -1))
        files = (each for each in joined if is_file(re.sub(r"(?<=\.py):\w+$", "", each)))
        file = next(files, None)
        paths.append(file or _unquoted(pieces[0].strip()))
        while file and file != pieces[0]:
            pieces[:2] = [f"{pieces[0]},{pieces[1]}"]
        del pieces[0]
    return paths or [text]


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text
