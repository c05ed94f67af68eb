"""Static analysis of a function: its source text, and the outside names that it uses."""

import ast
import dis
import linecache
import types
import warnings
from collections.abc import Iterator
from typing import NamedTuple

_LOADS = ("LOAD_GLOBAL", "LOAD_NAME")
_STORES = ("STORE_GLOBAL", "DELETE_GLOBAL")
CHANGING_METHODS = {
    "add", "append", "appendleft", "clear", "discard", "extend", "fill", "insert", "pop",
    "popitem", "popleft", "remove", "reverse", "setdefault", "sort", "update",
}  # fmt: skip


class Use(NamedTuple):
    """One use of a global or enclosed name."""

    path: tuple[str, ...]  # The name and the attributes that follow it, as in `np.linalg.norm`.
    assigned: bool  # Whether the name, or an attribute or item of its value, is assigned to.


def nested(code: types.CodeType) -> Iterator[types.CodeType]:
    """Yield a code object, and those of all functions, classes and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from nested(constant)


def uses(function: types.FunctionType) -> list[Use]:
    """List the function's uses of global and enclosed names, in the same order in every Python."""
    found, enclosed = set(), function.__code__.co_freevars
    for code in nested(function.__code__):
        steps = [s for s in dis.get_instructions(code) if s.opname != "EXTENDED_ARG"]
        for at, step in enumerate(steps):
            outer = step.opname.endswith("_DEREF") and step.argval in enclosed
            if step.opname in _STORES or (outer and not step.opname.startswith("LOAD")):
                found.add(Use((step.argval,), assigned=True))
            elif step.opname in _LOADS or outer:
                end = at + 1
                while steps[end].opname in ("LOAD_ATTR", "LOAD_METHOD"):
                    end += 1
                path = tuple(each.argval for each in steps[at:end])
                found.add(Use(path, _assigns([each.opname for each in steps[end : end + 3]])))
    return sorted(found)


def _assigns(following: list[str]) -> bool:
    """Tell whether the opcodes after `x` mean `x.a = `, `x.a += `, `x[i] = ` or `x[i] += `."""
    to_item = following[0].startswith("LOAD") and (
        following[1] == "STORE_SUBSCR" or following[1:] == ["COPY", "COPY"]
    )
    return to_item or following[0] == "STORE_ATTR" or following[:2] == ["COPY", "LOAD_ATTR"]


def imports(function: types.FunctionType) -> list[str]:
    """List the modules that the function imports when it is called."""
    steps = (step for code in nested(function.__code__) for step in dis.get_instructions(code))
    return sorted({step.argval for step in steps if step.opname == "IMPORT_NAME"})


def text_of(function: types.FunctionType) -> str:
    """Return the function's source, or its bytecode if no source compiles to this code.

    Source is preferred because it is the same in every version of Python. It is compiled and
    compared because its file may have been edited since the function was defined.
    """
    code = function.__code__
    file = "".join(linecache.getlines(code.co_filename, function.__globals__))
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(file)
            compiled = compile(tree, code.co_filename, "exec", dont_inherit=True)
    except (SyntaxError, ValueError):
        return _bytecode(code)
    place = code.co_name, code.co_firstlineno
    on_line = [each for each in nested(compiled) if (each.co_name, each.co_firstlineno) == place]
    if code not in on_line:
        return _bytecode(code)
    nodes = (node for node in ast.walk(tree) if _place(node) == place)
    # Several lambdas can share a line.
    return repr([on_line.index(code), *(ast.get_source_segment(file, node) for node in nodes)])


def _place(node: ast.AST) -> tuple[str, int] | None:
    if isinstance(node, ast.FunctionDef):
        return node.name, min([node.lineno, *(each.lineno for each in node.decorator_list)])
    return ("<lambda>", node.lineno) if isinstance(node, ast.Lambda) else None


def _bytecode(code: types.CodeType) -> str:
    constants = [_bytecode(c) if isinstance(c, types.CodeType) else c for c in code.co_consts]
    names = code.co_names, code.co_varnames, code.co_freevars, code.co_argcount
    return repr([code.co_code, code.co_exceptiontable, names, constants])
