"""The one place that opens and decodes users' files, so that every reader sees clean text."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from jabeja.core.errors import JabejaError, warn
from jabeja.core.text import counted, series
from jabeja.graphs.archives import read_bytes

_WIDE_ENCODINGS = {  # By byte-order mark, or else by the zeros beside the first characters.
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"([^\0]\0){3}": "utf-16-le",
    rb"(\0[^\0]){3}": "utf-16-be",
}
_FAILED_DOWNLOADS = {
    rb"(?is)(<\?xml.*?)?<(!doctype html|!--|html|head|body|h1)": "an HTML page, not data: "
    "download the raw file again",
    rb"[45]\d\d:? [A-Z][A-Za-z ]+\s*$": "a web server's error message: download the file again",
    rb"version https://git-lfs": "a Git LFS pointer: fetch the file itself with 'git lfs pull'",
    rb"[./]*(git/)?annex/objects/": "a git-annex pointer: fetch the file with 'git annex get'",
}
_BINARIES = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "a workbook or an office document: save it as CSV",
    rb"\x80[\x02-\x05]": "a pickle, which could run code if loaded: save it in another format",
    rb"MATLAB \d": "a MATLAB file: save the matrix as Matrix Market",
    rb"\x89HDF": "an HDF5 file: save the edges as CSV",
    rb"ARROW1": "a Feather file: save it as Parquet or CSV",
    rb"(RD[AX]\d\n)?X\n\0": "an R data file: save the edges with write.csv",
}
_CONTAINER = re.compile(rb"PK\x03\x04|PAR1\x15|\x93NUMPY")  # Binary formats that hold graphs.
_XML_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']((?i:iso-8859|windows)-\d+)""")
_UNDECODED = re.compile("[\udc80-\udcff]+")
# Three stray bytes in a row, one that is rare or unused in cp1252, or any beside another script.
_NOT_WESTERN = re.compile(
    "[\udc80-\udcff]{3}|[\udc81-\udc83\udc86-\udc89\udc8d\udc8f\udc90\udc9d]|"
    "[\u0180-\u1fff\u3000-\ud7ff]"
)
_BLOCK_BYTES = 2**18  # Small enough for a block's working arrays to stay in the processor's cache.
_MOST_SPANS = 8  # A note lists so many runs of lines.


@dataclass
class Text:
    """A file's content, and the notes of what its reader changed or assumed.

    `data` is UTF-8 with Unix line ends. Bytes of an unknown code page stay in it as they were,
    since they matter only where they are part of a name (see `legible`).
    """

    path: Path
    data: bytes
    notes: list[str] = field(default_factory=list)

    @property
    def is_binary(self) -> bool:
        """Whether `data` is no text, but a workbook, Parquet or NumPy file, byte for byte."""
        return _CONTAINER.match(self.data) is not None

    def error(self, line: int, cause: str) -> JabejaError:
        return JabejaError(f"{self.path}, line {line}: {cause}")

    def truncated(self, promise: str, found: str) -> JabejaError:
        """Make the error for a file that ends before all that its header promises."""
        return self.error(self.last_line, f"truncated: {promise}, and {found}")

    def note_skipped(self, lines: Sequence[int], what: str) -> None:
        """Note how many lines were skipped, if any, and which. `what` is like "the title"."""
        if lines:
            were = "was" if len(lines) == 1 else "were"
            count = counted(len(lines), "line")
            self.notes.append(f"{count} {were} skipped: {what} on {listed_lines(lines)}")

    def decoded(self, start: int = 0) -> str:
        """Decode the content from an offset on. Stray bytes become surrogates, for `legible`."""
        return self.data[start:].decode(errors="surrogateescape")

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1

    @property
    def last_line(self) -> int:
        return self.line_at(len(self.data) - 1)

    def blocks(self, first_line: int = 1) -> Iterator[tuple[int, bytes]]:
        """Yield blocks of whole lines, less the last line end, with their first line's number."""
        start = 0
        for _ in range(first_line - 1):
            start = self.data.find(b"\n", start) + 1 or len(self.data)
        while start < len(self.data):
            end = self.data.find(b"\n", start + _BLOCK_BYTES)
            block = self.data[start:end] if end >= 0 else self.data[start:].removesuffix(b"\n")
            yield first_line, block
            first_line += block.count(b"\n") + 1
            start += len(block) + 1

    def legible(self, name: str, remedy: str = "save the file as UTF-8") -> str:
        """Read a name's stray bytes as Western European, with a note, or refuse other scripts."""
        stray = _UNDECODED.search(name)
        if stray is None:
            return name
        if _NOT_WESTERN.search(name):
            line = self.line_at(self.data.find(stray[0].encode(errors="surrogateescape")))
            raise self.error(line, f"the text is in an unknown code page: {remedy}")
        note = f"read as cp1252, as it is not UTF-8 (if wrong, {remedy})"
        if note not in self.notes:
            self.notes.append(note)
        return _as_western(name)


