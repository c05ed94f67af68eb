"""Connected blocks: the search for a block's pieces, and the means to join or dissolve them."""

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.kernels import kernel
from jabeja.algorithms.multilevel.level import Blocks, Level
from jabeja.algorithms.multilevel.task import Cost, WorkCounter
from jabeja.graphs.graph import FREE

_SEARCH_COST = Cost(10, 3)


def find_pieces(level: Level, blocks: Blocks, counter: WorkCounter) -> NDArray[np.int32]:
    """Number the connected pieces of all blocks from 0, and return each node's piece."""
    pieces = np.full(level.nodes, -1, np.int32)
    _number(level, blocks, pieces, np.empty(level.nodes, np.int32))
    counter.spend_on(level, _SEARCH_COST)
    return pieces


def join(level: Level, blocks: Blocks, counter: WorkCounter) -> Blocks:
    """Leave each block one piece where the graph allows it, whatever that does to its weight.

    A piece that holds a pin is linked by a path. Any other but the heaviest goes to its neighbours.
    """
    pieces = find_pieces(level, blocks, counter)
    if len(level.pins) and (linked := _link_pins(level, blocks, pieces)) is not None:
        blocks, pieces = linked, find_pieces(level, linked, counter)
    count = int(pieces.max()) + 1
    owners, weights = np.empty(count, np.int32), np.bincount(pieces, level.node_weights)
    owners[pieces] = blocks
    kept = np.zeros(count, bool)
    kept[pieces[np.flatnonzero(level.pins != FREE)]] = True
    best_first = np.lexsort((weights, kept))[::-1]
    kept[best_first[np.unique(owners[best_first], return_index=True)[1]]] = True
    return blocks if kept.all() else grow(level, blocks, kept[pieces], counter)


def grow(level: Level, blocks: Blocks, seeds: NDArray[np.bool_], counter: WorkCounter) -> Blocks:
    """Grow the blocks breadth first from the `seeds`. A node that none reaches keeps its block."""
    grown = np.where(seeds, blocks, np.int32(FREE))
    _grow(level, grown, np.empty(level.nodes, np.int32), np.zeros(int(blocks.max()) + 1))
    counter.spend_on(level, _SEARCH_COST)
    return np.where(grown == FREE, blocks, grown)


def _link_pins(level: Level, blocks: Blocks, pieces: NDArray[np.int32]) -> Blocks | None:
    """Join each block's pins by paths, as far as they need not cross. None if all are joined."""
    pinned = np.flatnonzero(level.pins != FREE)
    apart = pinned[np.unique(pieces[pinned], return_index=True)[1]]  # One pin of each piece.
    split = np.flatnonzero(np.bincount(level.pins[apart]) > 1)
    if not len(split):
        return None
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    blocks, taken = blocks.copy(), level.pins.copy()
    for block in split:
        # The cost of entering a node: next to nothing within the block, and too much on a pin.
        costs = np.where(blocks == block, 1 / level.nodes, 1.0)
        costs[(taken != FREE) & (taken != block)] = np.inf
        offsets = level.offsets.astype(np.int32)  # An older SciPy takes no wider indices.
        entries = costs[level.neighbors], level.neighbors, offsets
        matrix = csr_array(entries, shape=(level.nodes, level.nodes))
        root, *others = apart[level.pins[apart] == block]
        distances, previous = dijkstra(matrix, indices=root, return_predecessors=True)
        # An older SciPy also gives a path of infinite cost, which leads over another block's pin.
        for node in (each for each in others if np.isfinite(distances[each])):
            while node >= 0:
                blocks[node] = taken[node] = block
                node = previous[node]
    return blocks


@kernel
def _number(
    level: Level, blocks: Blocks, pieces: NDArray[np.int32], stack: NDArray[np.int32]
) -> None:
    count = 0
    for start in range(len(blocks)):
        if pieces[start] >= 0:
            continue
        pieces[start], stack[0], height = count, start, 1
        while height:
            height -= 1
            p = stack[height]
            for edge in range(level.offsets[p], level.offsets[p + 1]):
                q = level.neighbors[edge]
                if pieces[q] < 0 and blocks[q] == blocks[p]:
                    pieces[q], stack[height] = count, q
                    height += 1
        count += 1


@kernel
def _grow(
    level: Level, blocks: Blocks, queue: NDArray[np.int32], sums: NDArray[np.float64]
) -> None:
    """Give each free node, in the order in which it is reached, its best-connected block."""
    waiting = FREE - 1  # In place of a block, for a node in the queue.
    queued = done = 0
    for p in range(len(blocks)):
        if blocks[p] >= 0:
            queue[queued] = p
            queued += 1
    while done < queued:
        p = queue[done]
        done += 1
        chosen, top = blocks[p], 0.0
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            q = level.neighbors[edge]
            if blocks[q] == FREE:
                blocks[q], queue[queued] = waiting, q
                queued += 1
            elif blocks[p] == waiting and blocks[q] >= 0:
                sums[blocks[q]] += level.weights[edge]
                if sums[blocks[q]] > top:
                    chosen, top = blocks[q], sums[blocks[q]]
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            sums[max(blocks[level.neighbors[edge]], 0)] = 0.0
        blocks[p] = chosen
