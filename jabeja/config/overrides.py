"""`key=value` arguments in Hydra's grammar, with paths taken as they are typed."""

import math
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, IntervalSweep, Override, RangeSweep, ValueType
from hydra.errors import HydraException

from jabeja.core.errors import JabejaError, suggestion
from jabeja.core.text import typed
from jabeja.runs import documents
from jabeja.runs.grid import MOST_RUNS, at_most_the_limit, check_size
from jabeja.runs.keys import FILE_KEYS, KEYS
from jabeja.runs.request import Interval, Overrides

# Hydra's grammar rejects or splits much that a path may hold, so these bypass it.
TEXT_KEYS = (
    "results", "csv", "trace", "partition", "partition_ids", "plot", "picture", "out",
    "graph_encoding", "backend.address", "search.storage", "search.space", "search.name",
    "search.sampler", "search.start_from", "measure",
)  # fmt: skip
# `FILE_KEYS` bypass it too, and take several values with commas between them.
LIST_KEYS = ("search.test", "depends", "within")  # One list, with or without its brackets.
VERBATIM_KEYS = ("where",)  # Keys with a grammar of their own, in which quotes matter.

_FUNCTIONS = (
    "range", "choice", "interval", "glob", "tag", "sort", "shuffle", "int", "float", "str", "bool",
)  # fmt: skip
_CALL = re.compile(r"(glob|choice|sort|shuffle)\(.*\)")
_INTERPOLATION = r"\$\{(?:[^{}]|\{[^{}]*\})*\}"
_PIECE = re.compile(rf"""\s*('[^']*'|"[^"]*")\s*(?:,|$)|((?:{_INTERPOLATION}|[^,])*)(?:,|$)""")
_QUOTED = re.compile(rf"""'[^']*'|"[^"]*"|{_INTERPOLATION}|\\.""")
_NEEDS_QUOTES = re.compile(r"[^\w\s/\\+.$%*@?|:,()\[\]{}=-]", re.ASCII)


def parse(
    arguments: Iterable[str],
    options: Callable[[str], list[str]] = lambda key: [],
    *,
    deletions: bool = False,
) -> Overrides:
    """Read each key's values. The last of a key wins.

    `options` lists what `glob` chooses from, and `deletions` allows `~key`.
    """
    parsed = Overrides()
    for argument in arguments:
        name, equals, text = argument.partition("=")
        deleting = deletions and name.startswith("~")
        key = name[1:] if deleting else name.lstrip("+")
        if not key or not (equals or deleting):
            raise JabejaError(f"cannot read '{argument}': expected key=value")
        for earlier in (parsed.axes, parsed.intervals, parsed.deleted, parsed.tags):
            earlier.pop(key, None)
        if name.startswith("+"):
            parsed.appended.add(key)
        if deleting:
            parsed.deleted[key] = parse_value(key, text) if equals else None
        elif isinstance(values := _read(key, text, options), Interval):
            parsed.intervals[key] = values
        elif values:
            parsed.axes[key] = values
        else:
            raise JabejaError(f"{key}={text} has no values")
        if not deleting and key in (*TEXT_KEYS, *VERBATIM_KEYS, *LIST_KEYS):
            parsed.texts[key] = text
        if not deleting and key not in (*TEXT_KEYS, *VERBATIM_KEYS) and (tags := _tags_in(text)):
            parsed.tags[key] = tags
    return parsed


def parse_value(key: str, text: str) -> Any:
    """Read the value of a key that can have only one."""
    return parse([f"{key}={text}"]).take(key)


def literal(value: object) -> str:
    """Write a value in Hydra's grammar."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(literal, value))}]"
    if isinstance(value, str):  # A backslash is special only before a quote.
        doubled = re.sub(r"\\+(?='|$)", r"\g<0>\g<0>", value)
        return "'" + doubled.replace("'", "\\'") + "'"
    return "null" if value is None else str(value)


def override(key: str, values: Sequence[Any]) -> str:
    """Write the argument that `parse` reads as a key's distinct values, quoting only at need."""
    values = list({repr(value): value for value in values}.values())
    if all(type(value) in (int, float, bool) for value in values):  # This spares Hydra's parser.
        return f"{key}={','.join(map(typed, values))}"
    for write in (_bare, literal):
        text = f"{key}={','.join(map(write, values))}"
        with suppress(JabejaError):
            read = parse([text]).axes.get(key, [])
            if list(map(_bare, read)) == list(map(_bare, values)) and _same_kinds(read, values):
                return text
    # A path is taken as it is typed, so it can stand only in the other kind of quotes.
    return f"{key}=" + ",".join(f'"{value}"' for value in values)


