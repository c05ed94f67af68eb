"""Reading the files in `conf/space/`, and checking the ranges and choices that users give."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from jabeja.algorithms.table import SETTINGS
from jabeja.core.errors import JabejaError, suggestion, unknown
from jabeja.core.files import bundled
from jabeja.core.settings import PARAMS, Setting, Value
from jabeja.runs import documents
from jabeja.runs.grid import flat
from jabeja.runs.keys import SOURCES, is_key
from jabeja.search.space.cases import DRAWN_FIRST, Case, Space, Values
from jabeja.search.space.domains import Choice, Domain, Range
from jabeja.search.space.scaling import FAMILIES, QUANTITIES

_CASE_FIELDS = ("when", "choice", "range", "step", "scale", "never", "times")
_NUMBER = Setting(0.0, "")
_STEP, _WHOLE_STEP = Setting(1.0, "", above=0), Setting(1, "", at_least=1)


def load_space(name: str, folders: Sequence[Path] = ()) -> Space:
    """Read a space by its name or its file's path."""
    path = documents.find("space", name, [*folders, bundled("conf") / "space"])
    document = _read_document(path)
    try:
        if not isinstance(where := document.pop("where", None) or "", str):
            raise JabejaError("`where` must be a condition, such as T > 2 * T_min")
        starts = _starts(document.pop("starts", []))
        document = flat(document)
        cases = {
            key: [case_of(key, each) for each in (entry if isinstance(entry, list) else [entry])]
            for key, entry in document.items()
            if isinstance(entry, list | dict)
        }
        fixed = {key: checked(key, value) for key, value in document.items() if key not in cases}
        for key in fixed.keys() & QUANTITIES.keys():  # A fixed quantity must still be drawn.
            cases[key] = [Case(Choice((fixed.pop(key),)))]
        searched = {key: each for key, each in cases.items() if each}
        return Space(path.stem, searched, fixed, starts, where)
    except JabejaError as error:
        raise JabejaError(f"{path}: {error}") from error


def _read_document(path: Path) -> dict[str, Any]:
    """Read a space's file. One in another tuner's format is refused, with an example of ours."""
    refusal = JabejaError(
        f"{path} is not a YAML space, which has lines such as `alpha: {{range: [1, 3]}}`: "
        f"{bundled('conf') / 'space' / 'core.yaml'} is an example"
    )
    try:
        document = documents.read(path)
    except JabejaError:
        if path.suffix in (".yaml", ".yml"):  # YAML's error names the line.
            raise
        raise refusal from None
    known = [*SETTINGS, *QUANTITIES, *SOURCES, "params", "starts", "where"]
    if document and not any(is_key(key) or suggestion(key, known) for key in document):
        raise refusal
    return document


def choice_of(key: str, values: Iterable[Any]) -> Choice:
    """Check the values that a key may take. None stays, and stands for the key's default."""
    _check_searchable(key)
    # The command line gives a group's null as text. Stored studies have that text for these keys.
    is_group = key in SETTINGS and SETTINGS[key].choices and key not in DRAWN_FIRST
    nulls = (None, "null") if is_group else (None,)
    listed: list[Any] = [None if value in nulls else checked(key, value) for value in values]
    return Choice(tuple(dict.fromkeys(listed)))


def range_of(
    key: str, low: Any, high: Any, *, whole: bool = False, step: Any = None, **shape: Any
) -> Range:
    """Check a key's range. `shape` is its `scale` and `never`."""
    low, high = checked(key, low), checked(key, high)
    if isinstance(low, str | bool) or isinstance(high, str | bool):
        raise JabejaError(f"{key} is no number: give it a choice of values, not a range")
    if shape.get("never"):
        checked(key, 0)
    whole = whole or (isinstance(low, int) and not key.startswith(PARAMS))
    if step is not None:
        is_fractional = key.startswith(PARAMS) or not whole
        step = (_STEP if is_fractional else _WHOLE_STEP).check(f"the step of {key}", step)
        if not (steps := math.floor(round((high - low) / step, 6))):
            raise JabejaError(f"{key}: a step of {step:g} leaves one value of {low:g} to {high:g}")
        whole = isinstance(low, int) and float(step).is_integer()
        high = round(low + steps * step) if whole else float(f"{low + steps * step:.12g}")
    try:
        return Range(low, high, whole=whole, step=step or 0, **shape)
    except JabejaError as error:
        raise JabejaError(f"{key}: {error}") from error


