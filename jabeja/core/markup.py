"""Escaping and tables for Markdown, so that no user's name is read as markup."""

import re
from collections.abc import Sequence

# An underscore inside a word is harmless. A colon or a dot may start a link or an emoji.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\.|^[-+=]")
_LIST_ITEM = re.compile(r"^(\d+)([.)](?: |$))")
_NUMERIC = re.compile(r"([-+−±–\s\d.,e%†*?()]|on \d+)*")


class Strong(str):
    """A table cell in bold."""


Row = Sequence[str]


def printable(text: str) -> str:
    """Put text on one line, with escapes for the characters that cannot be seen."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def markdown(text: str) -> str:
    return _LIST_ITEM.sub(r"\1\\\2", _MARKDOWN.sub(r"\\\g<0>", printable(text)))


def code(text: str) -> str:
    """Write a Markdown code span, whatever backticks the text holds."""
    text = printable(text)
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}" if "`" in text else f"`{text}`"


def markdown_table(header: Row, rows: Sequence[Row]) -> str:
    def line(row: Row) -> str:
        cells = (f"**{markdown(c)}**" if isinstance(c, Strong) else markdown(c) for c in row)
        return f"| {' | '.join(cells)} |"

    rule = "|".join("--:" if right else ":--" for right in right_aligned(rows))
    return "\n".join([line(header), f"|{rule}|", *map(line, rows)])


def right_aligned(rows: Sequence[Row]) -> list[bool]:
    """Tell which columns hold only numbers."""
    return [all(map(_NUMERIC.fullmatch, column)) for column in zip(*rows, strict=True)]
