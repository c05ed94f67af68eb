"""The meaning of the names in a table's header: ends, weights, row numbers or attributes."""

import re
from collections.abc import Sequence
from itertools import combinations

from jabeja.graphs.tables.table import normalized

Pair = tuple[int, int]

_AFFIX = "(?:node|vertex|id|name|label|index|idx|user|key)*"
# The names of an edge's two ends, from the surest down. The last also name times and places.
_ENDS = [
    tuple(re.compile(f"({_AFFIX})(?:{words})({_AFFIX})") for words in pair)
    for pair in (
        ("source|src", "target|tgt|trg|dst|dest|destination"),
        ("source|src|from|tail|sender|parent", "target|tgt|dst|to|head|receiver|child"),
        (
            "source|src|from|start|init|origin|tail|sender|parent",
            "target|tgt|dst|dest|destination|to|end|term|head|receiver|recipient|child",
        ),
    )
]
_PAIR = re.compile(r"(.*)(?:1(.*) \1[2]\2|a \1b|u \1v|i \1j)|row col(umn)?|left right|first second")
_FIRST_NODE = re.compile(f"{_AFFIX}[1aui]{_AFFIX}|row")
_WEIGHT = re.compile(r".*weight(?!ed$).*|w|wt|wgt|value|cost|strength")
_IDENTIFIER = re.compile(
    r"(edge|link|row|e|su)id|(edge|link|row)?(no|nr|number|index|idx)|unnamed\d+|level0"
)
_ATTRIBUTE = re.compile(
    r"(edge|link)?(type|kind|class|category|relation(ship)?|interaction|predicate|direct(ed|ion))"
    r"|(unix)?(time(stamp|set)?|ts|date(time)?|year|month|day)"
)
# What pandas, R, Excel and Spark call columns that have no name.
_DEFAULT = re.compile(r"(|v|x|c|f|col|column|field)(\d+)")
_NODE_WORD = re.compile(
    f"{_AFFIX}(|person|people|friend|follower|followee|following|followed|author|coauthor|actor"
    "|gene|protein|page|site|city|station|neighbou?r|ego|alter|left|right|first|second|citing|cited"
    f"|subject|object|item|product|customer|employee|manager|caller|callee|other)s?{_AFFIX}"
)
# Placeholders, and words for a node's role in an edge. They say nothing of its kind.
_ROLE = re.compile(
    r"(?:node|vertex)?(?:source|src|target|tgt|trg|dst|dest|destination|from|start|end|origin|tail"
    r"|head|parent|child|sender|receiver|recipient|follow\w*|friend|neighbou?r|ego|alter|other|pre"
    r"|partner|contact|peer|left|right|first|second|next|previous|citing|cited|call\w*|manager|boss"
    r"|link\w*|knows|adjacent|winner|loser|opponent|regulator|home|away|row|col|column|out|von|nach"
    r"|foo|bar|baz)s?(?:node|vertex)?"
)
_ID_AFFIX = re.compile(r"(?<=.)(id|no|nr|idx|index|key|code)s?$|^id|\d")
_LETTER_PAIRS = {"ab", "uv", "ij", "xy", "st", "sd", "ft", "pq"}  # As in aid and bid.
_MEASURE = re.compile(r"rating|score|amount")
_PROSE = re.compile(
    r"of|the|for|with|my|our|and|graph|network|list|edges|links|data(set)?|weighted|exported|\d+"
)


def names_the_ends(cells: list[str]) -> bool:
    """Tell whether a row holds names such as source and target."""
    return _source_and_target(cells, _ENDS[-1]) is not None


def named_ends(header: list[str]) -> list[Pair]:
    """Return the pair of columns that the header names as the ends, in a list that may be empty."""
    sure, likely, possible = (_source_and_target(header, names) for names in _ENDS)
    if ends := sure or likely:
        return [ends]
    names = [normalized(cell) for cell in header]
    pairs = paired(header)
    if nodes := [pair for pair in pairs if _FIRST_NODE.fullmatch(names[pair[0]])]:
        return nodes[:1]
    if possible:
        return [min([possible, *pairs])]
    leading = [at for at, name in enumerate(header) if could_be_an_end(name) and names[at] != "id"]
    if not pairs or list(pairs[0]) == leading[:2]:
        return pairs[:1]
    return []


def paired(header: list[str]) -> list[Pair]:
    """Find the pairs of columns with names such as node1 and node2, or u and v."""
    names = [normalized(cell) for cell in header[:50]]
    return [
        (left, right)
        for left, right in combinations(range(len(names)), 2)
        if not names[left].isdigit() and _PAIR.fullmatch(f"{names[left][:40]} {names[right][:40]}")
    ]


def _source_and_target(cells: list[str], patterns: tuple[re.Pattern[str], ...]) -> Pair | None:
    """Find the two ends by name. Of source_id, source_name and so on, prefer equal affixes."""
    names = [normalized(cell[:40]) for cell in cells]
    sources, targets = (
        [(at, found.groups()) for at, name in enumerate(names) if (found := each.fullmatch(name))]
        for each in patterns
    )
    pairs = [(a != b, p, q) for p, a in sources[:5] for q, b in targets[:5]]
    return min(pairs)[1:] if pairs else None


def are_two_kinds(ends: Sequence[str]) -> bool:
    """Tell whether the names of two ends are those of different things, such as user and book."""
    if len(ends) != 2 or names_the_ends(list(ends)) or paired(list(ends)):
        return False
    first, second = (_ID_AFFIX.sub("", normalized(name)) for name in ends)
    if first in second or second in first:
        return False
    if min(len(first), len(second)) <= 2:  # Initials stand for things only as in uid and iid.
        are_ids = all(normalized(name).endswith("id") for name in ends)
        return are_ids and first + second not in _LETTER_PAIRS and "to" not in (first, second)
    # A drug's target is a thing, and the target of a source a role.
    has_role = any(_ROLE.fullmatch(word) and word != "target" for word in (first, second))
    return not (has_role or first[:-2] == second[:-2])


def is_weight(name: str) -> bool:
    return _WEIGHT.fullmatch(normalized(name)) is not None


def is_identifier(name: str) -> bool:
    """Tell whether a column numbers the rows. pandas and R give such a column no name."""
    return not name or _IDENTIFIER.fullmatch(normalized(name)) is not None


def is_attribute(name: str) -> bool:
    """Tell whether a column says when an edge arose or of what kind it is."""
    return _ATTRIBUTE.fullmatch(normalized(name)) is not None


def could_be_an_end(name: str) -> bool:
    is_measure = is_weight(name) or _MEASURE.fullmatch(normalized(name))
    return not (is_identifier(name) or is_measure or is_attribute(name))


def is_node_word(cell: str) -> bool:
    """Tell whether a cell is a common noun such as person, and so hardly a node's name."""
    name = normalized(cell[:40])
    return bool(name) and _NODE_WORD.fullmatch(name) is not None


def is_prose(cells: list[str]) -> bool:
    """Tell whether words read as a title."""
    return any(_PROSE.fullmatch(normalized(word)) for cell in cells for word in cell.split())


def are_defaults(header: list[str]) -> bool:
    """Tell whether the names only count the columns, as 0, 1, 2 or V1, V2, V3 do."""
    found = [_DEFAULT.fullmatch(normalized(x[:40])) for x in header if not is_identifier(x)]
    numbered = [(each[1], int(each[2])) for each in found if each]
    if len(numbered) < max(len(found), 2):
        return False
    stem, first = numbered[0]
    return first <= 1 and numbered == [(stem, first + at) for at in range(len(found))]
