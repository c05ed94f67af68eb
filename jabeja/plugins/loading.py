"""Loading of a user's function, given as an object or as `FILE.py:NAME`, and its label."""

import importlib
import linecache
import os
import re
import sys
import types
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from jabeja.core.errors import JabejaError, unknown
from jabeja.core.libraries import is_library
from jabeja.core.settings import DIGEST_MARK
from jabeja.core.user_function import Signature, UserFunction, at_users_line
from jabeja.graphs.text import read_text, user_path
from jabeja.plugins.format_1 import former_digest
from jabeja.plugins.identity import FunctionHasher
from jabeja.plugins.objects import Indescribable
from jabeja.plugins.params import declared_params

_REFERENCE = re.compile(rf"(.*\.py)(?::([^:{DIGEST_MARK}]*)(?:{DIGEST_MARK}(.*))?)?", re.DOTALL)
_DIGEST_LENGTH = 10
_MODULE = "user_functions"  # No import finds it, so its functions travel to workers by value.


def names_function(value: object) -> bool:
    """Tell whether a setting's value is a function, or has the form `FILE.py[:NAME]`."""
    return callable(value) or (isinstance(value, str) and bool(_REFERENCE.fullmatch(value)))


def load_function(
    source: str | Callable[..., Any], signature: Signature, texts: Sequence[str] = ()
) -> UserFunction:
    """Load a function, check its arguments, and label it by all that it reads.

    `source` is a function, `FILE.py:NAME`, `FILE.py:NAME@DIGEST`, or `FILE.py` if that defines just
    one. `texts` are the run's params that are text: a file that one names is part of a
    partitioner's identity. Raises `JabejaError` if the function is not the one with that digest.
    """
    text, prefix, wanted = "", "", None
    if isinstance(source, str):
        file, name, wanted = _REFERENCE.fullmatch(source).groups()  # type: ignore[union-attr]
        path = user_path(file)
        text, prefix = read_text(path), f"{path.name}:"
        function, preset = _unwrapped(_pick(path, _execute(path, text), name))
    else:
        function, preset = _unwrapped(source)
    name = prefix + function.__name__

    hasher = FunctionHasher(function, signature.pure)
    try:
        digest, unrecorded = hasher.digest(texts)[:_DIGEST_LENGTH], ""
    except Indescribable as reason:
        digest, unrecorded = os.urandom(16).hex()[:_DIGEST_LENGTH], str(reason)
    former = former_digest(function, text)
    if wanted is not None and wanted not in (digest, former):
        raise JabejaError(
            f"{source} names another version of the function, which is now "
            f"{name}{DIGEST_MARK}{digest}: restore that version, or drop {DIGEST_MARK}{wanted}"
        )
    label, former_label = f"{name}{DIGEST_MARK}{digest}", f"{name}{DIGEST_MARK}{former}"
    loaded = UserFunction(label, function, former_label, unrecorded, tuple(hasher.modules))
    loaded = replace(loaded, params=declared_params(loaded, signature, preset))
    return replace(loaded, like=signature.like(loaded))


def _unwrapped(value: Any) -> tuple[types.FunctionType, dict[str, Any]]:
    """Return the plain function inside a numba or partial one, and the preset keywords."""
    preset = value.keywords if isinstance(value, partial) and not value.args else None
    function = value if preset is None else value.func
    if not isinstance(function := getattr(function, "py_func", function), types.FunctionType):
        raise JabejaError(f"{value!r} is not a plain Python function: call it from one")
    return function, preset or {}


def _execute(path: Path, text: str) -> dict[str, Any]:
    """Run the file as a module, and return its names."""
    module = types.ModuleType(_MODULE)
    module.__file__ = str(path)
    # The function's identity, and any traceback, must see the text that was really run.
    linecache.cache[str(path)] = len(text), None, text.splitlines(keepends=True), str(path)
    try:
        with _importing_beside(path, module):
            exec(compile(text, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise at_users_line(error, str(path)) from error
    return vars(module)


@contextmanager
def _importing_beside(path: Path, module: types.ModuleType) -> Iterator[None]:
    """Let a file import its neighbours, and forget them after, so that an edit is always seen."""
    folder, known, caching = str(path.resolve().parent), set(sys.modules), sys.dont_write_bytecode
    sys.modules[_MODULE] = module  # `dataclass` looks up a class's module there.
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = True  # A .pyc file misses an edit made within the same second.
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = caching
        for name in [name for name in sys.modules.keys() - known if not is_library(name)]:
            del sys.modules[name]
        sys.path.remove(folder)
        if folder not in sys.path:  # For imports inside a function, where it can hide no library.
            sys.path.append(folder)


def _pick(path: Path, names: dict[str, Any], name: str | None) -> Any:
    """Return the file's function of this name or, without a name, its only function."""
    functions = {
        key: value
        for key, value in names.items()
        if isinstance(getattr(value, "py_func", value), types.FunctionType | partial)
    }
    if name in functions:
        return functions[name]
    own = {k: f for k, f in functions.items() if getattr(f, "__module__", "") == _MODULE}
    if not (candidates := own or functions):
        raise JabejaError(f"{path} defines no function")
    if name:
        raise JabejaError(f"{path}: {unknown('function', name, candidates)}")
    if len(candidates) > 1:
        raise JabejaError(f"{path} defines {', '.join(candidates)}: name one, as {path}:NAME")
    return next(iter(candidates.values()))
