"""The best partition of a tiny graph, by dynamic programming over the sets of its nodes.

Local search needs room to move nodes in, which a tiny graph lacks, and it can then miss the only
partition that meets all constraints. Here a set of nodes is a number, with bit p for node p.
"""

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.level import Blocks, Level, Weights
from jabeja.graphs.graph import FREE

MOST_EXACT_NODES = 10  # Each further node triples the time, which is up to 0.1 s at ten.

_Sets = NDArray[np.intp]
_Members = NDArray[np.bool_]  # A row for each set, and a column for each node.
_Costs = NDArray[np.float64]  # A row for each criterion, the most important first.


def best_partition(level: Level, limits: Weights, floors: Weights, connected: bool) -> Blocks:
    """Find the partition of the best `Rank` in which the pinned nodes lie in their blocks.

    Each criterion of a rank is a sum over the blocks. So the best way to divide a set among some
    blocks is a subset for the last of them, and the best way to divide the rest among the others.
    """
    sets = np.arange(2**level.nodes)
    members = (sets[:, None] >> np.arange(level.nodes)) % 2 == 1
    wholes, subsets = np.nonzero(sets[:, None] & sets == sets)

    totals, *later_blocks = _costs(level, members, limits, floors, connected)
    choices = [sets]  # For each block, the subset that it takes of each set. The first takes all.
    for costs in later_blocks:
        candidates = totals[:, wholes - subsets] + costs[:, subsets]
        best = _cheapest(candidates, wholes)
        totals = candidates[:, best]
        choices.append(subsets[best])

    blocks, rest = np.empty(level.nodes, np.int32), sets[-1]
    for block in reversed(range(len(limits))):
        taken = choices[block][rest]
        blocks[members[taken]] = block
        rest -= taken
    return blocks


def _costs(
    level: Level, members: _Members, limits: Weights, floors: Weights, connected: bool
) -> list[_Costs]:
    """Tabulate, for each block, what it would cost to consist of each set."""
    edges = np.zeros((level.nodes, level.nodes))
    edges[np.repeat(np.arange(level.nodes), np.diff(level.offsets)), level.neighbors] = (
        level.weights
    )
    pins = level.pins if len(level.pins) else np.full(level.nodes, FREE)

    is_empty = ~members.any(axis=1)
    weights = members @ level.node_weights
    strays = np.maximum(_pieces(members, edges) - 1, 0) if connected else np.zeros(len(members))
    cut = (members @ edges * ~members).sum(axis=1) / 2
    tables = []
    for block, (limit, floor) in enumerate(zip(limits, floors, strict=True)):
        misplaced = members[:, (pins != FREE) & (pins != block)].sum(axis=1)
        excess, shortfall = np.maximum(weights - limit, 0), np.maximum(floor - weights, 0)
        tables.append(np.array([misplaced, is_empty, excess, shortfall, strays, cut], np.float64))
    return tables


def _pieces(members: _Members, edges: NDArray[np.float64]) -> NDArray[np.intp]:
    """Count the connected pieces of each set, by Warshall's transitive closure."""
    nodes = np.arange(len(edges))
    is_near = (edges > 0) | np.eye(len(edges), dtype=bool)
    reaches = is_near & members[:, :, None] & members[:, None, :]
    for via in nodes:
        reaches |= reaches[:, :, via, None] & reaches[:, None, via, :]
    is_first_of_piece = members & (reaches.argmax(axis=2) == nodes)
    counts: NDArray[np.intp] = is_first_of_piece.sum(axis=1)
    return counts


def _cheapest(candidates: _Costs, wholes: _Sets) -> NDArray[np.intp]:
    """Return the best candidate for each set. `wholes` has, in order, the set that each divides."""
    tied = np.arange(len(wholes))
    for criterion in candidates:
        least = np.full(wholes[-1] + 1, np.inf)
        np.minimum.at(least, wholes[tied], criterion[tied])
        tied = tied[criterion[tied] == least[wholes[tied]]]
    _, first_of_each = np.unique(wholes[tied], return_index=True)
    return tied[first_of_each]