def _bare(value: object) -> str:
    return f"[{','.join(map(_bare, value))}]" if isinstance(value, list) else typed(value)


def _same_kinds(one: Sequence[Any], other: Sequence[Any]) -> bool:
    """Tell whether text stayed text, as "1" and "true" do not without quotes."""
    return [isinstance(x, str) for x in one] == [isinstance(x, str) for x in other]


def unquoted(text: str) -> str:
    """Take off the pair of quotes around a text, if it has one."""
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def decimal_comma(key: str, values: list[Any]) -> str | None:
    """Return the numbers that a key's values spell in pairs, if its commas may be decimal ones."""
    fractional = key not in KEYS or isinstance(KEYS[key].default, float)
    whole = all(type(each) is int and each >= 0 for each in values)
    if fractional and whole and len(values) % 2 == 0 and (len(values) == 2 or not any(values[::2])):
        return ",".join(f"{a}.{b}" for a, b in zip(values[::2], values[1::2], strict=True))
    return None


def _read(key: str, text: str, options: Callable[[str], list[str]]) -> list[Any] | Interval:
    documents.check_nesting(text, key)
    if sys.platform == "win32" and key in (*TEXT_KEYS, *FILE_KEYS):
        text = text.replace("\\${", "/${")  # There a backslash ends a folder, and escapes nothing.
    if key in VERBATIM_KEYS and text:
        return [None if text == "null" else text]
    if key in TEXT_KEYS:
        return [None if text in ("", "null") else unquoted(text)]
    if not text:
        raise JabejaError(f"{key}= has no value")
    if key == "search.objective" and re.fullmatch(r"\w+(,\w+)+", text):
        raise JabejaError(f"{key} cannot be swept: for a Pareto front, write {key}=[{text}]")
    if key in LIST_KEYS:
        listed = text[1:-1] if text[0] + text[-1] == "[]" else text
        return [None if listed in ("", "null") else _paths(listed)]
    if key in FILE_KEYS and not _CALL.fullmatch(text):
        return [None if (key, path) == ("preset", "null") else path for path in _paths(text)]
    if key in KEYS and KEYS[key].listed and re.fullmatch(r"\[[^][]*\]", text):
        text = _with_names_quoted(text)
    _refuse_comma_in_number(key, text)
    override = _through_hydra(key, text)
    if isinstance(value := override.value(), IntervalSweep):
        # Hydra makes both ends floats, unless they stand in `int(...)`.
        low, high = cast(tuple[float, float], (value.start, value.end))
        return Interval(low, high, "log" in _tags_in(text), isinstance(low, int))
    if isinstance(value, RangeSweep) and (interval := _too_long_to_list(value)):
        return interval._replace(log="log" in _tags_in(text))
    return value.filter(options(key)) if isinstance(value, Glob) else _values(override)


def _tags_in(text: str) -> set[str]:
    """Find the tags in a value's text. Hydra's own list loses them under `int(...)`."""
    if not re.match(r"\s*\w+\(", text):
        return set()
    lists = re.findall(r"""\btag\(((?:\s*['"]?[^\s,()'"=]+['"]?\s*,)+)""", text)
    return {unquoted(tag.strip()) for listed in lists for tag in listed.split(",")[:-1]}


def _too_long_to_list(sweep: RangeSweep) -> Interval | None:
    """Return a `range(...)` as an interval with a step, if it has more values than a grid may."""
    start, stop, step = cast(tuple[float, float, float], (sweep.start, sweep.stop, sweep.step))
    if not step or not (count := (stop - start) / step) > MOST_RUNS:
        return None
    if math.isinf(count):
        check_size(MOST_RUNS + 1)
    return Interval.stepped(start, start + (math.ceil(round(count, 6)) - 1) * step, step)


