"""Heuristics that guess from their content which two columns hold the ends of the edges.

The ends are of one kind and draw on the same nodes, and they seldom repeat a pair or join a node to
itself. By custom they come first, so it takes evidence to choose other columns or to ask.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise

from jabeja.graphs.tables.names import Pair
from jabeja.graphs.tables.table import is_amount, whole_number

SAMPLE_ROWS = 2000
_LEAST_ROWS = 5  # Below this, any pattern may be chance.
_FEW_FLAWS = 0.1  # The share of self-loops and repeated pairs that a plain graph may have.
_MANY_FLAWS = 0.5
_RANGE_RATIO = 5  # The highest ids of the two ends hardly ever differ by this factor.


class ColumnSample:
    """The first cells of one column of a table."""

    def __init__(self, position: int, cells: Sequence[str]) -> None:
        self.position, self.cells = position, cells
        filled = [cell for cell in cells if cell]
        self.is_empty = not filled
        self.is_numeric = 2 * sum(map(is_amount, filled)) > len(filled)
        numbers = [whole_number(cell) for cell in cells] if self.is_numeric else []
        self.numbers = [number for number in numbers if number is not None]
        self.is_whole = self.is_numeric and len(self.numbers) == len(cells)
        self.values: Sequence[object] = self.numbers if self.is_whole else cells
        self.distinct = set(self.values)
        self.is_unique = len(self.distinct) == len(self.values)
        # A rising column could number the rows, of which some may have been filtered out.
        self.is_rising = self.is_whole and all(a < b for a, b in pairwise(self.numbers))
        self.is_counter = self.is_rising and self.numbers[0] <= 1 and self.numbers[-1] <= len(cells)


_Ends = tuple[ColumnSample, ColumnSample]


def likely_ends(columns: list[ColumnSample]) -> list[Pair]:
    """Return the one pair that the content speaks for, or else the usual pair and a rival."""
    first, second, *rest = columns
    if first.is_numeric and second.is_numeric:
        pairs = _for_numbers(first, second, rest)
    elif first.is_numeric or second.is_numeric:
        pairs = _for_mixed(first, second, rest)
    else:
        pairs = _for_names(first, second, rest)
    return [(a.position, b.position) for a, b in pairs]


def _for_numbers(
    first: ColumnSample, second: ColumnSample, rest: list[ColumnSample]
) -> list[_Ends]:
    usual = (first, second)
    whole = [each for each in (*usual, *rest) if each.is_whole]
    if first.is_whole != second.is_whole and len(whole) > 1:
        fractions = second if first.is_whole else first
        if any("." in cell or "," in cell for cell in fractions.cells):
            pair = (whole[0], whole[1])
            return [pair] if len(whole) == 2 and _overlap(*pair) else [usual, pair]
    named = _graph_pairs([each for each in rest if not each.is_numeric])
    if named and (first.is_rising or not _overlap(*usual)):
        return [usual, named[0]]
    if first.is_whole and second.is_whole:
        for rival in [*combinations(whole[1:4], 2), *((first, each) for each in whole[2:4])]:
            if _is_rival(usual, rival):
                return [usual, rival]
    return [usual]


def _is_rival(usual: _Ends, rival: _Ends) -> bool:
    """Tell whether other whole numbers would do as well for the ends as the first two columns."""
    first, second = usual
    rows = len(first.values)
    if any(len(hub.distinct) == 1 and rim.is_unique for hub, rim in (usual, usual[::-1])):
        return first.is_counter and _loops(*usual) > 0  # A star.
    if rows < _LEAST_ROWS:
        return first.is_counter and _loops(*usual) > 0 == _flaws(*rival) and first not in rival
    # In a sample of a large shuffled file, no column repeats an id.
    stands_apart = first.is_unique and (
        rows < SAMPLE_ROWS or len(second.distinct) < (1 - _FEW_FLAWS) * rows
    )
    if first not in rival and (first.is_rising or stands_apart):
        if second.values[:-1] == first.values[1:] and rival[1].values[:-1] != second.values[1:]:
            return False  # A path or a ring.
        tree = not _loops(*usual) and len(second.distinct - first.distinct) <= 1
        if tree and _RANGE_RATIO * max(rival[1].numbers) < max(second.numbers):
            return False
        if _alike(*rival) and _loops(*rival) <= _FEW_FLAWS:
            return _flaws(*rival) <= (_FEW_FLAWS if tree else _MANY_FLAWS)
        return first.is_counter and not tree and _flaws(*rival) <= _FEW_FLAWS
    cleaner = _flaws(*usual) > _FEW_FLAWS and not _flaws(*rival)
    if _alike(*rival):
        return cleaner or not (_overlap(*usual) or _loops(*rival))
    # The two columns of a tree have little in common, but then so have ids and times.
    return cleaner and _loops(*usual) > 0 and _overlap(*rival) and not rival[1].is_rising


def _for_mixed(first: ColumnSample, second: ColumnSample, rest: list[ColumnSample]) -> list[_Ends]:
    usual = (first, second)
    number, name = usual if first.is_numeric else (second, first)
    names = [name, *(each for each in rest if not each.is_numeric)]
    if named := _graph_pairs(names):
        return named[:2]
    if len(names) > 1:
        pair = (names[0], names[1])
        two_sided = len(names) == 2 and not any(each.is_unique for each in names)
        return [pair] if first.is_counter and two_sided else [usual, pair]
    other = next((each for each in rest if each.is_whole), None)
    if number.is_whole and other is not None:
        pair = (number, other)
        relation = 3 * len(name.distinct) <= max(len(name.values), 3)
        signs = len(name.distinct) == 1, name is second, _is_graph(*pair)
        if relation and sum(signs) > 1:
            return [pair]
        if len(name.distinct) == 1 or _overlap(*pair) or first.is_counter:
            return [usual, pair]
    return [usual]


def _for_names(first: ColumnSample, second: ColumnSample, rest: list[ColumnSample]) -> list[_Ends]:
    usual = (first, second)
    names = [first, second, *(each for each in rest if not each.is_numeric)]
    named = _graph_pairs(names)
    if _overlap(*usual):
        others = [pair for pair in named if pair != usual and {first, second} & set(pair)]
        return [usual, *others[:1]]
    if named:
        return named[:2]
    fewest = min(len(first.distinct), len(second.distinct))
    for other in names[2:]:
        if len(other.distinct) > fewest and 3 * len(other.distinct) > len(other.values):
            varied = first if len(first.distinct) > len(second.distinct) else second
            return [usual, (varied, other)]
    whole = [each for each in rest if each.is_whole]
    if len(whole) > 1 and fewest == 1 and _is_graph(whole[0], whole[1]):
        return [usual, (whole[0], whole[1])]
    return [usual]


def _graph_pairs(columns: list[ColumnSample]) -> list[_Ends]:
    return [pair for pair in combinations(columns[:10], 2) if _is_graph(*pair)]


def _is_graph(a: ColumnSample, b: ColumnSample) -> bool:
    """Tell whether two columns share nodes, in rows of which few are self-loops."""
    many_nodes = len(a.distinct | b.distinct) ** 2 > len(a.values)
    return _overlap(a, b) and _loops(a, b) <= _FEW_FLAWS and (many_nodes or not _loops(a, b))


def _overlap(a: ColumnSample, b: ColumnSample) -> bool:
    return bool((a.distinct & b.distinct) - {""})


def _alike(a: ColumnSample, b: ColumnSample) -> bool:
    """Tell whether two columns of numbers could be drawn from the same nodes."""
    common = len(a.distinct & b.distinct)
    if len(a.values) >= SAMPLE_ROWS:  # The start of a sorted file shows few of the nodes.
        return common > 0 and min(len(a.distinct), len(b.distinct)) > _LEAST_ROWS
    return 3 * common >= max(len(a.distinct), len(b.distinct))


def _loops(a: ColumnSample, b: ColumnSample) -> float:
    """Return the share of rows that are self-loops."""
    return sum(p == q for p, q in zip(a.values, b.values, strict=True)) / len(a.values)


def _flaws(a: ColumnSample, b: ColumnSample) -> float:
    """Return the share of rows that are self-loops or repeat an earlier row."""
    edges = {(p, q) for p, q in zip(a.values, b.values, strict=True) if p != q}
    return 1 - len(edges) / len(a.values)
