"""Tests that tell installed libraries from the user's own code."""

import sys
import sysconfig
from functools import cache
from importlib import util
from pathlib import Path

_PACKAGE_FOLDERS = {"site-packages", "dist-packages"}
_LIBRARY_ROOTS = (Path(sysconfig.get_path("stdlib")).resolve(), Path(__file__).resolve().parents[1])
# Our own version, as the digest of a function that calls jabeja has it. It does not follow the
# releases, since each would then disown the stored runs of such functions.
_OWN_VERSION_IN_DIGESTS = "0.2.0"


def is_library(module_name: str) -> bool:
    """Tell whether the module loaded under this name belongs to Python or to a library."""
    top = module_name.partition(".")[0]
    module = sys.modules.get(top)
    if module is None or top == "__main__":
        return module is None and top in sys.stdlib_module_names
    places = [getattr(module, "__file__", None), *getattr(module, "__path__", ())]
    files = [place for place in places if isinstance(place, str)]
    # A module with no file is built into Python, or was made by an extension.
    return any(map(is_library_file, files)) if files else True


def is_own_module(module_name: str) -> bool:
    """Tell, without importing it, whether a module is one of the user's own files."""
    top = module_name.partition(".")[0]
    if top in sys.modules:
        return not is_library(top)
    spec = util.find_spec(top) if top else None
    places = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
    files = [place for place in places if place and Path(place).exists()]
    return bool(files) and not any(map(is_library_file, files))


@cache
def is_library_file(file: str) -> bool:
    """Tell whether a source file, as a code object names it, is Python's or a library's."""
    if file.startswith("<"):
        return file.startswith("<frozen")
    path = Path(file).resolve()
    return bool(_PACKAGE_FOLDERS & set(path.parts)) or any(map(path.is_relative_to, _LIBRARY_ROOTS))


def library_version(top: str) -> str:
    """Return the version of the library with this import name, or "" for Python's own modules."""
    if top in sys.stdlib_module_names:
        return ""
    if top == "jabeja":
        return _OWN_VERSION_IN_DIGESTS
    if isinstance(version := getattr(sys.modules.get(top), "__version__", None), str):
        return version
    from importlib import metadata

    return " ".join(map(metadata.version, sorted(metadata.packages_distributions().get(top, ()))))
