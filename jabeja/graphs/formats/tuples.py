"""Rows in brackets, as Python, NumPy and JSON print them: `(1, 2)` or `[[1, 2], [1, 5]]`."""

import re
from dataclasses import dataclass, field

from jabeja.graphs.formats.source import Source
from jabeja.graphs.tables.header import TITLE_ROWS

_START = rb"^[ \t]*+(\w+[ \t]*=[ \t]*)?([\w.]+\((?=[\[{]))?[\[({]"
_SCALAR = re.compile(r"\b(?:np|numpy)\.(?!array)\w+\(([^()\n]*)\)|,\s*dtype=\w+|^\s*[#%].*", re.M)
_TOKEN = re.compile(
    r"""(?P<text>\{(?:\s*['"][^{}\n]*?['"]:[^{}]*)?\}|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"""
    r"""|[^][(){},;|\t\n'" ](?:[^][(){},;|\t\n]*[^][(){},;|\t\n ])?)"""
    r"|(?P<open>[\[({])|(?P<close>[\])}])|(?P<end>\n)"
)
_DEEPEST = 5


@dataclass
class _Group:
    line: int
    items: list["str | _Group"] = field(default_factory=list)

    def __str__(self) -> str:
        return f"({', '.join(map(str, self.items))})"


def recognises(source: Source) -> bool:
    """Tell whether, below any title, each line starts with a bracket or continues an open one."""
    start = source.find(_START)
    if start is None or source.prefix.count(b"\n", 0, start.start()) > TITLE_ROWS:
        return False
    if re.search(rb"(?m)^[ \t]*+\d", source.prefix[: start.start()]):
        return False
    depth = 0
    for line in source.prefix[start.start() :].split(b"\n")[:TITLE_ROWS]:
        if not depth and line.strip(b" \t,;") and not re.match(rb"%b|\s*[#%%]" % _START, line):
            return False
        depth += len(re.findall(rb"[\[({]", line)) - len(re.findall(rb"[\])}]", line))
    # In `[a],[b]` the brackets belong to the names.
    return not re.match(rb"[\[({][^][(){},;|\s]*[\])}]", source.prefix[start.end() - 1 :])


def read(source: Source) -> None:
    start = source.find(_START)
    offset = start.end() - 1 if start else 0
    source.note_title(source.text.line_at(offset))
    content = _SCALAR.sub(lambda x: x[1] or "\n" * x[0].count("\n"), source.text.decoded(offset))
    lines = _parsed(source, content, source.text.line_at(offset), bool(start and start[2]))
    rows: list[list[str]] = []
    for row in _rows(source, lines):
        while len(rows) < row.line - 1:  # Messages should name the file's own lines.
            rows.append([])
        rows.append(_cells(row))
    source.rewrite_rows(rows)


def _parsed(source: Source, content: str, line: int, called: bool) -> list[_Group]:
    """Parse the nested brackets into one group for each line that starts outside all of them."""
    lines = [_Group(line)]
    stack = [lines[0]]
    for token in _TOKEN.finditer(content.rstrip().removesuffix(")") if called else content):
        if token["text"] == "...":
            raise source.text.error(line, "'...' stands for rows that were not printed")
        if text := token["text"]:
            bare = text[0] not in "\"'{" and re.fullmatch(r"[-+\d.e\s:=]+", text)
            stack[-1].items += re.findall(r"[^\s:=]+", text) if bare else [text]
        elif token["open"] and len(stack) <= _DEEPEST:
            stack[-1].items.append(group := _Group(line))
            stack.append(group)
        elif token["close"] and len(stack) > 1:
            stack.pop()
        elif not token["end"]:
            raise source.text.error(line, f"the bracket {token[0]} is out of place")
        else:
            line += 1
            if len(stack) == 1:
                lines.append(_Group(line))
                stack = [lines[-1]]
    if len(stack) > 1:
        raise source.text.error(stack[-1].line, "truncated: a bracket is not closed")
    return [each for each in lines if each.items]


def _rows(source: Source, lines: list[_Group]) -> list[_Group]:
    groups = [[item for item in each.items if isinstance(item, _Group)] for each in lines]
    if len(lines) == 1 and len(lines[0].items) == len(groups[0]) == 1:
        inner = [item for item in groups[0][0].items if isinstance(item, _Group)]
        if inner and len(inner) == len(groups[0][0].items):
            return inner
    if len(lines) > 1 and all(len(each) == 2 for each in groups):
        if not source.find(rb"[\])]\s*,\s*[\[(]"):
            return lines  # NetworkX writes the nodes of a grid as (0, 0) (0, 1).
        cause = "a line could be two edges, or one between nodes that are pairs"
        raise source.text.error(lines[0].line, f"{cause}: put brackets around each edge or all")
    rows = []
    for each, found in zip(lines, groups, strict=True):
        if len(found) == 1 and each.items[0] is found[0]:  # A weight may follow the bracket.
            rows.append(_Group(each.line, items=[*found[0].items, *each.items[1:]]))
        elif len(found) == len(each.items):
            rows += found
        else:
            raise source.text.error(each.line, "expected rows in brackets, as in (1, 2)")
    return rows


def _cells(row: _Group) -> list[str]:
    items = row.items
    if len(items) == 2 and isinstance(items[0], str) and isinstance(items[1], _Group):
        items = [items[0], *items[1].items]  # A node and its neighbours.
    cells = []
    for item in map(str, items):
        text = re.sub(r"\\(['\"\\])", r"\1", item[1:-1]) if item[0] in "\"'" else item
        cells.append(" ".join(item.split()) if item[0] == "{" else text)
    return cells
