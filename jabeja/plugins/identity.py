"""A digest of a user's function: of its source, and of the value of everything that it reads.

Whatever cannot be described by value raises `Indescribable`, so equal digests mean equal behaviour.
"""

import builtins
import hashlib
import importlib
import inspect
import os
import re
import sys
import types
from collections.abc import Iterable
from typing import Any

import numpy as np

from jabeja.core.libraries import is_library, is_library_file, is_own_module, library_version
from jabeja.plugins import code
from jabeja.plugins.objects import (
    Indescribable,
    Opaque,
    ingredients,
    is_generator,
    is_machinery,
    library_name,
)

# The libraries that a pure function may call, and the names in them that it may not.
_PURE_LIBRARIES = {
    "abc", "bisect", "builtins", "cmath", "collections", "copy", "copyreg", "dataclasses",
    "decimal", "enum", "fractions", "functools", "heapq", "itertools", "math", "numba", "numbers",
    "numpy", "operator", "pandas", "scipy", "statistics", "types", "typing",
}  # fmt: skip
_RANDOM = re.compile(r"\b_?(random|secrets|uuid|rvs|qmc)\b")
_IMPURE = re.compile(
    r"\b(open|input|id|hash|io|load\w*|genfromtxt|fromfile|memmap|read_\w+|now|today)\b"
)
# Names that reach values which no static analysis can find.
_DYNAMIC = re.compile(
    r"builtins\.(eval|exec|globals|__import__)$|importlib\b|sys\.(modules|argv)|os\.(getenv|environ)"
)
_OUTSIDE = re.compile(r"(subprocess|ctypes|cffi)\b|(os|posix|nt)\.(system|popen|exec|\w*spawn)")
_SCALARS = (type(None), bool, int, float, complex, str, bytes, range, type(...))


