"""The blocks that a report is made of, and the files that they become."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from jabeja.core.files import IMAGE_FORMATS, write_text
from jabeja.core.markup import Row, markdown, markdown_table
from jabeja.report.render.latex import latex_table
from jabeja.runs.tables import write_csv

if TYPE_CHECKING:
    import matplotlib.figure

_LONGEST_SECTION = 32  # Characters of a section's name in a file name, which also has the block's.
_TABLE_FORMATS = {"md": "Markdown", "csv": "CSV", "tex": "LaTeX"}


@dataclass(frozen=True)
class Heading:
    """The heading of a section, whose tables and figures are filed under `name`."""

    title: str
    name: str
    number: int = 0

    @property
    def text(self) -> str:
        return f"{self.number}. {self.title}" if self.number else self.title


@dataclass(frozen=True)
class Table:
    """A table: `rows` of plain text for readers, and unrounded `records` for the CSV file."""

    name: str
    caption: str
    header: Row
    rows: Sequence[Row]
    records: Sequence[Mapping[str, object]]
    excerpt: Sequence[Row] | None = None  # The rows for the page, if not all.
    labels: int = 1  # So many columns say what a row is, and the others hold its results.

    @property
    def shown(self) -> Sequence[Row]:
        """The rows that stand on the page."""
        return self.rows if self.excerpt is None else self.excerpt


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
    says_scope: bool = False  # The text says by itself which part of a section it is on.


Block = str | Heading | Table | Figure | Highlight  # A string is a paragraph of Markdown.


def bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def slug(text: str) -> str:
    """Turn text into a name that is safe in a link and on any file system."""
    return re.sub(r"[^a-z0-9_]+", "-", text.lower()).strip("-")[:60]


def contents(headings: Iterable[Heading]) -> str:
    """List some headings, with links to the anchors that GitHub and most editors give them."""
    links, uses = [], Counter[str]()
    for heading in headings:
        anchor = re.sub(r"[^\w -]", "", heading.text.lower()).replace(" ", "-")
        repeat = f"-{uses[anchor]}" if uses[anchor] else ""
        links.append(f"[{markdown(heading.text)}](#{anchor}{repeat})")
        uses[anchor] += 1
    return bullets(links)


def render(
    blocks: Iterable[Block],
    folder: Path,
    formats: Sequence[str] = IMAGE_FORMATS,
    committed: bool = False,
) -> None:
    """Write `README.md`, `tables/` and `figures/` into an empty folder, inside `style.theme`.

    A `committed` page links only to PNG and CSV files, since Git ignores the other formats.
    """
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
            names[stem] += 1
            stem += f"-{names[stem]}" if names[stem] > 1 else ""
            caption = markdown(block.caption)
            if isinstance(block, Figure) or block.shown:  # A table in files alone has no number.
                numbers[kind] += 1
                caption = f"**{kind} {numbers[kind]}.** {caption}"
            if isinstance(block, Table):
                _write_table(block, folder, stem)
                page.append(caption + _links(stem, ["csv"] if committed else _TABLE_FORMATS))
                page += [markdown_table(block.header, block.shown)] if block.shown else []
            else:
                _write_figure(block, folder, stem, formats)
                page.append(f"![{markdown(block.name)}]({stem}.{formats[0]})")
                page.append(caption + _links(stem, () if committed else formats[1:]))
        elif isinstance(block, str) and block:
            page.append(block)
    write_text(folder / "README.md", "\n\n".join(page) + "\n")


def _links(stem: str, formats: Iterable[str]) -> str:
    links = [f"[{_TABLE_FORMATS.get(each, each.upper())}]({stem}.{each})" for each in formats]
    return f" ({', '.join(links)})" if links else ""


def _write_figure(figure: Figure, folder: Path, stem: str, formats: Sequence[str]) -> None:
    from jabeja.report.render import style

    (folder / "figures").mkdir(exist_ok=True)
    for format in formats:
        content = style.encode(figure.drawing, format, palette=figure.palette)
        (folder / f"{stem}.{format}").write_bytes(content)


def _write_table(table: Table, folder: Path, stem: str) -> None:
    columns = list(dict.fromkeys(key for record in table.records for key in record))
    write_csv(folder / f"{stem}.csv", columns, map(_rounded, table.records))
    write_text(folder / f"{stem}.md", markdown_table(table.header, table.rows) + "\n")
    write_text(folder / f"{stem}.tex", latex_table(table.header, table.rows, table.labels) + "\n")


def _rounded(record: Mapping[str, object]) -> dict[str, object]:
    """Blank each NaN, and drop the last digits, which differ between maths libraries."""
    return {
        key: (f"{value:.12g}" if value == value else None) if isinstance(value, float) else value
        for key, value in record.items()
    }
