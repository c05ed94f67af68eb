"""Reads a value in Hydra's grammar, such as `1,2` or `range(1,3,0.5)`, and explains its faults.

Hydra parses the text. A range is listed here, since Hydra 1.3 gets two things wrong: it adds up
binary fractions, so that `range(0.1,0.4,0.1)` includes 0.4, and `sort` can change a range's values.
"""

import math
import random
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, cast

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import (
    ChoiceSweep,
    Glob,
    IntervalSweep,
    Override,
    RangeSweep,
    ValueType,
)
from hydra.errors import HydraException

from jabeja.core.errors import JabejaError, suggestion
from jabeja.runs.grid import MOST_RUNS, check_size
from jabeja.runs.request import Interval

FUNCTIONS = (
    "range", "choice", "interval", "glob", "tag", "sort", "shuffle", "int", "float", "str", "bool",
)  # fmt: skip
INTERPOLATION = r"\$\{(?:[^{}]|\{[^{}]*\})*\}"
_QUOTED = re.compile(rf"""'[^']*'|"[^"]*"|{INTERPOLATION}|\\.""")
_NEEDS_QUOTES = re.compile(r"[^\w\s/\\+.$%*@?|:,()\[\]{}=-]", re.ASCII)
_REORDERING = re.compile(r"\b(sort|shuffle)\s*\(")
_KINDS = {"str": "text", "list": "a list", "dict": "a mapping"}  # By the names of their types.

# Lists the names that `glob` chooses from for a key.
Options = Callable[[str], list[str]]


def read_values(key: str, text: str, options: Options) -> list[Any] | Interval:
    """List the values that a text stands for, or return its interval if they cannot be listed."""
    override = _parsed(key, text)
    sweep, is_log = override.value(), "log" in tags_in(text)
    if isinstance(sweep, IntervalSweep):
        # Hydra makes both ends floats, unless they stand in `int(...)`.
        low, high = cast(tuple[float, float], (sweep.start, sweep.end))
        return Interval(low, high, is_log, isinstance(low, int))
    if isinstance(sweep, RangeSweep):
        return _range(key, text, sweep, is_log)
    if isinstance(sweep, Glob):
        return sweep.filter(options(key))
    if isinstance(sweep, ChoiceSweep):
        sweep.shuffle &= _last_reordering(text) != "sort"  # Hydra 1.3 would shuffle after sorting.
        return [_unwrapped(override, element) for element in override.sweep_iterator()]
    return [sweep]


def is_call(text: object) -> bool:
    """Tell whether a text opens with a call of one of the grammar's functions."""
    call = re.match(r"\s*(\w+)\s*\(", text) if isinstance(text, str) else None
    return call is not None and call[1] in FUNCTIONS


def tags_in(text: str) -> set[str]:
    """Find the tags in a value's text. Hydra's own list loses them under `int(...)`."""
    if not re.match(r"\s*\w+\(", text):
        return set()
    lists = re.findall(r"""\btag\(((?:\s*['"]?[^\s,()'"=]+['"]?\s*,)+)""", text)
    return {tag.strip().strip("'\"") for listed in lists for tag in listed.split(",")[:-1]}


def _range(key: str, text: str, sweep: RangeSweep, is_log: bool) -> list[Any] | Interval:
    """List a range in the order that was asked for. One too long for a grid is an interval."""
    written = cast(RangeSweep, _parsed(key, _without_sorting(text)).value())
    numbers = cast(tuple[float, ...], (written.start, written.stop, written.step))
    if any(math.isnan(number) for number in numbers if isinstance(number, float)):
        raise JabejaError(f"cannot read {key}={text}: nan has no place in a range")
    if any(abs(number) == math.inf for number in numbers):
        check_size(MOST_RUNS + 1)
    if written.step == 0:
        raise JabejaError(f"cannot read {key}={text}: a range's step cannot be 0")

    start, stop, step = (Fraction(str(number)) for number in numbers)  # So 0.1 is just a tenth.
    count = math.ceil((stop - start) / step)
    kind = int if all(isinstance(number, int) for number in numbers) else float
    if count > MOST_RUNS:
        return Interval.stepped(kind(start), kind(start + (count - 1) * step), kind(step), is_log)
    values = [kind(start + index * step) for index in range(count)]
    for conversion in getattr(written, "transformers", ()):  # How Hydra 1.4 applies `int(...)`.
        values = list(map(conversion, values))

    if _last_reordering(text) == "sort":
        values.sort(reverse=sweep.step < 0)
    elif _last_reordering(text) == "shuffle":
        random.shuffle(values)
    return values


def _last_reordering(text: str) -> str:
    """Return "sort" or "shuffle", if the text has any. The outermost is applied last."""
    outermost = _REORDERING.search(text)
    return outermost[1] if outermost else ""


def _without_sorting(text: str) -> str:
    """Put `shuffle` in the place of each `sort`, since that leaves a range's ends as written."""
    text = re.sub(r",\s*reverse\s*=\s*\w+|\breverse\s*=\s*\w+\s*,", "", text)
    return _REORDERING.sub("shuffle(", text)


def _unwrapped(override: Override, element: Any) -> Any:
    """Take Hydra's wrappers, such as that of a quoted text, off one element of a sweep."""
    if isinstance(element, int | float | str):
        return element
    return Override(override.type, override.key_or_group, ValueType.ELEMENT, element).value()


def _parsed(key: str, text: str) -> Override:
    try:
        return OverridesParser.create().parse_override(f"key={text}")
    except (HydraException, ValueError, ArithmeticError, RecursionError) as error:
        raise JabejaError(f"cannot read {key}={text}: {_fault(key, text, error)}") from error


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
        if name not in FUNCTIONS:
            meant = suggestion(name, FUNCTIONS)
            advice = f"did you mean '{meant}'?" if meant else quoting
            return f"Hydra has no function '{name}': {advice}"
    if "${" in text and "mismatch type" in str(error):
        return "its function needs a number, and can take ${...} only in hydra.sweeper.params"
    if wrong_argument := _wrong_argument(key, text, error):
        return wrong_argument
    if refusal := re.search(r"while evaluating '.*?': (.*)", str(error)):
        return refusal[1]
    return f"expected a value, A,B,C, a list [A,B] or range(START,STOP,STEP); {quoting}"


def _wrong_argument(key: str, text: str, error: Exception) -> str:
    """Say which function was given a kind of value that it cannot take, or return ""."""
    call = re.search(r"while evaluating '(\w+)\(", str(error))
    mismatch = re.search(r"mismatch type argument \S+ (\w+)", str(error))
    # A conversion such as `int(null)` checks no type, and fails an assertion.
    if not (call and (mismatch or "AssertionError while" in str(error))):
        return ""
    function, kind = call[1], mismatch[1] if mismatch else "NoneType"
    if kind != "NoneType" or not re.search(r"\bnull\b", text, re.IGNORECASE):
        return f"{function}(...) cannot take {_KINDS.get(kind, 'such a value')} there"
    plain_choice = re.fullmatch(r"\s*choice\(([^()]*)\)\s*", text)
    values = plain_choice[1] if plain_choice else "A,B,null"
    return f"{function}(...) cannot take null: write {key}={values}"
