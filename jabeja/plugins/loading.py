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
from jabeja.core.files import content_digest, matching
from jabeja.core.libraries import is_library
from jabeja.core.settings import DIGEST_LENGTH, DIGEST_MARK
from jabeja.core.user_function import Signature, UserFunction, at_users_line
from jabeja.graphs.text import read_text, user_path
from jabeja.plugins.format_1 import former_digest
from jabeja.plugins.identity import FunctionHasher
from jabeja.plugins.objects import Indescribable, uncompiled
from jabeja.plugins.params import declared_params

_REFERENCE = re.compile(rf"(.*\.py)(?::([^:{DIGEST_MARK}]*)(?:{DIGEST_MARK}(.*))?)?", re.DOTALL)
_BY_PRODUCTS, _STORES = ("__pycache__", ".git"), ("runs.sqlite", "studies.sqlite")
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

    hasher, contents = FunctionHasher(function, signature.pure), _digests_of(depends)
    try:
        digest, unrecorded = hasher.digest(contents)[:DIGEST_LENGTH], ""
    except Indescribable as reason:
        digest, unrecorded = os.urandom(16).hex()[:DIGEST_LENGTH], str(reason)
    label, former = (f"{name}{DIGEST_MARK}{x}" for x in (digest, former_digest(function, text)))
    loaded = UserFunction(label, function, former, unrecorded, tuple(hasher.modules))
    loaded = replace(loaded, params=declared_params(loaded, signature, preset))
    loaded = versioned(replace(loaded, like=signature.like(loaded), has_depends=bool(depends)))
    if wanted is not None and f"{name}{DIGEST_MARK}{wanted}" not in (loaded.label, former):
        raise JabejaError(
            f"{source} names another version of the function, which is now {loaded.label}: "
            f"restore that version, or drop {DIGEST_MARK}{wanted}"
        )
    return loaded


def load_callable(source: str) -> Any:
    """Load `FILE.py:NAME`, which may be a class too, with no check of its arguments."""
    file, name, _ = _REFERENCE.fullmatch(source).groups()  # type: ignore[union-attr]
    path = user_path(file)
    names = _execute(path, read_text(path))
    return names[name] if isinstance(names.get(name), type) else _pick(path, names, name)


def _digests_of(depends: Sequence[object]) -> list[str]:
    """Digest each file that some paths, folders and globs name. Its folder does not count."""
    digests = set()
    for entry in depends:
        path = user_path(str(entry))
        found = [path] if os.path.exists(path) else matching(path)  # noqa: PTH110 - It never raises.
        paths = (each for top in found for each in (top, *_inside(top)))
        if not (files := [each for each in paths if each.is_file()]):
            raise JabejaError(f"depends={entry} holds or matches no file")
        for file in files:
            if not (digest := content_digest(file)):
                raise JabejaError(f"depends={entry}: cannot read {file}")
            digests.add(f"{file.name} {digest}")
    return sorted(digests)


def _inside(folder: Path) -> Iterator[Path]:
    """Yield all that lies below a folder, but for what changes with no edit to a program."""
    for each in folder.iterdir() if folder.is_dir() else ():
        if not (each.name in _BY_PRODUCTS or each.name.startswith(_STORES)):
            yield from (each, *([] if each.is_symlink() else _inside(each)))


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
    own = {k: f for k, f in functions.items() if getattr(f, "__module__", "") == _MODULE}
    if not (candidates := own or functions):
        raise JabejaError(f"{path} defines no function")
    if name:
        raise JabejaError(f"{path}: {unknown('function', name, candidates)}")
    if len(candidates) > 1:
        raise JabejaError(f"{path} defines {', '.join(candidates)}: name one, as {path}:NAME")
    return next(iter(candidates.values()))
