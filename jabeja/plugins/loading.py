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
from jabeja.core.settings import DIGEST_LENGTH, DIGEST_MARK
from jabeja.core.user_function import Signature, UserFunction, at_users_line
from jabeja.graphs.text import read_text, user_path
from jabeja.plugins.depends import Depends
from jabeja.plugins.format_1 import former_digest
from jabeja.plugins.identity import FunctionHasher
from jabeja.plugins.objects import Indescribable, uncompiled
from jabeja.plugins.params import declared_params
from jabeja.plugins.state import StateWatch

_REFERENCE = re.compile(rf"(.*\.py)(?::([^:{DIGEST_MARK}]*)(?:{DIGEST_MARK}(.*))?)?", re.DOTALL)
_MODULE = "user_functions"  # No import finds it, so its functions travel to workers by value.


def names_function(value: object) -> bool:
    """Tell whether a setting's value is a function, or has the form `FILE.py[:NAME]`."""
    return callable(value) or (isinstance(value, str) and bool(_REFERENCE.fullmatch(value)))


def load_function(
    source: str | Callable[..., Any],
    signature: Signature,
    depends: Sequence[object] = (),
    versioned: Callable[[UserFunction], UserFunction] = lambda function: function,
) -> UserFunction:
    """Load a function, check its arguments, and label it by all that it reads.

    `source` is a function, `FILE.py:NAME`, `FILE.py:NAME@DIGEST`, or `FILE.py` if that defines just
    one. `depends` names further files that are part of it, and `versioned` may give it the label of
    a later build. Raises `JabejaError` if the function is not the one with that digest.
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

    hasher, files = FunctionHasher(function, signature.pure), Depends(depends)
    former = f"{name}{DIGEST_MARK}{former_digest(function, text)}"
    try:
        label = f"{name}{DIGEST_MARK}{hasher.digest(files.contents())[:DIGEST_LENGTH]}"
        loaded = UserFunction(label, function, former, state_change=StateWatch(function).change)
    except Indescribable as reason:
        loaded = UserFunction(_random_label(name), function, former, unrecorded=str(reason))
    if depends:
        loaded = replace(loaded, has_depends=True, depends_change=files.changed_file)
    params = declared_params(loaded, signature, preset)
    loaded = replace(loaded, modules=tuple(hasher.modules), params=params)
    loaded = replace(loaded, like=signature.like(loaded))
    if loaded.state_change and (change := loaded.state_change()):  # `like` may have called it.
        loaded = uncacheable(loaded, change)
    loaded = versioned(loaded)
    if wanted is not None and f"{name}{DIGEST_MARK}{wanted}" not in (loaded.label, former):
        raise JabejaError(
            f"{source} names another version of the function, which is now {loaded.label}: "
            f"restore that version, or drop {DIGEST_MARK}{wanted}"
        )
    return loaded


def uncacheable(function: UserFunction, reason: str) -> UserFunction:
    """Give a function a random label, which no stored run has and no later command will ask for."""
    name = function.label.rpartition(DIGEST_MARK)[0]
    return replace(function, label=_random_label(name), unrecorded=reason, origin="")


def load_callable(source: str) -> Any:
    """Load `FILE.py:NAME`, which may be a class too, with no check of its arguments."""
    file, name, _ = _REFERENCE.fullmatch(source).groups()  # type: ignore[union-attr]
    path = user_path(file)
    names = _execute(path, read_text(path))
    return names[name] if isinstance(names.get(name), type) else _pick(path, names, name)


def _random_label(name: str) -> str:
    return f"{name}{DIGEST_MARK}{os.urandom(16).hex()[:DIGEST_LENGTH]}"


def _unwrapped(value: Any) -> tuple[types.FunctionType, dict[str, Any]]:
    """Return the plain function inside a numba or partial one, and the preset keywords."""
    preset = value.keywords if isinstance(value, partial) and not value.args else None
    function = value if preset is None else value.func
    if not isinstance(function := uncompiled(function), types.FunctionType):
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
        if isinstance(uncompiled(value), types.FunctionType | partial)
    }
    if name in functions:
        return functions[name]
    if name in names:
        raise JabejaError(f"{path}: {name} is no function, but a {type(names[name]).__name__}")
    own = {k: f for k, f in functions.items() if getattr(f, "__module__", "") == _MODULE}
    if not (candidates := own or functions):
        raise JabejaError(f"{path} defines no function")
    if name:
        raise JabejaError(f"{path}: {unknown('function', name, candidates)}")
    if len(candidates) > 1:
        raise JabejaError(f"{path} defines {', '.join(candidates)}: name one, as {path}:NAME")
    return next(iter(candidates.values()))
