"""The files that `depends=` names as part of a user's function."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from jabeja.core.errors import JabejaError
from jabeja.core.file_digests import current_digest
from jabeja.core.files import matching
from jabeja.graphs.text import user_path

# The folders and files that change with no edit to a program.
_BY_PRODUCTS, _STORES = ("__pycache__", ".git"), ("runs.sqlite", "studies.sqlite")


class Depends:
    """Some paths, folders and globs, and the content that their files had at first.

    Raises `JabejaError` if one of them names no file, or a file that cannot be read. Paths are kept
    as text, which is quicker for every run to go through, and unpickles on any system.
    """

    def __init__(self, entries: Sequence[object]) -> None:
        # The patterns are absolute, since a worker may have another working folder.
        self._patterns = [str(user_path(str(entry)).absolute()) for entry in entries]
        self._first: dict[str, str] = {}
        for entry, pattern in zip(entries, self._patterns, strict=True):
            if not (digests := _digests_of(pattern)):
                raise JabejaError(f"depends={entry} holds or matches no file")
            for file, digest in digests.items():
                if not digest:
                    raise JabejaError(f"depends={entry}: cannot read {_shown(file)}")
            self._first |= digests

    def contents(self) -> list[str]:
        """Describe each file by its name and first content. Its folder does not count."""
        return sorted({f"{Path(file).name} {digest}" for file, digest in self._first.items()})

    def changed_file(self) -> str:
        """Name a file that has changed, come or gone since, or else return ""."""
        now: dict[str, str] = {}
        for pattern in self._patterns:
            now |= _digests_of(pattern)
        changed = [file for file, _ in now.items() ^ self._first.items()]
        return _shown(min(changed)) if changed else ""


def _digests_of(pattern: str) -> dict[str, str]:
    """Digest each file that a path, a folder or a glob names."""
    path = Path(pattern)
    found = [path] if os.path.exists(path) else matching(path)  # noqa: PTH110 - It never raises.
    files = [str(each) for each in found if each.is_file()]
    files += [file for each in found if each.is_dir() for file in _files_below(str(each))]
    return {file: current_digest(file) for file in files}


def _files_below(folder: str) -> Iterator[str]:
    """Yield the files below a folder, but for by-products, stores and linked folders."""
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name in _BY_PRODUCTS or entry.name.startswith(_STORES):
                continue
            if entry.is_dir(follow_symlinks=False):
                yield from _files_below(entry.path)
            elif entry.is_file():
                yield entry.path


def _shown(file: str) -> str:
    return file.removeprefix(f"{Path.cwd()}{os.sep}")
