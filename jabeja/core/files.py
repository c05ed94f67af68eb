"""Where the bundled data lives, and how files are found, told apart and written."""

import glob
import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jabeja.core.errors import JabejaError
from jabeja.core.text import series

_PACKAGE = Path(__file__).resolve().parents[1]

IMAGE_FORMATS = ("png", "svg", "pdf")


def bundled(folder: str) -> Path:
    """Find `conf`, `graphs` or `sweeps`: inside the package in a wheel, beside it in a clone."""
    installed = _PACKAGE / "data" / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder


def check_image(shown_as: str, path: Path) -> None:
    """Raise unless a file's name ends in an image format. `shown_as` is how the user gave it."""
    if path.suffix[1:].lower() not in IMAGE_FORMATS:
        endings = series((f".{each}" for each in IMAGE_FORMATS), "or")
        raise JabejaError(f"{shown_as} must end in {endings}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path` only once the block has succeeded."""
    try:
        if path.exists() and not path.is_file() and not path.is_dir():
            yield path  # A pipe or a device has no old content to protect.
            return
        target = path.resolve()  # Write through a link, and leave it a link.
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = target.with_name(f".{os.urandom(16).hex()}.part")
        try:
            yield scratch
            scratch.replace(target)
        finally:
            with suppress(OSError):
                scratch.unlink()
    except OSError as error:
        # Windows locks a file for as long as some programs show it.
        locked = sys.platform == "win32" and isinstance(error, PermissionError) and path.is_file()
        hint = " (is it open in another program, such as a spreadsheet?)" if locked else ""
        raise JabejaError(f"cannot write {path}: {error.strerror or error}{hint}") from error


def write_text(path: Path, text: str) -> None:
    """Replace `path` atomically, with the same bytes on every platform."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode("utf-8", errors="backslashreplace"))


def content_digest(path: Path) -> str:
    """Return a digest of a file's content, or "" if it cannot be read."""
    try:
        with path.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()[:16]
    except OSError:
        return ""


def matching(pattern: Path) -> list[Path]:
    """List the paths that a glob matches. A folder that exists, such as `a [v2]`, is no pattern."""
    folder = next((each for each in pattern.parents if os.path.isdir(each)), Path())  # noqa: PTH112
    rest = str(pattern.relative_to(folder))
    return [folder / each for each in glob.glob(rest, root_dir=folder, recursive=True)]  # noqa: PTH207
