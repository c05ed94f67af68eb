"""Static analysis of a function: its source text, and the outside names that it uses."""

import ast
import dis
import linecache
import types
import warnings
from collections.abc import Iterator
from functools import lru_cache

_LOADS = ("LOAD_GLOBAL", "LOAD_NAME")

DottedName = tuple[str, ...]  # A name and the attributes that follow it, as in `np.linalg.norm`.


def nested(code: types.CodeType) -> Iterator[types.CodeType]:
    """Yield a code object, and those of all functions, classes and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from nested(constant)


@lru_cache(maxsize=1024)  # The check for state asks again after every run.
def names_read(function_code: types.CodeType) -> list[DottedName]:
    """List the global and enclosed names that a function reads, in one order in every Python."""
    found, enclosed = set(), function_code.co_freevars
    for code in nested(function_code):
        steps = [s for s in dis.get_instructions(code) if s.opname != "EXTENDED_ARG"]
        for at, step in enumerate(steps):
            loads_cell = step.opname.startswith("LOAD") and step.opname.endswith("_DEREF")
            if step.opname in _LOADS or (loads_cell and step.argval in enclosed):
                end = at + 1
                while steps[end].opname in ("LOAD_ATTR", "LOAD_METHOD"):
                    end += 1
                found.add(tuple(each.argval for each in steps[at:end]))
    return sorted(found)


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