def case_of(key: str, entry: object) -> Case:
    """Check one entry of a space, such as `{"range": [1, 3], "scale": "log"}`."""
    if not isinstance(entry, Mapping):
        raise JabejaError(f"{key} needs {{range: [LOW, HIGH]}} or {{choice: [A, B, ...]}}")
    for name in entry.keys() - _CASE_FIELDS:
        raise JabejaError(f"{key}: {unknown('field', name, _CASE_FIELDS)}")
    match {name: value for name, value in entry.items() if name != "when"}:
        case {"choice": [_, *_] as values, **rest} if not rest:
            domain: Domain = choice_of(key, values)
        case {"range": [low, high], **rest} if "choice" not in rest:
            if not isinstance(never := rest.get("never", 0), int | float):
                raise JabejaError(f"{key}: never={never} must be a share, such as 0.5")
            scale = str(rest.get("scale", "linear"))
            domain = range_of(key, low, high, step=rest.get("step"), scale=scale, never=never)
        case _:
            return case_of(key, None)
    when = _conditions(key, entry.get("when", {}))
    return Case(domain, when, _power(key, entry["times"], domain) if "times" in entry else None)


def _conditions(key: str, when: object) -> dict[str, tuple[Value, ...]]:
    """Check a case's `when`, and replace each family of options in it by its members."""
    if not isinstance(when, dict):
        raise JabejaError(f"{key}: `when` must look like {{annealing: [exp, custom]}}")
    conditions = {}
    for other, listed in when.items():
        values = choice_of(other, listed if isinstance(listed, list) else [listed]).values
        if other in SETTINGS:
            named = (member for value in values for member in FAMILIES.get(str(value), [value]))
            values = tuple(SETTINGS[other].check(other, value) for value in named)
        conditions[other] = values
    return conditions


def checked(key: str, value: Any) -> Any:
    """Return the value of a setting or a quantity in canonical form, checked on its own."""
    _check_searchable(key)
    if key.startswith(PARAMS) and is_key(key):  # The planner holds it against its default's type.
        value = value.item() if hasattr(value, "item") else value
        return value if isinstance(value, str | int) else _NUMBER.check(key, value)
    declarations = {**SETTINGS, **QUANTITIES}
    # The planner checks a name, which may also be that of a file or of an option of the user's.
    return str(value) if declarations[key].choices else declarations[key].check(key, value)


def _check_searchable(key: str) -> None:
    if key == "seed":
        raise JabejaError("a search picks its runs' seeds: for another search, set search.seed")
    if key in SOURCES:
        raise JabejaError(f"{key} cannot be searched: run one search for each value")
    if not (is_key(key) or key in QUANTITIES):
        raise unknown("setting", key, [*SETTINGS, *QUANTITIES])


def _starts(entries: object) -> tuple[Values, ...]:
    if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
        raise JabejaError("`starts` must list values to try first, such as {alpha: 2, coolings: 1}")
    return tuple({key: checked(key, x) for key, x in flat(each).items()} for each in entries)


def _power(key: str, text: object, domain: Domain) -> tuple[float, str]:
    base, _, exponent = (word.strip() for word in str(text).partition("^"))
    numeric = exponent in SETTINGS and type(SETTINGS[exponent].default) in (int, float)
    if not (numeric and re.fullmatch(r"\d{1,9}(\.\d+)?", base) and float(base) > 0):
        raise JabejaError(f"{key}: `times` must look like 3^alpha")
    if not isinstance(domain, Range) or domain.spacing or domain.scale != "log":
        raise JabejaError(f"{key}: `times` needs a range of fractional numbers with scale: log")
    return float(base), exponent
