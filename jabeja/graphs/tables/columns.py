"""The choice of a table's columns for the ends and the weight: by option, name or content."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from jabeja.core.errors import JabejaError, unknown
from jabeja.core.text import series
from jabeja.graphs.reading import GraphReading
from jabeja.graphs.tables import names
from jabeja.graphs.tables.guess_ends import ColumnSample, likely_ends
from jabeja.graphs.tables.table import is_amount, normalized
from jabeja.graphs.text import shown

_UNIX_TIME = re.compile(r"[12]\d{9}(\d{3})?|[89]\d{8}")
_MOST_COLUMNS = 50  # Whose content is looked at.
_MOST_KEYS = 3  # A message spells out so many settings.
_OTHER_FORMATS = "a matrix needs graph_format=matrix, and lists of neighbours graph_format=adjlist"


def wanted_names(reading: GraphReading) -> list[str]:
    """List the names in `graph_columns`. Positions count from 1, so beside a 0 all are names."""
    return [str(x) for x in reading.columns if isinstance(x, str) or 0 in reading.columns]


@dataclass
class ColumnChooser:
    """The chooser of a table's columns, which records its choice in the reading."""

    reading: GraphReading
    header: list[str] | None
    width: int
    sample: Callable[[], list[list[str]]]  # The first rows, which are read only if they are needed.
    error: Callable[[str], JabejaError]
    commented: bool = False  # The header is a comment, which need not name a third column's role.
    forced: bool = False  # If the content is ambiguous, the first two columns are the ends.

    def choose(self) -> tuple[int, int, int | None]:
        """Return the columns of the source, of the target and, if there is one, of the weight."""
        asked = [self._position(each) for each in self.reading.columns]
        if len(set(asked)) < len(asked):
            raise self.error("graph_columns names one column twice")
        source, target = asked[:2] or self._ends()
        weight = None
        if self.reading.weights is not False:
            weight = asked[2] if len(asked) > 2 else self._weight(source, target)
        self.reading.end_names = (self._names[source], self._names[target]) if self._names else ()
        self.reading.ends_from = f"in {self._describe(source, target)}"
        if weight is not None and not self.reading.weights_from:
            self.reading.weights_from = f"in {self._describe(weight)}"
        return source, target, weight

    @cached_property
    def _names(self) -> list[str] | None:
        """The header, unless its names only count the columns."""
        return None if self.header is None or names.are_defaults(self.header) else self.header

    @cached_property
    def _content(self) -> list[ColumnSample]:
        rows = [cells for cells in self.sample() if len(cells) > 1]
        return [
            ColumnSample(at, [cells[at] if at < len(cells) else "" for cells in rows])
            for at in range(min(self.width, _MOST_COLUMNS))
        ]

    def _describe(self, *columns: int) -> str:
        if self._names and all(self._names[at] for at in columns):
            return series(shown(self._names[at]) for at in columns)
        numbers = series(str(at + 1) for at in columns)
        return f"columns {numbers}" if len(columns) > 1 else f"column {numbers}"

    def _key(self, *columns: int) -> str:
        """Spell the `graph_columns` setting that chooses these columns."""
        header = self._names or []
        plain = all(re.fullmatch(r"[A-Za-z_]\w*", x) for x in header if x) and header
        words = [(plain and header[at]) or str(at + 1) for at in columns]
        return f"graph_columns=[{','.join(words)}]"

    def _position(self, column: str | int) -> int:
        header, wanted = self.header or [], wanted_names(self.reading)
        if str(column) in wanted:
            for spelled in (str, normalized):
                if spelled(str(column)) in (found := [spelled(name) for name in header]):
                    return found.index(spelled(str(column)))
            if header:
                raise self.error(str(unknown("column", column, filter(None, header))))
            raise self.error(
                f"no header has the columns {', '.join(map(shown, wanted))}: "
                "check the names, or give graph_columns by position, from 1"
            )
        if not 1 <= int(column) <= self.width:
            raise self.error(f"there is no column {column}: they count from 1 to {self.width}")
        named = all(str(each) in header for each in self.reading.columns)
        if named and header[int(column) - 1] != str(column):
            cause = f"graph_columns could mean the column called {column} or that in place {column}"
            raise self.error(f"{cause}: give the names in quotes, as '{column}'")
        return int(column) - 1

    def _ends(self) -> names.Pair:
        candidates = list(range(self.width))
        if self.header:
            candidates = [at for at in candidates if self.header[at]]
            no_end = not {"weight", "edgeid"}.isdisjoint(map(normalized, self.header))
            if len(candidates) < 2 or (len(candidates) == 2 and no_end):
                found = ", ".join(shown(self.header[at]) for at in candidates)
                raise self.error(f"an edge needs two ends, and the columns are {found}")
            named = names.named_ends(self._names or [])
            if named:
                return named[0]
            likely = [at for at in candidates if names.could_be_an_end(self.header[at])]
            candidates = likely if len(likely) > 1 else candidates
        if len(candidates) == 2:
            return candidates[0], candidates[1]
        filled = [x for x in self._content if x.position in candidates and not x.is_empty]
        usual, *rivals = likely_ends(filled) if len(filled) > 1 else [(0, 1)]
        if rivals and not self.forced:
            raise self.error(
                f"the ends could be {self._describe(*usual)}, or {self._describe(*rivals[0])}: "
                f"set {self._key(*usual, *self._third(usual))} or {self._key(*rivals[0])}"
            )
        if rivals or (self._names and len(filled) > 2):
            self.reading.notes.append(
                f"took {self._describe(*usual)} for the ends (see graph_columns)"
            )
        return usual

    def _third(self, ends: names.Pair) -> list[int]:
        """Return [2] if the third column is, by custom, the weight, and else an empty list."""
        customary = ends == (0, 1) and self.width == 3 and self._content[2].is_numeric
        return [2] if customary and not self._names else []

    def _weight(self, source: int, target: int) -> int | None:
        if self.width == 2:
            return None
        rest = [x for x in self._content if x.position not in (source, target)]
        if self.header:
            rest = [x for x in rest if not names.is_identifier(self.header[x.position])]
        numeric = [x for x in rest if any(map(is_amount, x.cells))]
        if self._names:
            return self._named_weight(self._names, (source, target), numeric)
        numeric = [x for x in numeric if x.position > source or not x.is_rising]
        if self.reading.columns and not self.reading.weights:
            return None
        return self._unnamed_weight((source, target), numeric, rest)

    def _named_weight(
        self, header: list[str], ends: names.Pair, rest: list[ColumnSample]
    ) -> int | None:
        numeric = [x.position for x in rest if normalized(header[x.position]) not in ("id", "key")]
        others = [at for at in range(self.width) if at not in ends]
        exact = [at for at in others if normalized(header[at]) == "weight"]
        candidates = exact or [at for at in others if names.is_weight(header[at])]
        third = self.commented and ends == (0, 1) and numeric == [2]
        if self.reading.weights or (third and not names.is_attribute(header[2])):
            candidates = candidates or numeric
        if len(candidates) > 1:
            choices = " or ".join(shown(header[at]) for at in candidates)
            remedy = f"set {self._weight_keys(ends, candidates)}, or graph_weights=false"
            raise self.error(f"the weight could be {choices}: {remedy}")
        if numeric and not candidates:
            self._note_unused(ends, numeric)
        return candidates[0] if candidates else None

    def _unnamed_weight(
        self, ends: names.Pair, numeric: list[ColumnSample], rest: list[ColumnSample]
    ) -> int | None:
        after = max(ends) + 1
        if self.reading.weights:
            unread = after if any(x.position == after for x in rest) else None
            following = [x for x in numeric if x.position >= after] or numeric
            return following[0].position if following else unread
        if not numeric:
            if any(x.position >= after and not x.is_empty for x in rest):
                self.reading.notes.append(f"only {self._describe(*ends)} were read")
            return None
        column = numeric[0]
        if column.position > after:
            self._note_unused(ends, [each.position for each in numeric])
            return None
        called = self._describe(column.position)
        remedy = f"set graph_weights=true to weigh by {called}, or graph_weights=false"
        if len(numeric) > 1:
            several = [each.position for each in numeric]
            raise self.error(
                f"{self._describe(*several)} could each be the weights: set "
                f"{self._weight_keys(ends, several)}, or graph_weights=false ({_OTHER_FORMATS})"
            )
        if all(map(_UNIX_TIME.fullmatch, column.cells)):
            raise self.error(f"{called} looks like times: {remedy}")
        if column.position < after and column.is_whole and column.distinct != {1}:
            raise self.error(f"{called} could be weights or not: {remedy}")
        return column.position

    def _weight_keys(self, ends: names.Pair, columns: list[int]) -> str:
        """Spell a `graph_columns` setting for each column that could be the weights."""
        if len(columns) > _MOST_KEYS:
            return f"{self._key(*ends).removesuffix(']')},WEIGHT]"
        return series((self._key(*ends, column) for column in columns), "or")

    def _note_unused(self, ends: names.Pair, columns: list[int]) -> None:
        called = self._describe(*columns).removeprefix("columns ").removeprefix("column ")
        if len(columns) > 1:
            self.reading.note_unused(f"columns {called} were", self._weight_keys(ends, columns))
        else:
            has_zeros = 0 in self._content[columns[0]].numbers
            ending = ", so its rows of 0 are edges too" if has_zeros else ""
            self.reading.note_unused(f"column {called} was", ending=ending)
