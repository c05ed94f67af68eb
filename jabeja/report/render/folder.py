"""A report's folder, in which no file is touched that a report did not write."""

import re
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from jabeja.core.errors import JabejaError
from jabeja.core.files import IMAGE_FORMATS, replacing, write_text
from jabeja.report.render.document import Block, render

_MANIFEST = ".report-files"
_OURS = re.compile(r"README\.md|(figures|tables)/[\w-]+\.(png|svg|pdf|md|csv|tex)", re.ASCII)


def check(folder: Path, names: Iterable[str] = ("README.md",)) -> None:
    """Raise if writing these files would destroy someone else's."""
    if folder.exists() and not folder.is_dir():
        raise JabejaError(f"{folder} is a file: give out= a folder")
    present = [name for name in names if (folder / name).exists()]
    # Read second, because a report that is being published lists each file before writing it.
    for name in sorted(set(present) - _read_manifest(folder)):
        raise JabejaError(
            f"{folder / name} was not written by a report: move it, or choose a folder with out="
        )


def publish(
    blocks: Iterable[Block],
    folder: Path,
    formats: Sequence[str] = IMAGE_FORMATS,
    committed: bool = False,
) -> None:
    """Replace the folder's report. Each file changes at once, and only when all are ready."""
    with tempfile.TemporaryDirectory() as scratch:
        render(blocks, Path(scratch), formats, committed)
        paths = (path for path in Path(scratch).rglob("*") if path.is_file())
        files = {path.relative_to(scratch).as_posix(): path.read_bytes() for path in paths}
    check(folder, files)
    earlier = _read_manifest(folder)
    _write_manifest(folder, earlier | files.keys())  # An interrupted report still owns its files.
    for name in sorted(files, reverse=True):  # The page comes after all that it links to.
        with replacing(folder / name) as target:
            target.write_bytes(files[name])
    for name in earlier - files.keys():
        (folder / name).unlink(missing_ok=True)
    _write_manifest(folder, files)


def _read_manifest(folder: Path) -> set[str]:
    path = folder / _MANIFEST
    lines = path.read_text("utf-8-sig", errors="replace").split() if path.is_file() else []
    return set(filter(_OURS.fullmatch, lines))


def _write_manifest(folder: Path, names: Iterable[str]) -> None:
    write_text(folder / _MANIFEST, "".join(f"{name}\n" for name in sorted(names)))
