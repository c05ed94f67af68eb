"""`key=value` arguments in Hydra's grammar, with paths taken as they are typed."""

import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from jabeja.config import grammar
from jabeja.config.grammar import INTERPOLATION, Options
from jabeja.config.schema import GROUPS, flat_key
from jabeja.core.errors import JabejaError, warn
from jabeja.core.text import typed
from jabeja.runs import documents
from jabeja.runs.keys import FILE_KEYS, KEYS, is_key
from jabeja.runs.request import Interval, Overrides

# Hydra's grammar rejects or splits much that a path may hold, so these bypass it.
TEXT_KEYS = (
    "results", "csv", "trace", "partition", "partition_ids", "plot", "picture", "out",
    "graph_encoding", "backend.address", "search.storage", "search.space", "search.name",
    "search.sampler", "search.start_from", "measure", "name",
)  # fmt: skip
# `FILE_KEYS` bypass it too, and take several values with commas between them.
LIST_KEYS = ("search.test", "depends", "within")  # One list, with or without its brackets.
VERBATIM_KEYS = ("where",)  # Keys with a grammar of their own, in which quotes matter.

_CALL = re.compile(r"(glob|choice|sort|shuffle)\(.*\)")
_PIECE = re.compile(rf"""\s*('[^']*'|"[^"]*")\s*(?:,|$)|((?:{INTERPOLATION}|[^,])*)(?:,|$)""")


def parse(arguments: Iterable[str]) -> Overrides:
    """Read each key's values from a command line. The last of a key wins, with a warning."""
    arguments = list(arguments)
    parsed = read_layers(arguments)
    warn_of_repeats(arguments)
    return parsed


def read_layers(
    arguments: Iterable[str], options: Options = lambda key: [], *, deletions: bool = False
) -> Overrides:
    """Read each key's values, where a later argument is meant to replace an earlier one.

    `options` lists what `glob` chooses from, and `deletions` allows `~key`.
    """
    parsed = Overrides()
    for argument in arguments:
        name, equals, text = argument.partition("=")
        deleting = deletions and name.startswith("~")
        key = name[1:] if deleting else name.lstrip("+")
        if not key or not (equals or deleting):
            raise JabejaError(f"cannot read '{argument}': expected key=value")
        for earlier in (parsed.axes, parsed.intervals, parsed.deleted, parsed.tags, parsed.texts):
            earlier.pop(key, None)
        if name.startswith("+"):
            parsed.appended.add(key)
        if deleting:
            parsed.deleted[key] = parse_value(key, text) if equals else None
            continue
        values = _read(key, text, options)
        if isinstance(values, Interval):
            parsed.intervals[key] = values
        elif values:
            parsed.axes[key] = values
        else:
            raise JabejaError(f"{key}={text} has no values")
        if key in (*TEXT_KEYS, *VERBATIM_KEYS, *LIST_KEYS, *FILE_KEYS):
            parsed.texts[key] = text
        if key not in (*TEXT_KEYS, *VERBATIM_KEYS) and (tags := grammar.tags_in(text)):
            parsed.tags[key] = tags
    return parsed


def key_of(argument: str) -> str:
    """Return the key of an argument, without any `+` or `~`."""
    return argument.partition("=")[0].lstrip("+~")


def warn_of_repeats(arguments: Iterable[str]) -> None:
    """Warn of each key that is given different values, of which all but the last are lost."""
    by_key: dict[str, list[str]] = {}
    for argument in arguments:
        by_key.setdefault(key_of(argument), []).append(argument.lstrip("+"))
    for key, (*earlier, last) in by_key.items():
        # An argument that only unsets the key loses nothing by being replaced.
        lost = [each for each in earlier if each not in (last, f"~{key}", f"{key}=null")]
        if lost:
            advice = _all_at_once(key, [*lost, last])
            warn(f"{key} is given more than once, and only {last} counts{advice}")


def _all_at_once(key: str, arguments: Sequence[str]) -> str:
    """Say how one argument can hold what several do, if it can."""
    texts = dict.fromkeys(argument.partition("=")[2] for argument in arguments)
    are_values = all(text and not grammar.is_call(text) for text in texts)
    if key in VERBATIM_KEYS:
        return ": join the conditions by `and`"
    if are_values and (key in LIST_KEYS or is_key(flat_key(key))):
        return f": for several values, write {key}={','.join(texts)}"
    return ""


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
    if all(type(value) in (int, float, bool) for value in values):  # Numbers need no parser.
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


def _read(key: str, text: str, options: Options) -> list[Any] | Interval:
    """Read the text after `key=`, in the way that suits the kind of key."""
    documents.check_nesting(text, key)
    if key in TEXT_KEYS:
        return [_one_text(text)]
    if not text:
        raise JabejaError(f"{key}= has no value")
    if key in VERBATIM_KEYS:
        return [None if text == "null" else text]
    if key in LIST_KEYS:
        return [_one_list(text)]
    if key in FILE_KEYS:
        return _files(key, text, options)
    return _settings(key, text, options)


def _one_text(text: str) -> str | None:
    """Read a text in which a comma separates nothing, such as the path of an output."""
    return None if text in ("", "null") else unquoted(_with_folders_kept(text))


def _one_list(text: str) -> list[str] | None:
    """Read a list of names or paths, which may come with or without its brackets."""
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1]
    return None if text in ("", "null") else _paths(text)


def _files(key: str, text: str, options: Options) -> list[Any] | Interval:
    """Read names or paths with commas between them, or a call such as `glob(*)` that lists some."""
    text = _with_folders_kept(text)
    if _CALL.fullmatch(text):
        return grammar.read_values(key, text, options)
    has_default = key in KEYS and key not in GROUPS  # The composer reads a group's `null` itself.
    return [None if has_default and path == "null" else path for path in _paths(text)]


def _settings(key: str, text: str, options: Options) -> list[Any] | Interval:
    """Read values in Hydra's grammar, unless a comma among them cannot mean a sweep."""
    if key == "search.objective" and re.fullmatch(r"\w+(,\w+)+", text):
        raise JabejaError(f"{key} cannot be swept: for a Pareto front, write {key}=[{text}]")
    _refuse_comma_in_number(key, text)
    is_one_list = re.fullmatch(r"\[[^][]*\]", text)
    if is_one_list and key in KEYS and KEYS[key].listed:
        text = _with_names_quoted(text)
    return grammar.read_values(key, text, options)


def _with_folders_kept(path: str) -> str:
    """On Windows, keep the backslash that ends a folder from escaping an interpolation."""
    return path.replace("\\${", "/${") if sys.platform == "win32" else path


def _with_names_quoted(text: str) -> str:
    """Quote the names in a list, such as a table's columns, where Hydra needs that."""
    items = [(quoted or plain).strip() for quoted, plain in _PIECE.findall(text[1:-1])]
    safe = re.compile(rf"""\w+|'.*'|".*"|{INTERPOLATION}""", re.ASCII)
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
