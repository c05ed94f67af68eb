"""Lines of blank-separated numbers, as METIS and Matrix Market have them, read block by block."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs.checks import first, weight_fault
from jabeja.graphs.tables.decimals import plain_exponents
from jabeja.graphs.text import Text, shown

_COMMENT = re.compile(rb"[%#].*")
_CONTENT = re.compile(rb"^[ \t]*+([^%#\s][^%#\n]{0,9999})", re.MULTILINE)


class Rows(NamedTuple):
    """The lines of one block of text that hold numbers."""

    lines: NDArray[np.int64]  # The line numbers in the file.
    positions: NDArray[np.int64]  # Each line's index among the lines that are no comments.
    counts: NDArray[np.int64]  # How many of `values` each line holds.
    values: NDArray[np.float64]
    seen: int  # The count of lines so far that are no comments, empty ones too.


def first_lines(text: Text, count: int) -> Iterator[tuple[int, list[bytes]]]:
    """Yield the number and the words of the first lines that are neither empty nor comments."""
    line, offset = 1, 0
    for match in islice(_CONTENT.finditer(text.data), count):
        line += text.data.count(b"\n", offset, match.start())
        offset = match.start()
        yield line, match[1].split()


def scan(text: Text, first_line: int) -> Iterator[Rows]:
    """Yield the numbers from `first_line` on, block by block. The first block is always empty."""
    seen = 0
    nothing = np.empty(0, dtype=np.int64)
    yield Rows(nothing, nothing, nothing, np.empty(0), seen)
    for line, block in text.blocks(first_line):
        counts, values = _integers(block) or _numbers(text, line, block)
        lines = line + np.flatnonzero(counts > 0)
        counts = counts[counts >= 0]
        filled = np.flatnonzero(counts)
        yield Rows(lines, seen + filled, counts[filled], values, seen + len(counts))
        seen += len(counts)


def checked_ids(
    text: Text, lines: NDArray[np.int64], ids: NDArray[np.float64], nodes: int, noun: str
) -> NDArray[np.int32]:
    """Return the two ids on each line as integers. They may count from 0 or from 1."""
    if (at := first(~((ids >= 0) & (ids <= nodes) & (ids == np.rint(ids))))) is not None:
        cause = f"{noun} {ids.flat[at]:.15g} is out of range (whole numbers from 1 to {nodes})"
        raise text.error(lines[at // 2], cause)
    return ids.astype(np.int32)


def check_weights(text: Text, lines: NDArray[np.int64], weights: NDArray[np.float64]) -> None:
    if fault := weight_fault(weights):
        raise text.error(lines[fault[0]], fault[1])


def _integers(block: bytes) -> tuple[NDArray[np.int64], NDArray[np.float64]] | None:
    """Parse plain integers fast, into each line's count and all values. None for other text."""
    if block.translate(None, b"0123456789 \t\n"):
        return None
    characters = np.frombuffer(b"\n" + block + b"\n", dtype=np.uint8)
    digit = characters > ord(" ")
    ends = np.flatnonzero(digit[:-1] > digit[1:])
    counts = np.diff(np.searchsorted(ends, np.flatnonzero(characters == ord("\n"))))
    values = np.fromstring(block, dtype=np.int64, sep=" ")[: len(ends)]
    overflowed = values.max(initial=0) == np.iinfo(np.int64).max
    return None if overflowed else (counts, values.astype(np.float64))


def _numbers(text: Text, line: int, block: bytes) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Parse any numbers into each line's count, which is -1 for a comment, and all values."""
    bare = _COMMENT.sub(b"", block)
    counts = np.array([len(each.split()) for each in bare.split(b"\n")], dtype=np.int64)
    if len(bare) < len(block):
        counts[(counts == 0) & [bool(each.strip()) for each in block.split(b"\n")]] = -1
    words = (
        plain_exponents(bare.decode("latin-1")).encode("latin-1").split()
        if b"d" in bare.lower()
        else bare.split()
    )
    remaining = iter(words)
    try:
        return counts, np.fromiter(map(float, remaining), dtype=np.float64, count=len(words))
    except ValueError:
        at = len(words) - len(list(remaining)) - 1
        line += int(np.searchsorted(counts.clip(0).cumsum(), at, side="right"))
        raise text.error(line, f"{shown(words[at])} is not a number") from None