class FunctionHasher:
    """The hash of a user's function, fed with its source and every value that it can reach.

    A function that need not be `pure` may call any library and start programs. Its digest then
    also covers those libraries' versions. The files that it uses are observed while it runs.
    """

    def __init__(self, function: types.FunctionType, pure: bool) -> None:
        self.modules: set[str] = set()  # The names of the modules whose values were hashed.
        self._function, self._pure = function, pure
        self._hash = hashlib.sha256()
        self._seen: dict[int, tuple[int, object]] = {}  # Holding an object keeps its id unique.
        self._libraries: set[str] = set()
        self._leaves_python = False

    def digest(self, depends: Iterable[str]) -> str:
        """Return the digest, which also covers those of `depends`, or raise `Indescribable`."""
        try:
            self._add_function(self._function)
        except RecursionError:
            raise Indescribable("reads a value that is nested too deeply to be recorded") from None
        if not self._pure:
            for top in sorted(self._libraries):
                self._write(top, library_version(top))
            # A release that observed nothing may have stored another build's runs without this.
            self._write(*["observed"] * self._leaves_python, *depends)
        return self._hash.hexdigest()

    def _add_function(self, function: types.FunctionType) -> None:
        self._add_code(function)
        self._add_attached(function)
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        scope = vars(builtins) | function.__globals__
        scope |= {name: cell.cell_contents for name, cell in cells if cell != types.CellType()}
        for path in code.names_read(function.__code__):
            self._add_use(path, scope)

    def _add_code(self, function: types.FunctionType) -> None:
        self._write("function", code.text_of(function))
        self.modules.add(function.__module__)
        for each in code.nested(function.__code__):
            if "rvs" in each.co_names:  # A method of SciPy's distributions.
                self._check_draws("rvs")
        for name in code.imports(function):
            self._add_import(name, function)

    def _add_attached(self, function: types.FunctionType) -> None:
        """Hash the values that the function object holds: its defaults and its attributes."""
        self._add_all([function.__defaults__, function.__kwdefaults__, vars(function)])

    def _add_use(self, path: code.DottedName, scope: dict[str, Any]) -> None:
        """Hash the value of a name such as `a.b.c`. Of a module, only the part read counts."""
        (name, *rest), dotted = path, ".".join(path)
        value = scope.get(name)
        self._write(dotted, str(name in scope))
        while rest and isinstance(value, types.ModuleType):
            if is_library(value.__name__) and sys.modules.get(value.__name__) is value:
                self._add_library(".".join([value.__name__, *rest]))
                return
            self.modules.add(value.__name__)
            if rest[0] not in vars(value) and "__getattr__" in vars(value):
                raise Indescribable(f"reads {dotted}, whose value cannot be recorded")
            value = vars(value).get(rest.pop(0))
        try:
            self._add(value)
        except Opaque:
            raise Indescribable(f"reads {dotted}, whose value cannot be recorded") from None

    def _add_import(self, name: str, function: types.FunctionType) -> None:
        if is_own_module(name):
            raise Indescribable(f"imports {name} inside the function, and not at the top")
        try:
            importlib.import_module(name)
        except Exception:  # The run will report the import's own error.
            raise Indescribable(f"imports {name}, which cannot be loaded") from None
        # The module is a local name there, so any name in the code may be its attribute.
        for each in code.nested(function.__code__):
            for attribute in each.co_names:
                self._add_library(f"{name}.{attribute}", recorded=False)

    def _add_library(self, dotted: str, recorded: bool = True) -> None:
        top = dotted.partition(".")[0]
        self._check_draws(dotted)
        impure = top.lstrip("_") not in _PURE_LIBRARIES or _IMPURE.search(dotted)
        if _DYNAMIC.match(dotted) or (self._pure and impure):
            name = dotted.removeprefix("builtins.") if recorded else top
            raise Indescribable(f"uses {name}, whose result cannot be recorded")
        self._libraries.add(top)
        self._leaves_python |= bool(_OUTSIDE.match(dotted))
        if recorded:  # The submodules in between are left out, as they move between versions.
            self._write("library", top.lstrip("_"), dotted.rpartition(".")[2])

    def _check_draws(self, name: str) -> None:
        if not _RANDOM.search(name):
            return
        if self._pure:
            raise Indescribable("draws random numbers of its own")
        # A function that takes the run's seed is trusted to draw its random numbers from it.
        if "seed" not in inspect.signature(self._function).parameters:
            raise Indescribable("draws random numbers of its own, and takes no `seed`")

    def _add(self, value: Any) -> None:
        if type(value) in _SCALARS:
            self._write(repr(value))
        elif type(value) is tuple:
            self._write("tuple")
            self._add_all(value)
        elif id(value) in self._seen:
            self._write("again", str(self._seen[id(value)][0]))
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add_object(value)

    def _add_all(self, values: Iterable[Any]) -> None:
        self._write("(")
        for value in values:
            self._add(value)
        self._write(")")

    def _add_object(self, value: Any) -> None:
        kind = type(value)
        if kind in (list, dict, types.MappingProxyType):
            self._write(kind.__name__)
            self._add_all(value if kind is list else value.items())
        elif kind in (set, frozenset):
            self._write("set")
            self._add_all(sorted(value, key=repr))
        elif kind is np.ndarray or isinstance(value, np.generic):
            self._write(str(value.dtype.descr), str(value.shape))
            self._add(value.tolist() if value.dtype.hasobject else value.tobytes())
        elif is_generator(value):
            raise Indescribable("draws random numbers from a generator that outlives a run")
        elif isinstance(value, os.PathLike):
            if self._pure:
                raise Indescribable(f"may read {os.fspath(value)}, which can change")
            self._add(os.fspath(value))
        elif isinstance(value, types.ModuleType):
            self._add_module(value)
        elif kind is types.FunctionType and not is_library_file(value.__code__.co_filename):
            self._add_function(value)
        elif name := library_name(value):
            self._add_library(name)
        elif isinstance(value, type):
            self._add_class(value)
        else:
            self._add_all(ingredients(value))

    def _add_module(self, module: types.ModuleType) -> None:
        """Hash a module that is passed around whole, so that any part of it may be read."""
        if not is_library(module.__name__):
            self.modules.add(module.__name__)
            self._add_all(each for each in vars(module).items() if not each[0].startswith("__"))
        elif self._pure:
            raise Opaque
        else:
            self._add_library(module.__name__)

    def _add_class(self, kind: type) -> None:
        if not kind.__flags__ & (1 << 9):  # Not a heap type: it is written in C.
            raise Opaque
        self.modules.add(kind.__module__)
        members = (each for each in vars(kind).items() if not is_machinery(*each))
        self._add_all([kind.__bases__, *members])

    def _write(self, *texts: str) -> None:
        for text in texts:
            self._hash.update(f"{len(text)}:{text}".encode(errors="backslashreplace"))
