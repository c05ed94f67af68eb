"""Bisection of blocks: greedy graph growing, then two-way Fiduccia-Mattheyses, best of several."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.multilevel.heap import Heap, clear, new_heap, pop, push, size, top_key
from jabeja.algorithms.multilevel.kernels import Stream, below, kernel, new_stream
from jabeja.algorithms.multilevel.level import Blocks, Level
from jabeja.algorithms.multilevel.task import Task
from jabeja.core.jit.decorators import inner

_ATTEMPTS = 3
_MOST_PASSES = 4
_PATIENCE = 25  # A pass ends after this many moves without a better state.
_MOVE_WORK, _EDGE_WORK = 60, 9

_NODE = np.dtype(
    [("gain", np.float64), ("side", np.int8), ("best_side", np.int8), ("locked", np.bool_)],
    align=True,
)
_TOTALS = np.dtype([("cut", np.float64), ("surplus", np.float64), ("work", np.int64)])


class _Bisection(NamedTuple):
    level: Level
    blocks: Blocks
    nodes: NDArray[Any]  # A `_NODE` for each node.
    heaps: tuple[Heap, Heap]  # The nodes that may leave each side.
    moves: NDArray[np.int32]
    totals: NDArray[Any]  # One `_TOTALS`. The surplus is side 1's weight less its target.


def bisect_blocks(
    level: Level,
    blocks: Blocks,
    shares: NDArray[np.float64],
    tolerances: NDArray[np.float64],
    task: Task,
) -> NDArray[np.int8]:
    """Give each node a side, 0 or 1, within its block.

    Side 1 of block b gets `shares[b]` of the block's weight, give or take `tolerances[b]`.
    """
    nodes, totals = np.zeros(level.nodes, _NODE), np.zeros(1, _TOTALS)
    heaps = new_heap(level.nodes), new_heap(level.nodes)
    state = _Bisection(level, blocks, nodes, heaps, np.empty(level.nodes, np.int32), totals)
    members = np.argsort(blocks, kind="stable").astype(np.int32)
    starts = np.searchsorted(blocks[members], np.arange(len(shares) + 1))
    targets = shares * np.bincount(blocks, level.node_weights, len(shares))
    _bisect_each(state, members, starts, targets, tolerances, new_stream(task.rng))
    task.counter.spend(totals["work"][0])
    return nodes["best_side"]


@kernel
def _bisect_each(
    state: _Bisection,
    members: NDArray[np.int32],
    starts: NDArray[np.int64],
    targets: NDArray[np.float64],
    tolerances: NDArray[np.float64],
    stream: Stream,
) -> None:
    totals = state.totals[0]
    for block in range(len(targets)):
        if targets[block] == 0:
            continue
        own = members[starts[block] : starts[block + 1]]
        least_excess, least_cut = np.inf, np.inf
        for _ in range(_ATTEMPTS):
            _grow(state, own, targets[block], below(stream, len(own)))
            for _ in range(_MOST_PASSES):
                if not _improve(state, own, tolerances[block]):
                    break
            excess = max(abs(totals.surplus) - tolerances[block], 0.0)
            if excess < least_excess or (excess == least_excess and totals.cut < least_cut):
                least_excess, least_cut = excess, totals.cut
                for p in own:
                    state.nodes[p].best_side = state.nodes[p].side


@inner
def _grow(state: _Bisection, own: NDArray[np.int32], target: float, seed: int) -> None:
    """Grow side 1 from a seed, always by the node that adds least to the cut (greedy growing)."""
    level, totals = state.level, state.totals[0]
    totals.cut, totals.surplus = 0.0, -target
    for p in own:
        node = state.nodes[p]
        node.gain, node.side, node.locked = 0.0, 0, False
        for edge in range(level.offsets[p], level.offsets[p + 1]):
            if state.blocks[level.neighbors[edge]] == state.blocks[p]:
                node.gain -= level.weights[edge]
    for _ in range(len(own) - 1):
        if totals.surplus >= 0:
            break
        while state.nodes[own[seed]].side:  # For when a component is used up.
            seed = (seed + 1) % len(own)
        p = pop(state.heaps[0]) if size(state.heaps[0]) else own[seed]
        state.nodes[p].locked = True
        _flip(state, p)


@inner
def _improve(state: _Bisection, own: NDArray[np.int32], tolerance: float) -> bool:
    """Make one Fiduccia-Mattheyses pass, and tell whether it found a better state."""
    totals, heaps = state.totals[0], state.heaps
    clear(heaps[0])
    clear(heaps[1])
    for p in own:
        state.nodes[p].locked = False
        push(heaps[state.nodes[p].side], p, state.nodes[p].gain)
    totals.work += _EDGE_WORK * len(own)
    least_excess, least_cut = max(abs(totals.surplus) - tolerance, 0.0), totals.cut
    made = kept = 0
    while made - kept < _PATIENCE:
        if abs(totals.surplus) > tolerance:
            heap = heaps[1] if totals.surplus > 0 else heaps[0]
        else:
            heap = heaps[1] if top_key(heaps[1]) > top_key(heaps[0]) else heaps[0]
        if size(heap) <= 1:  # The last node stays, so that no side is emptied.
            break
        p = state.moves[made] = pop(heap)
        state.nodes[p].locked = True
        _flip(state, p)
        made += 1
        excess = max(abs(totals.surplus) - tolerance, 0.0)
        if excess < least_excess or (excess == least_excess and totals.cut < least_cut):
            least_excess, least_cut, kept = excess, totals.cut, made
    for p in own:
        state.nodes[p].locked = True
    for index in range(kept, made):
        _flip(state, state.moves[index])
    clear(heaps[0])
    clear(heaps[1])
    return kept > 0


@inner
def _flip(state: _Bisection, p: int) -> None:
    """Move p to the other side, and queue its unlocked neighbours with their new gains."""
    level, node, totals = state.level, state.nodes[p], state.totals[0]
    totals.cut -= node.gain
    totals.surplus += -level.node_weights[p] if node.side else level.node_weights[p]
    totals.work += _MOVE_WORK + _EDGE_WORK * (level.offsets[p + 1] - level.offsets[p])
    node.gain, node.side = -node.gain, 1 - node.side
    for edge in range(level.offsets[p], level.offsets[p + 1]):
        q = level.neighbors[edge]
        if state.blocks[q] == state.blocks[p]:
            other = state.nodes[q]
            other.gain += level.weights[edge] * (-2 if other.side == node.side else 2)
            if not other.locked:
                push(state.heaps[other.side], q, other.gain)
