"""Edges drawn with an arrow or a dash between their ends: `a -> b`, `a -- b: 3` or `1-2`."""

import re

from jabeja.graphs.formats.source import Source
from jabeja.graphs.tables.header import TITLE_ROWS
from jabeja.graphs.tables.table import is_number
from jabeja.graphs.text import shown

_GAP = "[ \t,;|]*"
_END = r'"[^"]*"|[^\t,;|"]+?'
_NAME = r'"[^"]*"|[^\t,;|"\s]+(?: [^\t,;|"\s]+)*?'
_WEIGHT = r"[ \t,;|:=]+[\[(]?(?:(?:weight|w)\s*[=:]\s*)?\"?([-+]?[\d.][-+\d.,e]*)\"?[\])]?"
# The source and the rest of the line. Dashes also occur within names, so they must stand alone.
_SHAPES = [
    re.compile(shape, re.IGNORECASE)
    for shape in (
        rf'({_END}){_GAP}"?(?:<?[-=]{{1,3}}>|<[-=]{{1,3}}|[\u2190\u2192\u2194\u21d2\u27f6])"?{_GAP}(.*)',
        rf'({_END})[ \t,;|]+"?(?:-{{1,3}}|[\u2013\u2014])"?[ \t,;|]+((?:{_NAME})(?:{_WEIGHT})?)',
        r"([\w.]+)(?:-{1,3}|[\u2013\u2014])([\w.]+)",
        rf"(\d+)(?:-{{1,3}}|[\u2013\u2014])(\d+(?:{_WEIGHT}))",
    )
]
_WEIGHTED = re.compile(rf"(.+?){_WEIGHT}", re.IGNORECASE)
_LONGEST_LINE = 200  # Sample lines are cut to this length before the shapes are tried.


def find_shape(source: Source) -> re.Pattern[str] | None:
    """Return the one of `_SHAPES` that most of the first lines have, or None."""
    if source.columns or not re.search(rb"[-=]|\xe2", source.prefix):
        return None
    lines = [_bare(x)[:_LONGEST_LINE] for x in source.table.first_lines.values()][: 4 * TITLE_ROWS]
    for shape in _SHAPES:
        found = [match for line in lines if (match := shape.fullmatch(line))]
        # In `1 2 1->2`, the arrow is part of a label.
        plain = [x for x in found if not re.match(r"\d+ \d", x[1]) and " - " not in x[2]]
        if 2 * len(plain) > len(lines) and any(x[2] for x in plain):
            return shape
    return None


def _bare(line: str) -> str:
    return line.strip().rstrip(",;|").rstrip()


def read(source: Source) -> None:
    shape = find_shape(source) or _SHAPES[0]
    lines = [_bare(x) for _, block in source.table.blocks(1) for x in block.split("\n")]
    matches = [shape.fullmatch(re.sub(" +", " ", line)) for line in lines]
    spaced = any(" " in match[1] for match in matches if match)  # Then names may hold blanks.
    rows, begun = [], False
    for number, (line, match) in enumerate(zip(lines, matches, strict=True), 1):
        cells = [line] if line else []
        if match:
            if _SHAPES[0].fullmatch(match[2]):
                raise source.text.error(number, f"expected one arrow a line, not {shown(line)}")
            cells, begun = [match[1], *_targets(match[2], spaced)], True
        elif begun and re.search(r"[\t,;|]" if spaced else r"[\s,;|]", line):
            raise source.text.error(number, f"expected an arrow, as above, in {shown(line)}")
        rows.append([cell.strip('"') for cell in cells])
    source.ask_about_comments()
    source.comments.note(source.text)
    source.rewrite_rows(rows)


def _targets(rest: str, spaced: bool) -> list[str]:
    """Split what follows the arrow: a target, perhaps with a weight, or several targets."""
    weighted = _WEIGHTED.fullmatch(rest)
    if weighted and is_number(weighted[2]) and re.search(r"[:=\[(]", rest[weighted.end(1) :]):
        return [weighted[1], weighted[2]]
    cells = re.findall(r'"[^"]*"|[^\t,;|]+' if spaced else r'"[^"]*"|[^\s,;|]+', rest.strip("[]{}"))
    return [cell.strip() for cell in cells if cell.strip()]