def _with_names_quoted(text: str) -> str:
    """Quote the names in a list, such as a table's columns, where Hydra needs that."""
    items = [(quoted or plain).strip() for quoted, plain in _PIECE.findall(text[1:-1])]
    safe = re.compile(rf"""\w+|'.*'|".*"|{_INTERPOLATION}""", re.ASCII)
    return (
        f"[{','.join(each if safe.fullmatch(each) else literal(each) for each in items if each)}]"
    )


def _refuse_comma_in_number(key: str, text: str) -> None:
    """Raise for 0,003 and 1,000, and for 0,8;0,9, none of which is a list of numbers to Hydra."""
    if key not in KEYS or not re.fullmatch(r"\d+([,;]\d+)+", text):
        return
    default = KEYS[key].default
    if isinstance(default, float):
        if re.fullmatch(r"\d+,\d+(;\d+,\d+)+", text) or re.search(r",0\d", text):
            meant = re.sub(r"(\d+),(\d+)", r"\1.\2", text).replace(";", ",")
            raise JabejaError(
                f"{key}={text} has a decimal comma: write {key}={meant}, since a comma separates "
                "values"
            )
    elif isinstance(default, int) and re.fullmatch(r"[1-9]\d{0,2}(,0\d\d)+", text):
        raise JabejaError(
            f"{key}={text} would be several values: write {key}={text.replace(',', '')}"
        )


def _through_hydra(key: str, text: str) -> Override:
    # Hydra lists a whole range to shuffle it, so its size is checked first.
    for inner in re.findall(r"(?<=.)range\([^()]*\)", text) if "shuffle" in text else ():
        _values(_through_hydra(key, inner))
    try:
        override = OverridesParser.create().parse_override(f"key={text}")
    except (HydraException, ValueError, ArithmeticError, RecursionError) as error:
        raise JabejaError(f"cannot read {key}={text}: {_fault(key, text, error)}") from error
    return replace(override, input_line=f"{key}={text}")


def _fault(key: str, text: str, error: Exception) -> str:
    """Say what is wrong with a value, in place of the parser's own words."""
    bare = _QUOTED.sub("x", text)
    if "'" in bare or '"' in bare:
        return "a quote is not closed"
    for opening, closing in ("()", "[]", "{}"):
        if bare.count(opening) != bare.count(closing):
            return f"its {opening} and {closing} do not pair up"
    quoting = f'''to take it as text, write "{key}='...'"'''
    if odd := _NEEDS_QUOTES.search(bare):
        return f"Hydra's grammar has no '{odd[0]}' (a comma separates values); {quoting}"
    if re.search(r"(^|[,(\[])\s*,|,\s*($|[])])", bare):
        return "a value is missing beside a comma"
    for name in re.findall(r"(\w+)\(", bare):
        if name not in _FUNCTIONS:
            meant = suggestion(name, _FUNCTIONS)
            advice = f"did you mean '{meant}'?" if meant else quoting
            return f"Hydra has no function '{name}': {advice}"
    if refusal := re.search(r"while evaluating '.*?': (.*)", str(error)):
        return refusal[1]
    return f"expected a value, A,B,C, a list [A,B] or range(START,STOP,STEP); {quoting}"


def _values(override: Override) -> list[Any]:
    if not override.is_sweep_override():
        return [override.value()]
    try:
        elements = at_most_the_limit(override.sweep_iterator())
    except (HydraException, ValueError, TypeError, ArithmeticError) as error:
        cause = "a range's step cannot be 0" if "zero" in str(error) else error
        raise JabejaError(f"cannot read {override.input_line}: {cause}") from error
    return [
        each  # The others hold Hydra's own wrappers, which `value` takes off.
        if isinstance(each, int | float | str)
        else Override(override.type, override.key_or_group, ValueType.ELEMENT, each).value()
        for each in elements
    ]


def _paths(text: str) -> list[str]:
    """Split at commas, except within quotes, interpolations and the name of a file that exists."""
    pieces = [quoted or plain for quoted, plain in _PIECE.findall(text) if quoted or plain]
    paths = []
    while pieces:
        joined = (",".join(pieces[:end]) for end in range(len(pieces), 0, -1))
        file = next((each for each in joined if documents.exists(each)), None)
        paths.append(file or unquoted(pieces[0].strip()))
        while file and file != pieces[0]:
            pieces[:2] = [f"{pieces[0]},{pieces[1]}"]
        del pieces[0]
    return paths or [text]
