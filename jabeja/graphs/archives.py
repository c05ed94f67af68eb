"""Reading a file's bytes and unpacking them, within the size limits."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

from jabeja.core.errors import JabejaError
from jabeja.graphs import limits

_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    rb"\x1f\x8b": lambda packed: gzip.GzipFile(fileobj=packed),
    rb"BZh\d(1AY&SY|\x17rE8P)": bz2.BZ2File,
    rb"\xfd7zXZ\x00": lzma.LZMAFile,
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
_CLUTTER = re.compile(r"(^|/)(\.[^/.]|__MACOSX/|readme|licen[cs]e)", re.IGNORECASE)
_DOCUMENT_PARTS = {"[Content_Types].xml", "META-INF/manifest.xml"}
_MAX_LAYERS = 3
_TOO_LARGE = f"is larger than the limit of {limits.MAX_BYTES >> 30} GiB"


def read_bytes(path: Path) -> bytes:
    """Read a plain file, or one in gzip, bzip2, xz, zip or tar, which is told by its content.

    A workbook or a NumPy archive stays a zip, once its members are known to keep to the limits.
    """
    try:
        data = _read(path)
        size = len(data)
        for _ in range(_MAX_LAYERS + 1):
            if (inner := _unpack(data, size)) is None:
                return data
            data = inner
        raise JabejaError("is an archive within archives: unpack it first")
    except JabejaError as cause:  # The helpers leave it to this function to name the file.
        raise JabejaError(f"{path}: {cause}") from None
    except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError) as error:
        detail = str(error).partition("\n")[0]
        raise JabejaError(f"{path}: the archive is truncated or damaged ({detail})") from error


def _read(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise JabejaError("is a folder, not a file")
        if path.stat().st_size > limits.MAX_BYTES:
            raise JabejaError(_TOO_LARGE)
        with path.open("rb") as file:
            return _drain(file.read, lambda: limits.MAX_BYTES)
    except (OSError, ValueError) as error:
        raise JabejaError(f"cannot be read ({getattr(error, 'strerror', error)})") from error


def _unpack(data: bytes, size_on_disk: int) -> bytes | None:
    """Remove one layer of compression or archiving. Return None if there is none to remove."""
    packed = io.BytesIO(data)

    def allowance() -> int:
        consumed = min(packed.tell(), size_on_disk)
        return limits.FREE_INFLATION_BYTES + limits.MAX_INFLATION * consumed

    for magic, decompress in _COMPRESSIONS.items():
        if re.match(magic, data):
            with decompress(packed) as stream:
                return _drain(stream.read, allowance)
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(packed) as archive:
            names = [name for name in archive.namelist() if not name.endswith("/")]
            if _DOCUMENT_PARTS.isdisjoint(names) and not all(x.endswith(".npy") for x in names):
                return _extracted(archive, archive.getinfo(_only_graph(names)), allowance)
            left = limits.FREE_INFLATION_BYTES + limits.MAX_INFLATION * size_on_disk
            if sum(member.file_size for member in archive.infolist()) > limits.MAX_BYTES:
                raise JabejaError(_TOO_LARGE)
            for member in archive.infolist():
                left -= len(_extracted(archive, member, partial(int, left)))
            return None
    if data[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in data[:257]:
        with tarfile.open(fileobj=packed, mode="r:") as tar:
            files = {each.name: each for each in tar if each.isfile()}
            entry = files[_only_graph(list(files))]
            return data[entry.offset_data : entry.offset_data + entry.size]
    return None


def _extracted(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, allowance: Callable[[], int]
) -> bytes:
    # zipfile inflates its other methods in one piece, whatever size is asked for.
    if member.compress_type > zipfile.ZIP_DEFLATED or member.flag_bits & 1:
        raise JabejaError("is encrypted or packed in an unusual way: unpack it first")
    with archive.open(member) as file:
        return _drain(file.read, allowance)


def _drain(read: Callable[[int], bytes], allowance: Callable[[], int]) -> bytes:
    content = io.BytesIO()
    while block := read(2**20):
        content.write(block)
        if content.tell() > limits.MAX_BYTES:
            raise JabejaError(_TOO_LARGE)
        if content.tell() > allowance():
            raise JabejaError(
                f"inflates beyond the limit of {limits.MAX_INFLATION} times its size: "
                "if you trust it, unpack it first"
            )
    return content.getvalue()


def _only_graph(names: list[str]) -> str:
    names = [name for name in names if not _CLUTTER.search(name)]
    if any(re.search(r"(^|/)meta\.", name) for name in names):  # As KONECT packs a graph.
        names = [name for name in names if re.search(r"(^|/)out\.", name)] or names
    if len(names) != 1:
        raise JabejaError(f"holds {len(names)} files {names[:5]}: unpack the one that you mean")
    return names[0]