@contextmanager
def open_text(
    path: str | os.PathLike[str], encoding: str | None = None, *, allow_binary: bool = False
) -> Iterator[Text]:
    """Open a user's file. Pass its notes to `announce` once the block has succeeded."""
    file = user_path(path)
    try:
        text = Text(file, read_bytes(file))
        if not (allow_binary and text.is_binary):
            for pattern, what in _BINARIES.items():
                if re.match(pattern, text.data):
                    raise JabejaError(f"{file}: this is {what}")
            _decode(text, encoding)
            _refuse_non_data(text)
        yield text
    except MemoryError:
        raise JabejaError(f"{file}: there is not enough memory to read it") from None


def read_text(path: str | os.PathLike[str]) -> str:
    """Read a small file's text with Unix line ends, however it was compressed or encoded."""
    with open_text(path) as text:
        return _as_western(text.decoded())


def announce(subject: object, notes: list[str]) -> None:
    """Give one warning with all the notes, if there are any."""
    if notes:
        warn(f"{subject}: {'; '.join(notes)}")


def user_path(typed: str | os.PathLike[str]) -> Path:
    """Resolve a typed path: expand `~` and, if need be, take backslashes for separators."""
    for spelling in (os.fspath(typed), os.fspath(typed).replace("\\", "/")):
        # Unlike pathlib's, these two never raise for an odd name.
        path = os.path.expanduser(spelling)  # noqa: PTH111
        if os.path.exists(path):  # noqa: PTH110
            return Path(path)
    return Path(typed)


def tidy(text: str) -> str:
    """Normalise text that looks the same: NFC, plain spaces and no byte-order marks."""
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\xa0", " "))


def shown(cell: str | bytes) -> str:
    """Shorten, escape and quote a piece of a user's file, for a message."""
    text = cell.decode(errors="replace") if isinstance(cell, bytes) else cell
    return repr(text if len(text) <= 40 else text[:40] + "...")


def listed_lines(lines: Sequence[int]) -> str:
    """Write rising line numbers, as in "lines 2, 5 to 9 and 12". Of very many, write the first."""
    spans: list[list[int]] = []
    for line in lines:
        if spans and spans[-1][-1] == line - 1:
            spans[-1].append(line)
        else:
            spans.append([line])
    words = []
    for span in spans[:_MOST_SPANS]:
        words += [f"{span[0]} to {span[-1]}"] if len(span) > 2 else list(map(str, span))
    if more := sum(map(len, spans[_MOST_SPANS:])):
        words.append(f"{more:,} more")
    return f"{'line' if len(lines) == 1 else 'lines'} {series(words)}"


def _as_western(text: str) -> str:
    return _UNDECODED.sub(
        lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", errors="replace"), text
    )


def _decode(text: Text, encoding: str | None) -> None:
    data = text.data
    if data.startswith(codecs.BOM_UTF8):
        encoding = None
    elif not encoding and (declared := _XML_ENCODING.match(data)):
        encoding = declared[1].decode()
    encoding = next((x for mark, x in _WIDE_ENCODINGS.items() if re.match(mark, data)), encoding)
    try:
        if encoding:
            data = tidy(data.decode(str(encoding))).encode()
        elif not data.isascii():
            data = tidy(data.decode(errors="surrogateescape")).encode(errors="surrogateescape")
    except LookupError:
        raise JabejaError(f"graph_encoding={encoding} is unknown: try utf-8 or cp1252") from None
    except UnicodeError as error:
        line = text.line_at(getattr(error, "start", 0))
        raise text.error(line, f"the text is not valid {encoding}") from error
    if b"\r" in data:  # Python's csv module doubles the \r on Windows, if used carelessly.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data.startswith(b"```"):  # Copied from Markdown.
        data = re.sub(rb"(?m)^```.*", b"", data)
    text.data = data.removesuffix(b"\x1a")  # DOS marks the end of a file.


def _refuse_non_data(text: Text) -> None:
    if not text.data or text.data.isspace():
        raise text.error(1, "the file is empty")
    if (zero := text.data.find(b"\0")) >= 0:
        cause = "binary data, where text (plain, or in gzip, bzip2, xz, zip or tar) should be"
        raise text.error(text.line_at(zero), cause)
    prefix = text.data[:1000].lstrip()
    for pattern, what in _FAILED_DOWNLOADS.items():
        if re.match(pattern, prefix) and not re.search(rb"<graph|<gexf", prefix):
            raise text.error(1, f"this is {what}")
