"""The file that the reader of a format takes, with helpers to search and rewrite its content."""

import importlib
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from jabeja.core.errors import JabejaError, missing_extra
from jabeja.graphs.reading import GraphReading
from jabeja.graphs.tables.columns import wanted_names
from jabeja.graphs.tables.comments import Comments, sort_comments
from jabeja.graphs.tables.names import names_the_ends
from jabeja.graphs.tables.table import SEPARATORS, TextTable, quoted
from jabeja.graphs.text import Text

_PREFIX_BYTES = 2**16  # A signature is looked for in this many bytes at the start.
_LONGEST_DETAIL = 120  # A library's own message is cut to this length.


@dataclass(kw_only=True)
class Source(GraphReading):
    """The reading of a graph from a file: the options and the account, and the file's content."""

    text: Text
    forced: bool = False  # The user named the format, which settles ambiguous cases.
    spelling: str = ""  # How the rows were written, if they had to be rewritten as a plain table.
    separators: str = SEPARATORS  # The characters that may separate cells.
    more_nodes: Sequence[str] = ()  # Ids that are listed apart from the edges.
    # Set if the file looks like METIS with a fault. It is raised if no other format fits the file.
    metis_error: JabejaError | None = None

    @cached_property
    def _sorted(self) -> tuple[TextTable, Comments]:
        table = TextTable(self.text, names_the_ends, self.separators)
        return sort_comments(table, wanted_names(self), bool(self.columns), self.rows_if_in_doubt)

    @property
    def table(self) -> TextTable:
        """The text as rows of cells."""
        return self._sorted[0]

    @property
    def comments(self) -> Comments:
        """What became of the table's lines that start with a comment's mark."""
        return self._sorted[1]

    def ask_about_comments(self) -> None:
        """Stop at a line that could be an edge or a comment, unless the format was named."""
        if self.comments.doubtful and not self.forced:
            raise self.line_in_doubt(*self.comments.doubtful, "a comment")

    def note_title(self, first_line: int) -> None:
        """Note that the rows above a line were skipped."""
        title = [line for line, _ in self.table.sample if line < first_line]
        self.text.note_skipped(title, "the title")

    @property
    def prefix(self) -> bytes:
        return self.text.data[:_PREFIX_BYTES]

    def find(self, pattern: bytes) -> re.Match[bytes] | None:
        """Search the start of the file for a signature, in any letter case."""
        return re.search(pattern, self.prefix, re.IGNORECASE | re.MULTILINE)

    def has_suffix(self, *suffixes: str) -> bool:
        return any(each.lower() in suffixes for each in self.text.path.suffixes)

    def rewrite(self, data: bytes) -> None:
        """Replace the content by a plainer spelling of it."""
        self.text.data = data
        vars(self).pop("_sorted", None)

    def rewrite_rows(self, rows: Iterable[Iterable[str]]) -> None:
        """Replace the content by a plain table, with a row for each line."""
        content = "".join("\t".join(map(quoted, cells)) + "\n" for cells in rows)
        self.rewrite(content.encode(errors="surrogateescape"))
        self.separators = "\t"

    def blank_out(self, separator: bytes) -> None:
        """Turn a spreadsheet's separator and quotes into the blanks that a format calls for."""
        if separator.strip():
            self.rewrite(self.text.data.replace(separator, b" ").replace(b'"', b""))

    def library(self, package: str, extra: str) -> Any:
        """Import the optional package that reads this format, or say how to install it."""
        try:
            return importlib.import_module(package)
        except ImportError:
            raise missing_extra(f"{self.name}: reading {self.format}", package, extra) from None

    @contextmanager
    def parsing(self) -> Iterator[None]:
        """Turn whatever a library raises for a broken file into one line."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except (JabejaError, MemoryError):
            raise
        except Exception as error:
            detail = " ".join(str(error).split())[:_LONGEST_DETAIL]
            detail = f"{detail} is missing" if isinstance(error, KeyError) else detail
            raise self.refusal(f"cannot be read as {self.format} ({detail})") from error
