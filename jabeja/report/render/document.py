"""The blocks that a report is made of, and the files that they become."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from jabeja.core.files import IMAGE_FORMATS, write_text
from jabeja.core.markup import Row, latex_table, markdown, markdown_table
from jabeja.runs.tables import write_csv

if TYPE_CHECKING:
    import matplotlib.figure

_LONGEST_SECTION = 32  # Characters of a section's name in a file name, which also has the block's.


@dataclass(frozen=True)
class Heading:
    """The heading of a section, whose tables and figures are filed under `name`."""

    title: str
    name: str
    number: int = 0


@dataclass(frozen=True)
class Table:
    """A table: `rows` of plain text for readers, and unrounded `records` for the CSV file."""

    name: str
    caption: str
    header: Row
    rows: Sequence[Row]
    records: Sequence[Mapping[str, object]]
    excerpt: Sequence[Row] | None = None  # The rows for the page, if not all.


@dataclass(frozen=True)
class Figure:
    """A Matplotlib figure, made inside `style.theme`."""

    name: str
    caption: str
    drawing: "matplotlib.figure.Figure"
    palette: bool = False  # See `style.encode`.


@dataclass(frozen=True)
class Highlight:
    """A sentence for the summary at the top."""

    text: str


Block = str | Heading | Table | Figure | Highlight  # A string is a paragraph of Markdown.


def bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def slug(text: str) -> str:
    """Turn text into a name that is safe in a link and on any file system."""
    return re.sub(r"[^a-z0-9_]+", "-", text.lower()).strip("-")[:60]


def render(blocks: Iterable[Block], folder: Path, formats: Sequence[str] = IMAGE_FORMATS) -> None:
    """Write `README.md`, `tables/` and `figures/` into an empty folder, inside `style.theme`."""
    page: list[str] = []
    section, numbers, names = "", Counter[str](), Counter[str]()
    for block in blocks:
        if isinstance(block, Heading):
            section = block.name
            number = f"{block.number}. " if block.number else ""
            page.append(f"## {number}{markdown(block.title)}")
        elif isinstance(block, Table | Figure):
            kind = type(block).__name__
            stem = f"{kind.lower()}s/{slug(f'{section[:_LONGEST_SECTION]} {block.name}')}"
            numbers[kind] += 1
            names[stem] += 1
            stem += f"-{names[stem]}" if names[stem] > 1 else ""
            caption = f"**{kind} {numbers[kind]}.** {markdown(block.caption)}"
            if isinstance(block, Table):
                page += _table(block, caption, folder, stem)
            else:
                page += _figure(block, caption, folder, stem, formats)
        elif isinstance(block, str) and block:
            page.append(block)
    write_text(folder / "README.md", "\n\n".join(page) + "\n")


def _figure(
    figure: Figure, caption: str, folder: Path, stem: str, formats: Sequence[str]
) -> list[str]:
    from jabeja.report.render import style

    (folder / "figures").mkdir(exist_ok=True)
    for format in formats:
        content = style.encode(figure.drawing, format, palette=figure.palette)
        (folder / f"{stem}.{format}").write_bytes(content)
    if links := ", ".join(f"[{format.upper()}]({stem}.{format})" for format in formats[1:]):
        caption += f" ({links})"
    return [f"![{markdown(figure.caption.partition('. ')[0])}]({stem}.{formats[0]})", caption]


def _table(table: Table, caption: str, folder: Path, stem: str) -> list[str]:
    columns = list(dict.fromkeys(key for record in table.records for key in record))
    write_csv(folder / f"{stem}.csv", columns, map(_rounded, table.records))
    write_text(folder / f"{stem}.md", markdown_table(table.header, table.rows) + "\n")
    write_text(folder / f"{stem}.tex", latex_table(table.header, table.rows) + "\n")
    links = f"[Markdown]({stem}.md), [CSV]({stem}.csv), [LaTeX]({stem}.tex)"
    shown = table.rows if table.excerpt is None else table.excerpt
    return [f"{caption} ({links})", *([markdown_table(table.header, shown)] if shown else [])]


def _rounded(record: Mapping[str, object]) -> dict[str, object]:
    """Blank each NaN, and drop the last digits, which differ between maths libraries."""
    return {
        key: (f"{value:.12g}" if value == value else None) if isinstance(value, float) else value
        for key, value in record.items()
    }
