"""Where the bundled data lives, and how every output file is named and written."""

import os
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
        raise JabejaError(f"cannot write {path}: {error.strerror or error}") from error


def write_text(path: Path, text: str) -> None:
    """Replace `path` atomically, with the same bytes on every platform."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode("utf-8", errors="backslashreplace"))
