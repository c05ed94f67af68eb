"""The conditions of `where=`, such as `T > 2 * T_min and alpha < 3`.

Python's parser reads the text, and this module computes the result from the syntax tree. It knows
only comparisons, arithmetic, `and`, `or` and `not`, so a condition can run no other code.
"""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, cast

from jabeja.algorithms.table import SETTINGS
from jabeja.core.errors import JabejaError, unknown
from jabeja.core.settings import DIGEST_MARK, PARAMS
from jabeja.runs.record import RESULTS

_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
}
_ORDERINGS: dict[type, Callable[[Any, Any], bool]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_EQUALITIES = (ast.Eq, ast.NotEq, ast.In, ast.NotIn)
_TRUTH_VALUES = {"true": True, "false": False}
_GRAMMAR = "a condition has only keys, values, comparisons, + - * / ** %, and, or and not"

# A part of a condition, as a function of a configuration's values. It gives None where it reads a
# key that the configuration lacks.
Term = Callable[[Mapping[str, Any]], Any]


class Condition:
    """A test of a configuration's values.

    A comparison with a key that a configuration lacks, such as `T` under METIS, is neither true nor
    false, as in SQL. So neither `T > 2` nor `not T > 2` holds for that configuration.

    Args:
        text: The condition, as a user typed it.

    Raises:
        JabejaError: If the text is no condition.

    Example:
        >>> Condition("T > 2 * T_min and policy != local").holds(
        ...     {"T": 3, "T_min": 1, "policy": "hybrid"}
        ... )
        True
    """

    def __init__(self, text: object) -> None:
        self.text = _without_outer_quotes(" ".join(str(text).splitlines()).strip())
        self.keys: list[str] = []  # The keys that it reads, which compiling collects.
        # Each key with a word that is none of its choices, and so must be a user's function.
        self._function_names: list[tuple[str, str]] = []
        try:
            with warnings.catch_warnings(action="ignore"):  # Python warns of a path's backslashes.
                tree = ast.parse(self.text.replace("\\", "\\\\"), mode="eval").body
            self._test = self._compile_test(tree)
            self.canonical = ast.unparse(tree)  # The same for any spacing and kind of quotes.
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            hint = "write == to compare" if _has_lone_equals(self.text) else _GRAMMAR
            raise JabejaError(f"cannot read where={self.text}: {hint}") from error

    @classmethod
    def of_all(cls, texts: Iterable[object]) -> "Condition | None":
        """Join some conditions by `and`, skipping empty ones. Returns None if there are none."""
        parts = [cls(text) for text in dict.fromkeys(texts) if text not in (None, "")]
        if len(parts) > 1:
            return cls(" and ".join(f"({part.text})" for part in parts))
        return parts[0] if parts else None

    def __str__(self) -> str:
        return f"where={self.text}"

    def check_keys(self, known: Collection[str]) -> None:
        """Raise if the condition reads a key that is not among the known ones."""
        for key in self.keys:
            if key in RESULTS and key not in known:
                raise self._error(f"{key} is a result, which is not known before a run")
            if key not in known:
                raise self._error(f"{unknown('key', key, known)} (text goes in single quotes)")

    def check_names(self, configurations: Collection[Mapping[str, Any]]) -> None:
        """Raise if a quoted word is no choice of its key, and no function that is in use."""
        for key, word in self._function_names:
            if not any(word in _names(str(each.get(key))) for each in configurations):
                raise self._error(str(unknown(key, word, SETTINGS[key].choices)))

    def holds(self, values: Mapping[str, Any]) -> bool:
        """Tell whether the condition is true of some values."""
        return self.truth(values) is True

    def truth(self, values: Mapping[str, Any]) -> bool | None:
        """Return whether the condition is true or false, or None if that rests on a missing key."""
        try:
            return cast(bool | None, self._test(values))
        except (ArithmeticError, ValueError) as error:
            read = " ".join(f"{key}={values.get(key)}" for key in self.keys)
            raise self._error(f"it has no value at {read} ({error})") from error

    def _compile_test(self, node: ast.expr) -> Term:
        """Translate a part that must be true or false, which a bare number is not."""
        term = self._term(node)

        def truth(values: Mapping[str, Any]) -> bool | None:
            if (value := term(values)) is None or isinstance(value, bool):
                return value
            raise self._error(f"{ast.unparse(node)} is not true or false: compare it with a value")

        return truth

    def _term(self, node: ast.expr) -> Term:
        """Translate a part of the syntax tree into a function, or raise if it is not allowed."""
        match node:
            case ast.Constant(value=bool() | int() | float() | str() as constant):
                return lambda values: constant
            case ast.Name(id=word) if word in _TRUTH_VALUES:
                return lambda values: _TRUTH_VALUES[word]
            case _ if key := _key_of(node):
                self.keys += [] if key in self.keys else [key]
                return lambda values: values.get(key)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                factor = ast.Constant(-1 if isinstance(sign, ast.USub) else 1)
                return self._arithmetic(operator.mul, factor, operand)
            case ast.BinOp(left=left, op=operation, right=right) if type(operation) in _ARITHMETIC:
                return self._arithmetic(_ARITHMETIC[type(operation)], left, right)
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return _negation(self._compile_test(operand))
            case ast.BoolOp(op=joint, values=operands):
                return _joined(
                    list(map(self._compile_test, operands)), by_or=isinstance(joint, ast.Or)
                )
            case ast.Compare(left=first, ops=relations, comparators=others):
                links = map(self._comparison, [first, *others], relations, others)
                return _joined(list(links), by_or=False)  # As in 1 < T < 3.
        power = "; a power is written **" if "^" in ast.unparse(node) else ""
        raise self._error(f"{ast.unparse(node)} is not allowed: {_GRAMMAR}{power}")

    def _arithmetic(self, operation: Callable[[Any, Any], Any], *nodes: ast.expr) -> Term:
        terms = list(map(self._term, nodes))

        def result(values: Mapping[str, Any]) -> Any:
            if None in (operands := [term(values) for term in terms]):
                return None
            self._require_numbers(operands)
            return _without_noise(operation(*operands))

        return result

    def _comparison(self, left: ast.expr, relation: ast.cmpop, right: ast.expr) -> Term:
        if type(relation) in _ORDERINGS:
            return self._arithmetic(_ORDERINGS[type(relation)], left, right)
        candidates = [right]
        if isinstance(relation, ast.In | ast.NotIn):
            if not isinstance(right, ast.List | ast.Tuple | ast.Set):
                raise self._error("`in` needs a list, as in k in [2, 4]")
            candidates = right.elts
        elif not isinstance(relation, _EQUALITIES):
            raise self._error("write == or != in place of `is`")
        is_among = _joined([self._equality(left, each) for each in candidates], by_or=True)
        return is_among if isinstance(relation, ast.Eq | ast.In) else _negation(is_among)

    def _equality(self, left: ast.expr, right: ast.expr) -> Term:
        terms = self._value_for(_key_of(right), left), self._value_for(_key_of(left), right)

        def equal(values: Mapping[str, Any]) -> bool | None:
            one, other = (term(values) for term in terms)
            if one is None or other is None:
                return None
            if isinstance(one, str) and isinstance(other, str):
                # A user's function is stored as name@digest, and is named without the digest.
                return one in _names(other) or other in _names(one)
            return bool(one == other)

        return equal

    def _value_for(self, key: str, node: ast.expr) -> Term:
        """Translate what a key is compared with. The name of one of its choices needs no quotes."""
        if (setting := SETTINGS.get(key)) is None:
            return self._term(node)
        if isinstance(node, ast.Name) and node.id in setting.choices:
            return self._term(ast.Constant(node.id))
        if isinstance(node, ast.Name) and setting.choices and node.id not in SETTINGS:
            raise self._error(str(unknown(key, node.id, setting.choices)))
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            self._check_text(key, node.value)
        return self._term(node)

    def _check_text(self, key: str, text: str) -> None:
        """Raise if a setting cannot have some text. A function's name is checked later."""
        setting = SETTINGS[key]
        if setting.function and text.isidentifier() and text not in setting.choices:
            self._function_names.append((key, text))
        elif not (setting.function or setting.partition or setting.per_part):
            try:
                setting.check(key, text)
            except JabejaError as error:
                raise self._error(str(error)) from error

    def _require_numbers(self, operands: Iterable[object]) -> None:
        for operand in operands:
            if isinstance(operand, str):
                raise self._error(f"'{operand}' is text, which only ==, != and `in` can compare")

    def _error(self, cause: str) -> JabejaError:
        return JabejaError(f"{self}: {cause}")


def _key_of(node: ast.expr) -> str:
    """Return the key that a part of a syntax tree names, or "" if it is no key."""
    match node:
        case ast.Name(id=key):
            return key
        case ast.Attribute(value=ast.Name(id="params"), attr=name):
            return PARAMS + name
    return ""


def _joined(terms: list[Term], *, by_or: bool) -> Term:
    """Join tests by `or`, or else by `and`. The first that settles the result ends the testing."""

    def result(values: Mapping[str, Any]) -> bool | None:
        undecided = False
        for term in terms:
            if (truth := term(values)) == by_or:
                return by_or
            undecided |= truth is None
        return None if undecided else not by_or

    return result


def _negation(term: Term) -> Term:
    return lambda values: None if (truth := term(values)) is None else not truth


def _without_noise(result: Any) -> Any:
    """Round a float to the twelve digits that a setting has, so that 3 * 0.1 equals 0.3."""
    return float(f"{result:.12g}") if isinstance(result, float) else result


def _names(text: str) -> tuple[str, str]:
    """Return a text as it is, and without the digest of a label."""
    return text, text.rpartition(DIGEST_MARK)[0] or text


def _without_outer_quotes(text: str) -> str:
    """Take off the quotes that Hydra's grammar would need round a whole condition."""
    if quoted := re.fullmatch(r"""(['"])((?:(?!\1)[^\\]|\\.)*)\1""", text):
        return quoted[2].replace(f"\\{quoted[1]}", quoted[1]).strip()
    return text


def _has_lone_equals(text: str) -> bool:
    for comparison in ("==", "!=", "<=", ">="):
        text = text.replace(comparison, "")
    return "=" in text
